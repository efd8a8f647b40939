"""The quick check of input tuples."""

from .compiled import plain_tuples as plain_tuples
