import numpy as np

from recognizer.audio.tape import Tape


def test_an_excerpt_does_not_depend_on_the_blocks_and_is_silent_beyond_them():
    samples = np.arange(1, 101, dtype=np.float32)
    tape = Tape(start=20)
    passed = list(tape.recording(np.split(samples, [3, 4, 60])))
    assert np.array_equal(np.concatenate(passed), samples)
    assert np.array_equal(tape.between(10, 125), np.pad(samples, (10, 5)))
    assert np.array_equal(tape.between(22, 81), samples[2:61])


def test_a_long_stream_keeps_only_its_end():
    tape = Tape(kept=25)
    for start in range(0, 1000, 10):
        tape.append(np.arange(start, start + 10))
    assert np.array_equal(tape.between(965, 1000), np.arange(965, 1000))
    assert len(tape.blocks) <= 5
