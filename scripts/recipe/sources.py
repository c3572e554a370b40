"""The recipe's recordings: which sets it hears, who is held out of them, and its folder of noises."""

import shutil
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np
import soundfile
import soxr

from recognizer.audio import RATE, read_audio
from recognizer.endpointing.loudness import trim
from recognizer.files import write_text
from recognizer.frontend.spectrum import HOP, power_spectrum
from scripts.corpora.packages import debian_package
from scripts.corpora.repositories import read_table
from scripts.recipe import household

SETS = ("words", "digits", "more", "languages/de", "languages/fr", "languages/ru")
_MINOR_VOICES = ("arlobar", "command", "gonfree", "naomipe", "naomiam", "neskaya", "simplif", "wodenca")
# Whether a set's speaker is kept for fitting the confidence, so that no round and no detector hears them.
_IS_HELD_OUT: dict[str, Callable[[str], bool]] = {
    "commons-words": lambda speaker: speaker in _MINOR_VOICES,
    "three-words": lambda speaker: zlib.crc32(speaker.encode()) % 3 == 0,
    "common-voice": lambda speaker: zlib.crc32(speaker.encode()) % 5 == 0,
}
_MUSIC_PACKAGES = {"hyperrogue-music": "12.0q-1", "singularity-music": "007-2"}  # of Debian
_SILENCES_APART = 3  # recordings, or they would outnumber all other noises
_HOUSEHOLD_SCENES = 450


class Data(NamedTuple):
    """Manifests, and two folders."""

    sentences: list[Path]
    words: list[Path]
    best_words: list[Path]  # those of `words` that sound most like people saying many different words
    best_sentences: list[Path]  # those of `sentences` that were said at home, by many people
    few_words: Path  # three words by very many people, for the detector
    foreign_words: list[Path]  # for the detector and the confidence
    repeated_words: list[Path]  # a few words, said many times: for the confidence of taught words
    held_out_words: Path
    held_out_few_words: Path
    held_out_sentences: Path
    noise: Path
    rooms: Path

    @property
    def folders_setting(self) -> str:
        return f"emissions.augmentation.waveform={{noise_folder: {self.noise}, room_folder: {self.rooms}}}"

    @property
    def for_the_network(self) -> list[Path]:
        """Many voices on their own microphones, and words said alone, are scarce: the best are heard twice as often.

        `few_words` is left out: it teaches a network that whoever has such a microphone says "cat".
        """
        return [*self.sentences, *self.words, *self.best_sentences, *self.best_words]


def locate(corpora: Path, work: Path, synthetic: dict[str, Path]) -> Data:
    more = corpora / "more"
    at_home = [work / "common-voice.tsv", more / "older-common-voice.tsv"]
    sentences = [*(more / f"{name}.tsv" for name in ("librispeech", "learners", "letters", "kathleen")), *at_home]
    best = [corpora / "words/train-all.tsv", more / "british-words.tsv", work / "commons-words.tsv"]
    best += [synthetic["kokoro"], synthetic["abroad"]]
    words = [*best, corpora / "digits/train.tsv", more / "vowel-words.tsv", synthetic["flite"]]
    return Data(
        sentences=sentences,
        words=words,
        best_words=best,
        best_sentences=at_home,
        few_words=work / "three-words.tsv",
        foreign_words=[corpora / f"languages/{language}/train.tsv" for language in ("de", "fr", "ru")],
        repeated_words=[corpora / "digits/train.tsv", more / "vowel-words.tsv"],
        held_out_words=work / "commons-words-held-out.tsv",
        held_out_few_words=work / "three-words-held-out.tsv",
        held_out_sentences=work / "common-voice-held-out.tsv",
        noise=work / "noise",
        rooms=more / "rooms",
    )


def prepare(corpora: Path, work: Path, downloads: Path) -> None:
    """Make what `locate` names in `work`."""
    work.mkdir(parents=True, exist_ok=True)
    for name, is_held_out in _IS_HELD_OUT.items():
        lines: dict[bool, list[str]] = {False: [], True: []}
        for row in read_table(corpora / f"more/{name}.tsv"):
            audio = (corpora / "more" / row["audio"]).resolve()
            lines[is_held_out(row["speaker"])].append(f"{audio}\t{row['text']}\t{row['speaker']}\n")
        for held_out, suffix in ((False, ""), (True, "-held-out")):
            write_text(work / f"{name}{suffix}.tsv", "audio\ttext\tspeaker\n" + "".join(lines[held_out]))
    if not (work / "noise").exists():
        partial = work / "noise.partial"
        shutil.copytree(corpora / "more/sounds", partial / "sounds", dirs_exist_ok=True)
        _write_music(partial, downloads)
        _write_household(partial)
        _write_silences(partial, work / "three-words.tsv")
        partial.rename(work / "noise")


def _write_music(folder: Path, downloads: Path) -> None:
    """Keep half a minute of each piece."""
    for name, version in _MUSIC_PACKAGES.items():
        for piece in debian_package(name, version, downloads).glob("**/music/**/*.ogg"):
            about = soundfile.info(piece)
            length, rate = 10 * about.samplerate, about.samplerate
            starts = [int(share * (about.frames - length)) for share in (0.15, 0.45, 0.75)]
            mono = np.concatenate([soundfile.read(piece, length, at, always_2d=True)[0] for at in starts]).mean(axis=1)
            soundfile.write(folder / f"{piece.stem}.flac", 0.7 * soxr.resample(mono, rate, RATE), RATE)


def _write_household(folder: Path) -> None:
    for number in range(_HOUSEHOLD_SCENES):
        samples = household.scene(np.random.default_rng(number))
        soundfile.write(folder / f"household-{number}.flac", 0.7 * samples / np.abs(samples).max(), RATE)


def _write_silences(folder: Path, manifest: Path) -> None:
    """Keep what home microphones hear before or after a word, where that lasts long enough."""
    for number, row in enumerate(read_table(manifest)[::_SILENCES_APART]):
        samples = read_audio(row["audio"])
        if speech := trim([power_spectrum(samples)], row["audio"]):
            before, after = samples[: speech.start * HOP], samples[(speech.start + len(speech.power) + 3) * HOP :]
            if len(longer := max(before, after, key=len)) > 0.3 * RATE and longer.any():
                soundfile.write(folder / f"home-{number}.flac", 0.7 * longer / np.abs(longer).max(), RATE)
