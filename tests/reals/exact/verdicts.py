"""Formula text as the exact test sees it."""

from mcf_streams.reals.exact.identities import element, is_zero
from mcf_streams.reals.foreign.convert import exact_terms


def verdict(text):
    return is_zero(*exact_terms(text))


def in_field(field, text):
    return element(field, *exact_terms(text))
