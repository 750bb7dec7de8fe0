"""Claims reserves, for each line that has a paid triangle."""

from cloture.core.names import match_name
from cloture.core.results import Result, merge
from cloture.core.text import Text
from cloture.steps.reserving.line import Simulation
from flows.context import Close
from tasks import reserving

_TIMING = {"start": 0.0, "middle": 0.5, "end": 1.0}


def reserve(close: Close) -> None:
    triangles, settings = close.results.get("triangles", Result()), close.settings
    table = triangles.tables.get("triangles")
    origins = {} if table is None else table[table["measure"] == "paid"].groupby("line")["origin"].nunique().to_dict()
    if not origins:
        close.skip("reserving", Text("There are no paid claims.", "Il n'y a pas de règlements de sinistres."))
        return
    own, seed = settings.reserving, settings.close.seed
    for name, setting in own.named_lines():
        match_name(name, origins, setting)
    common = {
        "site": close.site,
        "period": close.period,
        "curve": close.results["curve"].select("curve") if "curve" in close.results else None,
        "simulation": Simulation(seed, own.draws_for(max(origins.values())), _TIMING[settings.valuation.timing]),
        "currency": settings.company.currency,
        "year_end": settings.company.fiscal_year_end,
        "own_rules": close.own_files("rules/reserving"),
    }
    jobs = {
        line: {
            "line": line,
            "triangles": triangles.select("triangles", "paid", "case_reserve", line=line),
            "choices": own.of_line(line, str(close.period)),
            **common,
        }
        for line in origins
    }
    lines = merge(close.map(reserving.reserve_line, jobs).values())
    totals = Result(
        [figure for figure in lines.figures if figure.segment is None],
        lines.select("_line_draws", "reserving_judgement").tables,
        producers=lines.producers,
    )
    company = close.run(
        reserving.add_up, by_line=totals, correlation=own.correlation, pairs=own.correlations, seed=seed
    )
    close.results["reserving"] = merge([lines, company])
