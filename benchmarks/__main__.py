"""Print the table of docs/performance.md, or the rows of the benchmarks named."""

import compileall
import importlib
import sys

import flows  # noqa: F401  (before NumPy: one thread for each task, as in a close)
from benchmarks.harness import ROOT

BENCHMARKS = ("intake", "close", "scale", "reserving", "annuities", "reinsurance", "life", "solvency")

if unknown := set(sys.argv[1:]) - set(BENCHMARKS):
    sys.exit(f"No benchmark is named {unknown.pop()}. Use: {', '.join(BENCHMARKS)}.")
for package in ("cloture", "flows", "tasks"):
    compileall.compile_dir(ROOT / package, quiet=1)  # as pip does on installing
print("| Work | Cloture | Peer | Result | Target | Met |\n|---|---|---|---|---|---|")
for name in sys.argv[1:] or BENCHMARKS:
    for row in importlib.import_module(f"benchmarks.{name}").measure():
        cells = [row.work, row.ours, row.peer, row.result, row.target, "yes" if row.met else "**no**"]
        print(f"| {' | '.join(cells)} |", flush=True)
