"""Verifying one trial: a recording in which one answer is expected."""

import itertools
from collections.abc import Sequence
from typing import get_args

from recognizer import limits
from recognizer.alignment.passages import check_length, find_passages, topped_up
from recognizer.alignment.verify.answers import answer_words
from recognizer.alignment.verify.attempts import Attempt, AttemptSearch
from recognizer.alignment.verify.responses import Judgement, ResponseRule, judge
from recognizer.alignment.verify.spoken import find_speech
from recognizer.alignment.verify.verifier import Verifier, WordCheck
from recognizer.audio import Source
from recognizer.endpointing.endpointer import propose_all
from recognizer.errors import AudioError, ConfigError, suggest
from recognizer.frontend.spectrum import FRAMES_A_SECOND, NO_FRAMES
from recognizer.language.lexicon import Lexicon


def verify_trial(
    verifier: Verifier,
    source: Source,
    answers: Sequence[str],
    lexicon: Lexicon,
    rule: ResponseRule = "any",
    offset: int = 0,
) -> Judgement:
    """`answers` are all right, and the first is the trial's text. The source starts at frame `offset` of its file."""
    if rule not in get_args(ResponseRule):
        raise ConfigError(f"unknown response '{rule}'; {suggest(rule, get_args(ResponseRule))}")
    words_of_answer = {}
    for answer in answers:
        words_of_answer[answer], lexicon = answer_words(answer, lexicon, source.name)
    one_word = {answer: words[0] for answer, words in words_of_answer.items() if len(words) == 1}
    sentences = {answer: words for answer, words in words_of_answer.items() if len(words) > 1}
    if sentences:
        check_length(source)

    verifier, blocks = verifier.listening_to(source, offset)
    opening, is_whole = topped_up(NO_FRAMES, blocks, limits.UTTERANCE_SECONDS * FRAMES_A_SECOND)
    if not is_whole and (len(words_of_answer) > 1 or rule == "last"):
        cause = "if the last response counts" if rule == "last" else "with several right answers"
        raise AudioError(f"{source.name}: {cause}, the limit is {limits.UTTERANCE_SECONDS} s")
    all_spectra = itertools.chain([opening], blocks)
    proposals = list(propose_all([opening]))
    speech = find_speech(verifier.decoder, proposals, offset)

    search = AttemptSearch(verifier, lexicon, speech, offset)
    attempts: list[Attempt] = []
    if one_word:
        attempts += search.for_words(one_word, proposals if is_whole else propose_all(all_spectra))
    for answer, words in sentences.items():
        if is_whole:
            attempts += search.for_sentence(answer, words, opening)
        else:
            passages = find_passages(verifier.model, all_spectra, words, lexicon, source.name)
            attempts.append(search.for_passages(answer, words, passages))

    text = answers[0]
    unheard = Attempt(text, [WordCheck.unheard(word, lexicon) for word in words_of_answer[text]])
    return judge(unheard, attempts, speech.without_hesitations, speech.faint, rule)
