"""Moving a model to a new voice: fine-tuning for a hybrid, MLLR and MAP for Gaussians."""

import functools
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import cast

import msgspec
import numpy as np
from threadpoolctl import threadpool_limits

from recognizer.corpus import read_corpora
from recognizer.emissions.base import Reestimated
from recognizer.emissions.neural import Neural
from recognizer.errors import ModelError
from recognizer.files import PathLike, check_writable
from recognizer.language.pronouncing import with_transcripts
from recognizer.models.config import AdaptationOptions
from recognizer.models.hmm import Hmm
from recognizer.models.model import Model
from recognizer.parallel import progress
from recognizer.training import baum_welch
from recognizer.training.data import Utterance, load_dataset
from recognizer.training.network.batches import Portions, portions_an_epoch
from recognizer.training.network.descent import Descent
from recognizer.training.network.hybrid import falling_rate
from recognizer.training.network.labels import align
from recognizer.training.shelf import Shelf


def adapt_model(
    model: Model,
    corpora: Iterable[PathLike],
    output: PathLike,
    lexicons: Sequence[PathLike],
    jobs: int,
    guess: bool = True,
) -> Model:
    check_writable(output, ".recog", b"PK")
    hmms = [model.main, *[model.first_pass] * (model.first_pass is not model.main), *model.rescorers]
    for part in hmms:
        if not isinstance(part, Hmm) or not part.emissions.adaptable:
            kind = part.options.emissions.kind if isinstance(part, Hmm) else "targets"
            raise ModelError(f"a '{kind}' model cannot be adapted; use `recog train` on the recordings instead")
    recordings = read_corpora(corpora)
    lexicon = with_transcripts(model.lexicon.extended(lexicons), [each.text for each in recordings], guess)
    with threadpool_limits(1):
        dataset = load_dataset(recordings, lexicon, [part.frontend for part in hmms], jobs)
        adapted = [adapt_hmm(cast(Hmm, part), dataset.utterances, model.config.adaptation, jobs) for part in hmms]
    result = replace(
        model,
        lexicon=lexicon,
        main=adapted[0],
        first_pass=adapted[model.first_pass is not model.main],
        rescorers=tuple(adapted[len(adapted) - len(model.rescorers) :]),
        summary=model.summary | {"adaptations": [*model.summary.get("adaptations", []), dataset.summary()]},
        recordings=np.union1d(model.recordings, dataset.fingerprints),
    )
    result.save(output)
    return result


def adapt_hmm(hmm: Hmm, utterances: Shelf[Utterance], options: AdaptationOptions, jobs: int) -> Hmm:
    if isinstance(hmm.emissions, Neural):
        return _fine_tune(hmm, utterances, options, jobs)
    examples, adapted = baum_welch.examples_of(hmm, utterances), hmm
    for _ in range(options.iterations):  # each round aligns better, but always moves the original model
        statistics = baum_welch.accumulate(adapted, examples, jobs)
        adapted = hmm.updated(cast(Reestimated, hmm.emissions).adapt(statistics.emissions, options.prior_frames))
    return adapted


def _fine_tune(hmm: Hmm, utterances: Shelf[Utterance], options: AdaptationOptions, jobs: int) -> Hmm:
    """Train a little more, with part of each target taken from the original network (Yu et al., 2013)."""
    teacher = cast(Neural, hmm.emissions)
    arrays = {name: values.copy() for name, values in teacher.arrays.items()}
    gentle = msgspec.structs.replace(
        teacher.options,
        augmentation=options.augmentation,
        batch_frames=options.batch_frames or teacher.options.batch_frames,
        framework="numpy",
        word_repeats=1,
        drop_worst=0.0,
    )
    network = Neural(gentle, hmm.units, hmm.frontend, arrays)
    descent = Descent(network, jobs, teacher, options.anchor)
    an_epoch = portions_an_epoch(sum(len(each.loudness) for each in utterances))
    total, random = options.epochs * an_epoch, np.random.default_rng(0)
    for portion in progress(range(total), "adapting"):
        if portion % -(-total // options.iterations) == 0:
            aligner = replace(hmm, emissions=Neural(gentle, hmm.units, hmm.frontend, arrays))
            portions = Portions(network, utterances, align(aligner, utterances, jobs), seed=0)
        rate = functools.partial(falling_rate, options.learning_rate, total, portion)
        descent.run(portions.batches(portion, an_epoch, 2, jobs), rate, random)
    return hmm.updated(arrays)
