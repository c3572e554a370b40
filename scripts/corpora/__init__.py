"""The test and training sets, from their public sources."""
