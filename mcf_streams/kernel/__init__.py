"""The paper's node, on integers: its state, its two gears, and the products under them.

Start at `single_gear` in `node.py`, which is the paper's Algorithms 1 to 4.
"""
