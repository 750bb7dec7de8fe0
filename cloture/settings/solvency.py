"""`[solvency]`."""

from cloture.settings.base import Section


class SolvencySettings(Section):
    pass
