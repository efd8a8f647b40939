"""Cuts a table into records, and tells comments from rows.

A record is a line, or several if a quoted cell holds line breaks, as in RFC 4180. Lines end in
"\\n" here. Python's csv module cannot do this for us: it knows no comments, and its limit on the
size of a cell is global.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from ...errors import BadValue
from .cells import DELIMITERS, NUMBER, QUOTED, is_missing, split

_MARKERS = ("#", "%", "//")
# A spreadsheet writes #### for a number that is too wide for its cell. A line with more # signs
# than this is taken for a horizontal rule instead.
_LONGEST_LOST_NUMBER = 20
# Matches a header line that starts with # or %, and so could be taken for a comment. Examples are
# `#,a1` and `"% done",a1`.
_MARKED_HEADER = re.compile(r'[#%][,;\t]\w|"[#%](?! ?[aq]_?\d)[^"]*"[,;\t].*\b[aq]_?[01]\b')
# A comment at the end of a row, or else a quoted cell (group 1), within which # starts no comment.
_REMARK = re.compile(r'("[^"]*")|\s#\s.*')


class Record(NamedTuple):
    """One line of a table, or several lines that a quoted cell joins."""

    line: int  # the line of the text on which this record starts, counted from 1
    text: str
    end: int  # the offset in the table's text at which the next record starts


_START = Record(0, "", 0)


class Syntax:
    """The rules for records and comments in a table that holds only numbers.

    They also apply to the lines above the header of any table.
    """

    def records(self, text: str, after: Record = _START) -> Iterator[Record]:
        """Yield the records of `text` that follow the record `after`, including comments."""
        line, start = after.line + after.text.count("\n") + 1, after.end
        while start < len(text):
            stop = text.find("\n", start)
            record = text[start:stop] if stop >= 0 else text[start:]
            if '"' in record:
                record = self._record_with_quotes(text, start, record, line)
            start += len(record) + 1
            yield Record(line, record, start)
            line += record.count("\n") + 1

    def lines(self, text: str, after: Record = _START) -> Iterator[tuple[Record, str]]:
        """Yield each record after `after` that is no comment, and its text less any comment."""
        records = self.records(text, after)
        return ((r, self.bare(r.text)) for r in records if not self.is_comment(r.text))

    def _record_with_quotes(self, text: str, start: int, first: str, line: int) -> str:
        """Return the whole record at offset `start`, whose first line, `first`, holds a quote.

        It runs on over later lines if a quoted cell does. A stray quote in a title opens no cell.
        """
        if _is_unquoted_comment(first) or _without_remark(first).count('"') % 2 == 0:
            return first
        return _record_at(text, start, DELIMITERS)[0]

    def is_comment(self, record: str) -> bool:
        """Return whether a record is a comment, even one that a spreadsheet has put in quotes.

        A spreadsheet's #N/A or #### stands for a lost number, and is not a comment.
        """
        text = record.lstrip(" \t\"'")
        if not text.startswith(_MARKERS) or _MARKED_HEADER.match(record):
            return False
        is_long_rule = is_rule(record) and record.count("#") > _LONGEST_LOST_NUMBER
        return is_long_rule or not is_missing(re.split(r'[,;\t"]', text)[0].strip())

    def bare(self, record: str) -> str:
        """Return a record without a trailing comment, or the parentheses of a printed tuple."""
        record = _without_remark(record)
        printed = re.fullmatch(r"\s*\(([^(),]+,[^()]*)\),?\s*", record)
        return printed[1].rstrip(", ") if printed else record


@dataclass(frozen=True)
class WithNotes(Syntax):
    """The rules for records and comments below a header that has columns of notes.

    A note may hold any text, so it can look like a comment or span several lines.
    """

    header: Record
    delimiter: str
    width: int
    columns: list[int]  # the positions of the index and of the quotients; the others hold notes

    def _record_with_quotes(self, text: str, start: int, first: str, line: int) -> str:
        """Return the whole record at offset `start`, whose first line, `first`, holds a quote.

        Raise BadValue, naming the line number `line`, if a quoted cell is never closed.
        """
        record = _record_at(text, start, " \t" if self.delimiter == " " else self.delimiter)
        if _is_unquoted_comment(first) and self.is_comment(record[0]):
            return first
        if record["unclosed"]:
            raise BadValue(f"line {line}: a quoted cell is not closed: mend its quotes")
        return record[0]

    def is_comment(self, record: str) -> bool:
        """Return whether a record is a comment, and not a row whose first note looks like one."""
        return super().is_comment(record) and not self._begins_with_a_note(self.bare(record))

    def _begins_with_a_note(self, record: str) -> bool:
        """Return whether a record that begins like a comment is a row, even a damaged one."""
        cells = split(record, self.delimiter)
        if 0 in self.columns or len(cells) == 1:
            return False
        numbers = [cells[i] for i in self.columns if i < len(cells)]
        has_number = any(NUMBER.fullmatch(cell) or is_missing(cell) for cell in numbers)
        if not re.match(r"[\s\"]*(?:#+|%+|//) ", record):
            return has_number or len(cells) == self.width
        return has_number and not any(cells[self.width :]) and not self._is_prose(record)

    def _is_prose(self, record: str) -> bool:
        """Return whether the delimiters in a record are only the punctuation of a sentence.

        We assume so if a space follows each delimiter here, and none in the header. An example is
        `# checked on May 3, 2024`, under the header `note,a1`.
        """
        unquoted, mark = re.sub(QUOTED, "", record), self.delimiter
        is_spaced = unquoted.count(mark) == unquoted.count(f"{mark} ")
        return is_spaced and f"{mark} " not in self.header.text

    def bare(self, record: str) -> str:
        """Return a record without a trailing comment. A `#` before the last column is cell text."""
        short = _without_remark(record)
        is_cut = short != record and len(split(short, self.delimiter)) < self.width
        return record if is_cut else short


def is_rule(record: str) -> bool:
    """Return whether a record is a ruled line: three or more `#` and nothing else."""
    return bool(re.fullmatch(r"\s*#{3,}\s*", record))


def _is_unquoted_comment(line: str) -> bool:
    """Return whether a line starts with #, % or //, and is not a header such as `#,a1`."""
    return line.lstrip().startswith(_MARKERS) and not _MARKED_HEADER.match(line)


def _without_remark(record: str) -> str:
    """Return a record without its trailing ` # comment`, if it has one outside quotes."""
    return _REMARK.sub(r"\1", record) if "#" in record else record


def _record_at(text: str, start: int, delimiters: str) -> re.Match[str]:
    """Match the record that starts at offset `start`, with cells separated by `delimiters`.

    The group "unclosed" matches a quote that opens a cell and is never closed.
    """
    marks = re.escape(delimiters)
    rest = rf"[^{marks}\n]"
    closed = rf"{QUOTED} *(?!{rest})"  # a cell that ends with its quotes, and may span lines
    on_one_line = rf'"(?:[^"\n]|"")*"(?!"){rest}*'  # a cell with more text after its quotes
    record = re.compile(rf'(?: *(?:{closed}|{on_one_line}|(?P<unclosed>")?{rest}*)[{marks}]?)*')
    match = record.match(text, start)
    assert match  # the pattern matches even the empty string
    return match
