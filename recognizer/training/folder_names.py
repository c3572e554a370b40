"""Corpora whose words were taken from folders' names, which may really be speakers' names or anything else."""

import logging
from collections.abc import Sequence
from contextlib import suppress

from recognizer.alignment.fit import FitJudge
from recognizer.alignment.reading import SpeechReader
from recognizer.corpus import Recording
from recognizer.errors import AudioError, InputError, some
from recognizer.language.lexicon import Lexicon
from recognizer.models.model import Model

log = logging.getLogger(__name__)

_JUDGED = 60  # recordings


def without_noise(recordings: Sequence[Recording]) -> list[Recording]:
    """Leave out the folders that are marked as noise. Any other empty transcript stays, to be reported."""
    speech = [recording for recording in recordings if recording.text or not recording.named_by_folder]
    if len(speech) < len(recordings):
        log.info("recordings of noise, which are passed over: %d", len(recordings) - len(speech))
    if not speech:
        raise InputError(f"{recordings[0].audio.parent}: the corpus has only noise")
    return speech


def check_folder_names(recordings: Sequence[Recording], lexicon: Lexicon) -> None:
    """Stop if most recordings do not say their folders' names. The bundled model judges, so only English can be."""
    named = [recording for recording in recordings if recording.named_by_folder]
    if not named or not lexicon.english or lexicon.language:
        return
    read = SpeechReader(lexicon)
    judge = FitJudge(Model.load())
    judged = 0
    bad = []
    step = 1 + len(named) // _JUDGED
    for recording in named[::step]:
        with suppress(AudioError, InputError):  # such a recording is reported when the corpus is read
            words, speech = read(recording).pieces[0]
            judged += 1
            if judge.fits_badly(speech.power, [lexicon[word] for word in words]):
                bad.append(recording)
    if 2 * len(bad) > judged:
        names = dict.fromkeys(recording.text for recording in bad)
        raise InputError(
            f"{bad[0].audio.parent.parent}: {len(bad)} of {judged} recordings that were tried do not fit the "
            f"names of their folders ({some(names, 5)}). If those are not the words, give a manifest with the columns "
            "audio and text. For another language, give --language. For words that are said in a way of your own, "
            "use the recordings as they are, with `recog decode --examples CORPUS`"
        )
