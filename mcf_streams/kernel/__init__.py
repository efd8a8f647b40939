"""Integer kernels: matrices, the moves of the paper, blocks, and the node coroutines."""
