"""Journal entries for the movement in every provision."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Decimal

import pandas as pd

from cloture.core.findings import Finding
from cloture.core.names import fold
from cloture.core.period import Period
from cloture.core.results import Result
from cloture.core.text import Text
from cloture.settings.valuation import Accounts

_CENT = Decimal("0.01")
_NIL = Decimal("0.00")
_COLUMNS = ["date", "line", "account", "label", "label_fr", "debit", "credit"]


@dataclass(frozen=True)
class Provision:
    """`name` is its setting under `[valuation.accounts]`, and `key` the figure that holds its balance."""

    name: str
    key: str
    label: Text
    is_asset: bool = False


PROVISIONS = (
    Provision("claims", "provision.claims", Text("Claims provision", "Provision pour sinistres à payer")),
    Provision(
        "claims_handling", "claims_handling", Text("Claims-handling provision", "Provision pour frais de gestion")
    ),
    Provision(
        "unearned_premium", "premium.unearned", Text("Unearned premium provision", "Provision pour primes non acquises")
    ),
    Provision("adequacy", "lat.shortfall", Text("Adequacy shortfall", "Provision pour insuffisance du passif")),
    Provision("annuities", "annuity.statutory", Text("Annuity provision", "Provision mathématique des rentes")),
    Provision("life", "life.accounts", Text("Life provision", "Provision mathématique vie")),
    Provision(
        "ceded", "ceded.reserve", Text("Reinsurers' share of claims", "Part des réassureurs dans les sinistres"), True
    ),
)
KEYS = tuple(provision.key for provision in PROVISIONS)


def journal(before: Result, today: Result, period: Period, accounts: Accounts) -> Result:
    """A debit and an equal credit for each provision and line.

    Balances are rounded to the cent before they are subtracted, so successive journals add up to the last balance.
    """
    rows = []
    findings: list[Finding] = []
    for provision in PROVISIONS:
        opening, closing = _balances(before, provision), _balances(today, provision)
        account = getattr(accounts, provision.name)
        change = Text("{label}: change", "{label} : variation", label=provision.label)
        for name, (line, _) in (opening | closing).items():
            rise = closing.get(name, (line, _NIL))[1] - opening.get(name, (line, _NIL))[1]
            sides = [(account.change, change), (account.balance, provision.label)]
            debited, credited = sides if (rise > 0) != provision.is_asset else sides[::-1]
            if rise:
                rows.append((period.end, line, debited[0], debited[1].en, debited[1].fr, abs(rise), _NIL))
                rows.append((period.end, line, credited[0], credited[1].en, credited[1].fr, _NIL, abs(rise)))
                findings += _one_sided(provision, line, name in opening, name in closing)
    return Result(tables={"journal": pd.DataFrame(rows, columns=_COLUMNS)}, findings=findings)


def _balances(figures: Result, provision: Provision) -> dict[str, tuple[str | None, Decimal]]:
    """By folded line name. A provision that is not split by line has one balance, the company's."""
    amounts: dict[str | None, float] = dict(figures.by_line(provision.key).items())
    if not amounts and (total := figures.value(provision.key)) is not None:
        amounts = {None: total}
    return {
        fold(line or ""): (line, Decimal(repr(amount)).quantize(_CENT, ROUND_HALF_UP))
        for line, amount in amounts.items()
    }


def _one_sided(provision: Provision, line: str | None, had: bool, has: bool) -> Iterator[Finding]:
    if not has:
        message = Text(
            "{label}: this close has none, so the journal releases the whole previous balance. Check that no extract "
            "or setting is missing before you post it.",
            "{label} : absente de cet arrêté, le journal reprend tout le solde précédent. Vérifiez qu'il ne manque "
            "ni extraction ni paramètre avant de le comptabiliser.",
            label=provision.label,
        )
        yield Finding("movement.provision_released", message, line=line)
    elif not had:
        message = Text(
            "{label}: the previous close had none, so the journal posts the whole balance. Deduct what the accounts "
            "already hold.",
            "{label} : absente de l'arrêté précédent, le journal en dote tout le solde. Déduisez ce qui figure déjà "
            "dans les comptes.",
            label=provision.label,
        )
        yield Finding("movement.provision_opened", message, line=line)
