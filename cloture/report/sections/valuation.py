"""Provisions, best estimate, margins, adequacy and the IFRS 17 disclosures."""

from __future__ import annotations

from cloture.core.text import Text
from cloture.report.blocks import (
    BY_LINE,
    Axis,
    Bars,
    Block,
    Cards,
    FigureTable,
    Group,
    Heatmap,
    Paragraph,
    Plot,
    Series,
    fold,
)
from cloture.report.formats import in_words
from cloture.report.pack import Pack

TITLE = Text("Best estimate and adequacy", "Meilleure estimation et suffisance")

_MOST_YEARS = 30
_VISIBLE = 0.001  # of the tallest bar: the years after the last such bar are not drawn
_BASES = {
    "booked": Text("the reserve booked", "la provision comptabilisée"),
    "statutory": Text("the statutory reserve", "la provision réglementaire"),
    "selected": Text("the selected reserve", "la provision retenue"),
}
_TIMINGS = {
    "start": Text("at the start", "au début"),
    "middle": Text("in the middle", "au milieu"),
    "end": Text("at the end", "à la fin"),
}
_METHODS = {
    "quantile": Text("the margin by quantile", "la marge par quantile"),
    "tvar": Text("the margin by TVaR", "la marge par TVaR"),
    "cost_of_capital": Text("the margin by cost of capital", "la marge par coût du capital"),
}
_TIE = (
    "reserve.selected",
    "claims_handling",
    "best_estimate.discounting",
    "best_estimate.claims",
    "ifrs17.risk_adjustment",
    "ifrs17.liability",
)
_TEST = (
    "lat.booked",
    "lat.deferred_acquisition_costs",
    "best_estimate.claims",
    "margin.economic",
    "ifrs17.risk_adjustment",
    "lat.surplus",
    "lat.shortfall",
)


def blocks(pack: Pack) -> list[Block]:
    lines = list(pack.result.by_line("provision.claims"))
    discounted = pack.result.value("best_estimate.claims") is not None
    shown: list[Block] = []
    if discounted:
        shown.append(Cards(("best_estimate.claims", "ifrs17.risk_adjustment", "ifrs17.liability", "lat.surplus")))
        shown += [_best_estimate(pack), _adequacy(pack)]
    if lines:
        shown.append(Group(Text("Provisions in the accounts", "Provisions au bilan"), _provisions(pack)))
    if "curve" in pack.result.tables:
        shown.append(_curve(pack))
    if development := _development(pack, None):
        shown.append(Group(Text("Claims development", "Développement des sinistres"), development))
    details = [Group(line, _line(pack, line), folded=True) for line in lines if len(lines) > 1 or discounted]
    return [*shown, Group(BY_LINE, details)]


def _provisions(pack: Pack) -> list[Block]:
    bases = pack.result.tables["provision_bases"].groupby("basis")["line"].agg(", ".join)
    parts = [Text("{basis} ({lines})", "{basis} ({lines})", basis=_BASES[str(b)], lines=n) for b, n in bases.items()]
    words = Text(
        "The claims provision is {bases}.",
        "La provision pour sinistres à payer est {bases}.",
        bases=_BASES[bases.index[0]]
        if len(parts) == 1
        else Text("; ".join(p.en for p in parts), " ; ".join(p.fr for p in parts)),
    )
    title = Text(
        "Provisions, undiscounted and gross of reinsurance", "Provisions non actualisées, brutes de réassurance"
    )
    return [Paragraph(words), FigureTable(title, ("provision.claims", "claims_handling", "premium.unearned"))]


def _best_estimate(pack: Pack) -> Group:
    words = Text(
        "Future payments of the selected reserve, with claims-handling expenses, are taken to fall {timing} of each "
        "period and are discounted on the curve below.",
        "Les règlements futurs de la provision retenue, frais de gestion compris, sont placés {timing} de chaque "
        "période et actualisés sur la courbe ci-dessous.",
        timing=_TIMINGS[pack.settings.valuation.timing],
    )
    tie = Text(
        "From the selected reserve to the liability for incurred claims",
        "De la provision retenue au passif au titre des sinistres survenus",
    )
    shifts = {"-0.01": Text("Down 1 point", "Baisse de 1 point"), "+0.01": Text("Up 1 point", "Hausse de 1 point")}
    sensitivity = FigureTable(
        Text("If all interest rates move", "Si tous les taux varient"),
        ("best_estimate.sensitivity",),
        "segment",
        row_title=Text("Rates", "Taux"),
        labels=shifts,
    )
    content = [Paragraph(words), FigureTable(tie, _TIE), *_cash_flows(pack, None), sensitivity]
    return Group(Text("Best estimate", "Meilleure estimation"), content)


def _cash_flows(pack: Pack, line: str | None) -> list[Block]:
    flows = pack.result.by_segment("best_estimate.cash_flow", line)
    title = Text(
        "Expected payments and expenses by year after the valuation date, undiscounted",
        "Règlements et frais attendus par année suivant l'arrêté, non actualisés",
    )
    name = Text("Cash flow", "Flux")
    least = _VISIBLE * max(map(abs, flows.values()), default=0.0)
    last = max((at for at, amount in enumerate(flows.values(), 1) if abs(amount) >= least), default=0)
    if any(list(flows.values())[last:]):
        title = Text("{title} (first {n} years)", "{title} ({n} premières années)", title=title, n=last)
    flows = dict(list(flows.items())[:last])
    if len(flows) > _MOST_YEARS:
        series = Series(name, [float(year) for year in flows], list(flows.values()), "columns")
        return [Plot(title, Axis(Text("Year", "Année"), "count"), Axis(name), [series])]
    return [Bars(title, list(flows), [(name, list(flows.values()))])] if flows else []


