"""Small tools that every layer uses: limits and the budget, graphs, locks, progress.

Each file stands alone. None needs to be read before the paper's engine.
"""
