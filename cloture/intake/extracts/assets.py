"""The assets, and the liabilities that are not technical provisions."""

from cloture.core.text import Text
from cloture.intake.spec import Column, Extract

ASSETS = Extract(
    "assets",
    Text("Assets and other liabilities", "Actifs et autres passifs"),
    (
        Column("asset_id", "text", aliases=("id_actif", "code_actif", "reference", "isin")),
        Column("kind", "name", aliases=("nature", "categorie", "classe_actif", "asset_class")),
        Column("market_value", "money", False, ("valeur_de_marche", "valeur_marche", "valeur_de_realisation")),
        Column("book_value", "money", False, ("valeur_comptable", "valeur_nette_comptable", "valeur_bilan", "vnc")),
        Column("issuer", "name", False, ("emetteur", "contrepartie", "counterparty")),
        Column("rating", "text", False, ("notation", "note", "credit_step")),
        Column("currency", "name", False, ("devise", "monnaie")),
        Column("zone", "name", False, ("zone_geographique",)),
        Column("nominal", "money", False, ("valeur_nominale", "face_value")),
        Column("coupon_rate", "number", False, ("taux_coupon", "taux_facial", "taux_nominal")),
        Column("coupons_per_year", "integer", False, ("coupons_par_an",)),
        Column("maturity_date", "date", False, ("echeance", "date_echeance", "date_d_echeance")),
        Column("spread", "number", False, ("prime_de_risque",)),
        Column("duration", "number", False, ("sensibilite", "modified_duration")),
        Column("portfolio", "name", False, ("portefeuille", "canton")),
    ),
    key=("asset_id",),
)

EXTRACTS = (ASSETS,)
