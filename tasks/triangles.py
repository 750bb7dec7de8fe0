"""Building the triangles."""

from collections.abc import Mapping

from cloture.core.results import Result, Snapshot
from cloture.settings.triangles import TrianglesSettings
from cloture.steps.triangles.as_at import Valuation
from cloture.steps.triangles.build import build
from cloture.store.site import Site
from tasks.step import step


@step("Build the triangles")
def build_triangles(
    site: Site, snapshots: Mapping[str, Snapshot], valuation: Valuation, settings: TrianglesSettings
) -> Result:
    """Paid, incurred, counts and earned premium by line, origin and age, as at the valuation date."""
    return build(site, snapshots, valuation, settings)
