"""Aligning a corpus, a track at a time. A track is all the rows for one audio file, or for one of its channels."""

from collections.abc import Iterable, Sequence
from os.path import isfile
from typing import NamedTuple

from recognizer import audio
from recognizer.alignment.fit import FitJudge
from recognizer.alignment.forced import TIERS, Tiers, align
from recognizer.alignment.phone_spelling import check_phones, with_texts, words_in
from recognizer.alignment.reading import SpeechReader
from recognizer.corpus import Recording
from recognizer.endpointing.loudness import Segment
from recognizer.errors import AudioError, InputError
from recognizer.language.lexicon import Lexicon
from recognizer.models.model import Model
from recognizer.parallel import map_threads, progress

_QUOTED_WORDS = 8
_MOST_WARNINGS = 20  # about one track


class Track(NamedTuple):
    name: str
    channel: int | None
    rows: list[Recording]


class AlignedPiece(NamedTuple):
    speech: Segment
    tiers: Tiers


class AlignedTrack(NamedTuple):
    track: Track
    pieces: list[AlignedPiece]  # in the time of the whole file
    failures: list[str]  # one for each row that was left out
    warnings: list[str]  # of words that fit badly

    def tiers(self) -> Tiers:
        return {name: sorted(interval for piece in self.pieces for interval in piece.tiers[name]) for name in TIERS}

    def seconds(self) -> float:
        """Return the length of the audio, or the end of its speech if it cannot be read again, as a pipe cannot."""
        try:
            duration = audio.duration(self.track.name) if isfile(self.track.name) else None
        except AudioError:
            duration = None
        return duration or max(piece.speech.end_seconds for piece in self.pieces)


def tracks_by_file(recordings: Iterable[Recording]) -> dict[str, list[Track]]:
    files: dict[str, dict[int | None, Track]] = {}
    for recording in recordings:
        name = str(recording.audio)
        channels = files.setdefault(name, {})
        track = channels.setdefault(recording.channel, Track(name, recording.channel, []))
        track.rows.append(recording)
    return {name: sorted(channels.values(), key=lambda track: track.channel or 0) for name, channels in files.items()}


def align_tracks(
    tracks: Sequence[Track], model: Model, lexicon: Lexicon, guess: bool, jobs: int
) -> Iterable[AlignedTrack]:
    texts = [row.text for track in tracks for row in track.rows]
    aligner = TrackAligner(model, with_texts(lexicon, texts, guess))
    return progress(map_threads(aligner, tracks, jobs), "aligning", len(tracks))


class TrackAligner:
    def __init__(self, model: Model, lexicon: Lexicon) -> None:
        self.model = model
        self.lexicon = lexicon
        self.read = SpeechReader(lexicon, model)
        self.judge = FitJudge(model)

    def __call__(self, track: Track) -> AlignedTrack:
        """A row that repeats another adds nothing. One that gives other words for the same stretch is a failure."""
        pieces = []
        failures = []
        first_rows: dict[tuple[float, float] | None, Recording] = {}
        for row in track.rows:
            try:
                if row.span in first_rows:
                    self._check_repeat(row, first_rows[row.span])
                else:
                    first_rows[row.span] = row
                    pieces += self._align(row, track.name)
            except (AudioError, InputError) as error:
                failures.append(str(error))
        return AlignedTrack(track, pieces, failures, self._warnings(pieces))

    def _check_repeat(self, row: Recording, first: Recording) -> None:
        if words_in(row.text, self.lexicon) != words_in(first.text, self.lexicon):
            raise InputError(
                f"{row.source}: not aligned, as {first.source} gives other words for the same audio; "
                "give each row its start and end"
            )

    def _align(self, row: Recording, name: str) -> list[AlignedPiece]:
        check_phones(row.text, self.lexicon, row.source)
        delay = row.span[0] if row.span else 0.0
        pieces = []
        for words, speech in self.read(row).pieces:
            in_file = speech.delayed(delay)
            pronunciations = [self.lexicon[word] for word in words]
            pieces.append(AlignedPiece(in_file, align(self.model.main, in_file, words, pronunciations, name)))
        return pieces

    def _warnings(self, pieces: list[AlignedPiece]) -> list[str]:
        warnings = []
        for speech, tiers in pieces:
            words = tiers["words"]
            fit = self.judge.fit(speech.power, [self.lexicon[word.label] for word in words])
            bad = [words[place] for place in fit.bad_words]
            if not bad:
                continue
            quoted = " ".join(word.label for word in bad[:_QUOTED_WORDS])
            if len(bad) > _QUOTED_WORDS:
                quoted += " ..."
            times = f"{bad[0].start:.2f}-{bad[-1].end:.2f} s"
            warnings.append(f"'{quoted}' fits the speech badly at {times}; is the transcript right?")
        if len(warnings) > _MOST_WARNINGS:
            warnings[_MOST_WARNINGS:] = [f"{len(warnings) - _MOST_WARNINGS} more passages fit badly"]
        return warnings
