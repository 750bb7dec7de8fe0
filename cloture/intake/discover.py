from collections.abc import Mapping
from pathlib import Path

from cloture.core.period import Period
from cloture.core.results import Source
from cloture.intake.extracts import EXTRACTS
from cloture.settings.extracts import ExtractsSettings


def discover(
    root: Path, period: Period, settings: ExtractsSettings, delivered: Mapping[Period, Mapping[str, tuple[Source, ...]]]
) -> dict[str, tuple[Path | Source, ...]]:
    """The files of each extract present for `period`. `delivered` holds what each earlier close archived."""
    inbox = root / "inbox" / str(period)
    return {name: (inbox / f"{name}.csv",) for name in EXTRACTS if (inbox / f"{name}.csv").is_file()}
