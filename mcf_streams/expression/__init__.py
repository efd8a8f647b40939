"""What a value is: a tree, whose nodes are here and whose leaves are in `sources`.

Start at `base.py`. The paper's two nodes are in `transforms.py`.
"""
