import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from recognizer import InputError
from recognizer.language.priors.ngram import Ngram
from recognizer.recognition.context import Context
from recognizer.search.arcs import Detection
from recognizer.search.decoder import Decoded
from recognizer.search.hypotheses import Hypothesis

ARPA = """\\data\\
ngram 1=6
ngram 2=3
ngram 3=1

\\1-grams:
-99 <s> -0.3
-0.7 </s>
-0.6 a -0.2
-0.8 B -0.1
-0.9 c
-1.0 <unk>

\\2-grams:
-0.2 <s> a -0.4
-0.3 a b -0.5
-0.1 b </s>

\\3-grams:
-0.05 <s> a b
\\end\\
"""


def load(folder, text=ARPA):
    (folder / "lm").write_text(text)
    return Ngram(folder / "lm", ["a", "b", "c", "x", "y"], np.log([1, 1, 1, 3, 1]))


@pytest.mark.parametrize(
    ("history", "word", "log10"),
    [
        (("<s>", "a"), "b", -0.05),
        (("<s>", "a"), "c", -0.4 - 0.2 - 0.9),
        (("c", "a"), "b", -0.3),
        (("a",), "x", -0.2 - 1.0 + math.log10(0.75)),
        ((), "y", -1.0 + math.log10(0.25)),
    ],
)
def test_backing_off_by_hand(tmp_path, history, word, log10):
    assert load(tmp_path).log_probability(history, word) == pytest.approx(log10 * math.log(10))


def test_context_gives_the_posteriors_of_a_sum_over_sentences(tmp_path):
    ngram, random, words = load(tmp_path), np.random.default_rng(0), ["a", "b", "x"]
    acoustic = random.normal(0, 2, (4, 3))
    posteriors = np.zeros((4, 3))
    for choice in itertools.product(range(3), repeat=4):
        sentence = ["<s>", *(words[i] for i in choice), "</s>"]
        known = [word.replace("x", "<unk>") for word in sentence]
        prior = sum(ngram.log_probability(tuple(known[max(0, i - 2) : i]), sentence[i]) for i in range(1, 6))
        posteriors[range(4), choice] += math.exp(prior + acoustic[range(4), choice].sum() / 2)
    lists = [Decoded(None, [Hypothesis(w, (), s, s) for w, s in zip(words, row)], None, 0, 0, 0) for row in acoustic]
    ranked = Context(ngram, 2.0, lookahead=4)([Detection(decoded, (0, 0), 0) for decoded in lists], last=True)
    for expected, (decoded, *_) in zip(posteriors, ranked, strict=True):
        found = np.exp([hypothesis.score / 2 for hypothesis in sorted(decoded.hypotheses)])
        np.testing.assert_allclose(found / found.sum(), expected / expected.sum(), rtol=1e-3)


@pytest.mark.parametrize(
    ("text", "cause"),
    [("hello", "not an ARPA"), (ARPA[:150], "truncated|expected"), (ARPA.replace("-0.9 c", "c"), "lm:11: expected")],
    ids=["foreign", "truncated", "bad line"],
)
def test_a_bad_model_is_refused(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        load(tmp_path, text)


@given(st.integers(0, len(ARPA)), st.integers(0, 12), st.sampled_from(["", "nan", "\n", " 7 "]))
def test_a_mangled_model_is_read_or_refused(tmp_path_factory, at, lost, put):
    try:
        ngram = load(tmp_path_factory.getbasetemp(), ARPA[:at] + put + ARPA[at + lost :])
    except InputError as error:
        assert "lm" in str(error)
    else:
        assert math.isfinite(ngram.log_probability(ngram.advance(("a",), "x"), "</s>"))
