"""The company under each regime."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from datetime import date

from cloture.core.errors import SettingsError
from cloture.core.findings import Finding
from cloture.core.names import currency_code, match_name, same_name
from cloture.core.period import Period
from cloture.core.results import Result, merge
from cloture.core.text import Text, joined
from cloture.curves.curve import Curve
from cloture.packs.solvency import load_regime
from cloture.settings.company import Company
from cloture.settings.solvency import SolvencySettings
from cloture.solvency.assessment import Assessment
from cloture.solvency.margin import assess_margin
from cloture.solvency.names import label
from cloture.solvency.position import Position
from cloture.solvency.regime import MarginRegime, RiskRegime, all_rows
from cloture.solvency.sensitivities import SENSITIVITIES
from cloture.solvency.standard import Standard, assess_standard
from cloture.solvency.trail import Trail
from cloture.steps.solvency import outputs
from cloture.steps.solvency.assets import holdings_of
from cloture.steps.solvency.funds import funds_of, other_bases, require_revaluations
from cloture.steps.solvency.lines import LineReader, claims_years, reinsurers_of

Regimes = dict[str, MarginRegime | RiskRegime]
_HOME_MARGINS = {"MAD": "morocco", "XOF": "cima", "XAF": "cima"}
_STAND_INS = {
    "extrapolation": Text(
        "solvency.extrapolation is not set: the close's curve and the tabulated shocks serve at every maturity.",
        "solvency.extrapolation n'est pas renseigné : la courbe de l'arrêté et les chocs tabulés servent partout.",
    ),
    "opening_claims_provision": Text(
        "no opening claims provision is given: the claims basis uses the change in case reserves.",
        "sans provision pour sinistres d'ouverture, la base sinistres retient la variation des provisions dossier.",
    ),
}


def chosen_regimes(settings: SolvencySettings, currency: str, period: Period, own: Mapping[str, bytes]) -> Regimes:
    """The lead regime, then those shown beside it."""
    home = [name for code, name in _HOME_MARGINS.items() if code == currency_code(currency)]
    names = dict.fromkeys([settings.regime, *(home if settings.compare is None else settings.compare)])
    regimes = {name: load_regime(name, period.end, own) for name in names}
    risk_based = [name for name, regime in regimes.items() if isinstance(regime, RiskRegime)]
    for number, charge in enumerate(settings.charges, 1):
        if unknown := [name for name in charge.regimes if name not in risk_based]:
            cure = f"Use: {', '.join(risk_based)}" if risk_based else "Remove the entry"
            raise SettingsError(
                f"closing.toml, solvency.charges[{number}].regimes: '{unknown[0]}' is not among this close's "
                f"risk-based regimes. {cure}."
            )
    return regimes


def assess(
    assets: Result,
    earlier: Result,
    shocked: Mapping[str, Result],
    regimes: Regimes,
    layered: Collection[str],
    company: Company,
    period: Period,
    settings: SolvencySettings,
) -> Result:
    """`earlier` holds what `READS` lists; `shocked`, the revaluations of the annuities and of the pension fund."""
    economic = any(isinstance(regime, RiskRegime) for regime in regimes.values())
    reader = LineReader(earlier, settings, economic, layered)
    lines, (years, about_years) = reader.lines(), claims_years(earlier)
    position = Position(
        holdings_of(assets),
        Curve.from_frame(earlier.tables["curve"]) if economic else Curve.flat(0.0),
        currency_code(company.currency),
        lines,
        funds_of(earlier, shocked, settings),
        reinsurers_of(earlier, lines, settings) if economic else (),
        years,
        earlier.value("life.capital_at_risk") or 0.0,
        company.amounts_in,
        settings,
    )
    _require_known_lines(position)
    findings = [*reader.findings, *_about_position(position, earlier, economic)]
    findings += about_years if any(isinstance(regime, MarginRegime) for regime in regimes.values()) else []
    results = [_under(name, regime, position, period) for name, regime in regimes.items()]
    return merge([Result(findings=findings), outputs.liabilities(position, economic), *results])


def _require_known_lines(position: Position) -> None:
    non_life = [line.name for line in position.lines]
    for name in position.settings.lines:
        match_name(name, {*non_life, *(fund.name for fund in position.funds)}, f"solvency.lines.{name}")
    for number, scenario in enumerate(position.settings.catastrophes, 1):
        match_name(scenario.line, non_life, f"solvency.catastrophes[{number}].line", "non-life line")


def _segments(position: Position) -> dict[str, str | None]:
    annuities = {fund.name: fund.segment for fund in position.funds if fund.kind == "annuities"}
    return {line.name: line.segment for line in position.lines} | annuities


def _about_position(position: Position, earlier: Result, economic: bool) -> Iterator[Finding]:
    if not position.lines and not position.funds:
        message = Text(
            "The close holds no claims, policies, annuitants or members: the balance sheet has "
            "no technical provisions.",
            "L'arrêté ne contient ni sinistres, ni polices, ni rentiers, ni adhérents : le "
            "bilan n'a pas de provisions.",
        )
        yield Finding("solvency.no_provisions", message)
    if not economic:
        return
    if position.has_life and earlier.value("life.capital_at_risk") is None:
        message = Text(
            "The pension fund gives no capital at risk: the linear MCR leaves it out.",
            "Le fonds de retraite ne donne pas de capital sous risque : le MCR linéaire n'en tient pas compte.",
        )
        yield Finding("solvency.no_capital_at_risk", message)
    yield from other_bases(earlier, position.funds, position.curve)
    for name, segment in _segments(position).items():
        is_set = any(same_name(name, line) and terms.segment for line, terms in position.settings.lines.items())
        if segment and not is_set and not same_name(name, segment):
            message = Text(
                "From its name, the line is put in the segment {segment}. Set segment under [solvency.lines.{line}] "
                "to confirm or change it.",
                "D'après son nom, la branche est classée dans le segment {segment}. Renseignez segment sous "
                "[solvency.lines.{line}] pour le confirmer ou le changer.",
                segment=segment,
                line=name,
            )
            yield Finding("solvency.segment_assumed", message, "info", name)


def _under(name: str, regime: MarginRegime | RiskRegime, position: Position, period: Period) -> Result:
    trail, lead = Trail(regime.title), name == position.settings.regime
    stressed: dict[str, Standard] = {}
    if isinstance(regime, MarginRegime):
        assessment: Assessment = assess_margin(position, regime, trail)
    else:
        _require_segments(position, regime)
        require_revaluations(position.funds, regime)
        charges = tuple(charge for charge in position.settings.charges if name in (charge.regimes or (name,)))
        position = replace(position, settings=position.settings.model_copy(update={"charges": charges}))
        assessment = assess_standard(position, regime, trail)
        stressed = {
            case: assess_standard(change(position), regime, Trail(regime.title))
            for case, (_, change) in SENSITIVITIES.items()
        }
    _note_rules(trail, period)
    _note_cover(trail, assessment)
    return outputs.regime(name, regime, lead, assessment, stressed, trail)


def _require_segments(position: Position, regime: RiskRegime) -> None:
    known = all_rows(regime.segments)
    for name, segment in _segments(position).items():
        if segment not in known:
            problem = f"is in '{segment}', which is no segment" if segment else "is in no segment"
            raise SettingsError(
                f"closing.toml, solvency.lines.{name}: the line '{name}' {problem} of {regime.title}. Under "
                f'[solvency.lines."{name}"], set segment to one of: {", ".join(known)}.'
            )


def _note_rules(trail: Trail, period: Period) -> None:
    absent = [name for name, value in trail.inputs.items() if value is None]
    for name in absent:
        if name in _STAND_INS:
            trail.note(f"no_{name}", _STAND_INS[name])
    if missing := [label(name) for name in absent if name not in _STAND_INS]:
        message = Text(
            "these inputs are not calculated and were not given, so the figures leave them out: {names}.",
            "ces données ne sont pas calculées et n'ont pas été fournies ; les chiffres n'en "
            "tiennent pas compte : {names}.",
            names=joined(missing, "; ", " ; "),
        )
        lowers_capital = ("non_life_catastrophe", "health_catastrophe", "symmetric_adjustment", "mcr_floor")
        serious = any(trail.inputs.get(name, 0.0) is None for name in lowers_capital)
        trail.note("inputs_missing", message, "warning" if serious else "info")
    if unverified := [rule.name.rpartition(": ")[2] for rule in trail.rules if rule.status == "unverified"]:
        message = Text(
            "these tables of the rule pack are unverified. Check them against the legal text: {names}.",
            "ces tables du jeu de règles ne sont pas vérifiées. Contrôlez-les dans le texte légal : {names}.",
            names=", ".join(dict.fromkeys(unverified)),
        )
        trail.note("unverified_rules", message, "warning")
    if later := [rule.effective for rule in trail.rules if rule.effective and rule.effective > str(period.end)]:
        message = Text(
            "some rules apply only from {day}, after the valuation date: read the figures as an impact study.",
            "certaines règles ne s'appliquent qu'à partir du {day}, après la date d'arrêté : les chiffres valent "
            "étude d'impact.",
            day=date.fromisoformat(max(later)),
        )
        trail.note("rules_not_in_force", message)


def _note_cover(trail: Trail, assessment: Assessment) -> None:
    required = {"scr": (Text("required capital", "capital requis"), assessment.requirement.charge)}
    if isinstance(assessment, Standard):
        required["mcr"] = (Text("MCR", "MCR"), assessment.mcr.amount)
    for code, (what, amount) in required.items():
        if assessment.own_funds < amount:
            message = Text(
                "own funds of {funds:,.0f} do not cover the {what} of {amount:,.0f}.",
                "les fonds propres de {funds:,.0f} ne couvrent pas le {what} de {amount:,.0f}.",
                funds=assessment.own_funds,
                what=what,
                amount=amount,
            )
            trail.note(f"{code}_not_covered", message, "warning")
    if assessment.ratio is None:
        message = Text(
            "the data give nothing to charge, so the required capital and the ratio are left out.",
            "les données ne fournissent aucune assiette : le capital requis et le ratio ne sont pas publiés.",
        )
        trail.note("no_requirement", message, "warning")
