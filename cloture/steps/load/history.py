"""Claims given with their history (the layouts `snapshots` and `yearly`), turned into claims and transactions."""

from __future__ import annotations

from datetime import date

from cloture.core.findings import Finding, Severity
from cloture.core.names import fold
from cloture.core.period import Period
from cloture.core.results import Snapshot
from cloture.core.sql import identifiers
from cloture.core.text import Text
from cloture.intake.extracts.claims import CLAIMS
from cloture.intake.reader import Reading
from cloture.intake.yearly import AMOUNTS, years_of
from cloture.resources import query
from cloture.steps.load.records import Checks, Records, date_sql

_CLOSED = ("c", "closed", "settled", "clos", "cloture", "ferme", "termine", "classe", "sanssuite")
_OPEN = ("o", "open", "pending", "ouvert", "encours", "r", "reopen", "reopened", "reouvert", "rouvert")


def _warning(en: str, fr: str) -> tuple[Severity, Text]:
    return "warning", Text(en, fr)


_CHECKS: Checks = {
    "duplicate_claim": (
        "error",
        Text(
            "this claim is given twice for one valuation. Keep one row; if two companies share numbers, set id_prefix.",
            "ce sinistre figure deux fois pour un même arrêté. Gardez une ligne ; si deux sociétés partagent des "
            "numéros, indiquez id_prefix.",
        ),
    ),
    "claim_reopened": (
        "info",
        Text(
            "this claim was closed at the valuation before. It counts as closed only from its last closing.",
            "ce sinistre était clos à l'arrêté précédent. Il ne compte comme clos qu'à partir de sa dernière clôture.",
        ),
    ),
    "unknown_status": _warning(
        "this status is neither open nor closed, and was read as open. Say which it is with values.status.",
        "ce statut n'est ni ouvert ni clos, et a été lu comme ouvert. Précisez-le avec values.status.",
    ),
    "claim_vanished": _warning(
        "this claim is in no later valuation. Its payments are kept; from the next valuation it is closed, with no "
        "reserve. Check that it was not lost or renumbered.",
        "ce sinistre ne figure dans aucun arrêté ultérieur. Ses règlements sont conservés ; dès l'arrêté suivant il "
        "est clos, sans provision. Vérifiez qu'il n'a été ni perdu ni renuméroté.",
    ),
    "reserve_carried": _warning(
        "this claim is in no later valuation, and keeps its last reserve. If it is closed, deliver it with a reserve "
        "of 0.",
        "ce sinistre ne figure dans aucun arrêté ultérieur et garde sa dernière provision. S'il est clos, livrez-le "
        "avec une provision nulle.",
    ),
    "history_gap": _warning(
        "this claim is missing from the next valuation and comes back later. Its amounts are carried across the gap.",
        "ce sinistre manque à l'arrêté suivant et revient plus tard. Ses montants sont reconduits dans l'intervalle.",
    ),
    "claim_changed": _warning(
        "this value changes between two valuations. The latest is used for the claim's whole history.",
        "cette valeur change entre deux arrêtés. La plus récente vaut pour tout l'historique du sinistre.",
    ),
    "payments_before_file": _warning(
        "this claim was reported before the first period whose payments the file gives. Earlier payments are missing "
        "from the triangles: add those years.",
        "ce sinistre a été déclaré avant la première période dont le fichier donne les règlements. Les règlements "
        "antérieurs manquent aux triangles : ajoutez ces exercices.",
    ),
}


