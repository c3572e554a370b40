import numpy as np
import pytest
from helpers import spoken

from recognizer import Recognizer
from recognizer.language.phones import in_a_row
from recognizer.recognition.options import DecodeOptions


def heard(phrase, said):
    recognizer = Recognizer.load(phrases=[phrase])
    options = DecodeOptions(reject=False, single=True)
    (result,) = recognizer.pipeline(options).run([spoken(said, 0.02)[0].astype(np.float32)])
    return recognizer.graph.decoder, result.detection


def test_a_contrast_scores_as_the_whole_phrase_with_that_word_in_it():
    decoder, detection = heard("pause seventeen minutes", "pause seventy minutes")
    listed = detection.decoded.hypotheses[0].pronunciation
    pause, _, minutes = listed.words
    really_said = [in_a_row([pause, seventy, minutes]) for seventy in decoder.lexicon["seventy"]]
    own, *others = decoder.rescorer.acoustic_scores(detection.decoded.observed, [listed, *really_said])
    expected = max(others) - own - decoder.options.prior_weight
    assert max(detection.near_misses.contrasts) == pytest.approx(expected, abs=0.01)
    assert expected > 0


def test_a_contrast_in_a_long_phrase_loses_little_by_being_scored_between_its_neighbours():
    decoder, detection = heard("monday pause seventeen minutes today", "monday pause seventy minutes today")
    listed = detection.decoded.hypotheses[0].pronunciation
    really_said = [in_a_row([*listed.words[:2], seventy, *listed.words[3:]]) for seventy in decoder.lexicon["seventy"]]
    own, *others = decoder.rescorer.acoustic_scores(detection.decoded.observed, [listed, *really_said])
    assert max(detection.near_misses.contrasts) == pytest.approx(
        max(others) - own - decoder.options.prior_weight, abs=1
    )


def test_only_a_word_that_was_not_said_has_a_neighbour_far_ahead_of_it():
    right, wrong = (heard(f"transfer {word} today", "transfer message today")[1] for word in ("message", "passage"))
    assert right.near_misses.neighbour < 10 < 30 < wrong.near_misses.neighbour
