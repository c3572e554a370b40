"""Aligning all that a corpus says about one audio file, which may be many rows."""

from collections.abc import Iterable
from os.path import isfile
from typing import NamedTuple

from recognizer import audio
from recognizer.alignment.forced import TIERS, Interval, align
from recognizer.alignment.reading import SpeechReader
from recognizer.corpus import Recording
from recognizer.endpointing.loudness import Segment
from recognizer.errors import AudioError, InputError
from recognizer.language.written.words import tokenize
from recognizer.models.hmm import Hmm

Tiers = dict[str, list[Interval]]


class Track(NamedTuple):
    """The rows for one file, or for one of its channels."""

    name: str
    channel: int | None
    rows: list[Recording]

    def seconds(self) -> float | None:
        """Return the length of the audio, unless it cannot be read again to its end, as a pipe cannot."""
        try:
            return audio.duration(self.name) if isfile(self.name) else None
        except AudioError:
            return None


class AlignedTrack(NamedTuple):
    pieces: list[tuple[Segment, Tiers]]  # in the time of the whole file
    failures: list[str]  # one for each row that was left out

    def tiers(self) -> Tiers:
        return {name: sorted(interval for _, tiers in self.pieces for interval in tiers[name]) for name in TIERS}

    def end_seconds(self) -> float:
        return max(speech.end_seconds for speech, _ in self.pieces)


def tracks_by_file(recordings: Iterable[Recording]) -> dict[str, list[Track]]:
    files: dict[str, dict[int | None, Track]] = {}
    for each in recordings:
        name = str(each.audio)
        channels = files.setdefault(name, {})
        channels.setdefault(each.channel, Track(name, each.channel, [])).rows.append(each)
    return {name: sorted(channels.values(), key=lambda track: track.channel or 0) for name, channels in files.items()}


def align_track(hmm: Hmm, read: SpeechReader, track: Track) -> AlignedTrack:
    """A row that repeats another adds nothing. One that gives other words for the same stretch is a failure."""
    found = AlignedTrack([], [])
    first_rows: dict[tuple[float, float] | None, Recording] = {}
    for row in track.rows:
        if first := first_rows.get(row.span):
            if tokenize(row.text, read.lexicon) != tokenize(first.text, read.lexicon):
                found.failures.append(
                    f"{row.source}: not aligned, as {first.source} gives other words for the same audio; "
                    "give each row its start and end"
                )
            continue
        first_rows[row.span] = row
        try:
            for words, speech in read(row).pieces:
                speech = speech.delayed(row.span[0] if row.span else 0.0)
                pronunciations = [read.lexicon[word] for word in words]
                found.pieces.append((speech, align(hmm, speech, words, pronunciations, track.name)))
        except (AudioError, InputError) as error:
            found.failures.append(str(error))
    return found
