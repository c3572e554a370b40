"""Train the pronunciation guesser, lexicon/guesser.npz, on nine tenths of CMUdict, and test it on the rest.

Training needs the `model` extra. With --test-only, the stored network is measured and torch is not needed.
"""

import re
import time
import zlib
from collections import Counter, defaultdict
from pathlib import Path
from typing import Any

import click
import kaldialign
import numba
import numpy as np

from recognizer.language.lexicon import Lexicon, Pronunciations
from recognizer.language.lexicon.analogy import BOUNDARY, MOST_PAIRS
from recognizer.language.lexicon.guessing import guess_words
from recognizer.language.lexicon.letters import ALPHABET, WEIGHTS, LetterNetwork, letter_codes
from recognizer.language.phones import ENGLISH, Pronunciation, plain, unstressed

WIDTH = 192  # of each direction of the encoder
LAYERS = 2
DECODER_WIDTH = 256
EMBEDDING = 64
BATCH = 384
RATE = 0.006
DROPOUT = 0.1
RAREST_SOUND = 8  # words with a sound that is seen less often are abbreviations and slips

Spelled = tuple[str, list[Pronunciation]]  # a word, and the sound of each of its letters


def stem(word: str) -> str:
    """Return what "bake", "baked", "baker's" and "baking" have in common."""
    word = word.replace("'", "")
    while shorter := re.fullmatch(r"(.{3,}?)(s|ed|ing|er|est|ly|ness|e)", word):
        word = shorter[1]
    return re.sub(r"(.)\1$", r"\1", re.sub("i$", "y", word))


def split_lexicon() -> tuple[Pronunciations, Pronunciations]:
    """Return the words to train on and the tenth that is held out; no stem is in both."""
    training = {}
    held_out = {}
    for word, variants in Lexicon().items():
        if set(word) <= set(ALPHABET):
            if zlib.crc32(stem(word).encode()) % 10 == 0:
                held_out[word] = variants
            else:
                training[word] = variants
    return training, held_out


