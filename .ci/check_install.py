"""Run an installed `cloture` outside the checkout: the demo in under 2 GB, then the shipped example."""

import os
import subprocess
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from benchmarks.harness import run_process

cloture, folder = sys.argv[1:]
os.chdir(folder)
seconds, megabytes = run_process([cloture, "demo"], cwd=Path(folder))
print(f"cloture demo: {seconds:.0f} s, {megabytes:.0f} MB with Prefect's server")
if megabytes >= 2000:
    sys.exit("The demo must run in under 2 GB.")
for arguments in (
    ["verify", "-w", "demo"],
    ["init", "example", "--example", "workers-comp-2008"],
    ["check", "-w", "example", "--period", "2008-12"],
):
    subprocess.run([cloture, *arguments], check=True)
