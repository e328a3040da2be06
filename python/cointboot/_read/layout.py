"""Finding the table among titles, unit rows, blank rows and footnotes."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

from cointboot._errors import InputError
from cointboot._input import date_forms
from cointboot._notes import Notes
from cointboot._read import across, dates, labels, numbers
from cointboot._read.cells import Cell, Column, Row, first_few, is_missing, remedy, text

# Titles and footnotes are looked for this many rows from either end.
_EDGE = 200
_SUMMARY = re.compile(
    r"(grand )?(totals?|sum|summe|mean|average|avg|median|min|max|count|std?\.? ?(dev)?)[.:]?",
    re.IGNORECASE,
)
_CODE = re.compile(r"cdid|mnemonic|series[ _]?(id|code)", re.IGNORECASE)


def is_value(cell: Cell) -> bool:
    """Whether the cell is a number or a date, as opposed to a word or nothing."""
    if not isinstance(cell, str):
        return cell == cell
    return cell != "" and (numbers.is_number(cell) or date_forms.fields(cell) is not None)


def is_dated(columns: Sequence[Column]) -> bool:
    return any(all(map(dates.is_date, column.cells[:5])) for column in columns)


def _is_word(cell: Cell) -> bool:
    return not is_value(cell) and not is_missing(cell)


class _Shape:
    """Which columns hold values, and so which rows are observations."""

    def __init__(self, rows: Sequence[Row]) -> None:
        sample = rows if len(rows) <= 60 else [*rows[:: len(rows) // 30], *rows[-5:]]
        balance: dict[int, int] = {}
        for row in sample:
            if any(map(is_value, row.cells)):
                for column, cell in enumerate(row.cells):
                    if (value := is_value(cell)) or not is_missing(cell):
                        balance[column] = balance.get(column, 0) + (1 if value else -1)
        stray = max([0, *balance.values()]) // 10  # a number or two in the titles
        self.columns = sorted(column for column, votes in balance.items() if votes > stray)
        leads = [row.at(column) for column in self.columns[:1] for row in sample]
        self.dated = 2 * sum(map(dates.is_date, leads)) > sum(map(is_value, leads)) > 0

    def values(self, row: Row) -> int:
        # Under a word in place of a date ("Decimals", "Transform:"), numbers describe the series.
        if self.dated and _is_word(lead := row.at(self.columns[0])):
            if not re.search(r"\d", text(lead)):
                return 0
        return sum(is_value(row.at(column)) for column in self.columns)

    def words(self, row: Row) -> int:
        return sum(_is_word(row.at(column)) for column in self.columns)

    def is_data(self, row: Row) -> bool:
        values = self.values(row)
        return values >= min(2, len(self.columns)) and values > self.words(row)

    def names_all(self, row: Row) -> bool:
        """Whether the row has a name for each column; the first often goes without."""
        named = [row.at(column) != "" for column in self.columns]
        enough = all(named[1:]) or (len(named) > 2 and all(named[:-1]))
        return enough and self.words(row) > 0 and not self.is_data(row)


def table(
    rows: Sequence[Row], header: int | None, delimiter: str | None, notes: Notes
) -> list[Column]:
    """The columns of the one table in `rows`. `header` is the line of the names, 0 for none."""
    filled = [row for row in rows if any(cell != "" for cell in row.cells)]
    shape = _Shape([row for row in filled if row.line > (header or 0)])
    below = (i for i, row in enumerate(filled) if row.line > (header or 0) and shape.is_data(row))
    first = next(below, None) if shape.columns else None
    if first is None:
        hint = f" If it is one, name its delimiter, as in {remedy('delimiter', ';')}."
        raise InputError("No table of numbers was found in the file." + (hint if delimiter else ""))
    top = filled[: first + 1] if header is None else [r for r in filled if r.line == header]
    # Over rows with dates of their own, dates that the user calls names are names.
    if not (header and shape.dated and shape.columns[0] == 0):
        if transposed := across.table(filled, top, notes):
            return transposed

    if header is None:
        head = _find_header(filled, first, shape)
        if head is None:
            _refuse_numbered_names(filled[first:])
    else:
        head = next((row for row in filled if row.line == header), None)
        if header and head is None:
            raise InputError(f"header={header} names a line that is empty.")
    start = head.line + 1 if head else filled[first].line
    # Units and descriptions under the names hold no value; a row that does is an observation.
    start = next(row.line for row in filled if row.line >= start and shape.values(row))
    if head is None:
        for row in reversed(filled[:first]):
            if row.line != start - 1 or not shape.values(row):
                break
            start = row.line
    end = _last_line(filled, shape, start)

    inside = [row for row in rows if start <= row.line <= end]
    body = [row for row in inside if not _is_interruption(row, head)]
    kept = {row.line for row in body} | {head.line if head else 0}
    for before, row in zip(inside, inside[1:], strict=False):
        if row.line in kept and not before.filled() and shape.words(row) and not shape.values(row):
            if head and _starts_anew([x for x in inside if x.filled()], row.line, shape):
                notes.add("left_out", f"Another table starts on line {row.line}. It was left out.")
                return table([x for x in rows if x.line < row.line], header, delimiter, notes)
            raise InputError(
                f"Line {row.line} ({text(row.filled()[0])[:40]!r}) seems to start another table. "
                "Keep one table in the file or, if the line is a comment, remove it."
            )
    columns = _columns(body, head, delimiter)
    if head is not None:
        above = [row for row in filled[: first + 1] if (header or 0) <= row.line < start]
        labelled = _with_labels(columns, above, head, shape)
        if [column.name for column in labelled] != [column.name for column in columns]:
            kept |= {row.line for row in above if 0 < row.line - head.line <= 3}
        columns = labelled
    if skipped := [row.glimpse() for row in filled if row.line not in kept]:
        notes.add("left_out", f"Skipped as titles or notes: {first_few(skipped)}.")
    if head is None:
        notes.add(
            "assumed_layout", "The file has no row of names, so the columns are named by position."
        )
    return columns


def _starts_anew(rows: Sequence[Row], line: int, shape: _Shape) -> bool:
    """Whether names follow a line, and then dates that do not go on from those before it."""
    lead, later = shape.columns[0], [row for row in rows if row.line >= line]
    following = next((text(row.at(lead)) for row in later if shape.is_data(row)), "")
    earlier = [text(row.at(lead)) for row in rows if row.line < line]
    forms = [date_forms.fields(label) or {} for label in (earlier[-1], following)]
    has_names = any(map(shape.names_all, later[:4]))
    return has_names and all(forms) and (following in earlier or forms[0].keys() != forms[1].keys())


def _with_labels(
    columns: list[Column], above: Sequence[Row], head: Row, shape: _Shape
) -> list[Column]:
    """Several rows of names give each series its labels, and tell repeated names apart."""
    places = [i for i in shape.columns[shape.dated :] if i < len(columns)]
    block = [row for row in above if abs(row.line - head.line) <= 3]
    levels = [row for row in block if sum(row.at(i) != "" for i in places) > 1]
    if len(levels) < 2 or len(head.cells) != len(columns):
        return columns
    described: list[tuple[str, ...]] = []
    for i in places:
        own = [" ".join(text(row.at(i)).split()) for row in levels]
        if described:  # a merged cell holds its label in its first column only
            own[:-1] = [label or left for label, left in zip(own, described[-1][:-1], strict=False)]
        described.append(tuple(own))
    if len(set(described)) < len(described):
        return columns
    plain = [columns[i].name for i in places]
    labelled = list(columns)
    for i, label, joined in zip(places, described, labels.names(described), strict=True):
        column = columns[i]
        repeated = plain.count(column.name) > 1
        name = joined if repeated else column.name
        if not (shape.dated and is_dated([column]) and not numbers.is_numeric(column)):
            labelled[i] = labels.Labelled(
                name, column.cells, column.lines, column.named, labels=label
            )
    # pandas writes the name of the dates in a row of its own.
    if len(set(plain)) < len(plain) and above[-1].filled() == [above[-1].at(0)] and 0 not in places:
        labelled[0] = replace(columns[0], name=text(above[-1].at(0)), named=True, stub=False)
    return labelled


def _refuse_numbered_names(rows: Sequence[Row]) -> None:
    """Without dates, names such as 0, 1, 2 or 3, 6, 12 look like an observation."""
    top = [text(cell) for cell in rows[0].filled()]
    if len(top) > 1 and all(label.isdecimal() for label in top) and len(set(top)) == len(top):
        whole = [text(row.filled()[0]).isdecimal() for row in rows[1:20]]
        if 2 * sum(whole) < len(whole) and not dates.is_date(top[0]):
            line = rows[0].line
            raise InputError(
                f"Line {line} could hold names or the first observation. Pass header={line} "
                f"(--header {line}) if they are names, and header=0 (--header 0) if not."
            )


def _find_header(rows: Sequence[Row], first: int, shape: _Shape) -> Row | None:
    above = list(rows[max(0, first - _EDGE) : first])
    # Series can be named by numbers (maturities, tickers); a word above the dates gives it away.
    lead = shape.columns[0]
    numbered = _is_word(rows[first].at(lead)) or (lead == 0 and rows[first].at(0) == "")
    full = [row for row in above if shape.names_all(row)]
    # Among rows that each describe the series, as with a title and a release date, take its code.
    if coded := [row for row in full if shape.dated and _CODE.fullmatch(text(row.at(0)))]:
        return coded[0]
    if not full:
        following = rows[min(first + 1, len(rows) - 1)].at(lead)
        if numbered and (dates.is_date(following) or following in ("0", "1", 0, 1)):
            return rows[first]
        partial = [row for row in above if 2 * shape.words(row) >= len(shape.columns)]
        return partial[-1] if partial else None
    # Of several header rows in a block (names, then units), the first that tells columns apart.
    block = [full.pop()]
    while full and full[-1].line == block[0].line - 1 and len(shape.columns) > 1:
        block.insert(0, full.pop())
    widest = max(len(row.filled()) for row in block)
    exact = [row for row in block if len(row.filled()) == widest]
    if len(shape.columns) <= 2:  # a title with a comma is as wide as such a table
        exact.sort(key=lambda row: any(" " in text(cell) for cell in row.cells))
    width = len(rows[first].cells)
    exact = [row for row in exact if len(row.filled()) <= width] or block[::-1]
    return next((row for row in exact if len(set(row.filled())) == len(row.filled())), exact[0])


def _last_line(rows: Sequence[Row], shape: _Shape, start: int) -> int:
    def is_summary(row: Row) -> bool:
        return _SUMMARY.fullmatch(text(row.filled()[0])) is not None

    last = len(rows) - 1
    while rows[last].line > start and (is_summary(rows[last]) or not shape.is_data(rows[last])):
        last -= 1
    # A damaged or incomplete observation straight after the table is not a footnote.
    for row in rows[last + 1 :]:
        lead = row.at(shape.columns[0])
        complete = all(row.at(column) != "" for column in shape.columns)
        observed = dates.is_date(lead) or (shape.values(row) and (complete or not shape.words(row)))
        if row.line != rows[last].line + 1 or is_summary(row) or not observed:
            break
        last += 1
    return rows[last].line


def _is_interruption(row: Row, head: Row | None) -> bool:
    """Comments, and names repeated at a page break."""
    lead = row.at(0)
    comment = isinstance(lead, str) and lead.startswith("# ")
    return comment or (head is not None and row.cells == head.cells)


def _columns(body: Sequence[Row], head: Row | None, delimiter: str | None) -> list[Column]:
    lengths = [len(row.cells) for row in body if any(cell != "" for cell in row.cells)]
    if not lengths:
        raise InputError("No table of numbers was found in the file.")
    names = [" ".join(text(cell).split()) for cell in head.cells] if head else []
    if names and delimiter:
        names[0] = names[0].removeprefix("# ")
        if names[0] == "#" and len(names) > lengths[0]:
            del names[0]
    if head and set(lengths) == {len(names) + 1} and body[0].cells[-1] != "":
        # R writes no name above its row names, and no empty cell either.
        counted = [text(row.at(0)) for row in body[:5]] == list("12345")
        # Under a name for the dates, the extra cell is rather half of a number.
        split = delimiter == "," or (names[0].lower() == "date" and is_value(body[0].at(1)))
        if counted or (dates.is_date(body[0].at(0)) and not split):
            names.insert(0, "")
    if head and delimiter == " " and len(names) > max(lengths):
        raise InputError(
            f"Line {head.line} has {len(names)} names for {max(lengths)} columns. Put quotes "
            "around each name that holds a blank or, if the names are on another line, pass "
            "header=LINE (--header LINE)."
        )
    width = len(names) or max(set(lengths), key=lengths.count)
    if width > 1:
        body = [row for row in body if len(row.cells) > 1 or row.at(0) != ""]

    # Series that start late or end early may leave their cells off; elsewhere a cell was lost.
    usual = min(width, max(lengths))
    whole = [row.line for row in body if len(row.cells) >= usual]
    for row in body:
        extra = any(map(is_value, row.cells[width:]))
        short = len(row.cells) < usual and len(row.filled()) > 1
        if extra or (short and (delimiter == " " or whole[0] < row.line < whole[-1])):
            raise InputError(
                f"Line {row.line} has {len(row.cells)} cells where the table has {width}. Look for "
                "a lost cell or an unquoted delimiter inside a number or a name. If the names are "
                "on another line, pass header=LINE (--header LINE)."
            )
    lines = [row.line for row in body]
    names += [""] * (width - len(names))
    cells = [[row.at(i) for row in body] for i in range(width)]
    lead = next((i for i in range(width) if any(cell != "" for cell in cells[i])), 0)
    stub = lead if head and not names[lead] else None
    return [
        Column(name or f"column{i + 1}", cells[i], lines, named=name != "", stub=i == stub)
        for i, name in enumerate(names)
    ]
