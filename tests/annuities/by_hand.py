"""A plain person-by-person projection, which shares no formula with the library, and random funds to run it on."""

from collections import defaultdict, namedtuple
from itertools import product

import numpy as np

from cloture.annuities.portfolio import Portfolio

Person = namedtuple("Person", "line relation age true_age end_age amount family full_orphan law")
VICTIM, SPOUSE, ORPHAN, ASCENDANT = range(4)


def random_fund(size, laws, seed=0, elapsed=0.0, lines=1):
    """Two victims to one survivor, as in the study's fund. Survivors come in families of all make-ups."""
    rng = np.random.default_rng(seed)
    relation = rng.choice(4, size, p=np.array([6611, 908, 1360, 1291]) / 10170)
    age = rng.integers(np.array([20, 25, 0, 50])[relation], np.array([90, 85, 23, 100])[relation])
    families = max(size // 9, 1)
    family = np.where(relation == VICTIM, families + np.arange(size), rng.integers(0, families, size))
    return Portfolio(
        year=2025,
        elapsed=elapsed,
        line=family % lines,
        relation=relation,
        age=age,
        true_age=np.maximum(age + rng.integers(-1, 2, size), 0),
        end_age=np.where(relation == ORPHAN, rng.choice([16, 17, 21], size, p=[0.1, 0.1, 0.8]), 999),
        amount=rng.lognormal(7.8, 0.7, size),
        family=family,
        full_orphan=(relation == ORPHAN) & (rng.random(size) < 0.1),
        law=np.where(relation == VICTIM, -1, family // lines % len(laws) if laws else -1),
        laws=laws,
    )


def people(fund):
    return [Person(*row) for row in zip(*(getattr(fund, name).tolist() for name in Person._fields), strict=True)]


def share(law, person, members, is_old):
    """The person's share of the salary when `members` are in payment."""
    widows = [m for m in members if m.relation == SPOUSE]
    orphans = [m for m in members if m.relation == ORPHAN and not m.full_orphan]
    ascendants = [m for m in members if m.relation == ASCENDANT]

    def uncapped(m):
        if m.relation == SPOUSE:
            return (law.spouse.later_share if is_old(m) else law.spouse.share) / len(widows)
        if m.relation == ASCENDANT:
            return min(law.ascendants.share, law.ascendants.cap / len(ascendants))
        if m.full_orphan:
            return law.orphans.full_orphan
        listed = law.orphans.shares[: len(orphans)]
        return (listed[-1] + law.orphans.further * (len(orphans) - len(listed))) / len(orphans)

    return uncapped(person) * min(1, law.family.cap / sum(map(uncapped, members)))


def survival(person, age, lx, multiplier, lapse, remarriage):
    """The chance of being paid at 0, 1, 2… years, and of dying in each year."""
    paid, dies = [1.0], []
    stay = (1 - lapse) * (1 - remarriage * (person.relation == SPOUSE))
    for x in range(age, min(person.end_age, len(lx))):
        q = min(1, multiplier * (1 - lx[x + 1] / lx[x])) if x + 1 < len(lx) else 1
        starts = paid[-1] * (stay if x > age else 1)
        dies.append(starts * q)
        paid.append(starts * (1 - q))
    return paid, dies


def level(law, person, others, chances, t, shift):
    """The person's expected annuity at t if in payment, over every way that the others can be in payment or not."""

    def old_today(m):
        return m.true_age >= law.spouse.step_age

    def old_then(m):
        return old_today(m) or m.age + shift + t >= law.spouse.step_age

    left = [(other, paid[t]) for other, paid in zip(others, chances, strict=True) if t < len(paid)]
    expected = 0.0
    for alive in product((True, False), repeat=len(left)):
        chance, members = 1.0, [person]
        for (other, p), lives in zip(left, alive, strict=True):
            chance *= p if lives else 1 - p
            members += [other] * lives
        expected += chance * share(law, person, members, old_then)
    return person.amount * expected / share(law, person, [person, *others], old_today)


def project_by_hand(fund, lx, multiplier, rate, expense=0.0, lapse=0.0, remarriage=0.0, factor=None):
    """Sums by (name, line, relation, t), and the value of annuities and expenses. A `factor` adds reserves."""
    everyone, families, sums, value = people(fund), defaultdict(list), defaultdict(float), 0.0
    for person in everyone:
        families[person.family].append(person)
    for shift, weight in ((0, 1 - fund.elapsed), (1, fund.elapsed)):
        for person in everyone if weight else ():
            age, place = person.age + shift, (person.line, person.relation)
            paid, dies = survival(person, age, lx, multiplier, lapse, remarriage)
            others = [m for m in families[person.family] if m is not person and person.law >= 0]
            chances = [survival(m, m.age + shift, lx, multiplier, lapse, remarriage)[0] for m in others]
            stay = (1 - lapse) * (1 - remarriage * (person.relation == SPOUSE))
            for t in range(1, len(paid)):
                amount = person.amount
                if person.law >= 0:
                    amount = level(fund.laws[person.law], person, others, chances, t, shift)
                value += weight * (amount * paid[t] + expense * (paid[t] + dies[t - 1])) / (1 + rate) ** t
                sums["annuities", *place, t] += weight * amount * paid[t]
                sums["deaths", *place, t] += weight * dies[t - 1]
                if factor:
                    sums["reserve", *place, t] += weight * amount * paid[t] * stay * factor(age + t, person.end_age)
    return sums, value