def _adequacy(pack: Pack) -> Group:
    settings = pack.settings.valuation.margin
    words = Text(
        "The risk adjustment is {method}, at {level:.1%}, for the company as a whole, shared between lines in "
        "proportion to their own margins. Adequacy is tested line by line with that adjustment: a shortfall is "
        "booked in full, whatever the surplus elsewhere.",
        "L'ajustement pour risque est {method}, à {level:.1%}, de la société entière, répartie entre les branches au "
        "prorata de leurs marges propres. La suffisance est testée par branche avec cet ajustement : une "
        "insuffisance est comptabilisée en entier, quel que soit l'excédent des autres.",
        method=_METHODS[settings.method],
        level=settings.cost_of_capital if settings.method == "cost_of_capital" else settings.confidence,
    )
    has_costs = pack.result.value("lat.deferred_acquisition_costs")
    keys = [key for key in _TEST if has_costs or key != "lat.deferred_acquisition_costs"]
    risk = ("ifrs17.risk_adjustment", "ifrs17.confidence", "margin.cost_of_capital", "best_estimate.duration")
    content: list[Block] = [
        Paragraph(words),
        FigureTable(Text("Liability adequacy test", "Test de suffisance des provisions"), keys),
        FigureTable(
            Text("Risk adjustment and its confidence level", "Ajustement pour risque et niveau de confiance"), risk
        ),
        fold("Margins at other levels", "Marges à d'autres niveaux", _margins(None)),
    ]
    return Group(Text("Margins and adequacy", "Marges et suffisance"), content)


def _margins(line: str | None) -> FigureTable:
    title = Text("Margins over the best estimate", "Marges au-delà de la meilleure estimation")
    return FigureTable(title, ("margin.quantile", "margin.tvar"), "segment", line, Text("Probability", "Probabilité"))


def _curve(pack: Pack) -> Group:
    curve = pack.result.tables["curve"].query("maturity <= 60")
    series = [
        Series(Text("Zero rate", "Taux zéro-coupon"), list(curve["maturity"]), list(curve["zero_rate"])),
        Series(Text("Forward rate", "Taux à terme"), list(curve["maturity"]), list(curve["forward_rate"]), "dashed"),
    ]
    maturity = Text("Maturity in years", "Maturité en années")
    title = Text("Discount rates by maturity", "Taux d'actualisation par maturité")
    content: list[Block] = [
        Plot(title, Axis(maturity, "count"), Axis(Text("Yearly rate", "Taux annuel"), "ratio"), series),
        fold(
            "Rates by maturity",
            "Taux par maturité",
            FigureTable(
                Text("Zero rates used", "Taux zéro-coupon retenus"), ("curve.zero_rate",), "segment", None, maturity
            ),
        ),
    ]
    if (alpha := pack.result.value("curve.alpha")) and (extension := pack.settings.valuation.curve.smith_wilson):
        words = Text(
            "Past its last liquid point the curve follows Smith-Wilson, towards a forward rate of {rate:.2%} at a "
            "speed alpha of {alpha:.4f}.",
            "Après son dernier point liquide, la courbe suit Smith-Wilson, vers un taux à terme ultime de {rate:.2%} "
            "à la vitesse alpha de {alpha:.4f}.",
            rate=extension.ultimate_forward_rate,
            alpha=alpha,
        )
        content.insert(0, Paragraph(words))
    return Group(Text("Yield curve", "Courbe des taux"), content)


def _development(pack: Pack, line: str | None) -> list[Block]:
    table = pack.result.tables.get("claims_development")
    if table is None or (rows := table[table["line"].isna() if line is None else table["line"] == line]).empty:
        return []
    grid = rows.pivot_table(index="origin", columns="development_year", values="ultimate", aggfunc="last")
    grid = grid.loc[sorted(grid.index, key=lambda origin: (len(origin), origin))]
    title = Text(
        "Estimated ultimate cost by origin and year of development, undiscounted",
        "Charge ultime estimée par exercice et année de développement, non actualisée",
    )
    shown: list[Block] = [Heatmap(title, grid.rename(columns=str), corner=Text("Origin / year", "Exercice / année"))]
    if line is None:
        redone = rows.loc[rows["basis"] == "re-estimated", "valuation"]
        note = Text(
            "No close was published at {count} of these dates, the last being {day}. Their estimates were made "
            "again, by chain ladder on the payments known then and with today's view of later ages: they are not "
            "figures that the company reported.",
            "Aucun arrêté n'a été publié à {count} de ces dates, la dernière étant le {day}. Leurs estimations sont "
            "refaites, par chain ladder sur les règlements connus alors et avec la vision actuelle des âges "
            "ultérieurs : ce ne sont pas des chiffres communiqués par la société.",
            count=redone.nunique(),
            day=in_words(max(redone, default=pack.period.end)),
        )
        shown += [Paragraph(note)] if len(redone) else []
    title = Text("From today's ultimate to the reserve", "De la charge ultime actuelle à la provision")
    keys = ("reserve.ultimate", "paid", "reserve.selected", "best_estimate.claims")
    return [
        *shown,
        FigureTable(title, keys, "segment" if line else "line", line, Text("Origin", "Exercice") if line else None),
    ]


def _line(pack: Pack, line: str) -> list[Block]:
    return [*_cash_flows(pack, line), _margins(line), *_development(pack, line)]
