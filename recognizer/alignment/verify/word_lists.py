"""Verifying a list that was read aloud in one take.

The take is decoded with the whole lexicon, so that a wrong word is found as surely as a right one. Its words are
lined up with the list's items, and each item is then judged as a trial of its own.
"""

import bisect
from collections.abc import Sequence

import numpy as np

from recognizer.alignment.lining_up import Match, line_up
from recognizer.alignment.passages import check_length
from recognizer.alignment.takes import propose_take
from recognizer.alignment.verify.answers import answer_entry
from recognizer.alignment.verify.attempts import Attempt
from recognizer.alignment.verify.responses import Judgement, ResponseRule, judge
from recognizer.alignment.verify.spoken import SpokenWord, find_speech
from recognizer.alignment.verify.verifier import Verifier, WordCheck
from recognizer.audio import Source
from recognizer.endpointing.loudness import PAUSE_FRAMES
from recognizer.errors import InputError
from recognizer.language.lexicon import Lexicon
from recognizer.language.phones import words_of
from recognizer.search.decoder import Decoder
from recognizer.search.observed import end_to_end

Item = dict[str, str]  # each right answer as it was written, with its entry in the lexicon

_PERFECT_FIT = 50.0  # the reward for each word of an item
_ANY_WORD = 2.0  # the most that a word earns which is not like its item


def verify_list(
    verifier: Verifier,
    source: Source,
    answers: Sequence[Sequence[str]],
    lexicon: Lexicon,
    rule: ResponseRule = "any",
    offset: int = 0,
) -> list[Judgement]:
    """`answers` has each item's right answers. The source starts at frame `offset` of its file."""
    if not answers:
        raise InputError(f"{source.name}: the list is empty")
    items: list[Item] = [{} for _ in answers]
    for item, its_answers in zip(items, answers):
        for answer in its_answers:
            item[answer], lexicon = answer_entry(answer, lexicon, source.name)
    check_length(source)
    verifier, blocks = verifier.listening_to(source, offset)
    speech = find_speech(verifier.decoder, propose_take(blocks, source.name), offset)

    rewards = _Rewards(verifier.decoder, items, lexicon)(speech.main)
    matches = line_up(rewards)
    matched = {match.word: speech.main[match.sounds.start : match.sounds.stop] for match in matches}
    further = _further_responses(speech.main, matches, rewards[:, 0])
    faint = _by_nearest_item(speech.faint, matches, speech.main)

    judgements = []
    for number, item in enumerate(items):
        own = matched.get(number, [])
        others = further.get(number, [])
        responses = [own] if own else []
        responses += [[word] for word in others]
        attempts = [attempt for words in responses for attempt in _attempts(verifier, item, words, lexicon)]
        text, entry = next(iter(item.items()))
        unheard = Attempt(text, [WordCheck.unheard(entry, lexicon)])
        spoken = sorted(own + others, key=lambda word: word.start)
        judgements.append(judge(unheard, attempts, spoken, faint.get(number, []), rule))
    return judgements


def _attempts(verifier: Verifier, item: Item, words: list[SpokenWord], lexicon: Lexicon) -> list[Attempt]:
    observed = end_to_end([word.observed for word in words])
    return [Attempt(answer, [verifier.check_word(observed, entry, lexicon)]) for answer, entry in item.items()]


class _Rewards:
    """What it is worth to take some spoken words as each item."""

    def __init__(self, decoder: Decoder, items: list[Item], lexicon: Lexicon) -> None:
        self.decoder = decoder
        by_item = [[phones for entry in item.values() for phones in lexicon[entry]] for item in items]
        self.pronunciations = [phones for variants in by_item for phones in variants]
        self.first_of_item = np.cumsum([0, *map(len, by_item[:-1])])
        self.parts = np.array([max(len(words_of(phones)) for phones in variants) for variants in by_item])

    def __call__(self, spoken: list[SpokenWord]) -> np.ndarray:
        """Return what `line_up` takes. An item may span as many pauses as it has, and one slip of the decoder's."""
        longest = int(self.parts.max()) + 1
        filler_scores = [self.decoder.first_pass(word.observed).filler_score for word in spoken]
        rewards = np.zeros((len(spoken), longest, len(self.parts)), np.float32)
        for last in range(len(spoken)):
            for extra in range(min(longest, last + 1)):
                run = slice(last - extra, last + 1)
                words = spoken[run]
                pauses = [after.start - before.end for before, after in zip(words, words[1:])]
                has_room = self.parts > sum(pause >= PAUSE_FRAMES for pause in pauses)
                if not has_room.any() or max(pauses, default=0) > self.decoder.options.segments.longest_pause:
                    break
                rewards[last, extra, has_room] = self._of_run(words, sum(filler_scores[run]))[has_room]
        return rewards

    def _of_run(self, words: list[SpokenWord], filler_score: float) -> np.ndarray:
        """An item earns more the better it fits than speech outside the list would, however long it took to say."""
        observed = end_to_end([word.observed for word in words])
        scores = self.decoder.rescorer.acoustic_scores(observed, self.pronunciations)
        ratios = np.maximum(filler_score - np.maximum.reduceat(scores, self.first_of_item), 0)
        frames = sum(word.end - word.start for word in words)
        outside = frames * self.decoder.model.config.confidence.ratio_threshold
        parts_explained = np.minimum(len(words), self.parts)
        rewards = _PERFECT_FIT * parts_explained * np.maximum(1 - ratios / outside, 0)
        # Any word in an item's place is a wrong answer rather than a skip. The nearer it is, the likelier.
        if len(words) == 1 and not words[0].is_hesitation:
            rewards += _ANY_WORD / 2 * (1 + outside / (outside + ratios))
        return rewards


def _further_responses(
    spoken: list[SpokenWord], matches: list[Match], rewards: np.ndarray
) -> dict[int, list[SpokenWord]]:
    """A false start or a repeat belongs to the item before or after it that it sounds like, or else to the nearer."""
    in_a_match = {place for match in matches for place in match.sounds}
    starts = [match.sounds.start for match in matches]
    by_item: dict[int, list[SpokenWord]] = {}
    for place, word in enumerate(spoken):
        if place in in_a_match or word.is_hesitation or not matches:
            continue
        following = bisect.bisect(starts, place)
        beside = [match.word for match in matches[max(following - 1, 0) : following + 1]]
        item = max(beside, key=rewards[place].item)
        if rewards[place, item] <= _ANY_WORD:
            (item,) = _by_nearest_item([word], matches, spoken)
        by_item.setdefault(item, []).append(word)
    return by_item


def _by_nearest_item(
    words: list[SpokenWord], matches: list[Match], spoken: list[SpokenWord]
) -> dict[int, list[SpokenWord]]:
    """Give each word to the item that was said nearest to it in time."""
    by_item: dict[int, list[SpokenWord]] = {}
    if not matches:
        return by_item
    halfway = []
    for before, after in zip(matches, matches[1:]):
        halfway.append((spoken[before.sounds[-1]].end + spoken[after.sounds[0]].start) / 2)
    for word in words:
        nearest = matches[bisect.bisect(halfway, (word.start + word.end) / 2)]
        by_item.setdefault(nearest.word, []).append(word)
    return by_item
