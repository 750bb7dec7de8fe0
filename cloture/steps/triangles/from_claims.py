"""Triangles from claims and their transactions, summed in DuckDB."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from cloture.core.errors import DataError
from cloture.core.findings import Finding
from cloture.core.period import month_of
from cloture.core.text import Text
from cloture.resources import query
from cloture.settings.triangles import MONTHS, MOST_ORIGINS, Shape
from cloture.steps.triangles import messages
from cloture.steps.triangles.alignment import align
from cloture.steps.triangles.as_at import materialise, order_transactions
from cloture.steps.triangles.calendar import origin_label, origin_start
from cloture.steps.triangles.cells import AMOUNTS, OLDER, LineCells
from cloture.steps.triangles.given import too_many_origins
from cloture.steps.triangles.premiums import Premiums
from cloture.steps.triangles.share import FEWEST_CLAIMS, credible_share

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

_MISSED_PAYMENTS = 30


@dataclass(frozen=True)
class ClaimTriangles:
    """`observed` holds the only months at which amounts are known, where claims came as snapshots. `now` is one."""

    connection: DuckDBPyConnection
    shapes: Mapping[str, Shape]
    now: int
    fiscal_year_end: int
    observed: frozenset[int] | None

    def build(self, premiums: Mapping[str, Premiums]) -> list[LineCells]:
        self._summarise()
        facts = self.connection.execute(query("triangles/line_facts")).df().to_dict("records")
        for fact in facts:
            fact["history"] = self._history_start(fact)
            fact["first_origin"] = self._first_origin(fact)
        self.connection.register("spans", pd.DataFrame(facts)[["line_no", "oldest", "first_origin"]])
        cells = self.connection.execute(query("triangles/cells"), {"valuation": self.now}).df()
        lines = [self._line(fact, cells[cells["line_no"] == fact["line_no"]]) for fact in facts]
        for fact, line in zip(facts, lines, strict=True):
            self._measure_open_origins(fact, line, premiums.get(line.line))
        return lines

    def _period(self, line: str) -> int:
        return MONTHS[self.shapes[line].grain or "year"]

    def _summarise(self) -> None:
        connection, now = self.connection, self.now
        # Snapshots are taken at every month, so that those off the cycle are there to interpolate from.
        steps = {line: self._period(line) if self.observed is None else 1 for line in self.shapes}
        plan = [(n, line, self._period(line), steps[line], self.shapes[line].origin) for n, line in enumerate(steps)]
        connection.execute("CREATE TABLE plan (line_no INT2, line TEXT, period INT2, step INT2, basis TEXT)")
        connection.executemany("INSERT INTO plan VALUES (?, ?, ?, ?, ?)", plan)
        materialise(connection, "triangles/claim_origins", valuation=now, fiscal_year_end=self.fiscal_year_end)
        self._require_policies()
        materialise(connection, "triangles/claim_counts", valuation=now)
        order_transactions(connection)
        # The share of an open origin is measured month by month, over as many months as an origin's events span.
        open_periods = [period for _, _, period, _, _ in plan if (now + 1 - self.fiscal_year_end) % period]
        step = 1 if any(shape.origin == "underwriting" for shape in self.shapes.values()) else min(steps.values())
        materialise(connection, "triangles/movements", valuation=now, step=step, recent=max(open_periods, default=0))

    def _require_policies(self) -> None:
        if all(shape.origin != "underwriting" for shape in self.shapes.values()):
            return
        if lost := self.connection.execute(query("triangles/claims_without_origin")).fetchone():
            raise DataError(messages.no_policy(*lost))

    def _history_start(self, fact: dict[str, Any]) -> int | None:
        """The month before which payments are missing, if any: as set, or as the later claims' pace betrays it."""
        stated = self.shapes[fact["line"]].history_starts
        if stated:
            return month_of(stated) if month_of(stated) > fact["first_event"] else None
        if self.observed is not None or pd.isna(fact["paid_by"]) or fact["paid_by"] - fact["first_event"] < 12:
            return None
        materialise(self.connection, "triangles/payments_by_lag", line_no=fact["line_no"])
        arguments = {"line_no": fact["line_no"], "valuation": self.now}
        [(first, expected)] = self.connection.execute(query("triangles/missing_payments"), arguments).fetchall()
        return first if expected >= _MISSED_PAYMENTS and first - fact["first_event"] >= 12 else None

    def _first_origin(self, fact: dict[str, Any]) -> int:
        line = fact["line"]
        shape, period = self.shapes[line], self._period(line)
        first, last = int(fact["oldest"]), origin_start(self.now, period, self.fiscal_year_end)
        if fact["history"] and not shape.opening_balances:
            first = origin_start(fact["history"] + period - 1, period, self.fiscal_year_end)
            if first > last:
                raise DataError(messages.no_whole_origin(line, fact["history"]))
        if shape.max_origins:
            first = max(first, last - (shape.max_origins - 1) * period)
        if (last - first) // period >= MOST_ORIGINS:
            raise too_many_origins(line, origin_label(first, period, self.fiscal_year_end))
        return first

    def _line(self, fact: dict[str, Any], cells: pd.DataFrame) -> LineCells:
        name, history = fact["line"], fact["history"]
        shape = self.shapes[name]
        cells = cells.drop(columns="line_no").reset_index(drop=True)
        line = LineCells(name, self._period(name), self.now, self.fiscal_year_end, cells, shape.origin)
        line.first_event = int(fact["first_event"])
        notes: list[tuple[str, Text]] = []
        if not fact["has_case_reserves"]:
            cells[["incurred", "case_reserve"]] = np.nan
            notes.append(("no_case_reserves", messages.NO_CASE_RESERVES))
        if not fact["has_closures"]:
            cells[["closed_count", "closed_cost"]] = np.nan
        if history:
            # An opening balance is dated in the history's first month, so that month's start is not known.
            cells.loc[cells["month"] < history - (not shape.opening_balances), list(AMOUNTS)] = np.nan
            first = line.label(fact["first_origin"])
            notes.append(("missing_diagonals", messages.missing_diagonals(line.first_event, history, first, shape)))
        if shape.origin == "report":
            notes.append(("report_origins", messages.REPORT_ORIGINS))
        line.findings += [Finding(f"triangles.{code}", message, line=name) for code, message in notes]
        if OLDER in cells["origin"].to_numpy():
            message = messages.grouped(line.label(fact["first_origin"]))
            line.findings.append(Finding("triangles.prior", message, "info", name))
        if self.observed is not None:
            line.cells = cells[cells["month"].isin(self.observed)]
            align(line, shape)
        return line

    def _measure_open_origins(self, fact: dict[str, Any], line: LineCells, premiums: Premiums | None) -> None:
        pattern = np.arange(1, line.period + 1) / line.period
        if line.basis == "underwriting" and premiums:
            pattern = premiums.earning_pattern(line.period, self.fiscal_year_end)
        whole_from = origin_start(fact["first_event"] + line.period - 1, line.period, self.fiscal_year_end)
        for origin in line.origins:
            age = self.now - origin + 1
            if age >= len(pattern):
                continue
            arguments = {"line_no": fact["line_no"], "valuation": self.now, "age": age, "horizon": len(pattern)}
            arguments["first_origin"] = max(whole_from, fact["first_origin"], fact["history"] or 0)
            earlier = self.connection.execute(query("triangles/like_for_like"), arguments).df()
            earlier = earlier[earlier["origin"] + len(pattern) - 1 <= self.now]
            share = even = float(pattern[age - 1])
            if earlier["claims"].sum() >= FEWEST_CLAIMS:
                # Snapshots date a payment at the next valuation, which hides how long after the event it came.
                for measure in ("claims", "paid") if self.observed is None else ("claims",):
                    share = credible_share(share, earlier[f"early_{measure}"].to_numpy(), earlier[measure].to_numpy())
            line.occurred_share[origin] = share
            message = messages.occurred_share(line.label(origin), share, even)
            line.findings.append(Finding("triangles.occurred_share", message, "info", line.line))
