import numpy as np
import pytest

from recognizer.alignment.forced import Interval
from recognizer.endpointing.loudness import Segment
from recognizer.evaluation import plots
from recognizer.frontend.spectrum import BINS
from recognizer.targets.sampling import Sample
from recognizer.targets.segmentation import Segmentation

PHONES = [Interval(1.1, 1.2, "T"), Interval(1.2, 1.4, "UW")]
WORDS = [Interval(1.1, 1.4, "two")]


@pytest.fixture
def figures(monkeypatch):
    saved = []
    monkeypatch.setattr(plots, "save", lambda figure, path: saved.append(figure))
    return saved


def panel(microsegments=PHONES, runners_up=()):
    """Half a second that starts at 1 s, with one loud point."""
    power = np.full((50, BINS), 1e-6)
    power[20, 64] = 1
    tiers = {"words": WORDS, "phones": PHONES, "microsegments": microsegments}
    return plots.Panel("a.wav", Segment(100, power, (110, 140)), tiers, runners_up)


def test_a_panel_has_its_spectrogram_boundaries_and_labels_in_place(figures):
    plots.draw_segments([panel()], "a.png")
    (axes,) = figures[0].axes
    (image,) = axes.images
    level = image.get_array()
    assert axes.get_title("left") == "a.wav"
    assert image.get_extent() == pytest.approx([1, 1.5, 0, 8], abs=0.02)
    assert np.unravel_index(level.argmax(), level.shape) == (64, 20)
    assert {line[0, 0] for line in axes.collections[0].get_segments()} == {1.1, 1.2, 1.4}
    assert [text.get_text() for text in axes.texts] == ["T", "UW", "two"]
    positions = np.array([text.get_position() for text in axes.texts])
    assert positions == pytest.approx(np.array([(1.15, -0.6), (1.3, -0.6), (1.25, -1.8)]))


def test_microsegments_that_say_more_than_the_phones_get_a_tier(figures):
    microsegments = [Interval(1.1, 1.15, "closure"), Interval(1.15, 1.2, "burst"), PHONES[1]]
    plots.draw_segments([panel(microsegments)], "a.png")
    (axes,) = figures[0].axes
    assert [text.get_text() for text in axes.texts] == ["closure", "burst", "UW", "T", "UW", "two"]
    assert {line[0, 0] for line in axes.collections[0].get_segments()} == {1.1, 1.15, 1.2, 1.4}


def test_each_candidate_has_a_bar_as_long_as_its_probability(figures):
    plots.draw_segments([panel(runners_up=[("two", 0.8), ("tea", 0.199), ("toe", 0.001)])], "a.png")
    _, axes = figures[0].axes
    assert [label.get_text() for label in axes.get_yticklabels()] == ["two", "tea", "toe"]
    assert [bar.get_width() for bar in axes.patches] == [0.8, 0.199, 0.001]
    assert [text.get_text() for text in axes.texts] == ["0.80", "0.20", "<0.01"]
    assert axes.yaxis_inverted()


def test_panels_past_the_limit_are_left_out_with_a_warning(figures, caplog):
    plots.draw_segments([panel()] * 13, "a.png")
    assert len(figures[0].axes) == 12
    assert "only the first 12" in caplog.text


def test_samples_are_drawn_by_process_under_the_names_of_their_segments(figures):
    processes = np.random.default_rng(0).normal(size=(3, 30, 4))
    sample = Sample(Segmentation(np.array([0, 1]), np.array([10, 20])), *processes)
    plots.draw_samples("two", ["T", "UW"], [sample], "a.png")
    for axes, process in zip(figures[0].axes, processes, strict=True):
        assert np.array_equal([line.get_ydata() for line in axes.lines[:3]], process.T[:3])
        assert [line.get_xdata()[0] for line in axes.lines[3:]] == pytest.approx([0.1, 0.3])
    (names,) = figures[0].axes[0].child_axes
    assert [label.get_text() for label in names.get_xticklabels()] == ["T", "UW"]
    assert names.get_xticks() == pytest.approx([0.05, 0.2])


@pytest.mark.parametrize(("suffix", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")])
def test_the_suffix_chooses_the_format(tmp_path, suffix, start):
    plots.save(plots.new_figure(1, 1), tmp_path / f"a.{suffix}")
    assert (tmp_path / f"a.{suffix}").read_bytes().startswith(start)
