"""`[annuities]`."""

from cloture.settings.base import Section


class AnnuitiesSettings(Section):
    pass