def unfold_years(records: Records, period: Period, year_end: int) -> None:
    """A row for each claim and year. An empty cell is a year in which nothing was paid, or a reserve of nil."""
    own = identifiers(column.name for column in CLAIMS.columns)
    selects = []
    for n, reading in enumerate(records.readings):
        for year in years_of(reading.bound):
            amounts = ", ".join(f"{_amount(reading, column.name, year)} AS {column.name}" for column in AMOUNTS)
            day = date_sql(_valued_on(records, reading, year, period, year_end))
            selects.append(
                f"SELECT {own}, {day} AS valuation_date, {amounts}, NULL::VARCHAR AS status, _file, _row, _part, _book "
                f"FROM {{before}} WHERE _part = {n}"
            )
    records.then(f"FROM ({' UNION ALL '.join(selects)}) WHERE valuation_date <= {date_sql(period.end)}")


def _amount(reading: Reading, name: str, year: int) -> str:
    """In a cumulative file an empty cell carries the year before, and a claim's cost is never emptied."""
    if not reading.has(f"{name} {year}"):
        return "NULL::DECIMAL(18, 6)"
    carried = name == "incurred" or (name != "case_reserve" and not _is_incremental(reading))
    years = [earlier for earlier in years_of(reading.bound) if earlier == year or (carried and earlier < year)]
    return f"""coalesce({", ".join(f'"{name} {earlier}"' for earlier in reversed(years))}, 0)"""


def _valued_on(records: Records, reading: Reading, year: int, period: Period, year_end: int) -> date:
    """A fiscal year goes by the year in which it ends. A last year that is still running ends at the valuation date."""
    end = Period(year, year_end)
    if year != years_of(reading.bound)[-1] or not 0 < end.months_since(period) < 12:
        return end.end
    records.findings.append(
        reading.upload.finding(
            "running_year",
            "info",
            "the columns of {year} were read as standing at {day}.",
            "les colonnes de {year} ont été lues comme arrêtées au {day}.",
            year=year,
            day=period.end,
        )
    )
    return period.end


def _is_incremental(reading: Reading) -> bool:
    settings = reading.upload.settings
    return settings.layout == "yearly" if settings.incremental is None else settings.incremental


def claims_and_transactions(records: Records, period: Period) -> dict[str, Snapshot]:
    """The snapshots `claims`, `transactions` and `valuations`; none if the history is refused."""
    records.check(query("load/history_duplicates"), _CHECKS)
    records.findings += _not_valued(records, period)
    if records.refused:
        return {}
    incremental = [_is_incremental(reading) for reading in records.readings]
    reserved = [reading.has("case_reserve") for reading in records.readings]
    whole = [not (flow or part.month) for flow, part in zip(incremental, records.parts, strict=True)]
    records.then(
        f"SELECT *, {incremental}[_part + 1] AS _incremental, {reserved}[_part + 1] AS _has_reserve, "
        f"{whole}[_part + 1] AS _whole FROM {{before}}"
    )
    statuses = sorted({" ".join(s.split()) for s in records.spellings("status")})
    closed, opened = ([s for s in statuses if fold(s) in known] or [""] for known in (_CLOSED, _OPEN))
    records.connection.execute(query("load/history_states"), {"closed": closed})
    records.check(query("load/history_oddities"), _CHECKS, open=opened)
    return {
        name: records.write(name, query(f"load/history_{name}")) for name in ("claims", "transactions", "valuations")
    }


def _not_valued(records: Records, period: Period) -> list[Finding]:
    latest = dict(records.connection.execute("SELECT _book, max(valuation_date) FROM records GROUP BY ALL").fetchall())
    books = [part.settings.id_prefix for part in records.parts]
    return [
        records.readings[book].upload.finding(
            "not_valued",
            "error",
            "it holds no valuation at {day}{latest}. Deliver the claims as they stood on that day, or close another "
            "period.",
            "il ne contient aucun arrêté au {day}{latest}. Livrez les sinistres tels qu'ils étaient à cette date, ou "
            "arrêtez une autre période.",
            day=period.end,
            latest=Text(" (the latest before is {d})", " (le précédent est au {d})", d=latest[book])
            if book in latest
            else "",
        )
        for book in sorted({books.index(prefix) for prefix in books})
        if latest.get(book) != period.end
    ]
