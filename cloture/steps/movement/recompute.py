"""Today's triangles, reserved again under the previous close's settings."""

from __future__ import annotations

from contextlib import suppress

import numpy as np
import pandas as pd

from cloture.core.errors import DataError, SettingsError
from cloture.core.findings import Finding
from cloture.core.results import Result
from cloture.core.text import Text
from cloture.settings.reserving import Exclusion, Judgement, LineChoices
from cloture.steps.reserving.judgement import in_words
from cloture.steps.reserving.line import lay_out_payments
from cloture.steps.reserving.methods import Methods
from cloture.steps.reserving.sheet import Sheet
from cloture.triangles.experience import PRIOR, Experience


def recompute(
    line: str, today: Result, previous: LineChoices, current: LineChoices, months: int
) -> tuple[tuple[Result, Result], list[Finding]]:
    """The reserves under the `previous` settings, and under the `current` ones with the previous judgement."""
    previous, current = (choices.model_copy(update={"booked": None}) for choices in (previous, current))
    if previous == current:
        return (today, today), []
    experience = Experience.from_table(today.tables["triangles"], today.value("case_reserve", line, PRIOR))
    entries = [_at_todays_ages(entry, months, experience.paid.period) for entry in previous.judgement]
    kept = tuple(entry for entry in entries if entry in current.judgement or _applies(entry, experience))
    findings = [_lapsed(line, entry) for entry in entries if entry not in kept]
    same_settings, same_judgement = (
        today if choices == current else _reserved(line, experience, choices, today)
        for choices in (previous.model_copy(update={"judgement": kept}), current.model_copy(update={"judgement": kept}))
    )
    if same_settings is None or same_judgement is None:
        findings.append(
            Finding("movement.not_recomputed", _NO_SETTINGS if same_settings is None else _NO_JUDGEMENT, line=line)
        )
    same_judgement = same_judgement or today
    return (same_settings or same_judgement, same_judgement), findings


def _at_todays_ages(entry: Judgement, months: int, period: int) -> Judgement:
    """An origin's ratio from age 11 in November starts at 12 in December and 13 in January. A factor has no twin."""
    if not isinstance(entry, Exclusion) or entry.age is None:
        return entry
    nearest = entry.age + (months + period // 2) % period - period // 2
    return entry.model_copy(update={"age": nearest if nearest > 0 else nearest + period})


def _applies(entry: Judgement, experience: Experience) -> bool:
    """Whether what the entry names is in today's triangle. Alone, it need not be enough to give a reserve."""
    methods = Methods(experience, LineChoices(judgement=(entry,)))
    try:
        methods.check_judgement()
        with suppress(DataError):
            _ = methods.selected
    except SettingsError:
        return False
    return True


def _reserved(line: str, experience: Experience, choices: LineChoices, today: Result) -> Result | None:
    sheet, methods = Sheet(line), Methods(experience, choices)
    try:
        reserve = pd.Series(methods.selected[0] - experience.paid.latest, experience.paid.origins)
        lay_out_payments(sheet, methods)
    except (DataError, SettingsError):
        return None
    reserves = today.tables["reserves"]
    amounts = np.where(reserves["origin"] == PRIOR, reserves["reserve"], reserve.reindex(reserves["origin"]))
    return Result(tables={**sheet.result().tables, "reserves": reserves.assign(reserve=amounts)})


def _lapsed(line: str, entry: Judgement) -> Finding:
    message = Text(
        "The previous close's judgement \"{entry}\" does not fit today's triangle. In the analysis of change, the end "
        "of its effect is part of the re-estimation.",
        "Le jugement « {entry} » de l'arrêté précédent ne s'applique pas au triangle actuel. Dans l'analyse de la "
        "variation, la fin de son effet figure dans la réestimation.",
        entry=in_words(entry),
    )
    return Finding("movement.judgement_lapsed", message, "info", line)


_NO_SETTINGS = Text(
    "The previous close's settings give no reserve on today's triangles. In the analysis of change, the effect of "
    "leaving them is part of the new claims and the re-estimation.",
    "Les paramètres de l'arrêté précédent ne donnent pas de provision sur les triangles actuels. Dans l'analyse de la "
    "variation, l'effet de leur abandon figure dans les nouveaux sinistres et la réestimation.",
)
_NO_JUDGEMENT = Text(
    "Today's assumptions give no reserve with the previous close's judgement. In the analysis of change, the changes "
    "of judgement are counted with those of assumption.",
    "Les hypothèses actuelles ne donnent pas de provision avec le jugement de l'arrêté précédent. Dans l'analyse de "
    "la variation, les changements de jugement sont comptés avec ceux d'hypothèses.",
)
