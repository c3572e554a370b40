"""From recordings to words: finding them, their confidence, context and times, and matching takes."""
