"""The pension fund's members, and the histories that its models are fitted to."""

from cloture.core.text import Text
from cloture.intake.spec import Column, Extract

MEMBERS = Extract(
    "members",
    Text("Members", "Affiliés"),
    (
        Column("member_id", "text", aliases=("id_affilie", "numero_affilie", "matricule", "id_adherent")),
        Column("account_value", "money", aliases=("epargne", "epargne_acquise", "valeur_du_compte", "reserve")),
        Column("age", "integer", False),
        Column("birth_date", "date", False, ("date_de_naissance", "date_naissance"), personal=True),
        Column("line", "name", False, ("branche", "produit")),
    ),
    key=("member_id",),
)

EXIT_EXPERIENCE = Extract(
    "exit_experience",
    Text("Exit experience", "Historique des sorties"),
    (
        Column("age", "integer"),
        Column("exposure", "number", aliases=("exposition", "effectif")),
        Column("surrenders", "number", aliases=("rachats",)),
        Column("retirements", "number", aliases=("retraites", "departs_en_retraite")),
        Column("year", "integer", False, ("annee", "exercice")),
    ),
)

POPULATION = Extract(
    "population",
    Text("Population deaths and exposures", "Décès et expositions de la population"),
    (
        Column("age", "integer", aliases=("ages",)),
        Column("year", "integer", aliases=("years", "annee")),
        Column("deaths", "number", aliases=("deces", "dxt")),
        Column("exposure", "number", aliases=("exposition", "ext")),
    ),
    key=("age", "year"),
)

RATE_HISTORY = Extract(
    "rate_history",
    Text("Rate history", "Historique des taux"),
    (Column("date", "date"), Column("rate", "number", False, ("taux", "taux_moyen"))),
)

PRICE_HISTORY = Extract(
    "price_history",
    Text("Price history", "Historique des cours"),
    (
        Column("date", "date"),
        Column("series", "name", aliases=("serie", "titre", "indice", "fonds")),
        Column("price", "number", False, ("cours", "dernier", "valeur_liquidative")),
    ),
)

EXTRACTS: tuple[Extract, ...] = (MEMBERS, EXIT_EXPERIENCE, POPULATION, RATE_HISTORY, PRICE_HISTORY)
