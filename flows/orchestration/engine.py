"""Running the close's tasks through Prefect: in threads, or on a Dask cluster."""

from __future__ import annotations

import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from typing import Any
from uuid import UUID

from prefect.client.orchestration import get_client
from prefect.client.schemas.objects import TaskRun
from prefect.futures import PrefectFuture
from prefect.states import Completed, State
from prefect.task_runners import TaskRunner, ThreadPoolTaskRunner
from prefect.utilities.engine import emit_task_run_state_change_event

from cloture.core.errors import ClotureError, SettingsError
from flows.engine import SIDE_BY_SIDE, Outcome
from tasks.step import Call

_HISTORY_LIMIT = 60  # seconds


class PrefectEngine:
    """Used inside a flow run. Archiving and publishing always stay in the flow's own process."""

    def __init__(self, flow_run_id: UUID) -> None:
        self._flow_run_id = flow_run_id
        self._stack = ExitStack()
        self._local: TaskRunner[Any] = ThreadPoolTaskRunner(max_workers=SIDE_BY_SIDE)
        self._cluster: TaskRunner[Any] | None = None
        self._reused = 0
        self._states: dict[str, State[Any]] = {}

    def __enter__(self) -> PrefectEngine:
        self._stack.enter_context(self._local)
        return self

    def __exit__(self, *error: Any) -> None:
        self._stack.close()

    def use_cluster(self, address: str) -> None:
        try:
            from prefect_dask import DaskTaskRunner
        except ImportError:
            raise SettingsError(
                "closing.toml sets close.cluster, but Dask is not installed. Install Cloture with its `dask` extra."
            ) from None
        runner = DaskTaskRunner(address=address, client_kwargs={"timeout": 15})
        try:
            self._cluster = self._stack.enter_context(runner)
            runner.client.wait_for_workers(1, timeout=60)
        except (OSError, ValueError) as error:
            raise ClotureError(
                f"No Dask scheduler with a worker answers at {address} ({error}). "
                "Start them, or remove close.cluster from closing.toml."
            ) from None

    def perform(self, calls: Sequence[Call]) -> Iterator[Outcome]:
        if len(calls) == 1 and not (self._cluster and calls[0].step.reusable):
            # In this thread, so that Ctrl-C stops it: no folder can appear after its run was recorded as interrupted.
            yield self._perform_here(calls[0])
            return
        futures = [self._submit(call) for call in calls]
        for call, future in zip(calls, futures, strict=True):
            try:
                yield future.result()
                self._states[call.name] = future.state
            except Exception as error:
                self._states[call.name] = future.state
                yield error

    def note_reuse(self, name: str) -> None:
        """One event, where running an empty task would take three, and the task engine's time."""
        state: State[Any] = Completed(name="Cached", message="Reused: its fingerprint is unchanged.")
        times: dict[str, Any] = dict.fromkeys(("expected_start_time", "start_time", "end_time"), state.timestamp)
        run = TaskRun(name=name, task_key="reused", dynamic_key=name, **times)
        emit_task_run_state_change_event(run, None, state)
        self._reused += 1

    def wait_for_history(self) -> bool:
        """Prefect records task runs after the fact. Whether it has caught up with every one of ours."""
        wanted = {"flow_runs": {"id": {"any_": [str(self._flow_run_id)]}}}
        ended = {"task_runs": {"state": {"type": {"any_": ["COMPLETED", "FAILED"]}}}}
        count = len(self._states) + self._reused
        deadline = time.monotonic() + _HISTORY_LIMIT
        with get_client(sync_client=True) as client:
            while client.request("POST", "/task_runs/count", json=wanted | ended).json() < count:
                if time.monotonic() > deadline:
                    return False
                time.sleep(0.05)
        return True

    def _perform_here(self, call: Call) -> Outcome:
        self._states[call.name] = state = call.step.task(call, wait_for=self._upstream(call), return_state=True)
        return state.result(raise_on_failure=False)

    def _submit(self, call: Call) -> PrefectFuture[Any]:
        if self._cluster:
            return self._cluster.submit(call.step.task, {"call": call})
        return self._local.submit(call.step.task, {"call": call}, wait_for=self._upstream(call))

    def _upstream(self, call: Call) -> list[Any]:
        """All of it has ended: naming it only draws the graph in the UI."""
        return [self._states[name] for name in call.after if name in self._states]
