"""Lloyd's 2020 standard formula workbook, on the sample figures published with the solvency2sf project."""

import pytest

from cloture.solvency import premium_reserve as pr
from cloture.solvency.aggregation import build_tree
from cloture.solvency.counterparty import type1_charge, type2_charge
from cloture.solvency.minimum import linear_life, linear_non_life, within_corridor
from cloture.solvency.operational import Activity, operational_charge
from cloture.solvency.regime import all_rows
from tests.solvency.builders import S2, trail

VOLUMES = {  # the premium in each of three regions, and the reserves by region
    "motor_liability": (6_000, (10_000, 10_000, 0)),
    "other_motor": (3_000, (5_000, 5_000, 0)),
    "fire": (20_000, (7_000, 7_000, 7_000)),
    "general_liability": (2_000, (1_000, 1_000, 0)),
    "assistance": (1_000, (2_000, 2_000, 0)),
    "medical_expense": (4_000, (3_000, 3_000, 0)),
}


def printed(value):
    return pytest.approx(value, abs=0.001)


def premium_reserve(module):
    segments = {}
    for name, (premium, reserves) in VOLUMES.items():
        if S2.module_of(name) == module:
            row, index = all_rows(S2.segments)[name], pr.regional_index([premium + reserve for reserve in reserves])
            segments[name] = pr.SegmentRisk(
                3 * premium, sum(reserves), row.premium * row.non_proportional, row.reserve, index
            )
    return float(pr.premium_reserve_risk(segments, S2.segment_correlations[module], S2.premium_reserve).charge)


@pytest.fixture(scope="module")
def found():
    probabilities = [S2.default.probability[step] for step in (0, 0, 3, 6)]
    charges = {
        "non_life_premium_reserve": premium_reserve("non_life"),
        "health_premium_reserve": premium_reserve("health"),
        "non_life_catastrophe": 1_221.894331,
        "default_type1": type1_charge([288_963.754972, 500, 500, 500], probabilities, S2.default),
        "default_type2": type2_charge(200, 500, S2.default),
    }
    tree = build_tree(charges, S2.correlations).charges()
    activity = Activity(500, 200, 700, 300, non_life_provisions=63_000, life_provisions=1_200, unit_linked_expenses=250)
    operational = float(operational_charge(tree["basic"], activity, S2.operational))
    return tree | {"operational": operational, "scr": tree["basic"] + operational}


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("non_life_premium_reserve", 20_447.910),
        ("health_premium_reserve", 2_076.302),
        ("non_life", 20_787.079),
        ("default_type1", 3_903.262),
        ("default_type2", 255),
        ("default", 4_097.984),
        ("basic", 23_294.776),
        ("operational", 1_957.900),
        ("scr", 25_252.676),
    ],
)
def test_scr(found, name, value):
    assert found[name] == printed(value)


def test_mcr(found):
    volumes = {name: (sum(VOLUMES.get(name, (0, ()))[1]), 500) for name in all_rows(S2.segments)}
    non_life = linear_non_life(volumes, S2, trail())
    life = linear_life(S2.mcr_life, guaranteed=400, unit_linked=400, other=800, capital_at_risk=10_000)
    assert (non_life, life) == (printed(6_528.000), printed(41.400))
    assert within_corridor(non_life + life, found["scr"], S2.mcr_corridor, floor=3_363.64) == printed(6_569.400)
