"""Sizes past which input is refused at once. `docs/formats.md` lists them."""

RECORDING_SECONDS = 24 * 3600
UTTERANCE_SECONDS = 60  # speech that is scored as one piece
TAKE_SECONDS = 3 * 3600  # a list of words read with pauses
LEXICON_ENTRIES = 2_000_000
PRONUNCIATION_PHONES = 64
PHONE_SET = 250
TEXT_BYTES = 256 << 20
YAML_BYTES = 64 << 10
YAML_DEPTH = 12
MODEL_BYTES = 1 << 30
