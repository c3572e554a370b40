import msgspec
import numpy as np
import pytest
from helpers import LEXICON

from recognizer.emissions.neural import Neural, NeuralOptions
from recognizer.emissions.training_options import Augmentation
from recognizer.frontend.features import FeatureOptions, Frontend
from recognizer.training.augmentation.bands import Augmenter
from recognizer.training.augmentation.edges import Edges, floor_of
from recognizer.training.augmentation.examples import Cuts, Labelled
from recognizer.training.augmentation.perturbation import PhonePerturbation
from recognizer.training.augmentation.pieces import cut_into_words
from recognizer.training.network.batches import BatchMaker
from recognizer.units.base import SILENCE_STATES
from recognizer.units.phones import PhoneOptions, Phones

UNITS = Phones(PhoneOptions(states=3), LEXICON.phones)
STILL = Augmentation(stretch=0, warp=0, channel_db=0, level_db=0, noise=0, no_speech=0)


def said(phones, frames_a_state=4):
    places = {(state.phone, state.position): place for place, state in enumerate(UNITS.states)}
    spoken = ["<sil>", *phones.split(), "<sil>"]
    return np.repeat([places[phone, position] for phone in spoken for position in range(3)], frames_a_state)


def network(**changes):
    options = NeuralOptions(augmentation=msgspec.structs.replace(STILL, **changes))
    return Neural(options, UNITS, Frontend.create(FeatureOptions(streams=("bands",), bands=40), 8000), {})


def test_the_pace_leaves_out_silence_and_counts_a_repeated_phone_twice():
    assert PhonePerturbation(STILL, UNITS.states).frames_a_phone(said("B AH S S", 5)) == 15


def test_only_stops_and_fricatives_change_their_level():
    perturbation, states, random = (
        PhonePerturbation(Augmentation(consonant_db=3), UNITS.states),
        said("S AE N D"),
        np.random.default_rng(0),
    )
    gains = np.array([perturbation.gains(states, random) for _ in range(500)])
    assert gains[:, 6::12].std(axis=0) == pytest.approx([0, 2.9, 0, 0, 2.9, 0], abs=0.25)


@pytest.mark.parametrize(("phones", "changed"), [("T AY T", range(44, 48)), ("T AY M", []), ("T AY T S", [])])
def test_only_the_burst_of_a_final_stop_is_a_release(phones, changed):
    stretches = PhonePerturbation(Augmentation(releases=1), UNITS.states).stretches(
        said(phones), np.random.default_rng(0)
    )
    assert np.flatnonzero(stretches).tolist() == list(changed)


def test_labels_follow_their_frames_when_each_phone_has_its_own_length():
    augmenter, states, random = Augmenter(network(phone_stretch=0.3)), said("S AE N D"), np.random.default_rng(0)
    example = Labelled(np.arange(len(states), dtype=np.float32)[:, None], states[:, None])
    vowels = set()
    for _ in range(20):
        times, labels = augmenter.retime(example, 80, False, random)
        labels = labels[:, 0]
        assert (states[np.round(times[:, 0]).astype(int)] == labels).all()
        assert times[[0, -1], 0] == pytest.approx([0, len(states) - 1], abs=1e-3)
        vowels.add(sum(UNITS.states[state].phone == "AE" for state in labels))
    assert max(vowels) > 1.5 * min(vowels)


def test_hurried_pieces_are_dropped_first_and_words_said_alone_never():
    hurried, slow = (said("K AE T", frames) for frames in (1, 6))
    examples = [Labelled(np.zeros(0), states[:, None], True) for states in [hurried, slow] * 20] + [
        Labelled(np.zeros(0), hurried[:, None])
    ]
    kept = BatchMaker(network(clearest=0.5), [], None, 0).clearest(examples, np.random.default_rng(0))
    assert [(len(each.states), each.from_sentence) for each in kept] == [(15, False)] + [(90, True)] * 20


EDGES = Edges(PhonePerturbation(STILL, UNITS.states))


