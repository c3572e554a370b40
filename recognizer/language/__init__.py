"""Words: their spellings, pronunciations, syllables and prior probabilities."""
