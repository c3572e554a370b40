import math

import numpy as np
import pytest

from recognizer.hmm import graph, trellis
from recognizer.hmm.batch import GraphBatch
from recognizer.hmm.graph import NULL, SHARES

STATES = 5


def random_graph(random, depth=2):
    kind = random.integers(4) if depth else 0
    if kind == 0:
        states = random.integers(STATES, size=random.integers(1, 3))
        return graph.chain(states, SHARES + 2 * states)
    parts = [random_graph(random, depth - 1) for _ in range(2)]
    return [graph.sequence(parts), graph.either(parts), graph.optional(parts[0], SHARES + 2 * STATES)][kind - 1]


def random_weights(random):
    return graph.estimate_weights(random.uniform(0, 9, SHARES + 2 * STATES + 2), 0.1)


def every_path(network, weights, scores):
    """Yield (log probability, node at each frame, weights used) by walking the graph."""
    states, targets = network.states, np.cumsum(network.arcs[:, graph.OPENS])

    def walk(node, total, frames, used):
        if node == len(states) - 1 and len(frames) == scores.shape[1]:
            yield total, frames, used
        for target, (state, back, weight, _) in zip(targets, network.arcs):
            if target - back == node and state == NULL:
                yield from walk(target, total + weights[weight], frames, [*used, weight])
            elif target - back == node and len(frames) < scores.shape[1]:
                gain = weights[weight] + scores[state, len(frames)]
                yield from walk(target, total + gain, [*frames, target], [*used, weight])

    return list(walk(0, 0.0, [], []))


def test_an_example_worked_by_hand():
    # Three frames in two states can go 0 0 1 or 0 1 1.
    two = graph.chain([0, 1], [SHARES, SHARES + 2])
    weights = np.concatenate([graph.even_weights(0), np.log([0.6, 0.4, 0.3, 0.7])])
    scores = np.log([[0.5, 0.2, 0.1], [0.1, 0.3, 0.4]])
    stays, moves = 0.5 * 0.6 * 0.2 * 0.4 * 0.4 * 0.7, 0.5 * 0.4 * 0.3 * 0.3 * 0.4 * 0.7
    found = trellis.posteriors(two.arcs, weights, scores, two.states)
    assert math.exp(found.log_likelihood) == pytest.approx(stays + moves)
    assert found.occupancy[1, 1] == pytest.approx(stays / (stays + moves))
    best, nodes = trellis.viterbi(two.arcs, weights, scores, two.states)
    assert (math.exp(best), nodes.tolist()) == (pytest.approx(stays), [1, 1, 2])


@pytest.mark.parametrize("seed", range(25))
def test_kernels_equal_the_sum_over_paths(seed):
    random = np.random.default_rng(seed)
    network, weights, scores = random_graph(random), random_weights(random), random.normal(0, 2, (STATES, 8))
    paths = every_path(network, weights, scores)
    total = np.logaddexp.reduce([path[0] for path in paths])
    occupancy, counts = np.zeros((8, len(network.states))), np.zeros(len(weights))
    for score, nodes, used in paths:
        occupancy[np.arange(8), nodes] += math.exp(score - total)
        np.add.at(counts, used, math.exp(score - total))

    found = trellis.posteriors(network.arcs, weights, scores, network.states)
    assert found.log_likelihood == pytest.approx(total)
    np.testing.assert_allclose(found.occupancy, occupancy, atol=1e-6)
    np.testing.assert_allclose(found.counts, counts, atol=1e-6)
    best, nodes = trellis.viterbi(network.arcs, weights, scores, network.states)
    assert best == pytest.approx(max(path[0] for path in paths))
    assert nodes.tolist() in [path[1] for path in paths if path[0] > best - 1e-9]
    batch = GraphBatch.of([network.packed], STATES)
    assert batch.likelihoods(weights, scores[batch.states]) == pytest.approx([total])


@pytest.mark.parametrize("spread", [1, 25, 400])  # the larger ones underflow in the linear domain
def test_a_batch_with_shared_prefixes_equals_each_graph_alone(spread):
    random = np.random.default_rng(spread)
    parts = [random_graph(random) for _ in range(4)]
    graphs = sorted(
        graph.sequence([parts[i] for i in random.integers(4, size=random.integers(1, 4))]) for _ in range(60)
    )
    weights, scores = random_weights(random), random.normal(0, spread, (STATES, 50))
    alone = [trellis.forward(each.arcs, weights, scores, each.states) for each in graphs]
    batch = GraphBatch.of([each.packed for each in graphs], STATES)
    np.testing.assert_allclose(batch.likelihoods(weights, scores[batch.states]), alone, rtol=1e-9)


def test_too_few_frames_have_no_path():
    three = graph.chain([0, 1, 2], [SHARES] * 3)
    arguments = three.arcs, graph.even_weights(1), np.zeros((3, 2)), three.states
    assert trellis.forward(*arguments) == -np.inf
    assert trellis.posteriors(*arguments) is None
    assert trellis.viterbi(*arguments) is None


def test_the_beam_on_a_long_graph_keeps_the_likelihood():
    random = np.random.default_rng(0)
    states = random.integers(STATES, size=400)
    long = graph.chain(states, SHARES + 2 * states)
    scores = random.normal(-15, 1, (STATES, 1200))
    scores[np.repeat(states, 3), np.arange(1200)] = 0
    arguments = long.arcs, random_weights(random), scores, long.states
    assert trellis.posteriors(*arguments).log_likelihood == pytest.approx(trellis.forward(*arguments))
