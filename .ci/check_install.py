"""Run an installed `cloture` outside the checkout: the demo in under 2 GB, the example, the README's commands."""

import os
import subprocess
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from benchmarks.harness import run_process
from tests.manual import commands
from tests.support import CHECKOUT, fill_inbox, small_book
from tests.triangles.cases import A, typed


def run(*words):
    subprocess.run([cloture, *words], check=True)


def serve(*words):
    with subprocess.Popen([cloture, *words, "--port", "0"], stdout=subprocess.PIPE, text=True) as server:
        said = server.stdout.readline()
        server.terminate()
    if not said.startswith("Serving"):
        sys.exit("cloture serve did not start.")


cloture, folder = sys.argv[1:]
os.chdir(folder)
seconds, megabytes = run_process([cloture, "demo"], cwd=Path(folder))
print(f"cloture demo: {seconds:.0f} s, {megabytes:.0f} MB with Prefect's server")
if megabytes >= 2000:
    sys.exit("The demo must run in under 2 GB.")
run("verify", "-w", "demo")
run("init", "example", "--example", "workers-comp-2008")
run("check", "-w", "example", "--period", "2008-12")

fill_inbox(Path("books"), **small_book())
typed(A).rename_axis("origin").to_csv("paid.csv")
for words in commands(CHECKOUT / "README.md"):
    (serve if words[0] == "serve" else run)(*words)
