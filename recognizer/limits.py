"""Sizes past which input is refused at once. `docs/formats.md` lists them."""

RECORDING_SECONDS = 24 * 3600
UTTERANCE_SECONDS = 60  # speech that is scored as one piece
TAKE_SECONDS = 3 * 3600  # a list of words read with pauses
ENTRIES = 2_000_000  # lines of a lexicon, a word list or a corpus's table
NGRAMS = 8_000_000
WRITING_WORDS = 2_000_000  # of plain text for a language model
PRONUNCIATION_PHONES = 160  # enough for a long number
PHRASE_WORDS = 20
CONNECTED_ENTRIES = 2000  # in a vocabulary for --connected
PHONE_SET = 250
TEXT_BYTES = 256 << 20
TRANSCRIPT_BYTES = 32 << 20  # of one recording
TEXT_LINES = 10_000_000  # blank ones too
LINE_CHARACTERS = 4 << 20
YAML_BYTES = 64 << 10
YAML_DEPTH = 12
MODEL_BYTES = 1 << 30
