"""Finding a file's header among its first lines, and the table below it."""

import csv
import re
from collections.abc import Callable, Iterator, Sequence
from itertools import chain
from typing import NamedTuple

from hartool.errors import InputError
from hartool.limits import MAX_COLUMNS, MAX_ROWS, check_size
from hartool.logs import progress
from hartool.reading.options import ReadOptions
from hartool.reading.text.channels import UNITS, Heading, parse_heading, unit_name
from hartool.reading.text.decoding import Source, size_of, text_blocks
from hartool.reading.text.table import DELIMITERS, Table, parse_rows

SEARCH_LINES = 100
NUMBER = re.compile(r"\s*[-+\u2212']?[.,]?\d")
# This takes a line's headings and the lines above it. It returns the headings by our names, or None
# if the line is no header.
Recogniser = Callable[[list[Heading], list[str]], list[Heading] | None]


class NoHeaderError(InputError):
    pass


class Header(NamedTuple):
    headings: list[Heading]
    delimiter: str
    line: str  # empty where the file has none
    above: list[str]
    lines: int  # how many come before the first row


def read_tables(
    source: Source, options: ReadOptions, recognise: Recogniser, expected: str
) -> tuple[Header, Iterator[Table]]:
    """Return a file's header, and its table in one or more blocks of rows."""
    blocks = text_blocks(source, options.encoding)
    text = next(blocks)
    if not text.strip():
        raise NoHeaderError(f"{source} is empty; it needs a header and a row for each sample")
    lines = text.split("\n", SEARCH_LINES + 1)
    if stated := stated_headings(options.columns, recognise):
        header = _stated(source, lines[:SEARCH_LINES], stated)
    elif found := find_header(lines[:SEARCH_LINES], options.columns, recognise):
        header = found
    else:
        first = next(line for line in text.split("\n") if line.strip())
        raise NoHeaderError(
            f"{source}: no header names {expected} (the file starts {first[:60]!r}); name the "
            "columns with --columns, such as time,acc_x,acc_y,acc_z, or move the file out"
        )
    check_size(f"{source}: the columns", len(header.headings), MAX_COLUMNS, "drop unused ones")
    if (rows := text.count("\n") * size_of(source) // max(len(text.encode()), 1)) > MAX_ROWS:
        raise InputError(
            f"{source} has about {rows:,} rows, over the limit of {MAX_ROWS:,}; "
            "split it into a folder of files"
        )
    body = chain(["\n".join(lines[header.lines :])], blocks)
    count = 1 + size_of(source) // len(text.encode())
    return header, _tables(source, header, progress(body, count, "reading blocks", quiet_below=8))


def _tables(source: Source, header: Header, blocks: Iterator[str]) -> Iterator[Table]:
    line = header.lines + 1
    for text in blocks:
        rows = parse_rows(source, text, header.line, header.delimiter, header.headings, line)
        yield Table(source, header.headings, rows, header.delimiter)
        line += text.count("\n")


def stated_headings(columns: Sequence[str], recognise: Recogniser) -> list[Heading]:
    """Return the headings that --columns names in turn, or none where it only renames some."""
    if not columns or any("=" in name for name in columns):
        return []
    headings = [parse_heading(name) for name in columns]
    return recognise(headings, []) or headings


def find_header(lines: list[str], pairs: Sequence[str], recognise: Recogniser) -> Header | None:
    """Find the first line whose names are recognised, once the pairs have renamed them."""
    for number, line in enumerate(lines, start=1):
        below = lines[number : number + 1]
        delimiter = _delimiter(line, below)
        # Between spaces, a unit in brackets belongs to the name before it.
        cells = _split(re.sub(r" +(?=[(\[])", "", line) if delimiter == " " else line, delimiter)
        headings = [parse_heading(cell) for cell in cells[: MAX_COLUMNS + 1]]
        with_units = _with_units(headings, _split(below[0], delimiter)) if below else None
        renamed = renamed_by(with_units or headings, pairs)
        if renamed and (known := recognise(renamed, lines[: number - 1])):
            return Header(known, delimiter, line, lines[: number - 1], number + bool(with_units))
    return None


def _stated(source: Source, lines: list[str], headings: list[Heading]) -> Header:
    """Make a header of the names in --columns.

    The rows start at the first line that has numbers, and as many cells as there are names.
    """
    widths = set()
    for number, line in enumerate(lines):
        for delimiter in (*";\t|,", " "):
            cells = _split(line.strip().rstrip(delimiter), delimiter)
            if 2 * sum(bool(NUMBER.match(cell)) for cell in cells) >= max(len(cells), 1):
                if len(cells) == len(headings):
                    return Header(headings, delimiter, "", lines[:number], number)
                widths.add(len(cells))
    has = f"rows of {max(widths)} cells" if widths else "no rows of numbers"
    raise InputError(
        f"{source} has {has}, and --columns names {len(headings)}; "
        "name each, with - for one to skip"
    )


def renamed_by(headings: list[Heading], pairs: Sequence[str]) -> list[Heading] | None:
    """Apply pairs such as `A1=acc_x`, either way round, or return None if one does not fit."""
    headings = list(headings)
    names = [heading.name for heading in headings]
    for pair in pairs:
        old, new = map(parse_heading, pair.partition("=")[::2])
        old, new = (old, new) if old.name in names else (new, old)
        if old.name not in names:
            return None
        own = headings[names.index(old.name)]
        headings[names.index(old.name)] = new._replace(unit=new.unit or own.unit)
    return headings


def _delimiter(header: str, following: list[str]) -> str:
    commonest = max(DELIMITERS, key=header.count)
    # A space in the only heading is no separator, unless the row below has one too.
    spaced = commonest not in header and any(" " in row.strip() for row in following)
    return " " if spaced else commonest


def _split(line: str, delimiter: str) -> list[str]:
    try:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        return []


def _with_units(headings: list[Heading], row: list[str]) -> list[Heading] | None:
    """Merge a row of units into the headings; None if it is a row of data."""
    units = [unit_name(cell) for cell in row]
    has_unit = any(unit == "-" or unit in known for unit in units for known in UNITS.values())
    if not has_unit or any(map(NUMBER.match, units)):
        return None
    units = [unit.strip("-") for unit in units] + [""] * len(headings)
    return [h._replace(unit=h.unit or u or None) for h, u in zip(headings, units, strict=False)]
