from cloture.core.results import merge
from flows.context import Close
from tasks.load import read_extract


def load(close: Close) -> None:
    jobs = {n: {"site": close.site, "name": n, "source": files[0]} for n, files in close.inputs.extracts.items()}
    close.results["intake"] = merge(close.map(read_extract, jobs).values())
    close.snapshots.update(close.results["intake"].snapshots)
