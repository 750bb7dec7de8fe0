"""What the reader of a cession must be told."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import permutations
from math import isclose, isfinite

import numpy as np
import pandas as pd

from cloture.core.errors import SettingsError
from cloture.core.findings import Finding
from cloture.core.text import Text
from cloture.reinsurance.treaty import Treaty
from cloture.settings.treaties import Layer, Terms
from cloture.steps.reinsurance.ceding import Ceded, Cession
from cloture.steps.reinsurance.gross import Gross
from cloture.steps.reinsurance.programme import TreatyYears, treaty_of

_LONGEST_EVENT = 31  # days: the usual hours clauses allow three weeks at most


def require_dates(treaties: Sequence[Treaty], lines: Sequence[Gross]) -> None:
    for treaty, gross in ((treaty, gross) for treaty in treaties for gross in lines if gross.line in treaty.lines):
        if not gross.is_dated and (isfinite(treaty.first_year) or isfinite(treaty.last_year)):
            raise SettingsError(
                f"closing.toml, treaty '{treaty.name}': the origins of {gross.line} are numbers, not dates, so its "
                "treaty years are unknown. Date the origins, or remove first_year and last_year."
            )


def about_cession(cession: Cession, ceded: Sequence[Ceded], accounts: pd.DataFrame) -> Iterator[Finding]:
    found: list[Finding] = []
    for treaty, part in zip(cession.treaties, ceded, strict=True):
        own = accounts[(accounts["treaty"] == treaty.name) & treaty.in_force(accounts["year"])]
        for gross in (gross for gross in cession.lines if gross.line in treaty.lines):
            if not gross.has_claims and len(gross.starts) and (treaty.is_layer or treaty.kind == "surplus"):
                found.append(_needs_claims(treaty.name, gross.line))
            elif gross.has_claims and not treaty.is_proportional and gross.cells("incurred").empty:
                found.append(_paid_only(gross.line))
        found += _about_premium(treaty, own)
        if treaty.kind == "per_event":
            found += _about_events(cession, treaty)
        used = own.groupby("year")["incurred"].sum() / treaty.placed
        if len(years := used.index[used >= treaty.cover.capacity * (1 - 1e-9)]):
            found.append(_exhausted(treaty.name, years))
        moved = cession.cells[cession.timing.borrowed & (np.abs(part.future).sum(axis=1) > 1e-4)]
        found += [_borrowed_pattern(line) for line in moved["line"].unique() if _is_reserved(cession, line)]
    lowered = cession.rows[cession.beyond_case < -1e-4]
    for gross in cession.lines:
        if gross.has_claims and len(years := lowered.loc[lowered["line"] == gross.line, "year"]):
            found.append(_below_case(gross.line, years))
        if not gross.has_claims and gross.straddles:
            found.append(_straddles(gross.line))
    yield from dict.fromkeys(found)


def _is_reserved(cession: Cession, line: str) -> bool:
    return any(gross.has_reserve for gross in cession.lines if gross.line == line)


def _about_premium(treaty: Treaty, accounts: pd.DataFrame) -> Iterator[Finding]:
    priced = treaty.is_proportional or treaty.sliding or treaty.rate is not None or treaty.flat_premium is not None
    if not priced and len(accounts):
        message = Text(
            "'{name}' has no rate, sliding or premium, so its premium and its reinstatement premiums are unknown, and "
            "the ceded and net premiums of {lines} are left out.",
            "« {name} » n'a ni rate, ni sliding, ni premium : sa prime et ses primes de reconstitution sont inconnues, "
            "et les primes cédées et nettes de {lines} ne sont pas publiées.",
            name=treaty.name,
            lines=", ".join(treaty.lines),
        )
        yield Finding("reinsurance.no_rate", message)
    if treaty.kind == "stop_loss" or (priced and treaty.flat_premium is None):
        subject = accounts["subject_premium"]
        for line, rows in accounts[~(subject > 0) if treaty.kind == "stop_loss" else subject.isna()].groupby("line"):
            message = Text(
                "The earned premium of {years} is not known in full, so the premium of '{name}' is unknown in those "
                "years{more}. Deliver every policy then in force, or earned_premium in the triangles.",
                "La prime acquise de {years} n'est pas entièrement connue : la prime de « {name} » est inconnue ces "
                "années-là{more}. Fournissez toutes les polices alors en cours, ou earned_premium dans les triangles.",
                years=_listed(rows["year"]),
                name=treaty.name,
                more=Text(" and it recovers nothing", " et il ne récupère rien") if treaty.kind == "stop_loss" else "",
            )
            yield Finding("reinsurance.no_premium", message, line=str(line))


def _about_events(cession: Cession, treaty: Treaty) -> Iterator[Finding]:
    covered = cession.losses.on(treaty.lines) & treaty.in_force(cession.losses.treaty_year(treaty))
    claims = cession.rows[covered].dropna(subset="event_id")
    dates = pd.to_datetime(claims["accident_date"]).groupby(claims["event_id"])
    days = (dates.max() - dates.min()).dt.days
    if len(long := days[days > _LONGEST_EVENT]):
        message = Text(
            "'{name}' counts as one loss the claims of event '{event}', over {days} days (events this long: {count}). "
            "Its recoveries may be far too high. Give each event its own event_id, and leave it empty on other claims.",
            "« {name} » compte pour un seul sinistre ceux de l'événement « {event} », sur {days} jours (événements "
            "aussi longs : {count}). Ses récupérations peuvent être très surestimées. Donnez à chaque événement son "
            "propre event_id, et laissez-le vide ailleurs.",
            name=treaty.name,
            event=long.idxmax(),
            days=int(long.max()),
            count=len(long),
        )
        yield Finding("reinsurance.long_event", message)


def about_programme(programme: Sequence[Terms], years: TreatyYears) -> Iterator[Finding]:
    """Terms that are valid, but are more often a slip than a choice."""
    found = []
    for lower, upper in permutations([treaty_of(terms) for terms in programme], 2):
        together = max(lower.first_year, upper.first_year) <= min(lower.last_year, upper.last_year)
        sliced_alike = (lower.is_layer and upper.is_layer) or lower.kind == upper.kind == "stop_loss"
        meets = isclose(lower.cover.retention + lower.cover.limit, upper.cover.retention)
        if together and sliced_alike and meets and lower.order < upper.order and set(lower.lines) & set(upper.lines):
            found.append(_not_stacked(lower.name, upper.name))
    running = {(type(t), line) for t in programme if t.years[0] <= years.current <= t.years[1] for line in t.lines}
    for terms in (terms for terms in programme if terms.last_year == years.current - 1):
        if bare := [line for line in terms.lines if (type(terms), line) not in running]:
            found.append(_not_renewed(terms.name, bare, years.current))
    yield from dict.fromkeys(found)


def about_silence(programme: Sequence[Terms], claims: pd.DataFrame, years: TreatyYears) -> Iterator[Finding]:
    begun = dict.fromkeys(t.name for t in programme if isinstance(t, Layer) and t.years[0] <= years.current)
    hit = set(claims["treaty"])
    for name in (name for name in begun if name not in hit):
        message = Text(
            "'{name}' takes nothing of any known claim, and so nothing of the unreported ones. If that is a surprise, "
            "check its years, and that its retention is in the unit of the extracts.",
            "« {name} » ne prend rien d'aucun sinistre connu, donc rien des tardifs. Si cela surprend, vérifiez ses "
            "exercices, et que sa priorité est dans l'unité des extractions.",
            name=name,
        )
        yield Finding("reinsurance.never_reached", message, "info")


def about_placement(programme: Sequence[Terms], exposure: pd.DataFrame) -> Iterator[Finding]:
    for name, placed in dict.fromkeys((terms.name, treaty_of(terms).placed) for terms in programme):
        if placed < 1:
            message = Text(
                "Reinsurers have signed {placed:.2%} of '{name}'. The company keeps the rest.",
                "Les réassureurs ont signé {placed:.2%} de « {name} ». La compagnie conserve le reste.",
                placed=placed,
                name=name,
            )
            yield Finding("reinsurance.partly_placed", message, "info")
    if len(unrated := exposure.loc[exposure["credit_step"].isna(), "reinsurer"]):
        message = Text(
            "These reinsurers count as unrated: {names}. Name each treaty's reinsurers, and give their rating under "
            "[[reinsurance.reinsurers]].",
            "Ces réassureurs sont tenus pour non notés : {names}. Nommez les réassureurs de chaque traité et donnez "
            "leur notation sous [[reinsurance.reinsurers]].",
            names=", ".join(unrated),
        )
        yield Finding("reinsurance.unrated", message, "info")


def other_origin(line: str) -> Finding:
    message = Text(
        "Treaties apply by accident date, but this line's origins are not accident periods. The reserve beyond case "
        "reserves, and any amount known only by origin, is ceded under the treaties of its origin's year.",
        "Les traités s'appliquent par date de survenance, mais les origines de cette branche n'en sont pas. La "
        "provision au-delà des dossiers, et tout montant connu par origine seulement, est cédée selon les traités de "
        "l'année d'origine.",
    )
    return Finding("reinsurance.origin_basis", message, line=line)


def _listed(years: Sequence[int]) -> str:
    return ", ".join(map(str, years))


def _needs_claims(name: str, line: str) -> Finding:
    message = Text(
        "'{name}' applies claim by claim, and this line is known only by triangles: no recovery from it is counted, so "
        "the net figures are too high. Deliver the line's claims and transactions.",
        "« {name} » s'applique sinistre par sinistre, or cette branche n'est connue que par triangles : aucune "
        "récupération n'est comptée et le net est surestimé. Fournissez les sinistres et les mouvements de la branche.",
        name=name,
    )
    return Finding("reinsurance.needs_claims", message, line=line)


def _paid_only(line: str) -> Finding:
    message = Text(
        "This line has no case reserves, so its layers and stop losses see only what is paid: ceded incurred equals "
        "ceded paid, and recoveries on open claims are too low. Give case_reserve in the transactions.",
        "Cette branche n'a pas de provisions dossier : ses tranches et stop loss ne voient que les règlements. La "
        "charge cédée égale les règlements cédés et les récupérations sur dossiers ouverts sont sous-estimées. "
        "Renseignez case_reserve dans les mouvements.",
    )
    return Finding("reinsurance.paid_only", message, line=line)


def _not_stacked(lower: str, upper: str) -> Finding:
    message = Text(
        "'{upper}' starts where '{lower}' ends, but has a later order: it sees only what '{lower}' leaves, and "
        "recovers less than if they stacked. To stack them, give both the same order, and to layers the same per.",
        "« {upper} » commence où finit « {lower} », mais vient après dans l'ordre : elle ne voit que ce que laisse "
        "« {lower} », et récupère moins que si elles se superposaient. Pour les superposer, donnez-leur le même order, "
        "et aux tranches le même per.",
        lower=lower,
        upper=upper,
    )
    return Finding("reinsurance.not_stacked", message)


def _not_renewed(name: str, lines: Sequence[str], year: int) -> Finding:
    message = Text(
        "'{name}' ended last year, and no treaty of its kind covers {lines} in {year}. If it was renewed, add its new "
        "terms or move its last_year.",
        "« {name} » a pris fin l'an dernier, et aucun traité de ce type ne couvre {lines} en {year}. S'il a été "
        "renouvelé, ajoutez ses nouvelles conditions ou repoussez son last_year.",
        name=name,
        lines=", ".join(lines),
        year=str(year),
    )
    return Finding("reinsurance.not_renewed", message)


def _exhausted(name: str, years: Sequence[int]) -> Finding:
    message = Text(
        "The annual cover of '{name}' is used up for {years}: further losses stay with the company.",
        "La garantie annuelle de « {name} » est épuisée pour {years} : tout sinistre de plus reste à la compagnie.",
        name=name,
        years=_listed(years),
    )
    return Finding("reinsurance.exhausted", message)


def _below_case(line: str, years: Sequence[int]) -> Finding:
    message = Text(
        "For {years}, the selected reserve is below the case reserves. The ceded reserve rests on case reserves "
        "lowered in proportion, and may be below the ceded case reserves.",
        "Pour {years}, la provision retenue est inférieure aux provisions dossier. La provision cédée repose sur des "
        "dossiers réduits en proportion, et peut être inférieure aux provisions dossier cédées.",
        years=_listed(years),
    )
    return Finding("reinsurance.reserve_below_case", message, "info", line)


def _borrowed_pattern(line: str) -> Finding:
    message = Text(
        "Some treaty years have ceded reserves but no gross payment pattern of their own. They follow the line's.",
        "Certains exercices ont des provisions cédées mais pas de cadence brute propre. Ils suivent celle de la "
        "branche.",
    )
    return Finding("reinsurance.borrowed_pattern", message, "info", line)


def _straddles(line: str) -> Finding:
    message = Text(
        "This line's origins straddle the renewal date. Each is split between treaty years by its number of months.",
        "Les origines de cette branche chevauchent le renouvellement. Chacune est répartie entre exercices de traité "
        "au prorata des mois.",
    )
    return Finding("reinsurance.origins_split", message, "info", line)
