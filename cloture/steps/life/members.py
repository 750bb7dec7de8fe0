"""From members to model points: one for each line and age."""

from __future__ import annotations

import numpy as np
import pandas as pd

from cloture.core.errors import DataError
from cloture.core.names import same_name
from cloture.core.period import Period
from cloture.core.results import Figure, Result
from cloture.core.text import Text
from cloture.life.lee_carter import LAST_AGE
from cloture.steps.life.wording import refuse

POINTS = "_life_points"


def model_points(members: pd.DataFrame, period: Period, line: str) -> Result:
    """Flows are proportional to the account, so adding up the members of an age loses nothing."""
    line = next((name for name in members["line"].dropna().unique() if same_name(name, line)), line)
    members = members.assign(age=_ages(members, period), line=members["line"].astype("str").fillna(line))
    if not members["account_value"].sum() > 0:
        raise DataError(
            Text(
                "{file}: every account is nil. Give the account values, or take the file out of the inbox.",
                "{file} : toutes les épargnes sont nulles. Renseignez-les, ou retirez le fichier de l'inbox.",
                file=members["_file"].iloc[0],
            )
        )
    points = members.groupby(["line", "age"], as_index=False).agg(
        members=("age", "size"), accounts=("account_value", "sum"), _file=("_file", "first"), _row=("_row", "first")
    )
    figures = [
        Figure(key, float(rows[column].sum()), name)
        for name, rows in (*((str(name), rows) for name, rows in points.groupby("line")), (None, points))
        for key, column in (("life.members", "members"), ("life.accounts", "accounts"))
    ]
    return Result(figures, {POINTS: points})


def _ages(members: pd.DataFrame, period: Period) -> pd.Series:
    """At the nearest birthday where there is a birth date, or else as given."""
    exact = (pd.Timestamp(period.end) - pd.to_datetime(members["birth_date"])).dt.days / 365.25
    given = members["age"].astype(float)
    refuse(
        members[exact.isna() & given.isna()],
        "member {member_id} has neither an age nor a birth date. Give one.",
        "l'affilié {member_id} n'a ni âge ni date de naissance. Donnez l'un des deux.",
    )
    refuse(
        members[(exact < 0) | (exact >= LAST_AGE - 0.5)],
        "member {member_id} is not born yet, or is aged 120 or more. Correct birth_date.",
        "l'affilié {member_id} n'est pas encore né, ou a 120 ans ou plus. Corrigez birth_date.",
    )
    refuse(
        members[(exact - given).abs() > 1.5],
        "the age and the birth date of member {member_id} disagree. Correct one, or leave it empty.",
        "l'âge et la date de naissance de l'affilié {member_id} ne concordent pas. Corrigez l'un ou laissez-le vide.",
    )
    return np.floor(exact + 0.5).fillna(given).astype(int)