def power_of(states):
    return np.where(states >= SILENCE_STATES, 1.0, 1e-6)[:, None].repeat(40, axis=1).astype(np.float32)


def decibels(phones, cuts):
    """Return each frame's level in 200 draws. A phone has 12 frames."""
    states, random = said(phones), np.random.default_rng(0)
    return 10 * np.log10([EDGES.shaped(power_of(states), states, cuts, random).mean(axis=1) for _ in range(200)])


def test_a_piece_knows_where_the_speech_ran_on():
    states = np.full(200, SILENCE_STATES)
    words = [(10, 70), (70, 125), (140, 195)]
    pieces = cut_into_words(Labelled(np.zeros((200, 40)), states[:, None]), words, np.random.default_rng(1))
    assert [each.cuts for each in pieces] == [(False, True), (True, False), (False, False)]


def test_a_vowel_that_was_cut_dies_away_into_the_silence():
    levels = decibels("S IY", Cuts(after=True))
    assert levels[:, 12:25] == pytest.approx(0, abs=0.01)
    assert (levels[:, 35] < -4).all()
    assert (np.diff(levels[:, 25:40]) <= 0).all()
    assert np.median(levels[:, 36]) > -35


def test_a_vowel_that_ended_of_itself_is_left_alone():
    assert decibels("S IY", Cuts()) == pytest.approx(
        np.tile(10 * np.log10(power_of(said("S IY"))[:, 0]), (200, 1)), abs=0.01
    )


def test_a_last_consonant_is_sometimes_faint_and_the_noise_stays():
    levels = decibels("AO F", Cuts())
    assert (levels[:, 30] < -0.01).mean() == pytest.approx(0.4, abs=0.1)
    assert levels[:, 12:24] == pytest.approx(0, abs=0.01)
    assert levels[:, 36:] == pytest.approx(-60, abs=0.01)


@pytest.mark.parametrize(("phones", "share"), [("K AE T", 0.3), ("K AE S T", 0), ("K AE S", 0), ("T", 0)])
def test_a_last_stop_may_lose_its_burst_unless_nothing_else_shows_it(phones, share):
    levels = decibels(phones, Cuts())
    assert (levels[:, -16:-12].max(axis=1) < -40).mean() == pytest.approx(share, rel=0.3)
    assert levels[:, 12:-24] == pytest.approx(0, abs=0.01)


def test_only_the_closure_of_a_last_stop_is_held():
    changes = EDGES.stretches(said("T AH P"), Cuts(), np.random.default_rng(0))
    assert np.flatnonzero(changes).tolist() == [40, 41, 42, 43]


def test_the_floor_hides_the_silence_but_not_the_speech():
    states = said("S IY")
    floor = floor_of(power_of(states), states, np.random.default_rng(0))
    assert ((floor > 1e-4) & (floor < 0.02)).all()


def test_the_silence_round_a_piece_varies_and_holds_no_speech():
    states, random = said("S IY")[10:], np.random.default_rng(0)  # as after a splice, one end has almost none
    piece, augment = (
        Labelled(np.log(power_of(states)), states[:, None], from_sentence=True),
        Augmenter(network(edges=1)),
    )
    examples = [augment.choose_length(piece, random)[0] for _ in range(100)]
    assert max(len(each.states) for each in examples) > len(states) + 10
    for each in examples:
        assert ((each.bands[:, 0] == 0) == (each.states >= SILENCE_STATES)).all()


@pytest.mark.parametrize(("edges", "share"), [(0, 0), (1, 0.05)])
def test_a_few_words_are_cut_off_in_their_second_half(edges, share):
    states, random = said("S T AA P"), np.random.default_rng(0)
    word, augment = Labelled(np.log(power_of(states)), states[:, None]), Augmenter(network(edges=edges))
    kept = np.array([(augment.choose_length(word, random)[0].states >= SILENCE_STATES).sum() for _ in range(2000)])
    assert (kept < 48).mean() == pytest.approx(share, abs=0.015)
    assert kept.min() >= 24
