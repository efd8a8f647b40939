"""Takes a list out of what a console printed: its prompts, labels and continuation marks go."""

import re

from gmpy2 import mpz

from ...errors import BadValue, brief
from ..tables.bulk import any_integer
from ..tables.cells import Options, integer

# What stands before a result in PARI, Mathematica and IPython, Maxima, Macaulay2, and MATLAB.
_RESULT_LABEL = r"%[0-9]+ *=|Out *\[[0-9• ]*\](?://\w+)? *[=:]|\(%o[0-9]+\)|o[0-9]+ *=|ans *="
# The prompts for a command in PARI, GAP, Julia, Mathematica, IPython, Maxima, Macaulay2, Sage,
# Python, R and Magma.
_PROMPT = (
    r"\?|(?:\([0-9:]+\) *)?(?:gp|parisize|gap|julia) ?>|In *\[[0-9• ]*\] *:=?|\(%i[0-9]+\)"
    r"|i[0-9]+ *:|sage:|\.{3,4}:|>{1,3}"
)
# Matches a line of a console's transcript that holds no result: a command, a comment, a timing, or
# a heading that R prints, such as "Big Integer" or "$name".
_ASIDE = rf"[ \t]*(?:(?:{_PROMPT}|time = |Big Integer |#(?![#>] *\[[0-9]+\] )).*|\$[A-Za-z]\w* *)?"
_IS_ASIDE = re.compile(_ASIDE).fullmatch
_LABEL = re.compile(rf"\s*(?:{_RESULT_LABEL})\s*")
_ROW_OF_R = re.compile(r"\s*(?:#[#>])?\s*\[([0-9]+)\](?=\s+[^\s#.~])((?:\s+[^\s,\[\]]+)+)\s*")
# Matches the last line of a list that Mathematica has wrapped. Such a line starts with >, which in
# other consoles is the prompt for a command.
_CONTINUED = re.compile(r"\s*>[-0-9,\s{}]*\}\s*")
# Matches a line break that a console has put into a long result. Group 1 matches a backslash before
# the break, which means that a number may have been split there.
_LINE_BREAK = re.compile(r"(\\)\n\s*>?[ \t]*|\n[ \t]*>")
_WRAPPED = re.compile(r"(?:array|Vecsmall|List)\((.*\])(?:,\s*dtype=\w+)?\)", re.S)


def printed_list(text: str, options: Options) -> str | None:
    """Return the list in a console's output, in brackets or braces, or None if it is not that.

    >>> printed_list("? contfrac(x)\\n%4 = [1, 1, 17, 2]", Options())
    '[1, 1, 17, 2]'
    >>> printed_list("[1] 2 1 1\\n[4] 1 4", Options())
    '{2, 1, 1, 1, 4}'
    """
    if "[" not in text and "{" not in text:
        return None
    lines = text.split("\n")
    printed = [i for i, line in enumerate(lines) if not _IS_ASIDE(line)]
    if not printed:
        return None
    if all(_ROW_OF_R.fullmatch(lines[i]) for i in printed):
        return _vector_of_r([(i + 1, lines[i]) for i in printed], options)
    start = printed[0]
    end = max([printed[-1], *[i for i, line in enumerate(lines) if _CONTINUED.fullmatch(line)]])
    result = "\n".join(lines[start : end + 1])
    if label := _LABEL.match(result):
        result = result[label.end() :]
    result = _LINE_BREAK.sub(lambda match: "" if match[1] else " ", result).strip()
    if wrapped := _WRAPPED.fullmatch(result):
        result = wrapped[1]
    has_prompt = any(line.strip()[:1] not in ("", "#") for line in lines[:start])
    # Accept the text only if nothing follows the list's closing bracket. If rows of numbers follow,
    # a line such as "%1 = [1, 2]" is not PARI's output but a comment above a table.
    is_list = re.fullmatch(r"(?s)[\[{](?:.*[\]}]~?|[^\]}]*)", result)
    if not ((label or has_prompt or wrapped) and is_list):
        return None
    if any(_LABEL.match(lines[i]) for i in printed[1:]):
        raise BadValue("the text holds several results: keep only the list of quotients")
    return result


def _vector_of_r(lines: list[tuple[int, str]], options: Options) -> str:
    """Return a list in braces of the terms on numbered lines such as "[6] 1 1 4".

    R labels each line with the position of its first term, which shows whether any is missing.
    """
    terms: list[str] = []
    for number, line in lines:
        row = _ROW_OF_R.fullmatch(line)
        assert row
        if (position := any_integer(row[1])) != len(terms) + 1:
            raise BadValue(
                f"line {number}: it starts at term {brief(position)}, and {len(terms):,} come "
                "before it. Keep all the lines of one vector, and no others"
            )
        try:
            terms += [str(mpz(integer(cell.strip('"'), options))) for cell in row[2].split()]
        except BadValue as error:
            raise BadValue(f"line {number}: {error}") from None
    return f"{{{', '.join(terms)}}}"
