"""Verifying a corpus: a score for each trial, and for each item of a list."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from recognizer.alignment.phone_spelling import with_texts
from recognizer.alignment.verify.answers import answers_of, is_list, items_of
from recognizer.alignment.verify.responses import Judgement, ResponseRule
from recognizer.alignment.verify.trials import verify_trial
from recognizer.alignment.verify.verifier import Verifier
from recognizer.alignment.verify.word_lists import verify_list
from recognizer.corpus import Recording
from recognizer.errors import AudioError, InputError
from recognizer.frontend.spectrum import FRAMES_A_SECOND
from recognizer.language.lexicon import Lexicon
from recognizer.models.model import Model
from recognizer.parallel import map_processes, progress


class ScoringOptions(NamedTuple):
    accept: str | None = None  # other right answers, for trials that have none of their own
    response: ResponseRule = "any"
    as_lists: bool = False  # every row's text is a list, and not only that of a take
    guess: bool = True
    keep_speech: bool = False  # for a picture


class Score(NamedTuple):
    row: Recording
    judgement: Judgement | None = None  # None if there was an error
    error: str = ""
    list_position: int | None = None  # from 1


def score_corpus(
    rows: Sequence[Recording], model: Model, lexicon: Lexicon, options: ScoringOptions, jobs: int
) -> Iterator[Score]:
    scorer = _Scorer(rows, model, lexicon, options)
    by_row = progress(map_processes(scorer, rows, jobs), "verifying", len(rows))
    return (score for scores in by_row for score in scores)


class _Scorer:
    def __init__(self, rows: Sequence[Recording], model: Model, lexicon: Lexicon, options: ScoringOptions) -> None:
        self.options = options
        texts = [answer for row in rows for answers in self._items(row) for answer in answers]
        self.lexicon = with_texts(lexicon.in_any_accent(), texts, options.guess)
        self.verifier = Verifier.of(model, lexicon)

    def __call__(self, row: Recording) -> list[Score]:
        try:
            judgements = self._judge(row)
        except (AudioError, InputError) as error:
            return [Score(row, error=str(error))]
        if not self.options.keep_speech:
            judgements = [judgement._replace(words=[]) for judgement in judgements]
        if not self._is_list(row):
            return [Score(row, judgements[0])]
        return [Score(row, judgement, list_position=position) for position, judgement in enumerate(judgements, 1)]

    def _judge(self, row: Recording) -> list[Judgement]:
        items = self._items(row)
        rule = self.options.response
        offset = round(row.span[0] * FRAMES_A_SECOND) if row.span else 0
        with row.open() as source:
            if self._is_list(row):
                return verify_list(self.verifier, source, items, self.lexicon, rule, offset)
            return [verify_trial(self.verifier, source, items[0], self.lexicon, rule, offset)]

    def _is_list(self, row: Recording) -> bool:
        return self.options.as_lists or is_list(row)

    def _items(self, row: Recording) -> list[list[str]]:
        """Return the right answers for each item. A trial is one item."""
        return items_of(row.text) if self._is_list(row) else [answers_of(row, self.options.accept)]
