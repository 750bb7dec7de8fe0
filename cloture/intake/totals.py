"""A file's own totals, set against its records."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal

from cloture.core.findings import Finding
from cloture.intake.sink import Sink
from cloture.intake.upload import Upload


@dataclass(frozen=True)
class StatedTotal:
    """What a labelled total row gives for a money column, and what the records add up to."""

    row: int
    column: str
    stated: Decimal
    found: Decimal
    differs: bool

    def warning(self, upload: Upload) -> Finding:
        """Outside a close, where the check `inbox.total_differs` does not run."""
        return upload.finding(
            "total_differs",
            "warning",
            "this total row gives {stated:,.2f} for {column}, but the records add up to {found:,.2f}. It was left "
            "out. Check that the file is whole, and that the row is not a record.",
            "cette ligne de total donne {stated:,.2f} pour {column}, mais les enregistrements totalisent "
            "{found:,.2f}. Elle a été écartée. Vérifiez que le fichier est complet et qu'elle n'est pas un "
            "enregistrement.",
            row=self.row,
            stated=self.stated,
            column=self.column,
            found=self.found,
        )


def stated_totals(sink: Sink) -> Iterator[StatedTotal]:
    """The first total, the last, or all of them together should match. Only those of a wholly known file are judged."""
    if "unreadable" in sink.aside or sink.skipped["total"] > len(sink.totals):
        return
    for column, found in sink.read.amounts.items():
        rows = [row for row, amounts in sink.totals.items() if amounts[column] is not None]
        if stated := [sink.totals[row][column] or Decimal(0) for row in rows]:
            gap = min(abs(found - total) for total in (stated[0], stated[-1], sum(stated)))
            yield StatedTotal(rows[-1], column, stated[-1], found, gap > _rounding(sink))


def total_findings(upload: Upload, sink: Sink) -> Iterator[Finding]:
    if sink.sums and "unreadable" not in sink.aside:
        yield _sums(upload, sink)
    if sink.totals:
        yield _left_out(upload, min(sink.totals), sink.skipped["total"])


def _sums(upload: Upload, sink: Sink) -> Finding:
    """Amounts with no label are left out only if they are the sums of their columns."""
    for row, amounts in sink.sums.items():
        for column, stated in amounts.items():
            if stated is not None and abs(stated - sink.read.amount(column)) > _rounding(sink):
                return upload.finding(
                    "amounts_alone",
                    "error",
                    "it holds only amounts, and {stated:,.2f} is not the total of {column}, {found:,.2f}. Complete "
                    "the row if it is a record; otherwise check that the file is whole, and remove the row.",
                    "elle ne porte que des montants, et {stated:,.2f} n'est pas le total de {column}, {found:,.2f}. "
                    "Complétez-la si c'est un enregistrement ; sinon vérifiez que le fichier est complet et "
                    "supprimez-la.",
                    row=row,
                    stated=stated,
                    column=column,
                    found=sink.read.amount(column),
                )
    return _left_out(upload, min(sink.sums), sink.skipped["sum"])


def _rounding(sink: Sink) -> Decimal:
    """One unit, and half a cent for each of the first 1,000 rows."""
    return Decimal(1) + Decimal("0.005") * min(sink.read.rows, 1000)


def _left_out(upload: Upload, row: int, count: int) -> Finding:
    return upload.finding(
        "totals_skipped",
        "info",
        "this is a total, and was left out (total rows: {count:,}).",
        "c'est un total, qui a été écarté (lignes de total : {count:,}).",
        row=row,
        count=count,
    )
