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
    speech = [each for each in recordings if each.text or not each.named_by_folder]
    if len(speech) < len(recordings):
        log.info("recordings of noise, which are passed over: %d", len(recordings) - len(speech))
    if not speech:
        raise InputError(f"{recordings[0].audio.parent}: the corpus has only noise")
    return speech


def check_folder_names(recordings: Sequence[Recording], lexicon: Lexicon) -> None:
    """Stop if most recordings do not say their folders' names. The bundled model judges, so only English can be."""
    named = [each for each in recordings if each.named_by_folder]
    if not named or not lexicon.english or lexicon.language:
        return
    read, judge = SpeechReader(lexicon), FitJudge(Model.load())
    judged, misfits = 0, []
    for recording in named[:: 1 + len(named) // _JUDGED]:
        with suppress(AudioError, InputError):  # such a recording is reported when the corpus is read
            ((words, speech),) = read(recording).pieces
            judged += 1
            if judge.misfitting(speech.power, [lexicon[word] for word in words]):
                misfits.append(recording)
    if 2 * len(misfits) > judged:
        raise InputError(
            f"{misfits[0].audio.parent.parent}: {len(misfits)} of {judged} recordings that were tried do not fit the "
            f"names of their folders ({some(dict.fromkeys(each.text for each in misfits), 5)}). If those are not the "
            "words, give a manifest with the columns audio and text. For another language, give --language. For words "
            "that are said in a way of your own, use the recordings as they are, with `recog decode --examples CORPUS`"
        )
