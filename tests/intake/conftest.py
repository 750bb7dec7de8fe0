import duckdb
import pytest

from cloture.intake.extracts import EXTRACTS
from cloture.intake.reader import Reader
from cloture.intake.upload import Upload
from cloture.settings.extracts import FileSettings


@pytest.fixture(scope="session")
def read(tmp_path_factory):
    """Reads text or bytes as one file of an extract, with settings by keyword."""
    folder = tmp_path_factory.mktemp("read")
    with duckdb.connect() as connection:
        reader = Reader(connection, folder)

        def reading(content, extract="transactions", **settings):
            extract = EXTRACTS[extract] if isinstance(extract, str) else extract
            (folder / "file").write_bytes(content.encode() if isinstance(content, str) else content)
            upload = Upload(folder / "file", "file.csv", FileSettings(**settings), f"extracts.{extract.name}")
            return reader.read(upload, extract)

        yield reading
