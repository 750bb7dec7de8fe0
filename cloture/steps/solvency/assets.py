"""Value the assets: bonds from their cash flows, everything else as the extract gives it."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from cloture.core.errors import SettingsError
from cloture.core.findings import Finding, Severity
from cloture.core.names import fold
from cloture.core.period import Period, month_of
from cloture.core.results import Figure, Result
from cloture.core.text import Text
from cloture.curves.curve import Curve
from cloture.settings.solvency import LifeTerms
from cloture.solvency.holdings import BondFlows, Holdings, bullet_flows
from cloture.solvency.names import BONDS, EQUITIES, KINDS, UNRATED
from cloture.steps.solvency.classify import classify, refuse

_NUMBERS = ["market_value", "book_value", "nominal", "coupon_rate", "coupons_per_year", "spread", "duration"]
_PUBLISHED = ["asset_id", "kind", "issuer", "credit_step", "currency", "zone", "portfolio", "value", "book_value"]
_AT_FACE = ("cash", "receivable", "overdue_receivable", "other", "liability")
_USUAL_SPREADS = (-0.03, 0.2)


def value_assets(
    extract: pd.DataFrame,
    curve: Curve | None,
    period: Period,
    currency: str,
    life: LifeTerms,
    life_assets: float | None,
) -> Result:
    """The tables `solvency_assets` and `_bond_flows`, and the figures `assets.value`."""
    assets = classify(extract.astype(dict.fromkeys(_NUMBERS, float)), currency)
    assets = _with_life_assets(assets, life, life_assets).reset_index(drop=True)
    assets["years"] = _years_to(pd.to_datetime(assets["maturity_date"]), period)
    bonds = assets["kind"].isin(BONDS)
    assets["scheduled"] = (
        bonds & assets[["nominal", "coupon_rate", "years"]].notna().all(axis=1) & (assets["nominal"] > 0)
    )
    _require_terms(assets, bonds, curve is not None)
    flows = _flows(assets, bonds, curve or Curve.flat(0.0))
    assets = _valued(assets, flows, curve)
    table = assets.assign(credit_step=assets["step"].where(assets["step"] != UNRATED).astype(float))
    totals = assets.groupby("kind")["value"].sum()
    figures = [
        Figure("assets.value", totals[kind], segment=kind) for kind in KINDS if kind in totals and kind != "liability"
    ]
    return Result(
        [*figures, Figure("assets.value", sum(figure.value for figure in figures))],
        {
            "solvency_assets": table[[*_PUBLISHED, "spread", "duration"]],
            "_bond_flows": pd.DataFrame({"holding": flows.owners, "time": flows.times, "amount": flows.amounts}),
        },
        [*_cautions(assets, curve is not None), *_about_life(assets, life, life_assets)],
    )


def holdings_of(valued: Result) -> Holdings:
    """A holding with no issuer is a single name of its own."""
    assets, flows = valued.tables["solvency_assets"], valued.tables["_bond_flows"]
    names = assets["issuer"].astype(object).fillna(assets["asset_id"]).astype(str)
    spelling = {fold(name): name for name in names.unique()[::-1]}
    return Holdings(
        kinds=assets["kind"].to_numpy(str),
        names=names.map({name: spelling[fold(name)] for name in names.unique()}).to_numpy(str),
        steps=assets["credit_step"].fillna(UNRATED).to_numpy(np.int64),
        currencies=assets["currency"].to_numpy(str),
        zones=assets["zone"].to_numpy(str),
        values=assets["value"].to_numpy(float),
        book_values=assets["book_value"].to_numpy(float),
        spreads=assets["spread"].fillna(0.0).to_numpy(float),
        flows=BondFlows(flows["holding"].to_numpy(np.int64), *flows[["time", "amount"]].to_numpy(float).T, len(assets)),  # type: ignore[call-arg]
    )


def _years_to(days: pd.Series, period: Period) -> pd.Series:
    """Counted in months, so that an anniversary of the valuation date is a whole number of years."""
    months = month_of(days.dt) - month_of(period)
    return (months + days.dt.day / days.dt.days_in_month - 1).astype(float) / 12


def _require_terms(assets: pd.DataFrame, bonds: pd.Series, has_curve: bool) -> None:
    priced, booked = assets["market_value"].notna(), assets["book_value"].notna()
    problems = (
        (
            bonds & (assets["years"] <= 0),
            "it matured by the valuation date. Remove it, or give what is still owed as a receivable.",
            "il est échu à la date d'arrêté. Retirez-le, ou donnez le montant restant dû comme une créance.",
        ),
        (
            bonds & (assets["years"] > 150),
            "its maturity_date is over 150 years away. Mend it, or give a duration instead.",
            "sa maturity_date est à plus de 150 ans. Corrigez-la, ou donnez plutôt une duration.",
        ),
        (
            bonds & ~assets["scheduled"] & ~(priced & assets["duration"].notna()) & has_curve,
            "its cash flows are unknown. Give nominal, coupon_rate (0 if none) and maturity_date; or market_value and "
            "duration.",
            "ses flux sont inconnus. Donnez nominal, coupon_rate (0 à défaut) et maturity_date ; ou market_value et "
            "duration.",
        ),
        (
            ~priced & ~booked & ~(assets["scheduled"] & has_curve),
            "it has no value. Give its market_value.",
            "il n'a pas de valeur. Donnez sa market_value.",
        ),
        (
            (assets["market_value"] < 0) | (assets["book_value"] < 0),
            "its value is negative. Give a debt as a positive amount of kind liability.",
            "sa valeur est négative. Donnez une dette comme un montant positif de nature liability.",
        ),
    )
    for wrong, en, fr in problems:
        refuse(assets[wrong], Text(en, fr))


def _flows(assets: pd.DataFrame, bonds: pd.Series, curve: Curve) -> BondFlows:
    """A holding known only by its modified duration is one payment, at the time that gives that duration."""
    scheduled = assets["scheduled"].to_numpy()
    durations, spreads = assets["duration"].where(bonds).to_numpy(), assets["spread"].fillna(0.0).to_numpy()
    times = durations
    for _ in range(8):
        times = durations * (1 + curve.zero(times) + spreads)
    return bullet_flows(
        np.where(scheduled, assets["nominal"], assets["market_value"] * (1 + curve.zero(times) + spreads) ** times),
        np.where(scheduled, assets["coupon_rate"], 0.0),
        np.where(scheduled, assets["years"], times),
        assets["coupons_per_year"].fillna(1.0).to_numpy(),
    )


def _valued(assets: pd.DataFrame, flows: BondFlows, curve: Curve | None) -> pd.DataFrame:
    """A market value prevails, and sets the spread. Without one, a bond is discounted on the curve plus its spread."""
    market = assets["market_value"]
    if curve is None:
        return assets.assign(value=market.fillna(assets["book_value"]), at_book=market.isna(), duration=np.nan)
    scheduled, bonds = assets["scheduled"], assets["kind"].isin(BONDS)
    implied = flows.implied_spreads(curve, market.fillna(0.0).to_numpy())
    spreads = np.where(scheduled & market.notna(), implied, assets["spread"].fillna(0.0))
    modelled = pd.Series(flows.values(curve, spreads)).where(scheduled)
    refuse(
        assets[scheduled & (market > 0) & ((modelled / market - 1).abs() > 1e-6)],
        lambda row: Text(
            "no yield makes a nominal of {nominal:,.2f} worth {value:,.2f}. Give market_value as an amount for the "
            "whole holding, accrued interest included, not as a price. If it is right, empty maturity_date and give "
            "a duration.",
            "aucun taux ne donne à un nominal de {nominal:,.2f} la valeur de {value:,.2f}. Donnez market_value en "
            "montant pour toute la ligne, coupon couru inclus, et non en cours. Si elle est juste, videz "
            "maturity_date et donnez une duration.",
            nominal=row["nominal"],
            value=row["market_value"],
        ),
    )
    return assets.assign(
        value=market.fillna(modelled).fillna(assets["book_value"]),
        at_book=market.isna() & ~scheduled,
        no_spread=scheduled & market.isna() & assets["spread"].isna() & (assets["kind"] != "government_bond"),
        spread=pd.Series(spreads).where(bonds),
        duration=pd.Series(flows.durations(curve, spreads)).where(bonds),
    )


def _cautions(assets: pd.DataFrame, has_curve: bool) -> Iterator[Finding]:
    kinds, foreign = assets["kind"], assets["currency"] != ""
    yield from _caution(
        "at_book_value",
        assets[assets["at_book"] & ~kinds.isin(_AT_FACE)],
        "have no market_value, and are taken at book value",
        "n'ont pas de market_value et sont retenus en valeur comptable",
    )
    if assets.loc[foreign, "value"].sum() > assets["value"].sum() / 2:
        yield from _caution(
            "mostly_foreign",
            assets[foreign],
            "are not in the company's currency. Check that closing.toml and the extract use the same currency code",
            "ne sont pas dans la devise de la société. Vérifiez que closing.toml et l'extraction ont le même code",
        )
    if not (kinds == "liability").any():
        message = Text(
            "The assets extract has no row of kind liability. Any debt, tax or payable left out overstates own funds.",
            "L'extraction des actifs n'a aucune ligne de nature liability. Toute dette omise gonfle les fonds propres.",
        )
        yield Finding("solvency.no_other_liabilities", message)
    if not has_curve:
        return
    yield from _caution(
        "no_spread",
        assets[assets["no_spread"]],
        "have neither market_value nor spread, and are discounted as if free of risk",
        "n'ont ni market_value ni spread et sont actualisés comme sans risque",
    )
    yield from _caution(
        "odd_spread",
        assets[assets["scheduled"] & (assets["value"] > 0) & ~assets["spread"].between(*_USUAL_SPREADS)],
        "yield over 20 points more, or 3 less, than the curve. Check their nominal, coupon_rate and market_value",
        "rendent plus de 20 points au-dessus de la courbe, ou de 3 au-dessous. Vérifiez nominal, coupon et valeur",
    )
    yield from _caution(
        "no_issuer",
        assets[assets["issuer"].isna() & kinds.isin([*BONDS, *EQUITIES, "cash"]) & ~kinds.isin(["fund", "bond_fund"])],
        "have no issuer, and each counts as a name of its own: concentration may be understated",
        "n'ont pas d'émetteur et comptent chacun comme une signature distincte : la "
        "concentration peut être sous-estimée",
    )
    yield from _caution(
        "foreign_bonds",
        assets[foreign & kinds.isin(BONDS)],
        "are bonds in a foreign currency, discounted and shocked on the company's curve",
        "sont des obligations en devise, actualisées et choquées sur la courbe de la société",
        "info",
    )


def _caution(code: str, rows: pd.DataFrame, en: str, fr: str, severity: Severity = "warning") -> Iterator[Finding]:
    if len(rows):
        message = Text(
            "Assets of {value:,.0f} ({count:,} in all, first {asset}) {what}.",
            "{value:,.0f} d'actifs ({count:,} en tout, dont {asset}) {what}.",
            value=rows["value"].sum(),
            count=len(rows),
            asset=rows["asset_id"].iloc[0],
            what=Text(en, fr),
        )
        yield Finding(f"solvency.{code}", message, severity)


def _with_life_assets(assets: pd.DataFrame, life: LifeTerms, life_assets: float | None) -> pd.DataFrame:
    """The pension fund's assets join the extract only when closing.toml says how they are invested."""
    if not life.asset_mix or life_assets is None:
        return assets
    if (assets["portfolio"] == "life").any():
        raise SettingsError(
            "closing.toml, solvency.life.asset_mix: the assets extract already has rows of portfolio 'life', which "
            "would be counted twice. Remove asset_mix, or those rows."
        )
    governments = assets[(assets["kind"] == "government_bond") & (assets["currency"] == "")].nlargest(1, "step")
    home = {name: governments[name].iloc[0] for name in ("issuer", "step", "zone")} if len(governments) else {}
    rows = [
        {"asset_id": f"life.assets: {kind}", "kind": kind, "issuer": f"life.assets: {kind}", "portfolio": "life"}
        | {"market_value": share * life_assets, "book_value": share * life_assets, "duration": life.bond_duration}
        | {"step": UNRATED, "currency": "", "zone": "other", **(home if kind == "government_bond" else {})}
        for kind, share in life.asset_mix.items()
    ]
    return pd.concat([assets, pd.DataFrame(rows)], ignore_index=True)


