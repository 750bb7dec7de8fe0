import json
import re
import shutil
import zipfile

import pytest

from cloture.store.files import canonical
from cloture.store.ledger import entry_hash, head_of
from tests.support import attempt, close, invoke, make_workspace, small_book


def edit_ledger(change):
    def spoil(root, run):
        path = root / "record" / "ledger.jsonl"
        path.write_bytes(b"".join(change(path.read_bytes().splitlines(keepends=True))))

    return spoil


def append_to(pattern):
    def spoil(root, run):
        with next(root.glob(pattern.format(run=run.folder))).open("ab") as file:
            file.write(b" ")

    return spoil


DAMAGE = {
    "entry altered": (edit_ledger(lambda e: [e[0].replace(b"first", b"other"), e[1]]), "line 1 .* was altered"),
    "entry missing": (edit_ledger(lambda e: e[1:]), "missing or out of order"),
    "entries swapped": (edit_ledger(lambda e: e[::-1]), "missing or out of order"),
    "last entry lost": (edit_ledger(lambda e: e[:1]), "does not match the end"),
    "ledger lost": (lambda root, run: shutil.rmtree(root / "record"), "is not a run of the ledger"),
    "input altered": (append_to("record/archive/*"), r"\(the archived .*was altered"),
    "snapshot altered": (append_to("record/snapshots/*"), "snapshots/.* was altered"),
    "figures altered": (append_to("{run}/figures.parquet"), "figures.parquet, .* was altered"),
    "report altered": (append_to("{run}/report.html"), "report.html, .* was altered"),
    "manifest altered": (append_to("{run}/manifest.json"), "manifest.json, .* was altered"),
    "table missing": (lambda root, run: (root / run.folder / "tables/findings.parquet").unlink(), "is missing"),
    "run missing": (lambda root, run: shutil.rmtree(root / run.folder), "is missing"),
    "file added": (lambda root, run: (root / run.folder / "better.html").touch(), "better.html was added"),
    "run added": (lambda root, run: shutil.copytree(root / run.folder, root / "published/2025-12/x"), "x is not a run"),
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_verify_finds(closed, damage):
    spoil, message = DAMAGE[damage]
    assert invoke("verify", "-w", closed[0]).returncode == 0
    spoil(*closed)
    done = invoke("verify", "-w", closed[0])
    assert done.returncode == 1
    assert re.search(message, done.stderr), done.stderr


def test_a_moved_workspace_verifies_and_replays_without_its_inbox(closed, tmp_path):
    moved = closed[0].rename(tmp_path / "elsewhere")
    for name in ("inbox", ".cloture"):
        shutil.rmtree(moved / name)
    (moved / "closing.toml").unlink()
    assert invoke("verify", "-w", moved).returncode == 0
    replayed = json.loads(invoke("replay", closed[1].run_id, "-w", moved, "--json").stdout)
    assert (replayed["identical"], replayed["figures_compared"]) == (True, len(closed[1].result.figures))


def test_replay_fails_when_the_code_gives_other_figures(closed, monkeypatch):
    from cloture.core import seeds

    monkeypatch.setattr(
        seeds.np.random, "default_rng", lambda seed: seeds.np.random.Generator(seeds.np.random.PCG64(0))
    )
    done = invoke("replay", "latest", "-w", closed[0])
    assert (done.returncode, "bootstrap" in done.stdout) == (1, True)


def test_a_newer_format_is_refused_and_left_alone(closed):
    root, _ = closed
    (root / "record" / "format.json").write_text('{"format": 2}')
    for command in (["run", "--period", "2025-12"], ["history"], ["verify"]):
        done = invoke(*command, "-w", root)
        assert (done.returncode, "Upgrade Cloture" in done.stderr) == (2, True)
    assert len(list((root / "published" / "2025-12").iterdir())) == 1


def test_sign_off_refuses_runs_until_reopened(closed):
    root, first = closed
    close(root)
    assert invoke("sign-off", first.run_id, "--by", "Chief actuary", "-w", root).returncode == 0
    refused = invoke("run", "--period", "2025-12", "-w", root)
    assert (refused.returncode, "cloture reopen" in refused.stderr) == (4, True)
    assert invoke("sign-off", "latest", "-w", root).returncode == 4
    runs = json.loads(invoke("history", "-w", root, "--json").stdout)
    assert [(run["status"], run["official"]) for run in runs] == [
        ("published", True),
        ("published", False),
        ("blocked", False),
    ]
    assert invoke("reopen", "--period", "2025-12", "--reason", " ", "-w", root).returncode == 2
    assert invoke("reopen", "--period", "2025-12", "--reason", "late invoice", "-w", root).returncode == 0
    assert close(root).status == "published"
    assert "late invoice" in invoke("history", "-w", root).stdout


def test_a_damaged_or_refused_run_cannot_be_signed(closed):
    root, first = closed
    assert invoke("sign-off", attempt(root, "2026-01").run_id, "-w", root).returncode == 2
    (root / first.folder / "report.html").write_text("other")
    assert invoke("sign-off", first.run_id, "-w", root).returncode == 1


def test_after_a_refused_fix_only_a_run_s_own_name_signs_it(closed):
    root, first = closed
    refused = attempt(make_workspace(root, claims="claim_id\nC000\n"))
    for name in ("2025-12", "latest"):
        done = invoke("sign-off", name, "-w", root)
        assert (done.returncode, refused.run_id in done.stderr, first.run_id in done.stderr) == (2, True, True)
    assert invoke("sign-off", first.run_id, "-w", root).returncode == 0


def test_only_the_digest_shows_a_chain_that_was_rewritten_whole(closed):
    root, _ = closed
    digest = json.loads(invoke("sign-off", "2025-12", "-w", root, "--json").stdout)["digest"]
    assert invoke("verify", "--digest", digest, "-w", root).returncode == 0
    assert invoke("verify", "--digest", "", "-w", root).returncode == 1
    ledger, previous = root / "record" / "ledger.jsonl", None
    entries = [json.loads(line) for line in ledger.read_text().splitlines()]
    for entry in entries:
        entry.update(user="another", previous=previous)
        entry["hash"] = previous = entry_hash(entry)
    ledger.write_bytes(b"".join(canonical(entry) + b"\n" for entry in entries))
    (root / "record" / "head.json").write_bytes(head_of(entries[-1]))
    assert invoke("verify", "-w", root).returncode == 0
    assert invoke("verify", "--digest", digest, "-w", root).returncode == 1


def test_an_export_verifies_and_replays_alone(closed, tmp_path):
    root, first = closed
    earlier = close(make_workspace(root, period="2024-12", **small_book("2024-12-31")), "2024-12")
    assert "Run 2025-12 again" in earlier.warnings[0]
    assert json.loads(invoke("show", "latest", "-w", root, "--json").stdout)["run_id"] == first.run_id
    assert f"Run {first.run_id} opens from a run that is no longer official" in invoke("history", "-w", root).stdout
    run, bundle = close(root), tmp_path / "audit.zip"
    assert invoke("export", run.run_id, "-o", bundle, "-w", root).returncode == 0
    assert invoke("export", run.run_id, "-o", bundle, "-w", root).returncode == 2
    shutil.rmtree(root)
    assert invoke("verify", bundle).returncode == 0
    assert invoke("replay", run.run_id, "-w", bundle).returncode == 0
    with zipfile.ZipFile(bundle) as archive:
        archive.extractall(tmp_path / "open")
    assert not (tmp_path / "open" / first.folder).exists()
    assert invoke("sign-off", run.run_id, "-w", tmp_path / "open").returncode == 2
    (tmp_path / "open" / run.folder / "figures.parquet").write_bytes(b"")
    assert invoke("verify", "-w", tmp_path / "open").returncode == 1
    bundle.write_bytes(bundle.read_bytes()[:-100])
    assert "not a whole export" in invoke("verify", bundle).stderr
