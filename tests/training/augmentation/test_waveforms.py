import msgspec
import numpy as np
from helpers import EXAMPLES, LEXICON, samples_of

from recognizer.corpus import read_corpus
from recognizer.emissions.training_options import Degradation
from recognizer.models.model import Model
from recognizer.training.augmentation.examples import Waveform
from recognizer.training.augmentation.perturbation import PhonePerturbation
from recognizer.training.augmentation.waveforms import WaveformAugmenter
from recognizer.training.data import load_dataset
from recognizer.training.network.labels import align
from recognizer.training.network.sampling import SamplingWeights
from recognizer.units.base import SILENCE_STATES


def test_degraded_words_keep_their_labels_in_time(tmp_path):
    model = Model.load()
    utterances = load_dataset(read_corpus(EXAMPLES / "test.tsv"), LEXICON, [model.main.frontend], 1, keep_samples=True)
    network = model.main.emissions
    labelling = align(model.main, utterances.utterances, SamplingWeights(utterances.utterances, network.options), 1)
    options = msgspec.structs.replace(network.options.augmentation, waveform=Degradation(share=1.0))
    degrade = WaveformAugmenter(options, network.frontend, PhonePerturbation(options, network.units.states))
    agreeing = []
    for place, (utterance, labels) in enumerate(zip(utterances.utterances, labelling.labels)):
        speech = Waveform(utterance.samples.astype(np.float32), labels.targets, labels.words)
        example, _ = degrade(speech, lambda: samples_of("seven"), np.random.default_rng(place))
        heard = network.search_scores(network.observe(network.frontend.standardize(example.bands)), 0).argmax(axis=0)
        agreeing.append(np.mean((heard < SILENCE_STATES) == (example.states < SILENCE_STATES)))
    assert np.mean(agreeing) > 0.85
