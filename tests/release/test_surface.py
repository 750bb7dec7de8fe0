from tests.release.surface import current, recorded


def test_no_released_name_is_gone():
    assert sorted(recorded() - current()) == []


def test_every_public_name_is_recorded():
    assert sorted(current() - recorded()) == [], "run python -m tests.release.surface"
