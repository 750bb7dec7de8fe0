"""Checking the extracts, and building the triangles."""

from cloture.core.text import Text
from cloture.steps.triangles.build import SOURCES
from flows.context import Close
from tasks import triangles


def validate(close: Close) -> None:
    pass


def build_triangles(close: Close) -> None:
    snapshots = {name: close.snapshots[name] for name in SOURCES if name in close.snapshots}
    if not snapshots:
        close.skip("triangles", Text("No claims, policies or triangles.", "Ni sinistres, ni polices, ni triangles."))
        return
    close.results["triangles"] = close.run(
        triangles.build_triangles,
        site=close.site,
        snapshots=snapshots,
        period=close.period,
        settings=close.settings.triangles,
        fiscal_year_end=close.settings.company.fiscal_year_end,
    )
