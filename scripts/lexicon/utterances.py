"""Build `lexicon/utterances.txt`: how often each common word is the whole of what someone says.

    pip install -e '.[model]' && python -m scripts.lexicon.utterances

No open corpus of talk is large enough to count this in, so GPT-2 is asked how likely each word is to fill a quotation.
"""

import math

import torch
from transformers import AutoModelForCausalLM, AutoTokenizer

from recognizer.files import write_text
from recognizer.language.lexicon.frequencies import zipf_frequencies
from recognizer.parallel import progress
from recognizer.resources import LEXICON

MODEL = "openai-community/gpt2"  # on Hugging Face
OPENINGS = ('He said, "', 'She said, "', 'I said, "')
CLOSINGS = ('."', '!"', '?"')  # each is one token
COMMONEST = 4000  # words that are tried
LEAST_SHARE = 1e-5
_AT_ONCE = 100


class Quotations:
    def __init__(self) -> None:
        self.tokens = AutoTokenizer.from_pretrained(MODEL).encode
        self.model = AutoModelForCausalLM.from_pretrained(MODEL)
        self.closings = [token for closing in CLOSINGS for token in self.tokens(closing)]

    @torch.inference_mode()
    def chances(self, opening: str, words: list[str]) -> list[float]:
        """Return the probability that the opening is followed by each word and then a closing."""
        start = self.tokens(opening)
        spelled = [self.tokens(word.capitalize()) for word in words]
        longest = max(map(len, spelled))
        rows = torch.tensor([start + tokens + [0] * (longest - len(tokens)) for tokens in spelled])
        following = self.model(rows, logits_to_keep=longest + 1).logits.softmax(-1)
        chances = []
        for tokens, next_token in zip(spelled, following):
            of_word = next_token[range(len(tokens)), tokens].prod()
            of_closing = next_token[len(tokens), self.closings].sum()
            chances.append(float(of_word * of_closing))
        return chances


def main() -> None:
    zipf = zipf_frequencies()
    quotations = Quotations()
    words = sorted(zipf, key=lambda word: -zipf[word])[:COMMONEST]
    words.sort(key=lambda word: len(quotations.tokens(word.capitalize())))  # so that a batch needs little padding
    chances: dict[str, float] = {}
    for start in progress(range(0, len(words), _AT_ONCE), "asking"):
        batch = words[start : start + _AT_ONCE]
        for opening in OPENINGS:
            for word, chance in zip(batch, quotations.chances(opening, batch)):
                chances[word] = chances.get(word, 0.0) + chance
    total = sum(chances.values())
    shares = {word: chance / total for word, chance in sorted(chances.items()) if chance / total >= LEAST_SHARE}
    rows = (f"{word}\t{9 + math.log10(share):.2f}\n" for word, share in shares.items())
    write_text(LEXICON / "utterances.txt", "".join(rows))


if __name__ == "__main__":
    main()
