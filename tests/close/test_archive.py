import hashlib
import shutil

import pytest

from cloture.core.errors import DataError
from cloture.store.site import Site


def test_files_of_one_size_are_each_kept_once_under_their_own_hash(tmp_path):
    site, file = Site(tmp_path), tmp_path / "claims.csv"
    for content in (b"one", b"two", b"one"):
        file.write_bytes(content)
        source = site.archive(file, "claims.csv")
        assert (source.sha256, source.size) == (hashlib.sha256(content).hexdigest(), 3)
        assert site.path(source).read_bytes() == content
    assert len(list(site.path(source).parent.iterdir())) == 2


def test_a_file_that_is_still_being_written_is_refused(tmp_path, monkeypatch):
    file, copyfile = tmp_path / "claims.csv", shutil.copyfile
    file.write_bytes(b"first half")

    def copy_then_grow(source, target):
        copyfile(source, target)
        file.write_bytes(b"first half, second half")
        return target

    monkeypatch.setattr(shutil, "copyfile", copy_then_grow)
    with pytest.raises(DataError, match=r"claims\.csv changed while it was being read"):
        Site(tmp_path).archive(file, "claims.csv")
    assert not (tmp_path / "record").exists()
