"""Delimited text. DuckDB parses a regular file; any other goes row by row, so that each fault has its row number.

DuckDB's sniffer is never used. It also passes over empty lines and surplus empty cells without a word, so a file
counts as regular only when a count of its line ends and delimiters proves that it has neither.
"""

from __future__ import annotations

import csv
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path

import numpy as np

from cloture.core.findings import Finding
from cloture.intake import limits
from cloture.intake.decoding import as_utf8, blocks, damaged, first_bytes
from cloture.intake.sheet import HeaderScore, Row, Sheet, find_header, head_length, header_at, spool, tidy
from cloture.intake.upload import UnreadableError, Upload

_DELIMITERS = (",", ";", "\t", "|")
_INVISIBLE = tuple(mark.encode() for mark in "\u200b\u200e\u200f\u202a\u202b\u202c\ufeff")
_SPLIT_NUMBER = re.compile(r"(?:^|,)[-(]?[\d .]+,\d{1,6}(?:\.\d+)?[-)]?(?:,|$)")
_QUOTE, _NEWLINE, _RETURN = b'"\n\r'
_FAULTS_SHOWN = 5


def open_text(upload: Upload, path: Path, scratch: Path, score: HeaderScore, *, careful: bool, ragged: bool) -> Sheet:
    """`careful` forces the reading row by row. With `ragged`, short rows are the rule, as in a wide triangle."""
    path, encoding = as_utf8(upload, path, scratch)
    start = first_bytes(path, 2**16)
    if start.count(0) > len(start) / 10:
        raise damaged(upload)
    delimiter, head, number = _dialect(upload, path, score)
    header = header_at(upload, head, number)
    facts = {"format": "text", "encoding": encoding, "delimiter": delimiter}
    plain = delimiter == "," and not re.search(rb'"-?\d+\.\d{3}"', start)
    sheet = Sheet(
        header, number, _csv_query(delimiter, number, len(header)), path, facts, plain=plain, sample=head[number:]
    )
    sheet = replace(sheet, titles=head[: number - 1], unended=_unended(path, delimiter))
    if not careful and (census := _census(path, delimiter, number, len(header))):
        return replace(sheet, rows=census[0], lacks=census[1])
    widths = Counter(len(row) for row in head[number:] if any(row))
    fitter = _Fitter(upload, delimiter, len(header), max(widths, key=widths.__getitem__, default=0))
    body = islice(_records(upload, path, delimiter), number, None)
    source = spool(fitter.fit(enumerate(body, number + 1)), len(header), scratch / "cells")
    return replace(sheet, source=source, path=scratch / "cells", findings=fitter.findings(ragged))


def _unended(path: Path, delimiter: str) -> str | None:
    with path.open("rb") as file:
        file.seek(max(path.stat().st_size - 256, 0))
        cell = file.read().decode(errors="replace").rpartition(delimiter)[2]
    return None if re.search('[\n\r\x1a"]', cell) else tidy(cell)


def _csv_query(delimiter: str, skip: int, width: int) -> str:
    columns = ", ".join(f"c{position}: 'VARCHAR'" for position in range(width))
    return (
        f"SELECT NULL::BIGINT AS r, * FROM read_csv($path, auto_detect = false, header = false, skip = {skip}, "
        f"delim = chr({ord(delimiter)}), quote = '\"', escape = '\"', columns = {{{columns}}}, strict_mode = true, "
        f"compression = 'none', hive_partitioning = false, max_line_size = {limits.LINE_CHARACTERS}, "
        f"buffer_size = {8 * limits.LINE_CHARACTERS})"
    )


def _dialect(upload: Upload, path: Path, score: HeaderScore) -> tuple[str, list[Row], int]:
    """The delimiter under which a row looks most like the header, the first rows, and that row's number."""
    trials: list[tuple[tuple[int, int], str, list[Row], int]] = []
    for delimiter in [upload.settings.delimiter] if upload.settings.delimiter else _DELIMITERS:
        head = list(islice(_records(upload, path, delimiter, strict=False), head_length(upload)))
        if trials and all(len(row) < 2 for row in head):
            continue
        number, points = find_header(upload, head, score)
        width = len(head[number - 1]) if number <= len(head) else 0
        trials.append(((points, width), delimiter, head, number))
    return max(trials, key=lambda trial: trial[0])[1:]


def _lines(upload: Upload, path: Path, delimiter: str) -> Iterator[str]:
    padding = re.compile(rf'(?<=") +(?={re.escape(delimiter)}|\r|$)')
    with path.open(encoding="utf-8-sig", newline="") as file:
        for number, line in enumerate(iter(lambda: file.readline(limits.LINE_CHARACTERS + 1), ""), 1):
            if len(line) > limits.LINE_CHARACTERS:
                raise upload.too_large("characters a line", "caractères par ligne", limits.LINE_CHARACTERS, number)
            yield padding.sub("", line) if '" ' in line else line


def _records(upload: Upload, path: Path, delimiter: str, *, strict: bool = True) -> Iterator[Row]:
    csv.field_size_limit(max(csv.field_size_limit(), limits.LINE_CHARACTERS))
    done = 0
    try:
        for row in csv.reader(
            _lines(upload, path, delimiter), delimiter=delimiter, skipinitialspace=True, strict=strict
        ):
            done += 1
            yield [tidy(cell) for cell in row]
    except csv.Error:
        if strict:
            raise _open_quote(upload, done + 1) from None


