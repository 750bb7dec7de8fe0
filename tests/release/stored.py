"""`python -m tests.release.stored` keeps a simulated workspace in today's format, unless one is kept already."""

import tempfile
import zipfile
from pathlib import Path
from unittest.mock import patch

import flows  # noqa: F401
from cloture.store.workspace import FORMAT
from tests.support import attempt, close, invoke, make_workspace, small_book

SETTINGS = "[reserving]\ndraws = 1000\n[valuation.curve]\nflat_rate = 0.03\n"


def live_a_year(root):
    """2024-12 is refused, published, signed off and exported."""
    attempt(make_workspace(root, period="2024-12", claims="claim_id\nC000\n"), "2024-12")
    close(make_workspace(root, SETTINGS, "2024-12", **small_book("2024-12-31")), "2024-12", reason="Simulated data")
    invoke("sign-off", "2024-12", "-w", root).check_returncode()
    invoke("export", "2024-12", "-o", root / "export.zip", "-w", root).check_returncode()


if __name__ == "__main__":
    with (
        tempfile.TemporaryDirectory() as folder,
        patch("getpass.getuser", return_value="user"),
        patch("platform.node", return_value="host"),
    ):
        live_a_year(root := Path(folder))
        with zipfile.ZipFile(Path(__file__).with_name(f"format-{FORMAT}.zip"), "x", zipfile.ZIP_LZMA) as kept:
            for path in sorted(root.rglob("*")):
                if path.is_file() and ".cloture" not in path.parts:
                    kept.write(path, path.relative_to(root))
