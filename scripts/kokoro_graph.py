"""Edits to the graph of the quantized Kokoro model that make it quicker on words."""

import copy
from typing import Any

import numpy as np
import onnx
from onnx import TensorProto, helper, numpy_helper

# Kokoro's phones, pitch and energy, each with how many values it has in 25 ms.
_INTO_THE_DECODER = {"/encoder/MatMul_1_output_0": 1, "/encoder/Reshape_output_0": 2, "/encoder/Reshape_1_output_0": 2}


def dequantized(quantized: bytes) -> Any:
    """Return the model with float weights, which run faster, and with a pace for each token."""
    model = onnx.load_from_string(quantized)
    graph = model.graph
    stored = {each.name: numpy_helper.to_array(each) for each in graph.initializer}
    maker = {name: node for node in graph.node for name in node.output}

    def constant(name: str, values: Any) -> str:
        if name not in stored:
            stored[name] = values
            graph.initializer.append(numpy_helper.from_array(np.asarray(values, np.float32), name))
        return name

    def become(node: Any, kind: str, inputs: list[str]) -> None:
        node.op_type, node.domain = kind, ""
        node.input[:] = inputs

    def sine_but_for_sign(angle: str, result: str) -> list[Any]:
        """These sines are only ever squared, and a polynomial is many times quicker than the runtime's own."""
        steps = [
            ("Mul", [angle, constant("1/pi", 1 / np.pi)], "turns"),
            ("Round", [f"{result}.turns"], "whole"),
            ("Sub", [f"{result}.turns", f"{result}.whole"], "x"),
            ("Mul", [f"{result}.x", f"{result}.x"], "xx"),
            ("Mul", [f"{result}.xx", constant("fifth", 2.2992)], "a"),
            ("Add", [f"{result}.a", constant("third", -5.1369)], "b"),
            ("Mul", [f"{result}.b", f"{result}.xx"], "c"),
            ("Add", [f"{result}.c", constant("first", 3.14064)], "d"),
        ]
        made = [helper.make_node(kind, inputs, [f"{result}.{name}"]) for kind, inputs, name in steps]
        return [*made, helper.make_node("Mul", [f"{result}.d", f"{result}.x"], [result])]

    # An integer product is later multiplied by both its factors' scales. With the input left as it is, its scale is 1.
    for node in graph.node:
        if node.op_type in ("ConvInteger", "MatMulInteger"):
            weights = constant(f"{node.input[1]}.float", stored[node.input[1]] - np.float32(stored[node.input[3]]))
            become(node, node.op_type.removesuffix("Integer"), [maker[node.input[0]].input[0], weights])
        elif node.op_type == "DynamicQuantizeLSTM":
            matrices = []
            for name, scale, zero in (node.input[1:2] + node.input[8:10], node.input[2:3] + node.input[10:12]):
                scales, zeros = (stored[each].astype(np.float32).reshape(2, 1, -1) for each in (scale, zero))
                matrices.append(constant(f"{name}.float", ((stored[name] - zeros) * scales).swapaxes(1, 2)))
            become(node, "LSTM", [node.input[0], *matrices, *node.input[3:7]])
        elif node.op_type == "Floor" and "bias_quant" in node.output[0]:
            become(node, "Identity", list(node.input))
        elif node.op_type == "Cast" and node.output[0].endswith("bias_quantized"):
            node.attribute[0].i = TensorProto.FLOAT
    nodes = []
    for node in graph.node:
        if node.op_type == "DynamicQuantizeLinear":
            nodes.append(helper.make_node("Identity", [constant("one", 1.0)], [node.output[1]]))
        elif node.op_type == "Sin" and "m_source" not in node.name:
            nodes += sine_but_for_sign(node.input[0], node.output[0])
        else:
            nodes.append(node)
    inputs = [each for each in graph.input if each.name != "speed"]
    inputs.append(helper.make_tensor_value_info("speed", TensorProto.FLOAT, [1, "n"]))
    used = {name for node in nodes for name in node.input}
    kept = [each for each in graph.initializer if each.name in used]
    edited = helper.make_graph(nodes, "kokoro", inputs, graph.output, kept)
    return helper.make_model(edited, opset_imports=model.opset_import, ir_version=model.ir_version)


def skip_silence(graph: Any) -> None:
    """Keep from the decoder, which takes nearly all the time, most of the silence before and after the word."""
    for name, value in (("zero", 0), ("two", 2), ("time", -1), ("last but one", -4), ("lead", 8), ("tail", 13)):
        graph.initializer.append(numpy_helper.from_array(np.array([value]), name))
    ends = next(node.output[0] for node in graph.node if node.name == "/encoder/CumSum")  # of tokens, in 25 ms
    added = [
        helper.make_node("Cast", [ends], ["ends"], to=TensorProto.INT64),
        helper.make_node("Gather", ["ends", "zero"], ["first end"]),
        helper.make_node("Gather", ["ends", "last but one"], ["last"]),
        helper.make_node("Sub", ["first end", "lead"], ["early"]),
        helper.make_node("Max", ["early", "zero"], ["start.1"]),
        helper.make_node("Add", ["last", "tail"], ["end.1"]),
        helper.make_node("Mul", ["start.1", "two"], ["start.2"]),
        helper.make_node("Mul", ["end.1", "two"], ["end.2"]),
    ]
    for name, rate in _INTO_THE_DECODER.items():
        for node in graph.node:
            node.input[:] = [f"{name}.cut" if each == name else each for each in node.input]
        added.append(helper.make_node("Slice", [name, f"start.{rate}", f"end.{rate}", "time"], [f"{name}.cut"]))
    made, waiting, ordered = {""}, [*graph.node, *added], []
    made |= {each.name for each in (*graph.input, *graph.initializer)}
    while waiting:  # the runtime wants every node after those that it reads
        ready = [node for node in waiting if made.issuperset(node.input)]
        waiting = [node for node in waiting if not made.issuperset(node.input)]
        made.update(name for node in ready for name in node.output)
        ordered += [copy.copy(node) for node in ready]
    del graph.node[:]
    graph.node.extend(ordered)
