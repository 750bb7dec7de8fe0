"""What the claims are checked against: the accounts' control totals, and reviewed claim files."""

from cloture.core.text import Text
from cloture.intake.extracts.claims import CLAIM_ID, LINE_ALIASES
from cloture.intake.spec import Column, Extract

LEDGER = Extract(
    "ledger",
    Text("Ledger control totals", "Totaux de contrôle comptables"),
    (
        Column("line", "name", False, LINE_ALIASES),
        Column("measure", "name", aliases=("mesure", "poste", "indicateur")),
        Column("amount", "money", aliases=("montant", "solde", "value", "valeur")),
        Column("since", "date", False, ("depuis", "depuis le", "du", "date de début")),
    ),
    key=("line", "measure", "since"),
)

REVIEWS = Extract(
    "reviews",
    Text("Reviewed claim files", "Dossiers contrôlés"),
    (
        CLAIM_ID,
        Column("system_reserve", "money", aliases=("provision du système", "provision système")),
        Column("file_reserve", "money", False, ("provision du dossier", "provision dossier")),
        Column("explanation", "text", False, ("explication", "justification")),
        Column("reviewer", "text", False, ("contrôleur", "contrôlé par")),
        Column("stratum", "text", False, ("strate",)),
    ),
    key=("claim_id",),
)

EXTRACTS: tuple[Extract, ...] = (LEDGER, REVIEWS)
