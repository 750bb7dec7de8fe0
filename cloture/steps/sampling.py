"""Drawing claim files for review, and judging the list once it is filled."""

from __future__ import annotations

from pathlib import Path

import pandas as pd

from cloture.core.findings import Finding
from cloture.core.results import Figure, Result, Snapshot
from cloture.core.text import Language, Text
from cloture.intake.extracts.review import REVIEWS
from cloture.intake.validation.sampling import Verdict, allocate, exact_interval, sample_size, verdict
from cloture.resources import query
from cloture.settings.validation import Sampling
from cloture.steps.triangles.cells import exact_sum
from cloture.store.site import Site

_VERDICTS = {
    "accepted": Text("The case reserves are accepted.", "Les provisions dossier sont acceptées."),
    "inconclusive": Text(
        "The review is inconclusive: review more files.",
        "Le contrôle n'est pas concluant : contrôlez d'autres dossiers.",
    ),
    "rejected": Text(
        "The case reserves are rejected: have them corrected before relying on them.",
        "Les provisions dossier sont rejetées : faites-les corriger avant de vous y fier.",
    ),
}
_HEADERS = {
    "claim_id": "N° sinistre",
    "stratum": "Strate",
    "system_reserve": "Provision du système",
    "file_reserve": "Provision du dossier",
    "explanation": "Explication",
    "reviewer": "Contrôleur",
}


def draw(site: Site, open_claims: Snapshot, settings: Sampling, seed: str, size: int | None = None) -> pd.DataFrame:
    """A stratified sample of the open claims. A larger one with the same seed extends each stratum's draw."""
    size = size or sample_size(settings.expected_rate, settings.precision, settings.confidence)
    stratum = " || ' / ' || ".join(f"coalesce({name}, '-')" for name in settings.strata) or "'-'"
    with site.connect({"open_claims": open_claims}) as connection:
        connection.execute(f"CREATE VIEW population AS SELECT *, {stratum} AS stratum FROM open_claims")
        quotas = allocate(
            size, dict(connection.execute("SELECT stratum, count(*) FROM population GROUP BY 1").fetchall())
        )
        connection.register("quotas", pd.DataFrame({"stratum": list(quotas), "quota": list(quotas.values())}))
        return connection.execute(query("portfolio/sample"), {"seed": seed}).df()


def write_list(sample: pd.DataFrame, path: Path, language: Language) -> None:
    """A workbook, because Excel would drop the leading zeros of claim numbers from a CSV file."""
    from xlsxwriter import Workbook

    with Workbook(path, {"strings_to_formulas": False, "strings_to_urls": False}) as book:
        sheet = book.add_worksheet(REVIEWS.name)
        text, money = book.add_format({"num_format": "@"}), book.add_format({"num_format": "#,##0.00"})
        sheet.write_row(0, 0, _HEADERS.values() if language == "fr" else _HEADERS, book.add_format({"bold": True}))
        for number, name in enumerate(_HEADERS):
            style = money if name.endswith("_reserve") else text
            sheet.set_column(number, number, 48 if name == "explanation" else 22, style)
            sheet.write_column(1, number, sample.get(name, ()), style)
        sheet.freeze_panes(1, 0)


def judge_reviews(site: Site, reviews: Snapshot, population: int, settings: Sampling) -> Result:
    """The error rate with its exact interval, the amount misstated and a verdict, for so many open claims."""
    listed = site.read(reviews)
    done = listed.dropna(subset="file_reserve")
    findings = [_unreviewed(len(listed) - len(done), len(listed))] if len(done) < len(listed) else []
    if done.empty:
        return Result(findings=findings)
    done = done.assign(difference=(done["system_reserve"] - done["file_reserve"]).round(6))
    errors = done[done["difference"].abs() > settings.tolerance]
    low, high = exact_interval(len(errors), len(done), settings.confidence)
    net = exact_sum(errors["difference"])
    values = {
        "reviewed": len(done),
        "errors": len(errors),
        "unexplained": int(errors["explanation"].isna().sum()),
        "error_rate": len(errors) / len(done),
        "error_rate_low": low,
        "error_rate_high": high,
        "misstated": exact_sum(errors["difference"].abs()),
        "overstated": net,
        **({"overstated_projected": net * population / len(done)} if population else {}),
    }
    tolerable = settings.expected_rate + settings.precision
    findings.append(_verdict(verdict(low, high, tolerable), values, tolerable, settings.confidence))
    shown = ["claim_id", "stratum", "system_reserve", "file_reserve", "difference", "explanation"]
    return Result(
        figures=[Figure(f"sample.{name}", float(value)) for name, value in values.items()],
        tables={"sample_differences": errors[shown].reset_index(drop=True)},
        findings=findings,
    )


def _verdict(outcome: Verdict, values: dict[str, float], tolerable: float, confidence: float) -> Finding:
    message = Text(
        "{errors} of {reviewed} reviewed files differ from the system, {unexplained} of them unexplained: "
        "{error_rate:.1%}, between {error_rate_low:.1%} and {error_rate_high:.1%} at {confidence:.0%} confidence, "
        "against a tolerable {tolerable:.1%}. {verdict}",
        "{errors} dossiers contrôlés sur {reviewed} diffèrent du système, dont {unexplained} sans explication : "
        "{error_rate:.1%}, entre {error_rate_low:.1%} et {error_rate_high:.1%} au niveau de confiance de "
        "{confidence:.0%}, pour un taux tolérable de {tolerable:.1%}. {verdict}",
        **values,
        confidence=confidence,
        tolerable=tolerable,
        verdict=_VERDICTS[outcome],
    )
    return Finding(f"sampling.{outcome}", message, "info" if outcome == "accepted" else "warning")


def _unreviewed(count: int, listed: int) -> Finding:
    message = Text(
        "{count} of the {listed} files drawn have no file_reserve yet, and count for nothing in the verdict. Files "
        "that cannot be found may be the worst kept: complete the list.",
        "{count} des {listed} dossiers tirés n'ont pas encore de provision du dossier et ne comptent pas dans le "
        "verdict. Les dossiers introuvables peuvent être les plus mal tenus : complétez la liste.",
        count=count,
        listed=listed,
    )
    return Finding("sampling.unreviewed", message)
