"""What runs the tasks."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Protocol

from tasks.step import Call

Outcome = tuple[bytes, float] | Exception

SIDE_BY_SIDE = min(os.cpu_count() or 1, 8)


class Engine(Protocol):
    def perform(self, calls: Sequence[Call]) -> Iterator[Outcome]:
        """Each call's encoded result and seconds, or its error, in the order given."""

    def use_cluster(self, address: str) -> None:
        """Send the calculating tasks to the Dask scheduler at this address."""

    def note_reuse(self, name: str) -> None:
        """A task was reused, and will not be performed."""


class InlineEngine:
    """In this process, without Prefect: for `check`, `replay` and tests."""

    def perform(self, calls: Sequence[Call]) -> Iterator[Outcome]:
        if len(calls) < 2:
            yield from map(_attempt, calls)
            return
        with ThreadPoolExecutor(SIDE_BY_SIDE) as threads:
            yield from threads.map(_attempt, calls)

    def use_cluster(self, address: str) -> None:
        """The figures are the same without it."""

    def note_reuse(self, name: str) -> None:
        """The ledger alone records it."""


def _attempt(call: Call) -> Outcome:
    try:
        return call.perform()
    except Exception as error:
        return error
