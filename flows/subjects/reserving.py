"""Claims reserves, for each line that has a paid triangle."""

from cloture.core.names import match_name
from cloture.core.results import Result, merge
from cloture.core.text import Text
from cloture.steps.reserving.line import Simulation
from cloture.steps.reserving.scope import carried_over, left_out, paid_lines
from cloture.valuation.flows import POSITION
from flows.context import Close
from tasks import reserving


def reserve(close: Close) -> None:
    triangles, settings = close.results.get("triangles", Result()), close.settings
    table = triangles.tables.get("triangles")
    if table is None or not (origins := paid_lines(table)):
        close.skip("reserving", Text("There are no paid claims.", "Il n'y a pas de règlements de sinistres."))
        return
    own, seed = settings.reserving, settings.close.seed
    for name, setting in own.named_lines():
        match_name(name, origins, setting)
    for finding in left_out(table, own, str(close.period)):
        close.note(finding)
    if previous := close.previous:
        for finding in (found for line in origins for found in carried_over(line, previous.settings.reserving, own)):
            close.note(finding)
    common = {
        "site": close.site,
        "period": close.period,
        "curve": close.results["curve"].select("curve") if "curve" in close.results else None,
        "simulation": Simulation(seed, own.draws_for(max(origins.values())), POSITION[settings.valuation.timing]),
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
