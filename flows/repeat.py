"""A close whose inputs, earlier closes and code are those of a published one takes all its results in one step."""

from __future__ import annotations

import json
from dataclasses import asdict, dataclass, replace

from cloture.core.text import Text
from cloture.report.pack import Pack
from cloture.steps.publish import Draft, lay_out
from cloture.store.codec import decode, encode, unzipped, zipped
from cloture.store.fingerprint import input_digest, versions
from flows import checklist
from flows.context import Close


@dataclass
class Repeat:
    """The cache keeps each published close's tasks, outcome and draft under one fingerprint."""

    close: Close
    recalled: Draft | None = None

    def work(self) -> None:
        """The checklist, unless it can be recalled. A recalled outcome has no tables: they are in the draft."""
        self.recalled = self._recall()
        if self.recalled is None:
            checklist.check(self.close)
            checklist.calculate(self.close)

    def draft(self, pack: Pack) -> Draft:
        if self.recalled is not None:
            return self.recalled
        draft = lay_out(pack)
        if self.close.cache and pack.manifest["status"] == "published":
            self.close.cache.put(self._fingerprint(), self._memory(draft))
        return draft

    def _memory(self, draft: Draft) -> bytes:
        close = self.close
        facts = {
            "tasks": [task for task in close.tasks.values() if task["fingerprint"]],
            "skipped": {subject: asdict(why) for subject, why in close.skipped.items()},
        }
        outcome = encode(replace(close.outcome(), tables={}))
        return zipped({"facts": json.dumps(facts).encode(), "outcome": outcome, "draft": zipped(draft)})

    def _recall(self) -> Draft | None:
        close = self.close
        if not (content := close.cache and close.cache.get(self._fingerprint())):
            return None
        parts = unzipped(content)
        outcome, facts = decode(parts["outcome"], "an equal run"), json.loads(parts["facts"])
        if not all(close.site.holds(snapshot) for snapshot in outcome.snapshots.values()):
            return None
        close.reuse_all(facts["tasks"], outcome)
        close.skipped.update({subject: Text(why["en"], why["fr"]) for subject, why in facts["skipped"].items()})
        return unzipped(parts["draft"])

    def _fingerprint(self) -> str:
        """All that a `Close` offers the checklist: closing.toml is among the inputs."""
        earlier = [run.run["manifest_sha256"] for run in self.close.earlier]
        return input_digest(["close", versions(), str(self.close.period), self.close.inputs.to_json(), earlier])
