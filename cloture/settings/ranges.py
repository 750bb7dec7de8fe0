"""`[ranges]`."""

from cloture.settings.base import Section


class RangesSettings(Section):
    pass