@numba.njit
def _share_out(letters: np.ndarray, phones: np.ndarray, odds: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """Add the expected use of each sound to `counts`, and return each letter's likeliest number of phones.

    `odds` and `counts` are indexed by letter, first phone and second phone, where phone 0 is none.
    """
    rows = len(letters)
    columns = len(phones)
    shape = (rows + 1, columns + 1)
    forward = np.zeros(shape)
    backward = np.zeros(shape)
    best = np.zeros(shape)
    taken = np.zeros(shape, np.int64)
    forward[0, 0] = best[0, 0] = backward[rows, columns] = 1.0
    for i in range(rows):
        for j in range(columns + 1):
            for size in range(min(2, columns - j) + 1):
                chance = odds[letters[i], phones[j] if size else 0, phones[j + 1] if size == 2 else 0]
                forward[i + 1, j + size] += forward[i, j] * chance
                if best[i, j] * chance > best[i + 1, j + size] * 1.000001:  # ties, as in "ll", always fall one way
                    best[i + 1, j + size] = best[i, j] * chance
                    taken[i + 1, j + size] = size
    sizes = np.zeros(rows, np.int64)
    if forward[rows, columns] == 0:
        return sizes
    for i in range(rows - 1, -1, -1):
        sizes[i] = taken[i + 1, columns - sizes.sum()]
        for j in range(columns + 1):
            for size in range(min(2, columns - j) + 1):
                sound = (letters[i], phones[j] if size else 0, phones[j + 1] if size == 2 else 0)
                onward = odds[sound] * backward[i + 1, j + size]
                backward[i, j] += onward
                counts[sound] += forward[i, j] * onward / forward[rows, columns]
    return sizes


def align_letters(entries: Pronunciations) -> list[Spelled]:
    """Give each letter its phones, by expectation-maximization over the whole lexicon."""
    code = {phone: index + 1 for index, phone in enumerate(ENGLISH)}
    pairs = [(word, phones) for word, variants in entries.items() for phones in variants]
    coded = [
        (np.array([ALPHABET.index(letter) for letter in word]), np.array([code[plain(phone)] for phone in phones]))
        for word, phones in pairs
    ]
    odds = np.full((len(ALPHABET), len(code) + 1, len(code) + 1), 0.01)
    odds[:, :, 0] = 1.0
    for _ in range(6):
        counts = np.zeros_like(odds)
        sizes = [_share_out(letters, phones, odds, counts) for letters, phones in coded]
        odds = counts / counts.sum(axis=(1, 2), keepdims=True)
    spelled = []
    for (word, phones), size in zip(pairs, sizes):
        if size.sum() == len(phones):
            ends = np.cumsum(size).tolist()
            spelled.append((word, [phones[start:end] for start, end in zip([0, *ends], ends)]))
    return spelled


def train(spelled: list[Spelled], sounds: list[Pronunciation], epochs: int) -> dict[str, np.ndarray]:
    import torch
    from torch import nn

    torch.manual_seed(0)
    random = np.random.default_rng(0)
    network = nn.ModuleDict(
        {
            "letters": nn.Embedding(len(ALPHABET), EMBEDDING),
            "encoder": nn.LSTM(EMBEDDING, WIDTH, LAYERS, bidirectional=True),
            "previous": nn.Embedding(len(sounds) + 1, EMBEDDING),
            "decoder": nn.LSTM(2 * WIDTH + EMBEDDING, DECODER_WIDTH),
            "output": nn.Linear(2 * WIDTH + DECODER_WIDTH, len(sounds)),
        }
    )

    def loss_of(letters: Any, targets: Any) -> Any:
        """Both are (letters, words)."""
        previous = torch.cat([torch.full_like(targets[:1], len(sounds)), targets[:-1]])
        with torch.autocast("cpu", torch.bfloat16):
            encoded, _ = network["encoder"](network["letters"](letters).bfloat16())
            encoded = nn.functional.dropout(encoded, DROPOUT)
            decoded, _ = network["decoder"](torch.cat([encoded, network["previous"](previous).bfloat16()], dim=2))
            logits = network["output"](torch.cat([encoded, decoded], dim=2))
        return nn.functional.cross_entropy(logits.float().flatten(0, 1), targets.flatten(), label_smoothing=0.02)

    # Words of one length make a batch, so that nothing is padded.
    code = {sound: index for index, sound in enumerate(sounds)}
    by_length = defaultdict(list)
    for word, its_sounds in spelled:
        by_length[len(word)].append((word, [code[sound] for sound in reversed(its_sounds)]))
    groups = [
        (torch.tensor(letter_codes([word for word, _ in group])), torch.tensor([codes for _, codes in group]))
        for group in by_length.values()
    ]

    named = dict(network.named_parameters())
    matrices = [named.pop(name) for name in list(named) if ".weight_" in name]
    optimizers = [
        torch.optim.Muon(matrices, lr=RATE, weight_decay=0.1, momentum=0.9, ns_steps=4, adjust_lr_fn="match_rms_adamw"),
        torch.optim.AdamW(named.values(), lr=RATE, betas=(0.9, 0.98), weight_decay=0.01),
    ]
    for epoch in range(epochs):
        batches = [
            (letters[rows].T, targets[rows].T)
            for letters, targets in groups
            for rows in np.array_split(random.permutation(len(letters)), -(-len(letters) // BATCH))
        ]
        losses = []
        for step, index in enumerate(random.permutation(len(batches))):
            letters, targets = batches[index]
            done = (epoch + step / len(batches)) / epochs
            loss = loss_of(letters, targets)
            network.zero_grad()
            (loss * letters.shape[1] / BATCH).backward()  # the few longest words must not count as a full batch
            nn.utils.clip_grad_norm_(network.parameters(), 1.0)
            for optimizer in optimizers:
                optimizer.param_groups[0]["lr"] = RATE * min(0.05 + 40 * done, 1.0, 1.25 * (1 - done))
                optimizer.step()
            losses.append(loss.item())
        click.echo(f"epoch {epoch + 1}: loss {np.median(losses):.4f}, {time.process_time():.0f} s of CPU", err=True)
    return {name: value.numpy() for name, value in network.state_dict().items()}


def tabulate(spelled: list[Spelled], sounds: list[Pronunciation]) -> dict[str, np.ndarray]:
    """Number the pairs of a letter and a sound, and write out every word in those numbers, for the n-gram."""
    seen = sorted({pair for word, its_sounds in spelled for pair in zip(word, its_sounds)})
    numbers = {pair: number for number, pair in enumerate(seen, BOUNDARY + 1)}
    unseen = len(seen) + 1
    pairs = [[numbers.get((letter, sound), unseen) for sound in sounds] for letter in ALPHABET]
    examples = [BOUNDARY]
    for word, its_sounds in spelled:
        examples += [*(numbers[pair] for pair in zip(word, its_sounds)), BOUNDARY]
    if unseen >= MOST_PAIRS:
        raise click.ClickException(f"{len(seen)} pairs of a letter and a sound are too many for the n-gram")
    return {"pairs": np.array(pairs, np.int16), "examples": np.array(examples, np.int16)}


def save(path: Path, weights: dict[str, np.ndarray], sounds: list[Pronunciation]) -> None:
    arrays: dict[str, Any] = {"sounds": np.array([" ".join(sound) for sound in sounds])}
    for name, values in weights.items():
        arrays[name] = values
        if values.ndim == 2 and values.dtype == np.float32:
            scale = np.abs(values).max(axis=1, keepdims=True) / 127
            arrays[name] = np.round(values / scale).astype(np.int8)
            arrays[name + ".scale"] = scale
    np.savez_compressed(path, **arrays)


def edit_distance(first: Pronunciation, second: Pronunciation) -> int:
    return kaldialign.edit_distance(first, second)["total"]


def report(guesses: list[list[Pronunciation]], held_out: Pronunciations, seconds: float) -> None:
    """Print the errors of each word's first guess against the nearest of its pronunciations, stress aside."""
    wrong = 0
    edits = 0
    phones = 0
    missed = 0
    for guessed, variants in zip(guesses, held_out.values()):
        truths = [unstressed(variant) for variant in variants]
        distance, length = min((edit_distance(unstressed(guessed[0]), truth), len(truth)) for truth in truths)
        wrong += distance > 0
        edits += distance
        phones += length
        missed += not any(unstressed(guess) in truths for guess in guessed)
    click.echo(
        f"{wrong / len(held_out):.2%} word and {edits / phones:.2%} phone errors on {len(held_out):,} words; "
        f"no guess is right for {missed / len(held_out):.2%}; {len(held_out) / seconds:,.0f} words a second"
    )


@click.command(help=__doc__)
@click.option("-o", "--output", type=click.Path(dir_okay=False, path_type=Path), default=WEIGHTS)
@click.option("--epochs", default=7, show_default=True)
@click.option("--test-only", is_flag=True)
def main(output: Path, epochs: int, test_only: bool) -> None:
    training, held_out = split_lexicon()
    if not test_only:
        spelled = align_letters(training)
        uses = Counter(sound for _, sounds in spelled for sound in sounds)
        spelled = [(word, sounds) for word, sounds in spelled if min(map(uses.__getitem__, sounds)) >= RAREST_SOUND]
        sounds = sorted({sound for _, sounds in spelled for sound in sounds})
        click.echo(f"{len(spelled):,} pronunciations, {len(sounds)} sounds", err=True)
        save(output, train(spelled, sounds, epochs) | tabulate(spelled, sounds), sounds)
    network = LetterNetwork.load(output)
    known = {word: variants for word, variants in Lexicon().items() if word not in held_out}
    started = time.process_time()
    guesses = guess_words(list(held_out), known, network=network)
    report(guesses, held_out, time.process_time() - started)


if __name__ == "__main__":
    main()
