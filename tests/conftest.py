import os
import shutil
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

import flows  # noqa: F401  (before NumPy: it fixes the number of threads, as the command does)

os.environ.pop("PREFECT_API_URL", None)  # tests start their own servers

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=25, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The folder of public data and published figures that lies beside the checkout, where there is one."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not (folder / "data").is_dir():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("the public test data is not beside this checkout")
    return folder


@pytest.fixture(scope="session")
def closed_once(tmp_path_factory):
    from tests.support import close, make_workspace, small_book

    root = make_workspace(tmp_path_factory.mktemp("closed"), **small_book())
    return root, close(root, reason="first")


@pytest.fixture
def closed(closed_once, tmp_path):
    """A copy of a small workspace with one published run of 2025-12, and how that run ended."""
    return shutil.copytree(closed_once[0], tmp_path / "workspace"), closed_once[1]
