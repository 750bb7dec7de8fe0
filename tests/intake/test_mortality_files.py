"""A workspace's own mortality table, as spreadsheets save it."""

import pytest

from cloture.core.errors import SettingsError
from cloture.packs.mortality import life_table
from cloture.store.site import Site


def table_of(folder, text):
    (folder / "table").write_text(text, encoding="utf-8")
    site = Site(folder)
    return life_table("mine", site, [site.archive(folder / "table", "rules/mortality/mine.csv")])


@pytest.mark.parametrize(
    "title", ["sep=;\n", "Table d'expérience, hommes\n\n", '"# note: a, b";\n', "#status: house\n"]
)
def test_titles_above_the_header_are_passed_over(tmp_path, title):
    table = table_of(tmp_path, title + "age;lx\n60;1 000\n61;900,5\n# End\n")
    assert (table.first_age, table.lx.tolist()) == (60, [1000, 900.5])


@pytest.mark.parametrize(("rows", "row"), [("#REF!,1000\n61,900\n", 2), ("60,1000\n#N/A,900\n", 3)])
def test_a_spreadsheet_error_is_not_taken_for_a_comment(tmp_path, rows, row):
    with pytest.raises(SettingsError, match=f"row {row}, column age: '#"):
        table_of(tmp_path, "age,lx\n" + rows)
