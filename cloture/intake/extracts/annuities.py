"""The annuities in payment, and those that have ended lately. Names are never read."""

from cloture.core.text import Text
from cloture.intake.extracts.claims import CLAIM_ID, LINE_ALIASES
from cloture.intake.spec import Column, Extract

_IDENTIFIER = (
    "n° rentier",
    "numéro rentier",
    "numéro de rentier",
    "id rentier",
    "code rentier",
    "n° rente",
    "matricule",
)
_AMOUNT = ("rente", "rente annuelle", "montant annuel", "montant de la rente", "arrérage annuel", "pension annuelle")

ANNUITANTS = Extract(
    "annuitants",
    Text("Annuitants", "Rentiers"),
    (
        Column("annuitant_id", "text", aliases=_IDENTIFIER),
        Column("relation", "name", aliases=("lien", "lien de parenté", "parenté", "qualité")),
        Column("birth_date", "date", aliases=("date de naissance", "date naissance", "date of birth"), personal=True),
        Column("annual_amount", "money", aliases=_AMOUNT),
        Column("line", "name", False, LINE_ALIASES),
        Column("claim_id", "text", False, CLAIM_ID.aliases),
        Column("booked_reserve", "money", False, ("provision mathématique", "pm", "réserve mathématique", "provision")),
        Column("accident_date", "date", False, ("date de survenance", "date survenance", "date d'accident")),
        Column("start_date", "date", False, ("date d'effet", "date de jouissance", "date de constitution")),
        Column("death_date", "date", False, ("date de décès", "date décès", "date of death")),
        Column("end_date", "date", False, ("date d'extinction", "date de sortie", "date de fin")),
        Column("salary", "money", False, ("salaire", "salaire annuel")),
        Column("disability", "number", False, ("ipp", "taux d'ipp", "taux ipp", "taux d'incapacité")),
        Column("end_age", "integer", False, ("âge limite", "âge terme")),
        Column("schooling", "name", False, ("scolarité",)),
        Column("full_orphan", "name", False, ("orphelin de père et de mère", "orphelin total")),
    ),
    key=("annuitant_id",),
)

EXTRACTS = (ANNUITANTS,)
