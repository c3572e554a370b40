"""From a recording to feature vectors: reading, finding words, analysis."""
