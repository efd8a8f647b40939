"""The built-in algorithms that are not the paper's, one file a family.

Each is a step and its matrix, with what it knows of its own digits. Start at `subtractive.py`.
"""
