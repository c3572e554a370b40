"""How `decode` and `align` print their results."""

import dataclasses
import json
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from recognizer.errors import AudioError
from recognizer.recognition.results import Transcription, Word, as_plain
from recognizer.text import printable, tsv_row

TSV_HEADER = "audio\tword\tstart\tend\tconfidence\trank\tphones\tscore"


def utterance_ids(paths: Sequence[str]) -> dict[str, str]:
    """Name files for sclite, which allows no spaces or brackets: by stem, or by whole path where stems clash."""
    stems = Counter(Path(path).stem for path in set(paths))
    ids: dict[str, str] = {}
    taken: set[str] = set()
    for path in dict.fromkeys(paths):
        if path == "-":
            name = "stdin"
        elif stems[Path(path).stem] == 1:
            name = Path(path).stem
        else:
            name = path
        name = re.sub(r"[\s()/\\;\x00-\x1f\x7f-\x9f]+", "_", name).strip("_") or "audio"
        while name.lower() in taken:
            name += "_"
        ids[path] = name
        taken.add(name.lower())
    return ids


def in_ctm_order(paths: Iterable[str], ids: dict[str, str]) -> list[str]:
    """sclite wants each file once, in the order of the ids."""
    return sorted(set(paths), key=ids.__getitem__)


def ctm_row(name: str, start: float, end: float, label: str, confidence: float | None = None, channel: int = 0) -> str:
    one_field = re.sub(r"\s", "_", printable(label))
    row = f"{name} {channel + 1} {start:.3f} {end - start:.3f} {one_field}"
    return row if confidence is None else f"{row} {confidence:.3f}"


def as_json(result: object) -> str:
    return json.dumps(result, default=_fields)


def _fields(result: object) -> dict[str, Any]:
    return as_plain(result) if isinstance(result, Word) else vars(result)


def _dictated_lines(words: Iterable[Word]) -> Iterator[str]:
    """If the audio fails, what has been dictated is still printed."""
    text = ""
    try:
        for word in words:
            text = word.applied_to(text)
    except AudioError:
        yield from map(printable, text.splitlines())
        raise
    yield from map(printable, text.split("\n"))


@dataclasses.dataclass(frozen=True)
class Printer:
    form: str
    ids: dict[str, str]  # of the files, for CTM and TRN
    named: bool  # whether text output starts with the file's name
    alternatives: bool  # whether text and TSV show the runners-up
    dictation: bool = False  # a later word may change the text, so that is printed at the end

    def lines(self, audio: str, words: Iterable[Word]) -> Iterator[str]:
        """Yield each line as soon as the format allows."""
        if self.form == "text" and self.dictation:
            yield from self._of_a_dictation(audio, words)
        elif self.form in ("ctm", "tsv") or (self.form == "text" and (self.alternatives or audio == "-")):
            for word in words:
                yield from self._of_a_word(audio, word)
        else:
            yield self._of_a_file(audio, list(words))

    def failure(self, audio: str, message: str) -> list[str]:
        if self.form == "trn":  # an empty line, so that sclite counts the words as lost
            return [f"({self.ids[audio]})"]
        if self.form == "jsonl":
            return [json.dumps({"audio": audio, "error": message.removeprefix(f"{audio}: ")})]
        return []

    def _of_a_dictation(self, audio: str, words: Iterable[Word]) -> Iterator[str]:
        if self.alternatives:
            words = list(words)
            for word in words:
                yield from self._of_a_word(audio, word)
        if self.named:
            yield self._of_a_file(audio, list(words))
        else:
            yield from _dictated_lines(words)

    def _of_a_word(self, audio: str, word: Word) -> Iterator[str]:
        if self.form == "ctm":
            yield ctm_row(self.ids[audio], word.start, word.end, word.word, word.confidence)
        elif self.form == "tsv":
            shown = word.nbest if self.alternatives else word.nbest[:1]
            for rank, choice in enumerate(shown, 1):
                label = word.word if rank == 1 else choice.word  # the result may be <unk>, which no candidate is
                yield tsv_row([audio, label, word.start, word.end, word.confidence, rank, choice.phones, choice.score])
        elif self.alternatives:
            times = f"{word.start:.2f}-{word.end:.2f} s"
            yield f"{self._prefix(audio)}{printable(word.word)}\t{times}\tconfidence {word.confidence:.2f}"
            for choice in word.nbest:
                yield f"  {choice.score:9.1f}  {printable(choice.word)}  /{choice.phones}/"
        else:
            yield self._prefix(audio) + printable(word.word)

    def _of_a_file(self, audio: str, words: list[Word]) -> str:
        text = Transcription(tuple(words)).text
        if self.form == "jsonl":
            return as_json({"audio": audio, "text": text, "words": words})
        if self.form == "trn":
            return f"{printable(text)} ({self.ids[audio]})".lstrip()
        return self._prefix(audio) + printable(text)

    def _prefix(self, audio: str) -> str:
        return f"{printable(audio)}\t" if self.named else ""
