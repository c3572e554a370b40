"""Altered copies of the training speech: other lengths, voices, rooms and channels, made anew in every epoch."""