def _about_life(assets: pd.DataFrame, life: LifeTerms, life_assets: float | None) -> Iterator[Finding]:
    if life_assets is None:
        return
    marked = assets[(assets["portfolio"] == "life") & (assets["kind"] != "liability")]
    facts = {"assets": life_assets, "marked": marked["value"].sum()}
    if life.asset_mix:
        message = Text(
            "The pension fund's assets of {assets:,.0f} are added to the extract's, in the mix set in closing.toml, "
            "with a book value equal to their market value.",
            "Les {assets:,.0f} d'actifs du fonds de retraite s'ajoutent à ceux de l'extraction, selon la répartition "
            "de closing.toml, avec une valeur comptable égale à leur valeur de marché.",
            **facts,
        )
        yield Finding("solvency.life_assets_added", message, "info")
    elif marked.empty:
        message = Text(
            "The pension fund's assets of {assets:,.0f} are taken to be within the assets extract, and are not added. "
            "Mark their rows with portfolio = life; if they are not there, set solvency.life.asset_mix.",
            "Les {assets:,.0f} d'actifs du fonds de retraite sont réputés compris dans l'extraction et ne sont pas "
            "ajoutés. Marquez leurs lignes par portfolio = life ; s'ils n'y sont pas, "
            "renseignez solvency.life.asset_mix.",
            **facts,
        )
        yield Finding("solvency.life_assets_assumed", message)
    elif abs(facts["marked"] - life_assets) > 0.01 * life_assets:
        message = Text(
            "The pension fund's model has assets of {assets:,.0f}, and the extract's life rows "
            "are worth {marked:,.0f}. "
            "Solvency uses the extract.",
            "Le modèle du fonds de retraite compte {assets:,.0f} d'actifs, et les lignes vie de l'extraction valent "
            "{marked:,.0f}. La solvabilité retient l'extraction.",
            **facts,
        )
        yield Finding("solvency.life_assets_differ", message)
