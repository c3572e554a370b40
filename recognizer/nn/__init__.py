"""Networks, their kernels, gradients and optimizers. Nothing here knows of speech."""
