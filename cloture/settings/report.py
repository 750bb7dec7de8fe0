"""`[report]`."""

from cloture.settings.base import Section


class ReportSettings(Section):
    pass
