"""`[reserving]`."""

from cloture.settings.base import Section


class ReservingSettings(Section):
    pass
