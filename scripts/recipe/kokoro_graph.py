"""Edits to the graph of the Kokoro model that make it quicker on words."""

import copy
from typing import Any

import numpy as np
from onnx import TensorProto, helper, numpy_helper

# Kokoro's phones, pitch and energy, each with how many values it has in 25 ms.
_INTO_THE_DECODER = {"/encoder/MatMul_1_output_0": 1, "/encoder/Reshape_output_0": 2, "/encoder/Reshape_1_output_0": 2}


def pace_each_token(graph: Any) -> None:
    speed = next(each for each in graph.input if each.name == "speed")
    speed.CopyFrom(helper.make_tensor_value_info("speed", TensorProto.FLOAT, [1, "n"]))
    del graph.value_info[:]  # the shapes that follow from one pace


def quicken_sines(graph: Any) -> None:
    """Replace the sines that are only ever squared with a polynomial, which is many times quicker."""
    for name, value in (("1/pi", 1 / np.pi), ("first", 3.14064), ("third", -5.1369), ("fifth", 2.2992)):
        graph.initializer.append(numpy_helper.from_array(np.array(value, np.float32), name))
    for node in [node for node in graph.node if node.op_type == "Sin" and "m_source" not in node.name]:
        graph.node.remove(node)
        graph.node.extend(_sine_but_for_sign(node.input[0], node.output[0]))
    _put_in_order(graph)


def _sine_but_for_sign(angle: str, result: str) -> list[Any]:
    turns, whole, x, square, a, b, c, d = (f"{result}.{step}" for step in range(8))
    steps = [
        ("Mul", [angle, "1/pi"], turns),
        ("Round", [turns], whole),
        ("Sub", [turns, whole], x),
        ("Mul", [x, x], square),
        ("Mul", [square, "fifth"], a),
        ("Add", [a, "third"], b),
        ("Mul", [b, square], c),
        ("Add", [c, "first"], d),
        ("Mul", [d, x], result),
    ]
    return [helper.make_node(kind, inputs, [output]) for kind, inputs, output in steps]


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
    graph.node.extend(added)
    _put_in_order(graph)


def _put_in_order(graph: Any) -> None:
    """The runtime wants every node after those that it reads."""
    made, waiting, ordered = {""}, list(graph.node), []
    made |= {each.name for each in (*graph.input, *graph.initializer)}
    while waiting:
        ready = [node for node in waiting if made.issuperset(node.input)]
        waiting = [node for node in waiting if not made.issuperset(node.input)]
        made.update(name for node in ready for name in node.output)
        ordered += [copy.copy(node) for node in ready]
    del graph.node[:]
    graph.node.extend(ordered)
