"""`[valuation]`."""

from cloture.settings.base import Section


class ValuationSettings(Section):
    pass
