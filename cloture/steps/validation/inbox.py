"""The checks that the files which were read are all there is."""

from __future__ import annotations

from collections.abc import Mapping

from cloture.core.results import Result
from cloture.intake.validation.register import Register, Rulings
from cloture.steps.triangles.as_at import Valuation, as_at
from cloture.store.site import Site


def check_inbox(site: Site, read: Result, strays: Mapping[str, str], valuation: Valuation, rulings: Rulings) -> Result:
    """`read` holds `_stated_totals` if a file has a total row. `strays` gives each unread part's extract."""
    register, totals = Register(rulings), read.tables.get("_stated_totals")
    with as_at(site, {}, valuation) as connection:
        if totals is not None:
            connection.register("stated_totals", totals)
        register.listed(connection, "inbox.part_not_read", files=list(strays), extracts=list(strays.values()))
        register.listed(connection, "inbox.total_differs", totals is not None)
    return register.result()
