"""`[reinsurance]`."""

from cloture.settings.base import Section


class ReinsuranceSettings(Section):
    pass
