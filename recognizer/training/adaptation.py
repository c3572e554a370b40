"""Moving a model to a new voice: fine-tuning for a hybrid, MLLR and MAP for Gaussians."""

import functools
import logging
import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import cast

import msgspec
import numpy as np
from threadpoolctl import threadpool_limits

from recognizer.alignment.fit import FitJudge
from recognizer.corpus import read_corpora
from recognizer.emissions.base import Reestimated
from recognizer.emissions.neural import Neural
from recognizer.errors import ModelError
from recognizer.files import PathLike
from recognizer.frontend.spectrum import power_spectrum
from recognizer.inputs import check_not_an_input
from recognizer.language.lexicon import Lexicon
from recognizer.language.phones import unstressed
from recognizer.language.written.pronouncer import Pronouncer
from recognizer.models.config import AdaptationOptions
from recognizer.models.hmm import Hmm
from recognizer.models.model import Model
from recognizer.parallel import progress
from recognizer.recognition.recognizer import Recognizer
from recognizer.training import baum_welch
from recognizer.training.data import Utterance, load_dataset
from recognizer.training.disk_list import DiskList
from recognizer.training.folder_names import check_folder_names, without_noise
from recognizer.training.network.batches import BatchMaker, subepochs_an_epoch
from recognizer.training.network.hybrid import copied, falling_rate
from recognizer.training.network.labels import align
from recognizer.training.network.sampling import SamplingWeights
from recognizer.training.network.trainer import NetworkTrainer

log = logging.getLogger(__name__)

_JUDGED = 200  # recordings
_HOLD_BACK_EVERY = 5  # one word in so many is held back, to measure the gain
_FEWEST_HELD_BACK = 5


def adapt_model(
    model: Model,
    corpora: Iterable[PathLike],
    output: PathLike,
    lexicons: Sequence[PathLike],
    jobs: int,
    guess: bool = True,
    language: str | None = None,
) -> Model:
    Model.check_writable(output)
    frontends = [hmm.frontend for hmm in adaptable_parts(model)]
    recordings = without_noise(read_corpora(corpora))
    known = model.lexicon.in_language(language).extended(lexicons)
    lexicon = Pronouncer(known, guess=guess).pronounce_transcripts([recording.text for recording in recordings])
    check_not_an_input(output)
    check_folder_names(recordings, lexicon)
    if lexicon.language:  # no other words of that language are known, so these become the model's lexicon
        lexicon = Lexicon(lexicon.phones, lexicon.added | lexicon.derived, lexicon.language)
    model = replace(model, lexicon=lexicon)
    with threadpool_limits(1):
        dataset = load_dataset(recordings, lexicon, frontends, jobs, keep_samples=True)
        _check_spellings(model, dataset.utterances)
        adapted = _adapted(model, dataset.utterances, jobs)
        summary = dataset.summary() | _measure_gain(model, dataset.utterances, jobs)
    result = replace(
        adapted,
        summary=model.summary | {"adaptations": [*model.summary.get("adaptations", []), summary]},
        recordings=np.union1d(model.recordings, dataset.fingerprints),
    )
    result.save(output)
    return result


