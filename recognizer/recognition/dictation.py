"""The pipeline's last stage under `--dictate`: each word changes the text, and carries that change with it."""

import copy
import math
from collections.abc import Iterable
from dataclasses import replace
from os.path import commonprefix

import numpy as np

from recognizer.language.dictation.page import Form, Item, text_of
from recognizer.language.dictation.table import ACTIONS
from recognizer.language.priors.ngram import UNKNOWN
from recognizer.recognition.decision import Recognized
from recognizer.recognition.graph import DecodingGraph
from recognizer.search.decoder import Decoded

_CHOICES = 5
_SPELLING_GOES_ON = 0.8  # the probability that what follows a letter is another


class Editor:
    """Serves one recording or stream."""

    def __init__(self, graph: DecodingGraph) -> None:
        self.graph = graph
        self.items: list[Item] = []
        self.text = ""
        self.capitalizes = False  # the next word
        self.is_literal = False  # the next entry is written as it is said
        self.is_spelling = False
        self.spelled_from = 0  # the first item of the word that is being spelt
        self.is_asleep = False
        self.was_refused = False  # the last thing that was said

    @classmethod
    def of(cls, graph: DecodingGraph, earlier: "Editor | None" = None) -> "Editor | None":
        """Return None unless the graph is for dictation. It goes on with the text of an `earlier` editor."""
        if not graph.dictation:
            return None
        editor = copy.copy(earlier) if earlier else cls(graph)
        editor.graph = graph
        return editor

    def __call__(self, results: Iterable[Recognized]) -> list[Recognized]:
        edited = []
        for word, detection in results:
            if word.word != UNKNOWN:
                self._take(detection.decoded)
                self.was_refused = False
            elif self._form_of(detection.decoded.hypotheses[0].word).kind != "scratch":  # that will be said again
                self.was_refused = True
            text = text_of(self.items)
            kept = len(commonprefix([self.text, text]))
            choices = tuple(choice.said for choice in self.items[-1].choices) if self.items else ()
            word = replace(word, erase=len(self.text) - kept, insert=text[kept:], choices=choices)
            edited.append(Recognized(word, detection))
            self.text = text
        return edited

    def _take(self, decoded: Decoded) -> None:
        forms = [self._form_of(hypothesis.word) for hypothesis in decoded.hypotheses[: 2 * _CHOICES]]
        best = forms[0]
        if self.is_asleep:
            self.is_asleep = best.kind != "wake"
        elif self.is_literal or best.kind == "wake":
            self._write([_as_said(form) for form in forms])
        elif self.is_spelling and (letters := self._letters(decoded)):
            self._write(letters)
        elif best.kind in ACTIONS:
            self._act(best)
        else:
            self.is_spelling = False
            self._write([_as_said(form) if form.kind in ACTIONS else form for form in forms])

    def _form_of(self, entry: str) -> Form:
        """The user's own written forms come first."""
        written = self.graph.entries.written.get(entry)
        row = self.graph.dictation.get(entry)
        link = self.graph.links.get(entry, "")
        if row and entry not in self.graph.entries.phrases:
            return Form(row.kind, row.written, entry, link)
        return Form("word", written or entry, written or entry, link)

    def _write(self, forms: list[Form]) -> None:
        choices = tuple(dict.fromkeys(forms))[:_CHOICES]
        goes_on = self.is_spelling and len(self.items) > self.spelled_from
        self.items.append(Item(choices[0], choices, self.capitalizes, goes_on))
        self.capitalizes = False
        self.is_literal = False

    def _act(self, action: Form) -> None:
        match action.kind:
            case "cap":
                self.capitalizes = True
            case "literal":
                self.is_literal = True
                self.is_spelling = False
            case "scratch":
                self._scratch()
            case "choose":
                self._choose(int(action.written))
            case "spell" | "unspell":
                self.is_spelling = action.kind == "spell"
                self.spelled_from = len(self.items)
            case "sleep":
                self.is_asleep = True
                self.is_spelling = False

    def _scratch(self) -> None:
        """If the last thing that was said wrote nothing, the word before it stays."""
        if self.capitalizes or self.was_refused:
            self.capitalizes = False
        elif self.items:
            self.items.pop()
            self.spelled_from = min(self.spelled_from, len(self.items))

    def _choose(self, number: int) -> None:
        if self.items and 0 < number <= len(self.items[-1].choices):
            self.items[-1] = self.items[-1]._replace(form=self.items[-1].choices[number - 1])

    def _letters(self, decoded: Decoded) -> list[Form]:
        """Return the likeliest letters, or none if the speech is more likely something else."""
        decoder = self.graph.decoder
        names = [(row, phones) for row in self.graph.letters for phones in decoder.lexicon[row.said]]
        if not names:
            return []
        scores = decoder.rescorer.acoustic_scores(decoded.observed, [phones for _, phones in names])
        log_odds = math.log(_SPELLING_GOES_ON / (1 - _SPELLING_GOES_ON) / len(self.graph.letters))
        if scores.max() + decoder.options.prior_weight * log_odds < decoded.hypotheses[0].score:
            return []
        letters = [names[index][0].written for index in np.argsort(-scores)]
        return [Form("letter", letter, letter) for letter in letters]


def _as_said(form: Form) -> Form:
    return Form("word", form.written if form.kind == "word" else form.said, form.said)
