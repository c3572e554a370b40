"""The decoding graph: a model and its entries, compiled for the search. Threads and streams share one."""

from typing import NamedTuple

import numpy as np

from recognizer.inputs import InputFiles, noting_inputs
from recognizer.language.priors.ngram import Ngram
from recognizer.language.priors.writing import usual_capitals
from recognizer.models.model import Model
from recognizer.recognition.confidence import Confidence
from recognizer.recognition.entries import SpokenForms, read_spoken_forms
from recognizer.recognition.options import VocabularyOptions
from recognizer.search.arcs import Detection
from recognizer.search.connected import StringDecoder, check_size
from recognizer.search.decoder import Decoder
from recognizer.search.near_misses import NearMissSearch
from recognizer.search.priors import dictation_log_priors, log_priors
from recognizer.search.second_opinion import SecondOpinion
from recognizer.search.vocabulary import Vocabulary, load_vocabulary

_SHARE_OF_A_PHRASE = 3e-4  # of the user's own, in dictation


class GraphInputs(NamedTuple):
    """All that was read from the user's files. The same graph can be made from it after they have changed."""

    options: VocabularyOptions
    forms: SpokenForms
    ngram: Ngram | None
    files: InputFiles


class DecodingGraph:
    def __init__(self, model: Model, inputs: GraphInputs, vocabulary: Vocabulary | None = None) -> None:
        """`vocabulary` saves compiling it again."""
        options = inputs.options
        forms = inputs.forms
        self.ngram = inputs.ngram
        self.model = model
        self.inputs = inputs
        self.entries = forms.entries
        self.grammar = forms.grammar
        self.wake = forms.wake
        rows = forms.dictation if options.dictate else []
        self.dictation = {row.said: row for row in rows if row.kind not in ("letter", "link")}
        self.links = {row.said: row.written for row in rows if row.kind == "link"}
        self.letters = [row for row in rows if row.kind == "letter"]
        vocabulary = vocabulary or _compile(model, forms, options)
        self.decoder = Decoder(
            model,
            vocabulary,
            self._log_priors(vocabulary),
            exhaustive=options.search == "exhaustive",
            lexicon=self.entries.lexicon,
            grammar=forms.grammar,
            taught=forms.taught,
            synthetic=forms.synthetic,
            hesitations=self.has_commands and not options.connected,
        )
        # An n-gram changes the best entry afterwards, and another language has no whole lexicon.
        has_near_misses = (
            forms.grammar or (options.is_listed and not self.ngram)
        ) and not self.entries.lexicon.language
        self.near_misses = NearMissSearch(self.decoder) if has_near_misses else None
        self.strings = StringDecoder(self.decoder, self.entries.lexicon, self.ngram) if options.connected else None
        self.second_opinion = SecondOpinion.of(self.decoder)
        self.confidence = Confidence(self.decoder, self.second_opinion)

    @classmethod
    def read(cls, model: Model, options: VocabularyOptions) -> "DecodingGraph":
        with noting_inputs() as files:
            forms = read_spoken_forms(model, options)
            if options.connected:
                check_size(forms.entries.names)
            vocabulary = _compile(model, forms, options)
            ngram = None
            if options.lm and options.lm not in ("none", "unigram"):
                ngram = Ngram(options.lm, vocabulary.words, vocabulary.log_frequency, _unwritten(forms))
            if forms.dictation:
                capitals = usual_capitals(options.lm) if options.lm and ngram else {"i": "I"}
                forms = forms._replace(entries=forms.entries._replace(written=capitals | forms.entries.written))
        return cls(model, GraphInputs(options, forms, ngram, files), vocabulary)

    @property
    def options(self) -> VocabularyOptions:
        return self.inputs.options

    @property
    def has_commands(self) -> bool:
        """Whether the entries are whole commands, and not single words."""
        return bool(self.grammar or self.entries.phrases) and not self.options.dictate

    def with_near_misses(self, detection: Detection) -> Detection:
        """A word of the whole lexicon has met its neighbours already, as the other candidates."""
        is_listed = self.options.is_listed or detection.decoded.hypotheses[0].command
        if detection.near_misses or not (self.near_misses and is_listed):
            return detection
        return detection._replace(near_misses=self.near_misses(detection.decoded))

    def _log_priors(self, vocabulary: Vocabulary) -> np.ndarray | None:
        """Return None if all the entries are equally likely."""
        if self.ngram:
            return self.ngram.unigrams
        forms = self.inputs.forms
        usual = "unigram" if self.entries.names is None or forms.dictation else "none"
        is_unigram = (self.options.lm or usual) == "unigram" and vocabulary.words
        if not forms.dictation:
            return log_priors(vocabulary, self.model.config.search) if is_unigram else None
        shares = {entry: share for entry, (share, _) in _unwritten(forms).items()}
        return dictation_log_priors(vocabulary, shares, by_frequency=bool(is_unigram))


def _unwritten(forms: SpokenForms) -> dict[str, tuple[float, bool]]:
    """Return what is dictated far more often than it is written, with its share, and whether it ends a sentence."""
    if not forms.dictation:
        return {}
    rows = {row.said: (row.share, row.kind in ("ending", "break")) for row in forms.dictation if row.share}
    return rows | dict.fromkeys(forms.entries.phrases, (_SHARE_OF_A_PHRASE, False))


def _compile(model: Model, forms: SpokenForms, options: VocabularyOptions) -> Vocabulary:
    """A grammar's words are no entries of the tree, but the filler must be able to say them."""
    lexicon = forms.entries.lexicon
    if forms.grammar and not options.dictate:
        return load_vocabulary(lexicon, [], model.allophones, others=forms.grammar.graph.words())
    return load_vocabulary(lexicon, forms.entries.names, model.allophones)
