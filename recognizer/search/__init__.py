"""Finding words: the syllable network, the stack search, rescoring and the recognizer itself."""
