"""The tasks that add to the record."""

from collections.abc import Mapping

from cloture.core.period import Period
from cloture.core.results import Result, Source
from cloture.report.pack import Pack
from cloture.settings.extracts import ExtractsSettings
from cloture.steps import archive, publish
from cloture.store.site import Site
from tasks.step import step


@step("Archive the extracts", reusable=False)
def archive_extracts(
    site: Site,
    period: Period,
    settings_file: Source,
    settings: ExtractsSettings,
    delivered: Mapping[Period, Mapping[str, tuple[Source, ...]]],
) -> Result:
    """Keep the period's files under their content hash."""
    return archive.archive(site, period, settings_file, settings, delivered)


@step("Publish", reusable=False)
def publish_run(site: Site, pack: Pack, draft: publish.Draft, folder: str) -> Result:
    """Write the run's folder, whole or not at all."""
    return publish.publish(site, pack, draft, folder)


@step("Report on the data", reusable=False)
def report_on_data(site: Site, pack: Pack, draft: publish.Draft, folder: str) -> Result:
    """Write the folder of a check or of a refused run, which holds no figure."""
    return publish.publish(site, pack, draft, folder)
