"""From what people write to what is said: spellings, numbers, phrases and lists of entries."""