def _check_spellings(model: Model, utterances: DiskList[Utterance]) -> None:
    """Adapting moves a model toward a voice. It cannot make a spelling stand for other sounds."""
    judge = FitJudge(model)
    sample = utterances[:: 1 + len(utterances) // _JUDGED]
    bad = 0
    for utterance in sample:
        bad += judge.fits_badly(power_spectrum(cast(np.ndarray, utterance.samples)), utterance.words)
    if 2 * bad > len(sample) and not model.lexicon.language:
        log.warning(
            "%d%% of the recordings do not fit their spellings, and adapting will not mend that. For another language, "
            "give --language. For words that are said in a way of your own, use the recordings as they are, with "
            "`recog decode --examples CORPUS`",
            100 * bad / len(sample),
        )


def adaptable_parts(model: Model) -> list[Hmm]:
    parts = []
    for part in (model.main, model.first_pass, *model.rescorers):
        if isinstance(part, Hmm) and part.options.is_pretrained:
            raise ModelError(
                "a model with a pretrained encoder, such as `large`, cannot be adapted. Adapt the bundled model, "
                "or teach this one your words with --examples"
            )
        if not isinstance(part, Hmm) or not part.emissions.adaptable:
            kind = part.options.emissions.kind if isinstance(part, Hmm) else "targets"
            raise ModelError(f"a '{kind}' model cannot be adapted; use `recog train` on the recordings instead")
        parts.append(part)
    return parts


def _adapted(model: Model, utterances: DiskList[Utterance], jobs: int) -> Model:
    options = model.config.adaptation
    main = adapt_hmm(model.main, utterances, options, jobs)
    first_pass = main if model.first_pass is model.main else adapt_hmm(model.first_pass, utterances, options, jobs)
    rescorers = tuple(adapt_hmm(cast(Hmm, rescorer), utterances, options, jobs) for rescorer in model.rescorers)
    return replace(model, main=main, first_pass=first_pass, rescorers=rescorers)


def _measure_gain(model: Model, utterances: DiskList[Utterance], jobs: int) -> dict[str, int]:
    """Adapt a copy without some of the words, and count how many of those it gets right, before and after."""
    alone = {place: utterance.words[0][0] for place, utterance in enumerate(utterances) if len(utterance.words) == 1}
    held_back = list(dict.fromkeys(alone.values()))[_HOLD_BACK_EVERY - 1 :: _HOLD_BACK_EVERY]
    if len(held_back) < _FEWEST_HELD_BACK:
        needed = _HOLD_BACK_EVERY * _FEWEST_HELD_BACK
        log.info("the gain was not measured: that takes %d different words said alone", needed)
        return {}
    tests = [place for place, word in alone.items() if word in held_back]
    others = sorted(set(range(len(utterances))).difference(tests))
    trial = _adapted(model, utterances.select(others), jobs)
    before = _count_right(model, utterances.select(tests))
    after = _count_right(trial, utterances.select(tests))
    log.info("of %d words held back as a test, %d were right before and %d after", len(tests), before, after)
    return {"held_back": len(tests), "right_before": before, "right_after": after}


def _count_right(model: Model, utterances: DiskList[Utterance]) -> int:
    recognizer = Recognizer.of(model)
    right = 0
    for utterance in utterances:
        said = {" ".join(unstressed(phones)) for phones in utterance.words[0]}
        heard = recognizer.decode(cast(np.ndarray, utterance.samples), single=True)
        right += any(word.nbest[0].phones in said for word in heard.words)
    return right


def adapt_hmm(hmm: Hmm, utterances: DiskList[Utterance], options: AdaptationOptions, jobs: int) -> Hmm:
    if isinstance(hmm.emissions, Neural):
        return _fine_tune(hmm, utterances, options, jobs)
    examples = baum_welch.examples_of(hmm, utterances)
    adapted = hmm
    for _ in range(options.iterations):  # each round aligns better, but always moves the original model
        statistics = baum_welch.accumulate(adapted, examples, jobs)
        adapted = hmm.updated(cast(Reestimated, hmm.emissions).adapt(statistics.emissions, options.prior_frames))
    return adapted


def _fine_tune(hmm: Hmm, utterances: DiskList[Utterance], options: AdaptationOptions, jobs: int) -> Hmm:
    """Train a little more, with part of each target taken from the original network (Yu et al., 2013)."""
    teacher = cast(Neural, hmm.emissions)
    arrays = copied(teacher.arrays)
    gentle = msgspec.structs.replace(
        teacher.options,
        augmentation=options.augmentation,
        batch_frames=options.batch_frames or teacher.options.batch_frames,
        word_repeats=1,
        drop_worst=0.0,
    )
    network = Neural(gentle, hmm.units, hmm.frontend, arrays)
    trainer = NetworkTrainer(network, jobs, teacher, options.anchor)
    sampling = SamplingWeights(utterances, gentle)
    an_epoch = subepochs_an_epoch(sampling.frames.sum())
    total = options.epochs * an_epoch
    random = np.random.default_rng(0)
    for subepoch in progress(range(total), "adapting"):
        if subepoch % math.ceil(total / options.iterations) == 0:
            aligner = replace(hmm, emissions=Neural(gentle, hmm.units, hmm.frontend, arrays))
            maker = BatchMaker(network, utterances, align(aligner, utterances, sampling, jobs), seed=0)
        rate = functools.partial(falling_rate, options.learning_rate, total, subepoch)
        trainer.run(maker.batches(subepoch, an_epoch, 2, jobs), rate, random)
    return hmm.updated(arrays)
