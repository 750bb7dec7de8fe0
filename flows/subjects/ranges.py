"""The recommended range and the back-test, for each line that was reserved."""

from cloture.core.results import merge
from cloture.core.text import Text
from cloture.steps.ranges import READS
from flows.context import Close
from tasks import ranges


def estimate_ranges(close: Close) -> None:
    if "reserving" not in close.results:
        close.skip("ranges", Text("There are no paid claims.", "Il n'y a pas de règlements de sinistres."))
        return
    reserves, settings = close.results["reserving"], close.settings
    jobs = {
        line: {
            "line": line,
            "triangles": close.results["triangles"].select("triangles", "case_reserve", line=line),
            "reserves": reserves.select(*READS, line=line),
            "years": settings.ranges.backtest_years,
            "seed": settings.close.seed,
        }
        for line in reserves.by_line("reserve.selected")
    }
    lines = merge(close.map(ranges.range_line, jobs).values())
    company = close.run(
        ranges.range_company,
        by_line=merge([reserves.select("reserve.selected"), lines.select("range_laws", "backtest_trials")]),
        correlation=settings.reserving.correlation,
        pairs=settings.reserving.correlations,
        seed=settings.close.seed,
    )
    close.results["ranges"] = merge([lines, company])
