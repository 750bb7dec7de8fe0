"""What the building of triangles from claims has to say."""

from __future__ import annotations

from cloture.core.text import Text
from cloture.settings.triangles import Shape
from cloture.steps.triangles.calendar import first_day

NO_CASE_RESERVES = Text(
    "The transactions hold no case reserve. Case reserves and incurred are unknown, not zero, and are left out.",
    "Les mouvements ne portent aucune provision dossier. Provisions dossier et charge sont inconnues, et non nulles : "
    "elles ne sont pas publiées.",
)
REPORT_ORIGINS = Text(
    "Origins are report periods, so the reserves leave out claims not yet reported. That suits only claims-made cover.",
    "Les origines sont des périodes de déclaration : les provisions excluent les sinistres tardifs. Cela ne convient "
    "qu'aux garanties en base réclamation.",
)


def no_policy(file: str, row: int, claim: str, claims: int) -> Text:
    return Text(
        "{file}, row {row}: claim {claim} has no policy in the policies extract ({claims:,} such claims). Underwriting "
        "origins need one for every claim: fill policy_id, add the policies, or use accident origins.",
        "{file}, ligne {row} : le sinistre {claim} n'a pas de police dans l'extraction des polices ({claims:,} "
        "sinistres dans ce cas). Les exercices de souscription en exigent une : renseignez policy_id, ajoutez les "
        "polices, ou passez en survenance.",
        file=file,
        row=str(row),
        claim=claim,
        claims=claims,
    )


def no_whole_origin(line: str, history: int) -> Text:
    return Text(
        "Line {line}: payments start only on {day}, so no origin has its whole history. Extract the earlier "
        "transactions. If nothing was paid before, set history_starts under [triangles] to the first accident's date.",
        "Branche {line} : les règlements ne commencent que le {day} ; aucune origine n'a donc tout son historique. "
        "Extrayez les mouvements antérieurs. Si rien n'a été payé avant, fixez history_starts, sous [triangles], à la "
        "date du premier sinistre.",
        line=line,
        day=first_day(history),
    )


def missing_diagonals(first_event: int, history: int, first_origin: str, shape: Shape) -> Text:
    effect = Text(
        "Origins before {origin} lack their early payments: they are grouped as `prior`, hold only their case reserves "
        "if any, and give no factor, so the reserve is too low unless a tail is set and `prior` is provided for. If "
        "each claim's first transaction carries its earlier payments, set opening_balances = true under [triangles].",
        "Les origines antérieures à {origin} n'ont pas leurs premiers règlements : regroupées sous `prior`, elles ne "
        "portent que leurs provisions dossier et ne donnent aucun facteur ; la provision est donc trop faible sans "
        "facteur de queue ni provision pour `prior`. Si le premier mouvement de chaque sinistre reprend tout le passé, "
        "indiquez opening_balances = true sous [triangles].",
        origin=first_origin,
    )
    if shape.opening_balances:
        effect = Text("Later cells rest on the opening balances.", "Les suivantes reposent sur les soldes de reprise.")
    return Text(
        "The early diagonals are missing: claims date from {first}, but payments only from {history}. "
        "Earlier cells are unknown, not zero. {effect}",
        "Les premières diagonales manquent : les sinistres remontent à {first}, mais les règlements à {history} "
        "seulement. Les cellules antérieures sont inconnues, et non nulles. {effect}",
        first=f"{first_day(first_event):%Y-%m}",
        history=f"{first_day(history):%Y-%m}",
        effect=effect,
    )


def grouped(first_origin: str) -> Text:
    return Text(
        "Origins before {origin} are grouped as `prior`, and are not projected.",
        "Les origines antérieures à {origin} sont regroupées sous `prior` et ne sont pas projetées.",
        origin=first_origin,
    )


def occurred_share(origin: str, share: float, even: float) -> Text:
    return Text(
        "Origin {origin} is still open: {share:.1%} of its ultimate is taken to come from events up to the valuation "
        "date, going by earlier origins as far as they agree (by elapsed cover alone: {even:.1%}).",
        "L'origine {origin} est encore ouverte : {share:.1%} de sa charge ultime est attribué aux événements "
        "antérieurs à l'arrêté, d'après les origines précédentes dans la mesure où elles concordent (au seul "
        "prorata : {even:.1%}).",
        origin=origin,
        share=share,
        even=even,
    )
