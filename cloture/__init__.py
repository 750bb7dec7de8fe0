"""Cloture: an insurer's periodic actuarial close.

The names here are the notebook API, described in docs/api.md. Each is imported when it is first used.
"""

from importlib import import_module
from typing import Any

_HOMES = {
    "cloture.notebook": (
        "assumption_tests",
        "bootstrap",
        "factors",
        "future_payments",
        "glm",
        "glm_coefficients",
        "mack",
        "read_triangle",
        "reserve",
        "reserve_range",
        "statutory",
        "triangle",
    ),
    "cloture.valuation.api": ("adequacy_test", "discount", "risk_margins", "smith_wilson", "zero_curve"),
    "cloture.core.errors": ("ClotureError", "DataError", "SettingsError"),
}
_HOME_OF = {name: module for module, names in _HOMES.items() for name in names}

__all__ = sorted(_HOME_OF)


def __getattr__(name: str) -> Any:
    if name not in _HOME_OF:
        raise AttributeError(f"module 'cloture' has no attribute {name!r}")
    return getattr(import_module(_HOME_OF[name]), name)


def __dir__() -> list[str]:
    return __all__
