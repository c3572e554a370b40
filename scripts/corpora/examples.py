"""Build `examples/` from the single-word prompts of Asterisk's core sounds.

apt-get install asterisk-core-sounds-en asterisk-core-sounds-en-g722 ffmpeg
python -m scripts.corpora.examples
"""

import gzip
import re
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
SOUNDS = Path("/usr/share/asterisk/sounds/en_US_f_Allison")
TRANSCRIPTS = Path("/usr/share/doc/asterisk-core-sounds-en/core-sounds-en.txt.gz")
DIGITS = dict(zip("0123456789", ["zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine"]))
HELD_OUT_EVERY = 6


def single_words() -> dict[str, Path]:
    """Return one recording of each lexicon word that is a whole prompt."""
    known = {line.split("\t")[0] for line in (ROOT / "lexicon/cmudict.txt").read_text().splitlines()}
    recordings: dict[str, Path] = {}
    for line in gzip.decompress(TRANSCRIPTS.read_bytes()).decode().splitlines():
        if match := re.fullmatch(r"([\w/-]+): *([\w']+)[.!]? *", line):
            word, source = DIGITS.get(match[2], match[2].lower()), SOUNDS / f"{match[1]}.g722"
            if word in known and source.exists():
                recordings.setdefault(word, source)
    return dict(sorted(recordings.items()))


def main() -> None:
    examples = ROOT / "examples"
    (examples / "audio").mkdir(parents=True, exist_ok=True)
    rows: dict[str, list[str]] = {"train": [], "test": []}
    recordings = single_words()
    for index, (word, source) in enumerate(recordings.items()):
        name = "audio/" + word.replace("'", "") + ".flac"
        convert = ["ffmpeg", "-v", "error", "-y", "-f", "g722", "-i", source, "-bitexact", examples / name]
        subprocess.run(list(map(str, convert)), check=True)
        rows["train" if index % HELD_OUT_EVERY else "test"].append(f"{name}\t{word}\tallison\n")
    for name, lines in rows.items():
        (examples / f"{name}.tsv").write_text("audio\ttext\tspeaker\n" + "".join(lines))
    (examples / "vocab.txt").write_text("".join(f"{word}\n" for word in recordings))
    print({name: len(lines) for name, lines in rows.items()})


if __name__ == "__main__":
    main()
