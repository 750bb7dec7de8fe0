"""The waivers of closing.toml: that they name real checks, and that they were needed."""

from __future__ import annotations

import difflib
from collections.abc import Mapping

import pandas as pd

from cloture.core.errors import SettingsError
from cloture.core.findings import Finding
from cloture.core.period import Period
from cloture.core.text import Text
from cloture.intake.extracts import EXTRACTS
from cloture.intake.validation import checks
from cloture.intake.validation.register import Rulings
from cloture.intake.validation.suites import expectations
from cloture.settings.validation import ValidationSettings


def check_names(own_suites: Mapping[str, bytes]) -> set[str]:
    """Every check that a close of this workspace can run."""
    suites = (expectation.check for extract in EXTRACTS.values() for expectation in expectations(extract, own_suites))
    keys = (checks.unique(extract) for extract in EXTRACTS.values() if extract.key)
    return {check.name for check in (*suites, *keys)} | checks.listed_checks().keys()


def rulings_for(period: Period, settings: ValidationSettings, own_suites: Mapping[str, bytes]) -> Rulings:
    named = {f"waivers[{number}]": waiver.check for number, waiver in enumerate(settings.waivers, 1)}
    named |= {f"blocking[{number}]": name for number, name in enumerate(settings.blocking, 1)}
    known = check_names(own_suites) if named else set()
    for place, name in named.items():
        if name not in known:
            near = difflib.get_close_matches(name, sorted(known), 1)
            cure = f"Did you mean '{near[0]}'?" if near else "Copy the name from the report's list of checks."
            raise SettingsError(f"closing.toml, validation.{place}: there is no check named '{name}'. {cure}")
    return Rulings([waiver for waiver in settings.waivers if waiver.period in (None, str(period))], settings.blocking)


def unused_waivers(rulings: Rulings, outcomes: pd.DataFrame | None) -> list[Finding]:
    """`outcomes` is the table `checks`."""
    failed = set() if outcomes is None else set(outcomes.loc[outcomes["rows"] > 0, "check"])
    return [
        Finding(
            "validation.unused_waiver",
            Text(
                "The waiver of {check} by {author} was not needed. Remove it, so that it cannot hide a later failure.",
                "La dérogation à {check} de {author} n'a pas servi. Retirez-la pour qu'elle ne masque pas une anomalie "
                "future.",
                check=waiver.check,
                author=waiver.author,
            ),
        )
        for waiver in rulings.waivers
        if waiver.check not in failed
    ]
