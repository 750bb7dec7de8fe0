"""`[validation]`."""

from cloture.settings.base import Section


class ValidationSettings(Section):
    pass
