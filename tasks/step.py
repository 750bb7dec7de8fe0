"""How a function becomes a task of the close."""

from __future__ import annotations

import importlib
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from cloture.core.errors import ClotureError
from cloture.core.results import Result
from cloture.store.codec import encode
from cloture.store.fingerprint import versions

if TYPE_CHECKING:
    from prefect import Task


@dataclass(frozen=True)
class Step:
    """A Prefect task, which can also be run without Prefect. One that is not `reusable` runs every time."""

    title: str
    compute: Callable[..., Result]
    reusable: bool

    @cached_property
    def task(self) -> Task:
        from prefect import task
        from prefect.cache_policies import NO_CACHE

        return task(
            name=self.title,
            description=self.compute.__doc__,
            task_run_name="{call.name}",
            cache_policy=NO_CACHE,  # reuse goes by content fingerprint, which the ledger records
            persist_result=False,
            retries=2,
            retry_delay_seconds=[1.0, 5.0],
            retry_condition_fn=lambda task, run, state: is_passing_fault(state.data),
        )(_perform)

    def __reduce__(self) -> tuple[Callable[[str, str], Step], tuple[str, str]]:
        return _find, (self.compute.__module__, self.compute.__name__)


def step(title: str, *, reusable: bool = True) -> Callable[[Callable[..., Result]], Step]:
    """Declare a task. It may read only its arguments, which are fingerprinted, and what ships with Cloture."""
    return lambda compute: Step(title, compute, reusable)


class Call:
    """A step with its arguments. Not a dataclass, so that Prefect does not search the tables inside for futures."""

    def __init__(self, step: Step, name: str, inputs: Mapping[str, Any], after: tuple[str, ...] = ()) -> None:
        self.step, self.name, self.inputs, self.after = step, name, inputs, after
        self.versions = versions()

    def perform(self) -> tuple[bytes, float]:
        """The encoded result, and the seconds it took."""
        if differing := [name for name, version in versions().items() if version != self.versions[name]]:
            raise ClotureError(
                f"A worker differs from the machine that runs the close in: {', '.join(differing)}. "
                "Install the same versions everywhere."
            )
        start = time.perf_counter()
        content = encode(self.step.compute(**self.inputs))
        return content, time.perf_counter() - start


def is_passing_fault(error: object) -> bool:
    """A network share that blinks, or a file that another program holds. Bad data fails the same way twice."""
    return isinstance(error, OSError)


def _perform(call: Call) -> tuple[bytes, float]:
    return call.perform()


def _find(module: str, name: str) -> Step:
    return getattr(importlib.import_module(module), name)
