import msgspec
import numpy as np
import pytest
from helpers import LEXICON

from recognizer.emissions.neural import Neural, NeuralOptions
from recognizer.emissions.training_options import Augmentation
from recognizer.frontend.features import FeatureOptions, Frontend
from recognizer.training.network.augmentation import Augmenter, Labelled
from recognizer.training.network.batches import Portions
from recognizer.training.network.delivery import Delivery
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
    assert Delivery(STILL, UNITS.states).frames_a_phone(said("B AH S S", 5)) == 15


def test_only_stops_and_fricatives_change_their_level():
    delivery, states, random = (
        Delivery(Augmentation(consonant_db=3), UNITS.states),
        said("S AE N D"),
        np.random.default_rng(0),
    )
    gains = np.array([delivery.gains(states, random) for _ in range(500)])
    assert gains[:, 6::12].std(axis=0) == pytest.approx([0, 2.9, 0, 0, 2.9, 0], abs=0.25)


@pytest.mark.parametrize(("phones", "changed"), [("T AY T", range(44, 48)), ("T AY M", []), ("T AY T S", [])])
def test_only_the_burst_of_a_final_stop_is_a_release(phones, changed):
    stretches = Delivery(Augmentation(releases=1), UNITS.states).stretches(said(phones), np.random.default_rng(0))
    assert np.flatnonzero(stretches).tolist() == list(changed)


def test_labels_follow_their_frames_when_each_phone_has_its_own_length():
    augmenter, states, random = Augmenter(network(phone_stretch=0.3)), said("S AE N D"), np.random.default_rng(0)
    example = Labelled(np.arange(len(states), dtype=np.float32)[:, None], states)
    vowels = set()
    for _ in range(20):
        times, labels = augmenter._retime(example, 80, random)
        assert (states[np.round(times[:, 0]).astype(int)] == labels).all()
        assert times[[0, -1], 0] == pytest.approx([0, len(states) - 1], abs=1e-3)
        vowels.add(sum(UNITS.states[state].phone == "AE" for state in labels))
    assert max(vowels) > 1.5 * min(vowels)


def test_hurried_pieces_are_dropped_first_and_words_said_alone_never():
    hurried, slow = (said("K AE T", frames) for frames in (1, 6))
    examples = [Labelled(np.zeros(0), states, True) for states in [hurried, slow] * 20] + [
        Labelled(np.zeros(0), hurried)
    ]
    kept = Portions(network(clearest=0.5), [], None, 0)._clearest(examples, np.random.default_rng(0))
    assert [(len(each.states), each.from_sentence) for each in kept] == [(15, False)] + [(90, True)] * 20
