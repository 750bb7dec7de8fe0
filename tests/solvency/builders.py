"""Small made-up positions and earlier results."""

import io
from datetime import date

import pandas as pd

from cloture.core.period import Period
from cloture.core.results import Figure, Result, merge
from cloture.core.text import Text
from cloture.curves.curve import Curve
from cloture.intake.extracts.assets import ASSETS
from cloture.packs.solvency import load_regime
from cloture.settings.closing import parse_settings
from cloture.settings.solvency import LifeTerms
from cloture.solvency.trail import Trail
from cloture.steps.solvency.assess import assess, chosen_regimes
from cloture.steps.solvency.assets import holdings_of, value_assets
from tests.support import COMPANY

PERIOD = Period(2025, 12)
FLAT = Curve.flat(0.03)
S2, S2027, QIS4 = (load_regime(name, date(2025, 12, 31)) for name in ("solvency2", "solvency2_2027", "qis4"))
CASH = "kind,market_value,book_value,issuer,rating\ncash,5000,5000,Bank,AA\nliability,100,100,,"


def trail():
    return Trail(Text("Regime", "Régime"))


def extract(text):
    frame = pd.read_csv(io.StringIO(text), dtype={"rating": str})
    frame = frame.reindex(columns=[column.name for column in ASSETS.columns])
    return frame.assign(asset_id=[f"A{n + 1}" for n in frame.index], _file="assets.csv", _row=frame.index + 2)


def valued(text, curve=FLAT, currency="MAD", life=None, life_assets=None):
    return value_assets(extract(text), curve, PERIOD, currency, life or LifeTerms(), life_assets)


def holdings(text, **options):
    return holdings_of(valued(text, **options))


def flows(line, amounts):
    return pd.DataFrame(
        {"line": line, "time": [float(t) for t in amounts], "amount": [float(a) for a in amounts.values()]}
    )


def line(name, amounts, premium=0.0, unearned=0.0, years=()):
    """A line whose claims are paid as `amounts` (by time); `years` holds (paid, case reserve), the latest first."""
    figures = {
        "paid": 1.0,
        "reserve.selected": sum(amounts.values()),
        "best_estimate.claims": sum(amount / 1.03**t for t, amount in amounts.items()),
        "premium.written": premium,
        "premium.earned": premium,
        "premium.unearned": unearned,
    }
    rows = [(name, back, paid, case, premium) for back, (paid, case) in enumerate(years)]
    calendar = pd.DataFrame(rows, columns=["line", "years_back", "paid", "case_reserve", "earned_premium"])
    tables = {"claim_cash_flows": flows(name, amounts), "calendar_years": calendar}
    return Result([Figure(key, value, name) for key, value in figures.items()], tables)


def fund(kind, name, project, statutory, regimes=(S2, S2027, QIS4)):
    """A valuation's result, and its revaluations: `project(shock)` gives amounts by time."""
    shocks = list(dict.fromkeys(s for r in regimes for prefix in ("annuity", "life") for s in r.shocks_of(prefix)))
    key, table = ("life.accounts", "life_cash_flows") if kind == "life" else ("annuity.statutory", "annuity_cash_flows")
    shocked = pd.concat([flows(name, project(shock)).assign(shock=shock.name) for shock in shocks])
    return (
        Result([Figure(key, statutory, name)], {table: flows(name, project(shocks[0]))}),
        {kind: Result(tables={"_shocked_cash_flows": shocked})},
    )


def assessed(*earlier, settings="", assets=CASH, shocked=None, company=COMPANY, own=None, layered=(), curve=FLAT):
    parsed = parse_settings(company + settings)
    rates = Result(tables={"curve": pd.DataFrame({"maturity": curve.maturities, "zero_rate": curve.rates})})
    known, currency = merge([rates, *earlier]), parsed.company.currency
    regimes = chosen_regimes(parsed.solvency, currency, PERIOD, own or {})
    held = valued(assets, curve, currency, parsed.solvency.life, known.value("life.assets"))
    return merge([held, assess(held, known, shocked or {}, regimes, layered, parsed.company, PERIOD, parsed.solvency)])


def tree(result, regime="solvency2"):
    rows = result.tables["solvency_tree"]
    return rows[rows["regime"] == regime].set_index("risk")["charge"].to_dict()


def given(**charges):
    entry = '[[solvency.charges]]\nrisk = "{}"\namount = {}\nauthor = "Chief actuary"\nreason = "Study"\n'
    return "".join(entry.format(risk, amount) for risk, amount in charges.items())
