from mmap import mmap
from typing import TypeAlias

from gmpy2 import mpz, xmpz

Quotient: TypeAlias = tuple[int, ...]
Integers: TypeAlias = tuple[xmpz, ...]

INTERFACE: int

class Entry: ...

def base_case(
    name: str, entries: list[bytes], limit: int, threads: int, /
) -> tuple[list[Quotient], list[mpz]]: ...
def base_case_of_step(
    step: object,
    entries: list[bytes],
    limit: int,
    known: dict[Quotient, bytes],
    learnt: dict[Quotient, bytes],
    keeps_signs: bool,
    errors: list[Exception],
    /,
) -> tuple[list[Quotient], list[mpz]]: ...
def sparse_product(matrices: tuple[bytes, ...], n: int, /) -> list[mpz] | None: ...
def sparse_inverse(matrix: bytes, /) -> bytes | None: ...
def product(tuples: tuple[Quotient, ...], n: int, /) -> list[mpz] | None: ...
def plain_tuples(items: list[object], length: int, least: int, /) -> list[Quotient] | None: ...
def transforms() -> str: ...
def long_product(
    a: Integers,
    b: Integers,
    results: Integers,
    inner: int,
    plan: tuple[int, ...],
    space: mmap,
    threads: int,
    /,
) -> None: ...
def rows(
    tuples: list[Quotient], before: str, between: str, after: str, columns: int, /
) -> str | None: ...
