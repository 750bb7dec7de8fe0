"""The yield curve: zero rates, par rates, or Bank Al-Maghrib's export of treasury reference rates."""

from cloture.core.text import Text
from cloture.intake.spec import Column, Extract

CURVE = Extract(
    "curve",
    Text("Yield curve", "Courbe des taux"),
    (
        Column("maturity", "number", False, ("maturité", "maturité en années", "term")),
        Column("zero_rate", "number", False, ("taux zéro-coupon", "taux zéro", "taux zc", "zéro-coupon", "spot rate")),
        Column("par_rate", "number", False, ("taux au pair", "par yield")),
        Column("maturity_date", "date", False, ("date d'échéance",)),
        Column("treasury_rate", "number", False, ("taux moyen pondéré",)),
        Column("value_date", "date", False, ("date de la valeur", "date de valeur", "reference_date")),
    ),
)

EXTRACTS: tuple[Extract, ...] = (CURVE,)
