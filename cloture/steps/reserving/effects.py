"""What each judgement does to a line's selected reserve."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import suppress

import numpy as np

from cloture.core.errors import DataError, SettingsError
from cloture.core.findings import Finding
from cloture.core.text import Text
from cloture.reserving.factors import Averaging
from cloture.reserving.wording import note, warning
from cloture.settings.reserving import Judgement, LineChoices
from cloture.steps.reserving.judgement import in_words
from cloture.steps.reserving.methods import Methods, averaging_of
from cloture.steps.reserving.sheet import Sheet


def measure(sheet: Sheet, methods: Methods) -> None:
    """From the default selection to the selected reserve: the averaging options, then each entry in turn."""
    experience, choices, entries = methods.given, methods.choices, methods.choices.judgement
    averaged = averaging_of(choices) != Averaging()
    if not entries and not averaged:
        return
    stages = [LineChoices(), *(choices.model_copy(update={"judgement": entries[:n]}) for n in range(len(entries) + 1))]
    totals = np.array([_total(Methods(experience, stage)) for stage in stages])
    effects = np.diff(totals)
    rows: list[tuple] = [(0, Text("Averaging options", "Options de moyenne"), None, None)] if averaged else []
    rows += [(n, in_words(entry), entry.author, entry.reason) for n, entry in enumerate(entries, 1)]
    numbers, words, authors, reasons = zip(*rows, strict=True)
    shown = list(numbers)
    sheet.by_origin("judgement.effect", [str(n) for n in numbers], effects[shown], totals[-1] - totals[0])
    sheet.table(
        "reserving_judgement",
        number=shown,
        what=[text.en for text in words],
        what_fr=[text.fr for text in words],
        author=authors,
        reason=reasons,
        before=totals[:-1][shown],
        effect=effects[shown],
        after=totals[1:][shown],
    )
    if np.isnan(effects[shown]).any():
        en = "The effect of some judgements cannot be measured: without them no reserve can be had."
        fr = "L'effet de certains jugements ne se mesure pas : sans eux, aucune provision ne se calcule."
        sheet.tell([note("effect_unknown", en, fr)])
    sheet.tell(idle(methods, [entry for entry in entries if not _confirms_a_default(entry)]))


def _confirms_a_default(entry: Judgement) -> bool:
    return getattr(entry, "method", None) in ("chain_ladder", "case") or getattr(entry, "factor", None) in (1, (1,))


def idle(methods: Methods, entries: Iterable[Judgement]) -> Iterator[Finding]:
    """Those of these entries that the final selection does not read."""
    for entry in entries:
        rest = tuple(other for other in methods.choices.judgement if other is not entry)
        others = methods.choices.model_copy(update={"judgement": rest})
        with suppress(DataError, SettingsError):
            if np.array_equal(Methods(methods.given, others).selected[0], methods.selected[0]):
                yield (note if getattr(entry, "measure", None) == "incurred" else warning)(
                    "judgement_idle",
                    'The selected reserve is the same without the judgement "{entry}". Check that the selected method '
                    "reads that triangle and those ratios, and that no later entry replaces it.",
                    "La provision retenue est la même sans le jugement « {entry} ». Vérifiez que la méthode retenue "
                    "lit ce triangle et ces coefficients, et qu'aucune entrée suivante ne le remplace.",
                    entry=in_words(entry),
                )


def _total(methods: Methods) -> float:
    try:
        return methods.selected_total
    except (DataError, SettingsError):
        return np.nan
