"""Takes the one list out of what a console printed, and passes over the other lines."""

import re

from ...errors import BadValue, brief, concerning, digits
from ..tables.bulk import any_integer
from ..tables.cells import Options, integer

# What stands before a list on its line, if the list is a result and no part of a command: at most a
# label, such as "%4 =", "Out[7]:" or "(%o3)", and then at most a word such as "array(".
_BEFORE_A_RESULT = re.compile(
    r"\s*(?:(?:\(%o[0-9]+\)|[%\w]+(?: ?\[[0-9• ]*\](?://\w+)?)? *[=:])\s*)?"
    r"(?:(?:array|Vecsmall|List)\()?(?=[\[{])"
)
_END_OF_A_WRAPPER = re.compile(r"(?:,\s*dtype=\w+)?\)$")
# A line break that a console has put into a long result, with its marks. Group 1 matches a
# backslash before the break, which means that a number may have been split there.
_LINE_BREAK = re.compile(r"(\\)\n\s*>?[ \t]*|\n[ \t]*(?:>|-{4,})")
_ROW_OF_R = re.compile(r"\s*(?:#[#>]\s*)?\[([0-9]+)\](?=\s+[^\s#.~])([^,\[\]]+)")
_ROW_OF_NUMBERS = re.compile(r'[-+−\s"|,;(]*[0-9][^a-zA-Z]*')


def printed_list(text: str, options: Options) -> str | None:
    """Return the list in a console's output, in brackets or braces.

    Return None if the text has no list, is only a list with no console output, or holds a table.

    >>> printed_list("? contfrac(x)\\n%4 = [1, 1, 17, 2]\\ntime = 1 ms.", Options())
    '[1, 1, 17, 2]'
    >>> printed_list("[1] 2 1 1\\n[4] 1 4", Options())
    '{2, 1, 1, 1, 4}'
    """
    if "[" not in text and "{" not in text:
        return None
    results: list[list[str]] = []  # the lines of each list
    rows_of_r: list[tuple[int, re.Match[str]]] = []
    depth, has_more = 0, False
    for number, whole in enumerate(text.split("\n"), 1):
        line = whole.partition("#")[0].rstrip()
        if depth > 0:
            results[-1].append(line)
        elif row := _ROW_OF_R.fullmatch(whole):
            rows_of_r.append((number, row))
            continue
        elif before := _BEFORE_A_RESULT.match(line):
            results.append([line := line[before.end() :]])
            depth, has_more = 0, has_more or bool(before[0].strip())
        elif _ROW_OF_NUMBERS.fullmatch(line) or re.match(r"\s*(?:\\|\$(?![A-Za-z]))", line):
            return None  # this is a table, or LaTeX
        else:
            has_more = has_more or bool(line)
            continue
        depth += sum(map(line.count, "[{")) - sum(map(line.count, "]}"))
    if rows_of_r:
        return _vector_of_r(rows_of_r, options)
    lists = {_LINE_BREAK.sub(lambda end: "" if end[1] else " ", "\n".join(r)) for r in results}
    if has_more and len(lists) > 1:
        raise BadValue("the text holds several results: keep only the list of quotients")
    return _END_OF_A_WRAPPER.sub("", lists.pop()) if has_more and lists else None


def _vector_of_r(rows: list[tuple[int, re.Match[str]]], options: Options) -> str:
    """Return a list in braces of the terms on numbered lines such as "[6] 1 1 4".

    R labels each line with the position of its first term, which shows whether any is missing.
    """
    terms: list[str] = []
    for number, row in rows:
        if (position := any_integer(row[1])) != len(terms) + 1:
            raise BadValue(
                f"line {number}: it starts at term {brief(position)}, and {len(terms):,} come "
                "before it. Keep all the lines of one vector, and no others"
            )
        with concerning(f"line {number}"):
            terms += [digits(integer(cell.strip('"'), options)) for cell in row[2].split()]
    return f"{{{', '.join(terms)}}}"
