"""The statutory reserve of each annuitant, against the booked one and against the claims reserve."""

from __future__ import annotations

import pandas as pd

from cloture.annuities.factors import FOR_LIFE, Commutation, Payments, StatutoryBasis
from cloture.core.findings import Finding
from cloture.core.period import Period
from cloture.core.results import Figure, Result, merge
from cloture.core.text import Text, first_few
from cloture.settings.annuities import AnnuityStatutory
from cloture.steps.annuities.library import Library
from cloture.steps.annuities.register import CLAIMS, in_payment
from cloture.steps.annuities.totals import figures, ratios, sums
from cloture.steps.annuities.wording import about

RESERVES = "annuity_reserves"

_COLUMNS = ["annuitant_id", "claim_id", "line", "relation", "age", "end_age", "annual_amount"]
_COUNTED_TWICE = 0.5  # a case reserve of this share of the annuities' reserve is too large to be costs alone


def reserve(
    library: Library,
    period: Period,
    register: Result,
    claims: Result | None,
    statutory: AnnuityStatutory,
    orphan_end_age: int,
    tolerance: float,
) -> Result:
    basis, fund = library.basis(statutory, period), in_payment(register)
    rows = fund[_COLUMNS].assign(factor=basis.factor(fund["age"].to_numpy(), fund["end_age"].to_numpy()))
    rows["end_age"] = rows["end_age"].astype("Int64").where(rows["end_age"] < FOR_LIFE)
    rows["reserve"] = rows["annual_amount"] * rows["factor"]
    rows["booked_reserve"] = fund["booked_reserve"].astype(float)
    rows["difference"] = rows["booked_reserve"] - rows["reserve"]
    rows["differs"] = rows["difference"].abs() > (tolerance * rows["reserve"]).clip(lower=0.01 / library.amounts_in)
    heads = sums(rows, pd.Series(1.0, rows.index))
    valued = Result(
        figures=[
            *figures("count", heads),
            *figures("annual_amount", sums(rows, rows["annual_amount"])),
            *figures("mean_age", ratios(sums(rows, rows["age"]), heads)),
            *figures("statutory", sums(rows, rows["reserve"])),
        ],
        tables={
            RESERVES: rows,
            "annuity_factors": factor_table(basis, orphan_end_age),
            "annuity_basis": _stated(basis),
        },
    )
    return merge([valued, library.basis_sources(statutory, period), _reconcile(rows), _overlap(rows, claims)])


def factor_table(basis: StatutoryBasis, orphan_end_age: int) -> pd.DataFrame:
    columns: Commutation = basis.columns
    table, ages = columns.table, columns.table.ages
    return pd.DataFrame(
        {
            "age": ages,
            "lx": table.lx,
            "qx": table.qx,
            **{f"{name.lower()}_column": getattr(columns, name) for name in "DNCM"},
            "life_arrears": columns.annuity(ages),
            "life_advance": columns.annuity(ages, payments=Payments(1, "advance")),
            "life_quarterly": columns.annuity(ages, payments=Payments(4)),
            "life_monthly": columns.annuity(ages, payments=Payments(12)),
            "statutory_life": basis.whole(ages, FOR_LIFE),
            "statutory_orphan": basis.whole(ages, orphan_end_age),
        }
    )


def _stated(basis: StatutoryBasis) -> pd.DataFrame:
    row = {"table": basis.columns.table.name, "rate": basis.columns.rate, "loading": basis.loading}
    return pd.DataFrame([row | {"frequency": basis.payments.frequency, "timing": basis.payments.timing}])


def _reconcile(rows: pd.DataFrame) -> Result:
    """A booked total is published only where every annuitant has a booked reserve: it would otherwise be too low."""
    missing = rows["booked_reserve"].isna()
    if missing.all():
        return Result()
    gaps = sums(rows, missing)
    booked = {place: value for place, value in sums(rows, rows["booked_reserve"]).items() if not gaps[place]}
    known = rows[~missing]
    worst = rows[rows["differs"]].sort_values("difference", key=abs, ascending=False, kind="stable")
    differs = Text(
        "Some booked annuity reserves differ from the statutory ones by more than the tolerance, by {net:,.0f} in "
        "all (booked less recomputed). See table annuity_reserves.",
        "Des provisions de rentes comptabilisées s'écartent des provisions réglementaires au-delà de la tolérance, "
        "pour un écart net de {net:,.0f} (comptabilisé moins recalculé). Voir la table annuity_reserves.",
        net=worst["difference"].sum(),
    )
    return Result(
        figures=[*figures("booked", booked), *figures("booked_difference", sums(known, known["difference"]))],
        findings=[*about(worst, "booked_differs", differs), *about(rows[missing], "booked_missing", _NOT_BOOKED)],
    )


def _overlap(rows: pd.DataFrame, claims: Result | None) -> Result:
    if claims is None or claims.tables[CLAIMS].empty:
        return Result()
    linked = claims.tables[CLAIMS].join(rows.groupby("claim_id")["reserve"].sum(), on="claim_id", how="inner")
    still_open = linked.loc[linked["case_reserve"] > 0, ["claim_id", "line", "case_reserve", "reserve"]]
    twice = still_open[still_open["case_reserve"] >= _COUNTED_TWICE * still_open["reserve"]]
    message = Text(
        "Claims whose annuity is in payment still hold a case reserve of at least half the annuity's: {amount:,.0f} "
        "may be counted twice. Release the capital from the claims reserve. Claims concerned: {count:,} ({some}).",
        "Des sinistres dont la rente est en service gardent une provision dossier d'au moins la moitié de celle de la "
        "rente : {amount:,.0f} sont peut-être comptés deux fois. Retirez le capital de la provision de sinistres. "
        "Sinistres concernés : {count:,} ({some}).",
        amount=twice["case_reserve"].sum(),
        count=len(twice),
        some=first_few(twice["claim_id"]),
    )
    return Result(
        figures=[Figure("annuity.open_case_reserve", still_open["case_reserve"].sum())],
        tables={"annuity_open_claims": still_open},
        findings=[Finding("annuities.counted_twice", message)] if len(twice) else [],
    )


_NOT_BOOKED = Text(
    "Some annuities have no booked reserve, so their booked total is left out and the adequacy test uses the "
    "statutory reserve. Fill booked_reserve.",
    "Des rentes n'ont pas de provision comptabilisée : leur total comptabilisé n'est pas publié et le test de "
    "suffisance porte sur la provision réglementaire. Renseignez booked_reserve.",
)
