"""Claims, their transactions, policies, and triangles for lines that have no claim-level data."""

from cloture.core.text import Text
from cloture.intake.spec import Column, Extract


def _numbered(*things: str) -> tuple[str, ...]:
    """The ways a French header says 'number of'."""
    heads = ("n°", "nº", "n", "no", "num", "numéro", "id", "réf", "référence", "code")
    return (*(f"{head} {link}{thing}" for thing in things for head in heads for link in ("", "de ", "du ")), *things)


def _dated(*events: str) -> tuple[str, ...]:
    return tuple(f"date {link}{event}" for event in events for link in ("", "de ", "du ", "d'"))


CLAIM_ID = Column("claim_id", "text", aliases=(*_numbered("sinistre", "dossier"), "claim number", "claim no"))
LINE_ALIASES = ("branche", "catégorie", "ligne", "ligne d'activité", "line of business", "lob")
LINE = Column("line", "name", aliases=LINE_ALIASES)
_POLICY = (*_numbered("police", "contrat"), "policy number", "policy no")

CLAIMS = Extract(
    "claims",
    Text("Claims", "Sinistres"),
    (
        CLAIM_ID,
        LINE,
        Column(
            "accident_date",
            "date",
            aliases=(*_dated("survenance", "sinistre", "accident"), "survenance", "loss date", "date of loss"),
        ),
        Column("report_date", "date", aliases=(*_dated("déclaration"), "déclaration", "reported date")),
        Column("close_date", "date", False, (*_dated("clôture", "fermeture"), "clôture", "closed date")),
        Column("policy_id", "text", False, _POLICY),
        Column("event_id", "text", False, (*_numbered("événement"), "n° d'événement")),
        Column("kind", "name", False, ("nature", "nature du sinistre", "type de sinistre")),
        Column("sector", "name", False, ("secteur", "secteur d'activité")),
    ),
    key=("claim_id",),
)

TRANSACTIONS = Extract(
    "transactions",
    Text("Transactions", "Mouvements"),
    (
        CLAIM_ID,
        Column("date", "date", aliases=(*_dated("mouvement", "règlement", "paiement", "opération"), "date comptable")),
        Column(
            "paid",
            "money",
            aliases=("règlement", "règlements", "réglé", "montant réglé", "paiement", "payé", "montant payé"),
        ),
        Column("recovery", "money", False, ("recours", "recours encaissé", "recours encaissés", "recoveries")),
        Column(
            "case_reserve",
            "money",
            False,
            ("réserve", "provision", "sap", "psap", "provision dossier", "réserve dossier", "reste à payer"),
        ),
        Column("transaction_id", "text", False, _numbered("mouvement", "transaction", "opération")),
    ),
)

POLICIES = Extract(
    "policies",
    Text("Policies", "Polices"),
    (
        Column("policy_id", "text", aliases=_POLICY),
        LINE,
        Column("start_date", "date", aliases=(*_dated("effet", "début"), "effet", "début", "inception date")),
        Column(
            "end_date", "date", aliases=(*_dated("échéance", "fin", "expiration"), "échéance", "fin", "expiry date")
        ),
        Column("written_premium", "money", aliases=("prime émise", "primes émises", "prime", "prime nette")),
        Column(
            "sum_insured", "money", False, ("capital assuré", "capitaux assurés", "somme assurée", "valeur assurée")
        ),
    ),
)

TRIANGLES = Extract(
    "triangles",
    Text("Triangles", "Triangles"),
    (
        LINE,
        Column("measure", "name", aliases=("mesure", "indicateur", "grandeur")),
        Column(
            "origin",
            "text",
            aliases=(
                *("origine", "survenance", "exercice", "exercice de survenance", "année de survenance", "année"),
                *("accident year", "origin year", "year", "ay"),
            ),
        ),
        Column("age", "integer", False, ("mois de développement", "development months")),
        Column("value", "money", aliases=("valeur", "montant", "amount", "values")),
    ),
    key=("line", "measure", "origin", "age"),
)

EXTRACTS: tuple[Extract, ...] = (CLAIMS, TRANSACTIONS, POLICIES, TRIANGLES)
