"""Write docs/figures.md from data/figures. A test fails while the two differ."""

from itertools import groupby
from pathlib import Path

from cloture.catalogue import catalogue

HEAD = """\
# Figures

Every published number is a row of `figures.parquet`: `key`, `line`, `segment`, `value`, `unit`. `line` is null for the
company. `segment` is null for a total, and otherwise text: an origin, a relation, a layer or a probability. The unit of
`money` is written as the company's currency, in multiples of `company.amounts_in`. A figure that cannot be had is left
out, with a finding that says why.

`python docs/write_figures.py` writes this page from `data/figures/`.
"""


def page() -> str:
    parts = [HEAD]
    for subject, keys in groupby(catalogue().values(), lambda key: key.subject):
        rows = "".join(f"| `{key.name}` | {key.unit} | {key.about.replace('|', '&#124;')} |\n" for key in keys)
        parts.append(f"## {subject.title()}\n\n| Key | Unit | Meaning |\n|---|---|---|\n{rows}")
    return "\n".join(parts)


if __name__ == "__main__":
    Path(__file__).with_name("figures.md").write_text(page(), encoding="utf-8")
