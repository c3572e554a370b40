"""State graphs and the kernels that run on them."""
