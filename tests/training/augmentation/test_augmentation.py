import io
from types import SimpleNamespace

import msgspec
import numpy as np
import pytest
import soundfile
from helpers import EXAMPLES, LEXICON, samples_of, tied_network

import recognizer
from recognizer import InputError
from recognizer.corpus import read_corpus
from recognizer.emissions.neural import Neural, NeuralOptions
from recognizer.emissions.training_options import Augmentation, Degradation
from recognizer.hmm import trellis
from recognizer.models.model import Model
from recognizer.training.augmentation.degradation import Degrader, by_telephone
from recognizer.training.augmentation.examples import Labelled, Waveform
from recognizer.training.augmentation.perturbation import PhonePerturbation
from recognizer.training.augmentation.pieces import cut_into_words
from recognizer.training.augmentation.splicing import Splicer
from recognizer.training.augmentation.waveforms import WaveformAugmenter
from recognizer.training.data import Utterance, load_dataset
from recognizer.training.disk_list import DiskList
from recognizer.training.network.batches import BatchMaker
from recognizer.training.network.labels import Labels, align, taught_targets, weights_used
from recognizer.training.network.sampling import SamplingWeights
from recognizer.units.base import SILENCE_STATES
from recognizer.units.phones import PhoneOptions, Phones
from recognizer.units.transcript import TranscriptGraph


def labelled(*states):
    """Frames whose one band is their state's number, so that a wrong label shows."""
    states = np.repeat(states, 10)
    return Labelled(states[:, None].astype(np.float32), states[:, None])


def test_a_splice_joins_two_words_at_a_shared_state():
    words, random = [labelled(0, 5, 6, 7, 0), labelled(0, 8, 6, 9, 0)], np.random.default_rng(0)
    results = [Splicer(words)(words[0], random) for _ in range(100)]
    assert all((each.bands[:, 0] == each.states).all() for each in results)
    assert {tuple(dict.fromkeys(each.states[each.states > 0])) for each in results} == {(5, 6, 7), (5, 6, 9), (8, 6, 7)}


def test_a_sentence_is_cut_at_words_and_padded_with_its_own_silence():
    pieces = cut_into_words(
        labelled(0, 5, 6, 6, 6, 7, 7, 7, 0), [(10, 20), (20, 50), (50, 80)], np.random.default_rng(0)
    )
    assert [set(each.states[each.states > 2]) for each in pieces] == [{5, 6}, {7}]
    assert all((each.bands[:, 0] == np.where(each.states > 2, each.states, 0)).all() for each in pieces)


def test_a_word_that_is_left_out_parts_its_neighbours_and_takes_only_scraps_with_it():
    sentence = labelled(0, 5, 5, 6, 7, 7, 8, 9, 6, 0)
    words = [(10, 30), (30, 40), (40, 60), (60, 70), (70, 80), (80, 90)]
    pieces = cut_into_words(sentence, words, np.random.default_rng(0), left_out={1, 3, 5})
    assert [set(each.states[each.states > 2]) for each in pieces] == [{5}, {7}]
    assert all(set(each.bands[:, 0]) <= {0, *each.states} for each in pieces)


def test_an_epoch_takes_only_so_many_copies_of_a_word_from_sentences():
    def utterance(text):
        return Utterance("", [LEXICON[word] for word in text.split()], np.zeros(0), {})

    corpus = DiskList(map(utterance, ["of rivers"] * 3 + ["of the sea"] * 5 + ["rivers"] * 9))
    every, thinned = (SamplingWeights(corpus, NeuralOptions(most_in_sentences=most)) for most in (0, 4))
    assert every.chances(corpus[3]).tolist() == [1, 1, 1]
    assert [thinned.chances(corpus[place]).tolist() for place in (0, 3, 8)] == [[0.5, 1], [0.5, 0.8, 0.8], [1]]


