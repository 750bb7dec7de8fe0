"""The reinsurance department's list of large losses."""

from cloture.core.text import Text
from cloture.intake.extracts.claims import CLAIM_ID, LINE
from cloture.intake.spec import Column, Extract

LARGE_LOSSES = Extract(
    "large_losses",
    Text("Large losses", "Sinistres graves"),
    (
        CLAIM_ID,
        LINE,
        Column("accident_date", "date", aliases=("date de survenance", "date survenance", "survenance", "loss date")),
        Column("incurred", "money", aliases=("charge", "charge totale", "charge brute", "coût", "coût total")),
        Column("paid", "money", False, ("règlements", "règlements cumulés", "réglé", "payé")),
    ),
    key=("claim_id",),
)

EXTRACTS: tuple[Extract, ...] = (LARGE_LOSSES,)
