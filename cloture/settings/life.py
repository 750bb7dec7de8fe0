"""`[life]`."""

from cloture.settings.base import Section


class LifeSettings(Section):
    pass
