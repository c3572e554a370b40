"""How `decode` and `align` print their results."""

import dataclasses
import json
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from recognizer.language.spelling import in_running_text
from recognizer.recognition.results import Word, as_plain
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
    row = f"{name} {channel + 1} {start:.3f} {end - start:.3f} {label.replace(' ', '_')}"
    return row if confidence is None else f"{row} {confidence:.3f}"


def as_json(result: object) -> str:
    return json.dumps(result, default=lambda each: as_plain(each) if isinstance(each, Word) else vars(each))


@dataclasses.dataclass(frozen=True)
class Printer:
    form: str
    ids: dict[str, str]
    named: bool  # whether text output starts with the file's name
    alternatives: bool  # whether text and TSV show the runners-up

    def lines(self, audio: str, words: Iterable[Word]) -> Iterator[str]:
        """Yield each line as soon as the format allows."""
        prefix = f"{printable(audio)}\t" if self.named else ""
        if self.form == "ctm":
            yield from (ctm_row(self.ids[audio], word.start, word.end, word.word, word.confidence) for word in words)
        elif self.form == "tsv":
            for word in words:
                shown = word.nbest if self.alternatives else word.nbest[:1]
                for rank, each in enumerate(shown, 1):
                    label = word.word if rank == 1 else each.word  # the result may be <unk>, which no candidate is
                    yield tsv_row([audio, label, word.start, word.end, word.confidence, rank, each.phones, each.score])
        elif self.form == "text" and self.alternatives:
            for word in words:
                times = f"{word.start:.2f}-{word.end:.2f} s"
                yield f"{prefix}{printable(word.word)}\t{times}\tconfidence {word.confidence:.2f}"
                yield from (f"  {each.score:9.1f}  {printable(each.word)}  /{each.phones}/" for each in word.nbest)
        elif self.form == "text" and audio == "-":
            yield from (prefix + printable(word.word) for word in words)
        else:
            words = list(words)
            text = in_running_text(word.word for word in words)
            if self.form == "jsonl":
                yield as_json({"audio": audio, "text": text, "words": words})
            elif self.form == "trn":
                yield f"{text} ({self.ids[audio]})".lstrip()
            else:
                yield prefix + printable(text)

    def failure(self, audio: str, message: str) -> list[str]:
        if self.form == "trn":  # an empty line, so that sclite counts the words as lost
            return [f"({self.ids[audio]})"]
        cause = message.removeprefix(f"{audio}: ")
        return [json.dumps({"audio": audio, "error": cause})] if self.form == "jsonl" else []
