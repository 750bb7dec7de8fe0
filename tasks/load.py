"""Reading the extracts."""

from cloture.core.results import Result, Source
from cloture.intake.extracts import EXTRACTS
from cloture.steps import load
from cloture.store.site import Site
from tasks.step import step


@step("Read")
def read_extract(site: Site, name: str, source: Source) -> Result:
    """Turn an extract's files into a typed snapshot."""
    return load.load_extract(site, source, EXTRACTS[name])
