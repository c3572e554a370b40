"""What makes the files of `lexicon/`."""
