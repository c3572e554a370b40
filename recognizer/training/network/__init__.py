"""All that trains a network: its batches, augmentation, losses and optimizers."""
