"""Reading the extracts."""

from collections.abc import Mapping, Sequence

from cloture.core.results import Result, Snapshot
from cloture.intake.discover import Part
from cloture.steps.load import extract, lines
from cloture.steps.triangles.as_at import Valuation
from cloture.store.site import Site
from tasks.step import step


@step("Read")
def read_extract(
    site: Site, name: str, parts: Sequence[Part], valuation: Valuation, currency: str, amounts_in: int
) -> Result:
    """Turn an extract's files into a typed snapshot, and account for every row."""
    return extract.load_extract(site, name, parts, valuation, currency, amounts_in)


@step("Spell the lines alike")
def respell_lines(site: Site, snapshot: Snapshot, changes: Mapping[str, str]) -> Result:
    """Give an extract's lines the spelling that they have in the claims, or in the first extract to name them."""
    return lines.respell_lines(site, snapshot, changes)
