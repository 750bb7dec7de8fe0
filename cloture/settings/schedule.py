"""`[schedule]`."""

from cloture.settings.base import Section


class ScheduleSettings(Section):
    pass
