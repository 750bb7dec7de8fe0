"""Gross, ceded and net."""

from __future__ import annotations

from cloture.core.text import Text
from cloture.report.blocks import Bars, Block, Cards, Field, FigureTable, Group, Paragraph, Table, fold
from cloture.report.pack import Pack
from cloture.steps.reinsurance.accounts import UNNAMED
from cloture.steps.reinsurance.reconcile import DISAGREEMENTS

TITLE = Text("Reinsurance", "Réassurance")

_LINE, _TREATY = Field("line", Text("Line", "Branche")), Text("Treaty", "Traité")
_YEAR, _CLAIM = Field("year", Text("Year", "Exercice"), "years"), Field("claim_id", Text("Claim", "Sinistre"))
_PAID = Field("paid", Text("Ceded paid", "Règlements cédés"), "money")
_CASE = Field("case_reserve", Text("Ceded case reserves", "Provisions dossier cédées"), "money")
_RESERVE = Field("reserve", Text("Ceded reserve", "Provision cédée"), "money")
_METHOD = Text(
    "Treaties apply in their order, by year of accident, to what is paid and to what is incurred. The reserve beyond "
    "case reserves is ceded to quota shares at their share, and {layers}. Ceded amounts make no allowance for the "
    "default of a reinsurer.",
    "Les traités s'appliquent dans leur ordre, par exercice de survenance, aux règlements et à la charge. La provision "
    "au-delà des dossiers est cédée aux quotes-parts selon leur taux, et {layers}. Les montants cédés ne tiennent pas "
    "compte du défaut d'un réassureur.",
)
_UNREPORTED = {
    "experience": Text(
        "to surpluses and layers at the share that they would take of the line's known claims",
        "aux excédents de plein et aux tranches selon la part qu'ils prendraient des sinistres connus de la branche",
    ),
    "proportional": Text(
        "to surpluses at their share of known claims; none of it goes to the layers",
        "aux excédents de plein selon leur part des sinistres connus ; rien n'en revient aux tranches",
    ),
}


def blocks(pack: Pack) -> list[Block]:
    return [*(_cession(pack) if "ceded_treaties" in pack.result.tables else ()), *_reconciliation(pack)]


def _cession(pack: Pack) -> list[Block]:
    exposure = pack.result.tables["ceded_exposure"].sort_values("reserve", ascending=False)
    named = exposure["reinsurer"].map(lambda name: Text("Not named", "Non nommé") if name == UNNAMED else name)
    return [
        Cards(("ceded.reserve", "net.reserve", "net.claims_best_estimate", "ceded.premium")),
        Paragraph(Text(_METHOD.en, _METHOD.fr, layers=_UNREPORTED[pack.settings.reinsurance.unreported])),
        FigureTable(
            Text(
                "Reserves and best estimate: gross, ceded and net",
                "Provisions et meilleure estimation : brut, cédé et net",
            ),
            (
                "reserve.selected",
                "ceded.reserve",
                "net.reserve",
                "best_estimate.claims",
                "ceded.claims_best_estimate",
                "net.claims_best_estimate",
            ),
        ),
        FigureTable(
            Text("What each treaty takes of the claims", "Part de chaque traité dans les sinistres"),
            ("ceded.paid", "ceded.case_reserve", "ceded.incurred", "ceded.reserve", "ceded.claims_best_estimate"),
            "segment",
            row_title=_TREATY,
        ),
        Bars(
            Text("What each reinsurer has yet to pay", "Ce que chaque réassureur doit encore"),
            list(named[exposure["reserve"].notna()]),
            [(_RESERVE.title, list(exposure["reserve"].dropna()))],
        ),
        Table(
            Text("Reinsurers", "Réassureurs"),
            exposure.assign(reinsurer=named),
            (
                Field("reinsurer", Text("Reinsurer", "Réassureur")),
                Field("rating", Text("Rating", "Notation")),
                *(_PAID, _CASE, _RESERVE),
                Field("best_estimate", Text("Ceded best estimate", "Meilleure estimation cédée"), "money"),
            ),
        ),
        fold("Claims and premiums ceded", "Sinistres et primes cédés", *_accounts()),
        *_details(pack),
    ]


def _accounts() -> list[Block]:
    return [
        FigureTable(
            Text("Claims to date", "Sinistres à ce jour"),
            ("paid", "ceded.paid", "net.paid", "ceded.incurred", "net.incurred"),
        ),
        FigureTable(
            Text("Premiums of the last twelve months", "Primes des douze derniers mois"),
            ("premium.earned", "ceded.premium", "net.premium"),
        ),
        FigureTable(
            Text(
                "What each treaty cost in the last twelve months", "Coût de chaque traité sur les douze derniers mois"
            ),
            (
                "ceded.premium",
                "ceded.reinstatement_premium",
                "ceded.sliding_premium",
                "ceded.commission",
                "ceded.profit_share",
            ),
            "segment",
            row_title=_TREATY,
        ),
    ]


def _details(pack: Pack) -> list[Block]:
    claims = pack.result.tables["ceded_claims"].dropna(subset="claim_id").nlargest(25, "incurred")
    gross = Field("gross_incurred", Text("Gross incurred", "Charge brute"), "money")
    largest = Table(
        Text("The largest recoveries", "Les plus fortes récupérations"),
        claims,
        (_CLAIM, _LINE, _YEAR, Field("treaty", _TREATY), gross, _PAID, _CASE),
    )
    premium = Field("premium", Text("Ceded premium", "Primes cédées"), "money")
    accounts = [
        Table(Text("{name}", "{name}", name=name), rows, (_LINE, _YEAR, _PAID, _CASE, _RESERVE, premium), limit=80)
        for name, rows in pack.result.tables["ceded_treaties"].groupby("treaty", sort=False)
    ]
    return [
        *([Group(Text("By claim", "Par sinistre"), [largest], folded=True)] if len(claims) else []),
        Group(Text("By treaty and year", "Par traité et exercice"), accounts, folded=True),
    ]


def _reconciliation(pack: Pack) -> list[Block]:
    table = pack.result.tables.get("ceded_reconciliation")
    if table is None:
        return []
    gaps = table[table["status"] != "agreed"]
    counts = FigureTable(
        Text("The large-loss list against the claims", "La liste des sinistres graves face aux sinistres"),
        ("large_losses.count",),
        "segment",
        row_title=Text("Outcome", "Résultat"),
        labels={"agreed": Text("Agreed", "Concordant"), **DISAGREEMENTS},
        only=list(table["status"].unique()) or ["agreed"],
    )
    fields = (
        _CLAIM,
        _LINE,
        Field("status", Text("Disagreement", "Écart")),
        Field("listed_incurred", Text("On the list", "Selon la liste"), "money"),
        Field("incurred", Text("In the claims", "Selon les sinistres"), "money"),
    )
    detail = Table(
        Text("Losses to agree", "Sinistres à rapprocher"), gaps.assign(status=gaps["status"].map(DISAGREEMENTS)), fields
    )
    return [Group(Text("Large losses", "Sinistres graves"), [counts, detail])]
