"""The queries on a sheet: the one that gathers evidence of its conventions, and the one that types and classes rows."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from cloture.intake.cells import CellSql, Parameters
from cloture.intake.conventions import Conventions, evidence_parameters
from cloture.intake.headers import Bound, position_of
from cloture.intake.sheet import Sheet
from cloture.intake.upload import Upload
from cloture.resources import query
from cloture.store.site import literal_path

SKIPPED = ("empty", "header", "total", "sum", "note")

# These test `joined`: a row's filled cells in lower case, with character 31 between them.
_TOTAL = "(?:(?:sous|sub|grand)[- ]?)?(?:totaux|totals?|somme|sum|ensemble|المجموع)"
_IS_EMPTY = r"regexp_full_match(joined, '[-=_+ \x1f]*')"
_HAS_TOTAL_LABEL = rf"regexp_matches(joined, '(^|\x1f){_TOTAL}($|[ :\x1f])')"
_IS_TOTAL_AND_NUMBERS = rf"regexp_full_match(joined, '{_TOTAL}( g[ée]n[ée]ra(l|ux))? ?:?(\x1f[-+(\d][^\x1f]*)*')"
_IS_WORDS_ALONE = (
    r"regexp_matches(joined, '[a-z]{2}') AND contains(joined, ' ') AND NOT regexp_matches(joined, '[\x1f;|\t]|\d,|,\d')"
)
_TOTAL_NAMES = "'total', 'totaux', 'total général', 'total general', 'grand total', 'sous-total', 'subtotal'"


@dataclass(frozen=True)
class RowSql:
    """With `complete`, an empty cell in a required column makes its row unreadable."""

    upload: Upload
    sheet: Sheet
    bound: Sequence[Bound]
    complete: bool

    def evidence(self, limit: int | None) -> tuple[str, Parameters]:
        """sql/load/evidence.sql, on the first `limit` rows."""
        cells, parameters = self._cells(None)
        lists = ", ".join(
            f"[{', '.join(c.text() for c in cells if c.kind in kinds and c.as_written)}]::VARCHAR[] AS {name}"
            for name, kinds in (("amounts", ["money"]), ("others", ["number", "integer"]), ("dates", ["date"]))
        )
        rows = f"FROM ({self.sheet.source}) WHERE {self._is_wanted(parameters)}" + (f" LIMIT {limit}" if limit else "")
        held = "MATERIALIZED" if limit else "NOT MATERIALIZED"
        parameters.update(evidence_parameters())
        return f"WITH cells AS {held} (SELECT {lists} FROM ({rows})) FROM ({query('load/evidence')})", parameters

    def typed(self, conventions: Conventions | None) -> tuple[str, Parameters]:
        """A row for each of the sheet's: the values `v0`, `v1`…, then `r`, `status` (null for a record) and `faults`.

        What would be null on every row is left out: the values that are not given, and `r` if `sheet.rows` is known.

        `d0`, `d1`… say where an amount is a dash. The status `sum` is for amounts alone on their row.
        With no `conventions` the query is short and quick, and calls unreadable any row that is not plainly a record.
        """
        cells, parameters = self._cells(conventions)
        any_fault = " OR ".join(f"x{n}" for n in range(len(cells)))
        layers = [
            [f"{cell.text()} AS {cell.t}" for cell in cells],
            [f"{cell.quick()} AS {cell.q}" for cell in cells],
            [f"{cell.words()} AS {cell.w}" for cell in cells],
            [f"{cell.value()} AS {cell.v}" for cell in cells],
            [f"{cell.is_fault(complete=self.complete)} AS x{n}" for n, cell in enumerate(cells)],
            [f"{self._joined(cells, any_fault)} AS joined"],
            [f"{self._status(cells, any_fault, parameters, conventions)} AS status"],
        ]
        source = self.sheet.source
        for layer in layers:
            source = f"SELECT *, {', '.join(layer)} FROM ({source})"
        faults = ", ".join(f"CASE WHEN x{n} THEN coalesce({cell.t}, '') END" for n, cell in enumerate(cells))
        dashes = "".join(
            f", CASE WHEN {cell.q} IS NULL THEN is_dash({cell.t}) END AS d{n}"
            for n, cell in enumerate(cells)
            if cell.kind == "money" and cell.in_file
        )
        listed = f", CASE WHEN status = 'unreadable' THEN [{faults}] END AS faults{dashes}" if conventions else ""
        columns = [*(cell.v for cell in cells if cell.given), *(["r"] if self.sheet.rows is None else [])]
        return f"SELECT {', '.join(columns)}, status{listed} FROM ({source})", parameters

    def _cells(self, conventions: Conventions | None) -> tuple[list[CellSql], Parameters]:
        parameters, settings = Parameters(path=literal_path(self.sheet.path)), self.upload.settings
        cells = [CellSql(n, b, self.sheet, settings, conventions, parameters) for n, b in enumerate(self.bound)]
        return cells, parameters

    def _joined(self, cells: Sequence[CellSql], any_fault: str) -> str:
        """Null for a row that reads well and has its dates: it can only be a record."""
        filled = ", ".join(f"nullif(trim(c{position}), '')" for position in range(len(self.sheet.header)))
        joined = f"lower(concat_ws(chr(31), {filled}))"
        undated = [f"{cell.v} IS NULL" for cell in cells if cell.kind == "date" and cell.required and cell.in_file]
        if not undated:
            return joined
        return f"CASE WHEN {' OR '.join([any_fault, *undated, _is_named_total(cells)])} THEN {joined} END"

    def _is_wanted(self, parameters: Parameters) -> str:
        tests = [
            f"list_contains({parameters.folded(kept)}, folded(c{position_of(self.upload, self.sheet, header)}))"
            for header, kept in self.upload.settings.only.items()
        ]
        return " AND ".join(tests) or "true"

    def _status(
        self, cells: Sequence[CellSql], any_fault: str, parameters: Parameters, conventions: Conventions | None
    ) -> str:
        header = parameters.bind("\x1f".join(cell for cell in self.sheet.header if cell))
        is_header, is_wanted = f"joined = lower({header})", self._is_wanted(parameters)
        if conventions is None:
            odd = f"{any_fault} OR {is_header} OR NOT contains(joined, chr(31)) OR regexp_matches(joined, '{_TOTAL}')"
            kinds = f"WHEN {odd} OR {_is_amounts_alone(cells)} THEN 'unreadable' WHEN NOT ({is_wanted}) THEN 'filtered'"
        else:
            kinds = f"""WHEN {_IS_EMPTY} THEN 'empty' WHEN {is_header} THEN 'header'
                WHEN {_is_total(cells, any_fault)} THEN 'total' WHEN {_is_amounts_alone(cells)} THEN 'sum'
                WHEN {_IS_WORDS_ALONE} AND {self._is_in_first_column()} THEN 'note'
                WHEN NOT ({is_wanted}) THEN 'filtered' WHEN {any_fault} THEN 'unreadable'"""
        return f"CASE WHEN joined IS NULL THEN CASE WHEN NOT ({is_wanted}) THEN 'filtered' END {kinds} END"

    def _is_in_first_column(self) -> str:
        filled = [position for position, cell in enumerate(self.sheet.header) if cell]
        return f"coalesce(c0, c{filled[0]}) IS NOT NULL" if len(filled) > 1 else "false"


def _is_named_total(cells: Sequence[CellSql]) -> str:
    """A line or an origin called Total: its rows repeat the others."""
    tests = {"line": f"lower(%s) IN ({_TOTAL_NAMES})", "origin": f"regexp_matches(lower(%s), '^{_TOTAL}')"}
    names = {cell.bound.name for cell in cells}
    labels = [c for c in cells if c.bound.name in tests and c.in_file and (c.required or "origin" in names)]
    return " OR ".join(tests[cell.bound.name] % cell.v for cell in labels) or "false"


def _is_amounts_alone(cells: Sequence[CellSql]) -> str:
    """What AutoSum leaves under a list of dated records. It is a total only if the records add up to it."""
    given = [c for c in cells if c.in_file]
    amounts = " OR ".join(f"{c.v} IS NOT NULL" for c in given if c.kind == "money")
    others = [c for c in given if c.kind != "money"]
    if not amounts or len(others) < 2 or not any(c.kind == "date" and c.required for c in others):
        return "false"
    return " AND ".join([*(f"{c.v} IS NULL AND {c.w} IS NULL" for c in others), f"({amounts})"])


def _is_total(cells: Sequence[CellSql], any_fault: str) -> str:
    """A total has its label, and lacks what identifies a record: 'Total Maroc' may be an issuer."""
    identity = [f"{c.v} IS NULL" for c in cells if c.in_file and c.required and c.kind != "money"]
    undated = " AND ".join(f"{c.v} IS NULL" for c in cells if c.in_file and c.kind == "date") or "true"
    labelled = f"{_IS_TOTAL_AND_NUMBERS} OR {_HAS_TOTAL_LABEL} AND ({' OR '.join(identity) or any_fault})"
    return f"{_is_named_total(cells)} OR ({labelled}) AND {undated}"
