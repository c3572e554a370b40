"""One stretch of speech: the vocabulary, the syllable network, the stack search and rescoring."""