def test_a_sentences_word_is_heard_by_its_chance_and_never_if_it_fits_badly():
    network, random = tied_network(augmentation=Augmentation()), np.random.default_rng(0)
    network = Neural(network.options, network.units, Model.load().main.frontend, {})
    bands, states = labelled(0, 5, 5, 5, 0, 6, 6, 6, 0, 7, 7, 7, 0)[:2]
    misfits, chances = np.array([0, 0, 2]), np.array([1, 0.5, 1])
    labels = Labels(states, [(10, 40), (50, 80), (90, 120)], misfits, chances, None)
    sentence = Utterance("", [], np.zeros(0), {network.frontend.options: bands})
    portions = BatchMaker(network, [sentence], SimpleNamespace(labels=[labels], worst_ratio=1), 0)
    heard = [piece.states.max() for _ in range(400) for piece in portions.examples(0, random)]
    assert np.bincount(heard, minlength=8)[5:].tolist() == [400, pytest.approx(200, abs=30), 0]


def test_taught_targets_have_the_teachers_posteriors_as_their_shares():
    posteriors = np.array([[0.5, 0.25, 0.25, 0], [0.005, 0, 0, 0.995], [0.005, 0.005, 0, 0]])
    targets = taught_targets(np.array([3, 1, 2]), posteriors, share=0.75)
    assert targets[:, 0].tolist() == [3, 1, 2]
    assert [np.bincount(row, minlength=4).tolist() for row in targets] == [[6, 3, 3, 4], [0, 4, 0, 12], [0, 0, 16, 0]]


def test_the_arcs_of_a_path_add_up_to_its_score():
    units, random = Phones(PhoneOptions(), LEXICON.phones), np.random.default_rng(0)
    graph = TranscriptGraph(units, [LEXICON[word] for word in ("the", "tomato", "is")])
    for _ in range(10):
        weights = np.append(0, random.normal(size=len(units.even_weights()) - 1))
        scores = random.normal(0, 3, (len(graph.used), 90)).astype(np.float32)
        best, nodes = trellis.viterbi(graph.arcs, weights, scores, graph.rows)
        emitted = scores[graph.rows[nodes], np.arange(90)].sum()
        assert weights[weights_used(graph, nodes)].sum() + emitted == pytest.approx(best, abs=1e-3)


def test_the_telephone_keeps_the_speech_in_time_and_drops_the_high_band():
    clean = samples_of("sixty")
    coded = by_telephone(clean, np.random.default_rng(0))
    spectrum = np.abs(np.fft.rfft(coded)) ** 2
    assert np.corrcoef(clean, coded)[0, 1] > 0.85
    assert spectrum[int(0.55 * len(spectrum)) :].sum() < 1e-5 * spectrum.sum()


def test_the_telephone_takes_a_sound_whose_code_spells_the_mark_of_another_format(monkeypatch):
    code = io.BytesIO(b"wvpk" + bytes(range(256)))
    samples = soundfile.read(code, dtype="float32", samplerate=8000, channels=1, subtype="ULAW", format="RAW")[0]
    monkeypatch.setattr("soxr.resample", lambda samples, *_: samples)
    draws = SimpleNamespace(uniform=lambda *_: np.log10(np.abs(samples).max()), choice=lambda options: options[-1])
    assert by_telephone(samples, draws) == pytest.approx(samples, abs=1e-4)


def test_a_room_adds_its_echo_without_its_delay(tmp_path):
    response = np.zeros(8000)
    response[[1000, 1800]] = 0.8, 0.3
    soundfile.write(tmp_path / "room.wav", response, 16000, "FLOAT")
    heard = Degrader(Degradation(room_folder=str(tmp_path))).in_a_room(np.eye(1, 4000)[0], np.random.default_rng(0))
    assert np.argsort(-np.abs(heard))[:2].tolist() == [8, 808]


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


def test_an_empty_noise_folder_is_refused_before_training(tmp_path):
    (tmp_path / "Noise").mkdir()
    settings = f"emissions.augmentation.waveform={{share: 0.5, noise_folder: {tmp_path}/Noise}}"
    with pytest.raises(InputError, match="Noise: no recordings were found in the config's noise_folder"):
        recognizer.train(EXAMPLES / "train.tsv", tmp_path / "m", settings=settings)


def test_a_shelf_is_a_list_that_leaves_no_file(tmp_path):
    shelf = DiskList(({"number": number} for number in range(10)), tmp_path)
    assert [each["number"] for each in shelf[1::3].select([2, 0])] == [7, 1]
    assert (shelf[-1], list(tmp_path.iterdir())) == ({"number": 9}, [])