def _open_quote(upload: Upload, row: int) -> UnreadableError:
    return upload.refusal(
        "broken_row",
        "a quotation mark opens a cell and does not close it. Remove it, or double it inside a quoted cell.",
        "un guillemet ouvre une cellule sans la fermer. Supprimez-le, ou doublez-le dans une cellule entre guillemets.",
        row=row,
    )


def _census(path: Path, delimiter: str, header_row: int, width: int) -> tuple[int, frozenset[str]] | None:
    """The number of rows under the header and the signs that they lack, if each is one plain line of `width` cells.

    Any character beyond ASCII counts as all the signs.
    """
    lacks = set("_.# é")
    odd = [b"\x00", b"\x1a", *([] if delimiter == "\t" else [b"\t"])]
    ends = returns = delimiters = quoted = 0
    tail = b""
    for block in _body(path, header_row):
        is_ascii = block.isascii()
        if any(mark in block for mark in odd) or (not is_ascii and any(m in block for m in _INVISIBLE)):
            return None
        lacks = {sign for sign in lacks if is_ascii and (sign == "é" or sign.encode() not in block)}
        codes = np.frombuffer(block, np.uint8)
        is_end, is_delimiter = codes == _NEWLINE, codes == ord(delimiter)
        if quoted or b'"' in block:
            inside = np.bitwise_xor.accumulate((codes == _QUOTE).view(np.uint8)) ^ quoted
            if (is_end & inside).any() or b' "' in block or b'="' in block:
                return None
            is_delimiter, quoted = is_delimiter & (inside == 0), int(inside[-1])
        ends += int(np.count_nonzero(is_end))
        delimiters += int(np.count_nonzero(is_delimiter))
        returns += int(np.count_nonzero(codes == _RETURN)) if b"\r" in block else 0
        tail = (tail + block[-4096:])[-4096:]
    rows = ends - tail[len(tail.rstrip(b"\r\n")) :].count(b"\n") + 1
    regular = width > 1 and returns in (0, ends) and not quoted and delimiters == rows * (width - 1)
    return (rows, frozenset(lacks)) if regular else None


def _body(path: Path, header_row: int) -> Iterator[bytes]:
    for block in blocks(path):
        if header_row:
            *above, block = block.split(b"\n", header_row)
            header_row -= len(above)
        if block and not header_row:
            yield block


class _Fitter:
    """Gives every row the header's width, and keeps account of those that had another."""

    def __init__(self, upload: Upload, delimiter: str, width: int, usual: int) -> None:
        self.upload, self.delimiter, self.width, self.usual = upload, delimiter, width, max(usual, width)
        self.long: list[Finding] = []
        self.short = self.first_short = self.last = 0

    def fit(self, rows: Iterator[tuple[int, Row]]) -> Iterator[tuple[int, Row]]:
        for number, row in rows:
            text = self.delimiter.join(row)
            if "\n" in text and any("\n" in c and c.count(self.delimiter) >= max(self.width - 1, 2) for c in row):
                raise _open_quote(self.upload, number)
            if len(row) > self.width:
                self._check_long(number, row, text)
            if (len(row) >= self.width or _is_record(row)) and any(row):
                self.last = number
                if len(row) < self.width:
                    self.short, self.first_short = self.short + 1, self.first_short or number
            yield number, row if len(row) == self.width else (row + [""] * self.width)[: self.width]

    def _check_long(self, number: int, row: Row, text: str) -> None:
        """Surplus cells are harmless if empty, unless a decimal comma may have pushed an empty one out."""
        shifted = self.delimiter == "," and len(row) > self.usual and _SPLIT_NUMBER.search(text)
        if (shifted or any(row[self.width :])) and len(self.long) < _FAULTS_SHOWN:
            self.long.append(
                self.upload.finding(
                    "broken_row",
                    "error",
                    "it has {cells} cells and the header has {width}. Put quotation marks around any value that holds "
                    "the delimiter, or give the extra column a header.",
                    "elle compte {cells} cellules et l'en-tête {width}. Mettez entre guillemets toute valeur qui "
                    "contient le séparateur, ou donnez un en-tête à la colonne en trop.",
                    row=number,
                    cells=len(row),
                    width=self.width,
                )
            )

    def findings(self, ragged: bool) -> list[Finding]:
        if ragged or not self.short:
            return self.long
        if self.first_short == self.last:
            short = self.upload.finding(
                "broken_row",
                "error",
                "the last row has fewer cells than the header: the file looks cut short. Export it again, or "
                "complete the row.",
                "la dernière ligne a moins de cellules que l'en-tête : le fichier semble tronqué. Exportez-le à "
                "nouveau ou complétez la ligne.",
                row=self.last,
            )
        else:
            short = self.upload.finding(
                "short_rows",
                "warning",
                "it has fewer cells than the header ({count:,} such rows). The last cells were read as empty: check "
                "that none is missing in the middle.",
                "elle a moins de cellules que l'en-tête ({count:,} lignes dans ce cas). Les dernières cellules ont "
                "été lues comme vides : vérifiez qu'il n'en manque pas au milieu.",
                row=self.first_short,
                count=self.short,
            )
        return [*self.long, short]


def _is_record(row: Row) -> bool:
    """Notes and totals are often shorter than the header, and are told apart later."""
    return sum(map(bool, row)) > 1 and not any("total" in cell.casefold() for cell in row)
