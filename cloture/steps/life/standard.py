"""The standard formula for the fund on its own, by revaluation and by the simplified formulas."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from cloture.core.arrays import Floats
from cloture.core.errors import SettingsError
from cloture.core.findings import Finding
from cloture.core.results import Figure, Result
from cloture.life.balance import provision_weights
from cloture.life.standard import interest_losses, market_with, minimum, requirement, risk_margin, simplified_charge
from cloture.solvency.aggregation import Branch, build_tree
from cloture.solvency.cash_flows import CashFlows
from cloture.solvency.interest import regime_curves
from cloture.solvency.parameters import LifeSimplified, Scenario
from cloture.solvency.regime import Regime, RiskRegime, all_rows
from cloture.solvency.revaluation import simplified_lapse
from cloture.solvency.trail import Trail
from cloture.steps.life.market import funds_of
from cloture.steps.life.model import Model
from cloture.steps.life.value import capital_at_risk
from cloture.steps.life.wording import remark, warning

_USUAL_ASSET_RATIO = 1.4
_HIGH_ASSET_RATIO = 5.0
_TESTED_CORRELATIONS = (-0.25, 0.25)


def standard_formula(
    model: Model, market: Result, regime: Regime, assets: float | None, asset_ratio: float | None
) -> Result:
    """Provisions and assets too, since the margin rests on the underwriting charge."""
    if not isinstance(regime, RiskRegime) or regime.life_simplified is None:
        raise SettingsError(
            f"closing.toml, life.regime: pack '{regime.pack}' has no table [life_simplified]. Use qis4, or a pack "
            "that has one. The company's own regime is set under [solvency]."
        )
    trail = Trail(regime.title)
    fund = _Fund(model, regime, trail.use(regime.life_simplified), trail)
    revalued = fund.revalued()
    simplified = revalued | fund.simplified()  # a risk with no simplified formula keeps its revaluation
    figures = dict(fund.provisions(fund.underwriting(revalued).charge))
    provisions = figures["life.provisions"]
    held = figures["life.assets"] = assets or (asset_ratio or _USUAL_ASSET_RATIO) * provisions
    figures["life.surplus"] = held - provisions
    if "life_funds" in market.tables:
        rows, required = fund.requirements(market, held, provisions, revalued, simplified)
    else:
        rows, required = _rows(fund.underwriting(revalued), fund.underwriting(simplified), None), []
    keys = {"life.charge": "revaluation", "life.charge_simplified": "simplified", "life.charge_minimum": "minimum"}
    charges = [
        Figure(key, value, segment=str(risk))
        for key, column in keys.items()
        for risk, value in rows.set_index("risk")[column].dropna().items()
    ]
    return Result(
        [*(Figure(key, value) for key, value in figures.items()), *required, *charges],
        {"life_standard_formula": rows},
        list(_cautions(market, assets is None and asset_ratio is None, held, provisions)),
        list(trail.rules),
    )


@dataclass(frozen=True)
class _Fund:
    model: Model
    regime: RiskRegime
    rule: LifeSimplified
    trail: Trail

    @property
    def shocks(self) -> list[Scenario]:
        named = all_rows(self.regime.shocks)
        return [self.trail.known(self.regime.shocks, name) for name in named if named[name].risk.startswith("life_")]

    def revalued(self) -> dict[str, float]:
        """The rise in best estimate under each risk's worst shock."""
        charges: dict[str, float] = {}
        base = self.model.flows.value(self.model.curve)
        for row in self.shocks:
            flows = self.model.shocked_flows([row.shock])
            loss = CashFlows.of(flows["time"], flows["amount"]).value(self.model.curve) - base
            charges[row.risk] = max(charges.get(row.risk, 0.0), loss if loss > 1e-12 * base else 0.0)
        return charges

    def simplified(self) -> dict[str, float]:
        """Mortality, longevity and lapse. The death rate is next year's, weighted by account."""
        model, shocks = self.model, self.shocks
        q, duration = np.average(model.basis.death[0], weights=model.total), model.flows.duration(model.curve)
        annuities = CashFlows(model.flows.times, model.projection.annuities @ model.total).value(model.curve)
        rise, fall = max([1, *(s.mortality for s in shocks)]) - 1, 1 - min([1, *(s.mortality for s in shocks)])
        strains = model.total * (model.basis.surrender_value - model.values)
        mass = max([0, *(s.mass_lapse for s in shocks)]) * float(np.maximum(strains, 0).sum())
        return {
            "life_mortality": simplified_charge(capital_at_risk(model, model.total), q, duration, rise, self.rule),
            "life_longevity": simplified_charge(annuities, q, duration, fall, self.rule),
            "life_lapse": max(mass, self._lapse(np.maximum(strains, 0)), self._lapse(np.minimum(strains, 0))),
        }

    def underwriting(self, charges: dict[str, float]) -> Branch:
        if "life" not in self.regime.correlations:
            raise SettingsError(f"closing.toml, life.regime: pack '{self.regime.pack}' needs [correlations.life].")
        self.trail.use(self.regime.correlations["life"])
        return build_tree(charges, self.regime.correlations, "life")

    def provisions(self, underwriting: float) -> Iterator[tuple[str, float]]:
        """The margin by duration, and the projected one that the internal model's balance sheets hold."""
        flows, curve = self.model.flows, self.model.curve
        cost, best = self.trail.use(self.regime.cost_of_capital).rate, flows.value(curve)
        margin_rate = cost * underwriting / best if best else 0.0
        provisions = (flows * provision_weights(len(flows.times), margin_rate)).value(curve)
        yield "life.risk_margin", risk_margin(underwriting, flows.duration(curve), cost, self.rule)
        yield "life.margin_rate", margin_rate
        yield "life.projected_margin", provisions - best
        yield "life.provisions", provisions

    def requirements(
        self, market: Result, assets: float, provisions: float, revalued: dict[str, float], simplified: dict[str, float]
    ) -> tuple[pd.DataFrame, list[Figure]]:
        regime, model = self.regime, self.model
        interest = interest_losses(
            funds_of(market), assets, model.flows, regime_curves(model.curve, regime, self.trail)
        )
        risks, fall = {"interest": interest.charge, **self._equities(market, assets)}, interest.rates_fall
        self.trail.use(regime.operational)
        full, simple = (requirement(one | risks, provisions, regime, fall) for one in (revalued, simplified))
        least, charges = minimum(revalued | risks, regime, self.rule, fall), full.basic.charges()
        figures = [
            Figure("life.scr", full.scr),
            Figure("life.scr_simplified", simple.scr),
            Figure("life.mcr", least.charge),
        ]
        for rho in _TESTED_CORRELATIONS:
            tested = market_with(rho, charges.get("equity", 0.0), interest.charge)
            modules = {name: table for name, table in regime.correlations.items() if name != "market"}
            other = regime.model_copy(update={"correlations": modules})
            scr = requirement(revalued | {"market": tested}, provisions, other, fall).scr
            figures.append(Figure("life.scr_correlated", scr, segment=f"{rho:g}"))
        total = [
            ("operational", "scr", full.operational, simple.operational, np.nan),
            ("scr", None, full.scr, simple.scr, least.charge),
        ]
        rows = _rows(full.basic, simple.basic, least)
        return pd.concat([rows, pd.DataFrame(total, columns=rows.columns)], ignore_index=True), figures

    def _equities(self, market: Result, assets: float) -> dict[str, float]:
        """Every fund that is no bond fund is charged as equities."""
        row, funds = self.trail.known(self.regime.equity, "equity"), market.tables["life_funds"]
        for name in ("basic", "market", "equity"):
            if name in self.regime.correlations:
                self.trail.use(self.regime.correlations[name])
        shares = funds[funds["kind"] == "equity"]
        developed = float(shares.loc[shares["developed"], "weight"].sum()) if row.developed is not None else 0.0
        return {
            "equity_type1": assets * developed * (row.developed or 0.0),
            "equity_type2": assets * (float(shares["weight"].sum()) - developed) * row.other,
        }

    def _lapse(self, strains: Floats) -> float:
        """Next year's surrender rate and the years until the account is paid, both weighted by the strain."""
        if self.regime.lapse_simplified is None or not strains.any():
            return 0.0
        basis = self.model.basis
        growth = (1 + basis.guaranteed_rate) ** self.model.projection.times[:, None]
        years = 1 + (self.model.projection.accounts / growth).sum(axis=0)
        rate, term = (float(np.average(values, weights=strains)) for values in (basis.surrender[0], years))
        return simplified_lapse(self.trail.use(self.regime.lapse_simplified), rate, term, float(strains.sum()))


