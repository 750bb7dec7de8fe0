"""Claims, their transactions, policies, and triangles for lines that have no claim-level data."""

from dataclasses import replace

from cloture.core.text import Text
from cloture.intake.spec import Column, Extract


def _numbered(*things: str) -> tuple[str, ...]:
    """The ways a French header says 'number of'."""
    heads = ("n°", "nº", "n", "no", "num", "numéro", "id", "réf", "référence", "code")
    return (*(f"{head} {link}{thing}" for thing in things for head in heads for link in ("", "de ", "du ")), *things)


def _dated(*events: str) -> tuple[str, ...]:
    return tuple(f"date {link}{event}" for event in events for link in ("", "de ", "du ", "d'"))


def _amounts(*things: str) -> tuple[str, ...]:
    heads = ("", "montant ", "montant de ", "montant du ", "montant des ", "montant de la ", "mt ", "mnt ")
    return tuple(f"{head}{thing}{plural}" for thing in things for head in heads for plural in ("", "s"))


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
            aliases=(*_amounts("règlement", "paiement"), "réglé", "montant réglé", "payé", "montant payé"),
            dash_is_nil=True,
        ),
        Column(
            "recovery",
            "money",
            False,
            (*_amounts("recours", "recouvrement"), "recours encaissé", "recours encaissés", "recoveries"),
        ),
        Column(
            "case_reserve",
            "money",
            False,
            (
                *_amounts("réserve", "provision", "sap", "psap"),
                *("provision dossier", "réserve dossier", "reste à payer", "sinistres à payer", "outstanding"),
            ),
            dash_is_nil=True,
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
        Column(
            "written_premium",
            "money",
            aliases=(*_amounts("prime"), "prime émise", "primes émises", "prime nette"),
            dash_is_nil=True,
        ),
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
        Column(
            "age",
            "integer",
            False,
            (
                *("dev", "lag", "development", "development lag", "development months", "development year"),
                *("développement", "mois de développement", "année de développement", "délai"),
            ),
        ),
        Column("value", "money", aliases=("valeur", "montant", "amount", "values")),
    ),
    key=("line", "measure", "origin", "age"),
)

_PAID, _RECOVERY = TRANSACTIONS.columns[2:4]
_CASE_RESERVE = replace(TRANSACTIONS.columns[4], dash_is_nil=False)
_INCURRED = Column("incurred", "money", False, ("charge", "charges", "charge totale", "coût total", "total incurred"))

# What a file of claims holds in the layouts `snapshots` and `yearly`.
CLAIM_HISTORY = replace(
    CLAIMS,
    columns=(
        *CLAIMS.columns,
        Column("valuation_date", "date", aliases=(*_dated("arrêté", "inventaire", "situation"), "evaluation date")),
        replace(_PAID, aliases=(*_PAID.aliases, "règlements cumulés", "cumul réglé", "total paid")),
        _RECOVERY,
        _CASE_RESERVE,
        _INCURRED,
        Column("status", "name", False, ("statut", "état")),
    ),
    key=("claim_id", "valuation_date"),
)

# A triangle's measure is named in its `measure` column, or by a header.
MEASURES = (
    replace(_PAID, required=False, aliases=(*_PAID.aliases, "règlements cumulés", "cumulative paid")),
    _INCURRED,
    _CASE_RESERVE,
    Column("reported_count", "money", False, ("nombre de sinistres déclarés", "nombre déclarés", "déclarés")),
    Column("closed_count", "money", False, ("nombre de sinistres clos", "nombre clos", "clos")),
    Column("closed_cost", "money", False, ("coût des sinistres clos",)),
    Column("earned_premium", "money", False, ("prime acquise", "primes acquises", "prime", "primes", "premium")),
)

# What a file of triangles may hold, long or wide.
TRIANGLE_CELLS = replace(
    TRIANGLES,
    columns=(
        *(replace(column, required=column.name == "origin") for column in TRIANGLES.columns),
        Column("quarter", "text", False, ("trimestre", "origin quarter", "accident quarter")),
        Column("month", "text", False, ("origin month", "accident month", "mois de survenance")),
        *MEASURES,
    ),
    key=(),
)

EXTRACTS: tuple[Extract, ...] = (CLAIMS, TRANSACTIONS, POLICIES, TRIANGLES)
