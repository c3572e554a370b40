"""From a corpus to a model: reading it, the stages of training, and adaptation."""
