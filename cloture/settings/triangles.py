"""`[triangles]`."""

from cloture.settings.base import Section


class TrianglesSettings(Section):
    pass