def _rows(revalued: Branch, simplified: Branch, least: Branch | None) -> pd.DataFrame:
    """The tree, each module after its risks. Nil risks are left out, but for the three that the methods compare."""
    kept = ("basic", "life", "life_mortality", "life_longevity", "life_lapse")
    simple, minimums = simplified.charges(), least.charges() if least else {}
    rows = [
        (b.name, parent or ("scr" if least else None), b.charge, simple[b.name], minimums.get(b.name, np.nan))
        for b, parent in _upwards(revalued)
        if b.charge or simple[b.name] or b.name in kept
    ]
    return pd.DataFrame(rows, columns=["risk", "parent", "revaluation", "simplified", "minimum"])


def _upwards(branch: Branch, parent: str | None = None) -> Iterator[tuple[Branch, str | None]]:
    for child in branch.children:
        yield from _upwards(child, branch.name)
    yield branch, parent


def _cautions(market: Result, assets_assumed: bool, assets: float, provisions: float) -> Iterator[Finding]:
    if assets_assumed:
        yield warning(
            "assets_assumed",
            "its assets are taken to be 1.4 times its provisions. Set life.assets to their market value.",
            "ses actifs sont supposés valoir 1,4 fois ses provisions. Indiquez leur valeur de marché dans life.assets.",
        )
    if assets > _HIGH_ASSET_RATIO * provisions:
        yield warning(
            "assets_implausible",
            "its assets of {assets:,.0f} are far above its provisions of {provisions:,.0f}. Check that life.assets "
            "is in the unit of the extracts, and that no members are missing.",
            "ses actifs de {assets:,.0f} dépassent de loin ses provisions de {provisions:,.0f}. Vérifiez que "
            "life.assets est dans l'unité des extractions, et qu'il ne manque pas d'affiliés.",
            assets=assets,
            provisions=provisions,
        )
    if assets < provisions:
        yield warning(
            "deficit",
            "its assets fall short of its provisions by {gap:,.0f}.",
            "ses actifs sont inférieurs de {gap:,.0f} à ses provisions.",
            gap=provisions - assets,
        )
    if "life_funds" not in market.tables:
        yield warning(
            "no_funds",
            "its market risk and internal model are left out. Say how its assets are invested, under [life.funds].",
            "son risque de marché et son modèle interne ne sont pas calculés. Décrivez ses placements sous "
            "[life.funds].",
        )
    elif (market.tables["life_funds"]["kind"] != "equity").any():
        yield remark(
            "no_spread_risk",
            "its own SCR charges bonds for interest rate risk only, and not for spread, concentration or currency.",
            "son SCR propre ne choque les obligations qu'en taux, sans spread, concentration ni change.",
        )
