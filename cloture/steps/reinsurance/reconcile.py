"""The reinsurance department's large-loss list against the claims extract."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from cloture.core.findings import Finding
from cloture.core.results import Figure, Result, Snapshot
from cloture.core.text import Text
from cloture.resources import query
from cloture.steps.reinsurance.programme import Selection, TreatyYears
from cloture.steps.reinsurance.reading import Indexation, with_history
from cloture.store.site import Site

DISAGREEMENTS = {
    "not_in_claims": Text("On the list but not in the claims", "Dans la liste mais pas dans les sinistres"),
    "not_in_list": Text("Large, but missing from the list", "Grave, mais absent de la liste"),
    "details_differ": Text("Another line or accident date", "Autre branche ou date de survenance"),
    "amounts_differ": Text("Other amounts", "Autres montants"),
}


def reconcile(
    site: Site,
    snapshots: Mapping[str, Snapshot],
    years: TreatyYears,
    selection: Sequence[Selection],
    tolerance: float,
) -> Result:
    """`selection` gives, for every line of the close, the cost above which a claim belongs on the list."""
    with with_history(site, snapshots, years, selection, depth=0, large_only=Indexation(years.current)) as connection:
        table = connection.execute(query("reinsurance/reconciliation"), {"tolerance": tolerance}).df()
    findings = []
    for status, rows in table[table["status"] != "agreed"].groupby("status"):
        first = rows.iloc[0]
        place = Text(
            " ({file}, row {row})",
            " ({file}, ligne {row})",
            file=first["file"],
            row=str(first["row"]).removesuffix(".0"),
        )
        message = Text(
            "The large-loss list and the claims disagree. {what}: {count:,}. The cession follows the claims extract: "
            "have the reinsurance and claims departments agree each loss of the table ceded_reconciliation, "
            "starting with {claim}{place}.",
            "La liste des sinistres graves ne concorde pas avec les sinistres. {what} : {count:,}. La cession suit "
            "l'extraction des sinistres : faites valider chaque cas de la table ceded_reconciliation par les services "
            "réassurance et sinistres, à commencer par {claim}{place}.",
            what=DISAGREEMENTS[str(status)],
            count=len(rows),
            claim=first["claim_id"],
            place="" if status == "not_in_list" else place,
        )
        findings.append(Finding(f"large_losses.{status}", message))
    counts = table["status"].value_counts()
    figures = [Figure("large_losses.count", counts.get(s, 0), segment=s) for s in ("agreed", *DISAGREEMENTS)]
    return Result(figures, {"ceded_reconciliation": table}, findings)
