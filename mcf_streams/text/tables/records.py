"""Cuts a table into records, and tells comments from rows.

A record is a line, or several if a quoted cell holds line breaks, as in RFC 4180. Lines end in
"\\n" here. Python's csv module cannot do this for us: it knows no comments, and its limit on the
size of a cell is global.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from ...errors import BadValue
from .cells import DELIMITERS, NUMBER, QUOTED, is_missing, split

_MARKERS = ("#", "%", "//")
_LONGEST_LOST_NUMBER = 20  # characters of a spreadsheet's ####; a longer run is a rule
# A header whose first name looks like a comment, as in `#,a1` and `"% done",a1`.
_MARKED_HEADER = re.compile(r'[#%][,;\t]\w|"[#%](?! ?[aq]_?\d)[^"]*"[,;\t].*\b[aq]_?[01]\b')
_REMARK = re.compile(r'("[^"]*")|\s#\s.*')  # group 1 is a quoted cell, which holds no remark


class Record(NamedTuple):
    line: int
    text: str
    end: int  # the position in the table of the line after it

    @property
    def last_line(self) -> int:
        return self.line + self.text.count("\n")


class Syntax:
    """That of a table of numbers alone, and of whatever stands above a header."""

    def records(self, text: str, after: Record) -> Iterator[Record]:
        line, start = after.last_line + 1, after.end
        while start < len(text):
            stop = text.find("\n", start)
            record = text[start:stop] if stop >= 0 else text[start:]
            if '"' in record:
                record = self._with_quotes(text, start, record, line)
            start += len(record) + 1
            yield Record(line, record, start)
            line += record.count("\n") + 1

    def _with_quotes(self, text: str, start: int, first: str, line: int) -> str:
        """The record whose first line is `first`. A stray quote in a title opens nothing."""
        if _is_unquoted_comment(first) or _without_remark(first).count('"') % 2 == 0:
            return first
        return _record_at(text, start, DELIMITERS)[0]

    def is_comment(self, record: str) -> bool:
        """A spreadsheet may have quoted it. Its #N/A or #### is a lost number, and no comment."""
        text = record.lstrip(" \t\"'")
        if not text.startswith(_MARKERS) or _MARKED_HEADER.match(record):
            return False
        is_long_rule = is_rule(record) and record.count("#") > _LONGEST_LOST_NUMBER
        return is_long_rule or not is_missing(re.split(r'[,;\t"]', text)[0].strip())

    def bare(self, record: str) -> str:
        """Its cells alone: without a remark at the end, or the brackets of a printed tuple."""
        record = _without_remark(record)
        printed = re.fullmatch(r"\s*\(([^(),]+,[^()]*)\),?\s*", record)
        return printed[1].rstrip(", ") if printed else record


@dataclass(frozen=True)
class WithNotes(Syntax):
    """That of the rows under a header with columns of notes, which may hold any text."""

    header: Record
    delimiter: str
    width: int
    columns: list[int]  # those that are no notes

    def _with_quotes(self, text: str, start: int, first: str, line: int) -> str:
        record = _record_at(text, start, " \t" if self.delimiter == " " else self.delimiter)
        if _is_unquoted_comment(first) and self.is_comment(record[0]):
            return first
        if record["unclosed"]:
            raise BadValue(f"line {line}: a quoted cell is not closed: mend its quotes")
        return record[0]

    def is_comment(self, record: str) -> bool:
        return super().is_comment(record) and not self._begins_with_a_note(self.bare(record))

    def _begins_with_a_note(self, record: str) -> bool:
        """Whether a record that begins like a comment is a row, even a damaged one."""
        cells = split(record, self.delimiter)
        if 0 in self.columns or len(cells) == 1:
            return False
        numbers = [cells[i] for i in self.columns if i < len(cells)]
        has_number = any(NUMBER.fullmatch(cell) or is_missing(cell) for cell in numbers)
        if not re.match(r"[\s\"]*(?:#+|%+|//) ", record):
            return has_number or len(cells) == self.width
        return has_number and not any(cells[self.width :]) and not self._is_prose(record)

    def _is_prose(self, record: str) -> bool:
        """As `# checked on May 3, 2024` is, under the header `note,a1`."""
        unquoted, mark = re.sub(QUOTED, "", record), self.delimiter
        is_spaced = unquoted.count(mark) == unquoted.count(f"{mark} ")
        return is_spaced and f"{mark} " not in self.header.text

    def bare(self, record: str) -> str:
        """A `#` before the last column is part of a note."""
        short = _without_remark(record)
        is_cut = short != record and len(split(short, self.delimiter)) < self.width
        return record if is_cut else short


def is_rule(record: str) -> bool:
    return bool(re.fullmatch(r"\s*#{3,}\s*", record))


def _is_unquoted_comment(line: str) -> bool:
    return line.lstrip().startswith(_MARKERS) and not _MARKED_HEADER.match(line)


def _without_remark(record: str) -> str:
    return _REMARK.sub(r"\1", record) if "#" in record else record


@cache
def _record_pattern(delimiters: str) -> re.Pattern[str]:
    rest = rf"[^{delimiters}\n]"
    closed, on_one_line = rf"{QUOTED} *(?!{rest})", rf'"(?:[^"\n]|"")*"(?!"){rest}*'
    return re.compile(rf'(?: *(?:{closed}|{on_one_line}|(?P<unclosed>")?{rest}*)[{delimiters}]?)*')


def _record_at(text: str, start: int, delimiters: str) -> re.Match[str]:
    match = _record_pattern(re.escape(delimiters)).match(text, start)
    assert match  # the pattern takes the empty text
    return match
