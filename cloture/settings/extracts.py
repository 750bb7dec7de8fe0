"""`[extracts]`."""

from cloture.settings.base import Section


class ExtractsSettings(Section):
    pass
