"""Great Expectations on one pandas batch. It gets no data context, so it has no store, no configuration file to
read and nothing to send."""

from __future__ import annotations

import os
import threading
import warnings
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, Any

from cloture.core.errors import SettingsError
from cloture.intake.validation.suites import Expectation

if TYPE_CHECKING:
    import pandas as pd

_ONE_AT_A_TIME = threading.Lock()


@dataclass(frozen=True)
class Judgement:
    """`unexpected` holds index labels of the batch. `considered` leaves out what a null or a row condition exempts."""

    success: bool
    unexpected: list[int]
    observed: Any
    considered: int


def judge(expectation: Expectation, batch: pd.DataFrame, **changes: Any) -> Judgement:
    """`changes` replace some of the expectation's arguments."""
    with _ONE_AT_A_TIME, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        validate = _validator()
        try:
            outcome = validate(expectation.type, {**expectation.kwargs, **changes}, batch)
        except Exception as error:
            why = " ".join(str(error).split())[:300]
            raise SettingsError(
                f"{expectation.place}: Great Expectations cannot run {expectation.type} ({why}). Mend its type or its "
                "kwargs."
            ) from None
    result = outcome.result
    considered = (result.get("element_count") or 0) - (result.get("missing_count") or 0)
    unexpected = result.get("unexpected_index_list") or []
    return Judgement(bool(outcome.success), list(unexpected), result.get("observed_value"), considered)


@cache
def _validator() -> Any:
    os.environ["GX_ANALYTICS_ENABLED"] = "false"
    from great_expectations.core.batch import Batch
    from great_expectations.execution_engine import PandasExecutionEngine
    from great_expectations.expectations.expectation_configuration import ExpectationConfiguration
    from great_expectations.validator.validator import Validator

    class Quiet(Validator):
        def _determine_progress_bars(self) -> bool:
            return False

    def validate(kind: str, kwargs: dict[str, Any], batch: pd.DataFrame) -> Any:
        detail = {"result_format": "COMPLETE", "partial_unexpected_count": 0, "return_unexpected_index_query": False}
        configuration = ExpectationConfiguration(kind, kwargs | {"result_format": detail, "catch_exceptions": False})
        validator = Quiet(execution_engine=PandasExecutionEngine(), batches=[Batch(data=batch)])
        [outcome] = validator.graph_validate([configuration], {"result_format": detail, "catch_exceptions": False})
        return outcome

    return validate
