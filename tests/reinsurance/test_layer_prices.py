"""The figures of the excess-of-loss study, and the routes against one another."""

from math import inf, log

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

from cloture.core.errors import SettingsError
from cloture.core.seeds import stream
from cloture.reinsurance.burning import burning_cost, index, still_to_come
from cloture.reinsurance.model import LossModel
from cloture.reinsurance.pricing import closed_form, fft
from cloture.reinsurance.retention import Portfolio, net_result, risk, worst_of
from cloture.reinsurance.severity import GeneralisedPareto, LogNormal, Pareto
from cloture.reinsurance.simulation import simulate
from cloture.reinsurance.treaty import Cover

MOTOR, WORKERS = LossModel(3.9, Pareto(1e6, 1.89)), LossModel(5.91, Pareto(1e6, 1.79))
PREMIUMS = {"motor": 690_281_594, "workers_comp": 316_836_409, "misc": 50_613_487, "liability": 50_713_910}


@pytest.fixture(scope="module")
def experience(shared):
    return pd.read_csv(shared / "reference" / "xl_experience_1996_2006.csv").pivot(index="year", columns="line")


def burnt(experience, column, lines):
    weights = [PREMIUMS[line] for line in lines]
    return burning_cost(experience[column][lines].to_numpy(), experience["premium"][lines].to_numpy(), weights)


@pytest.mark.parametrize(
    ("line", "mean", "deviation"),
    [("motor", 0.1611, 0.2235), ("workers_comp", 0.6989, 0.8485), ("misc", 0.1399, 0.4641), ("liability", 0, 0)],
)
def test_burning_cost_of_each_line(experience, line, mean, deviation):
    indexed = experience.assign()
    indexed["premium"] = experience["premium"].mul(index(experience.index, 2007, 0.03), axis=0)
    cost = burnt(indexed, "indexed_loss_5m_xs_2m", [line])
    assert (100 * cost.mean, 100 * cost.deviation) == pytest.approx((mean, deviation), abs=5e-5)
    assert cost.sliding_range == pytest.approx((mean / 100, (mean + 2 * deviation) / 100), abs=1.5e-6)


@pytest.mark.parametrize(("column", "rate"), [("indexed_loss_5m_xs_2m", 0.3065), ("indexed_loss_xs_7m", 0.1582)])
def test_burning_cost_weighted_by_the_premiums_of_2007(experience, column, rate):
    indexed = experience.assign()
    indexed["premium"] = experience["premium"].mul(index(experience.index, 2007, 0.03), axis=0)
    assert 100 * burnt(indexed, column, list(PREMIUMS)).mean == pytest.approx(rate, abs=5e-5)


def test_a_young_year_with_no_loss_gets_what_older_years_added():
    history = np.array([[30.0, 20, 10], [40, 10, 0], [0, 0, 0]])
    assert still_to_come(history, np.array([100.0, 100, 200])) == pytest.approx([0, 10, 200 * (10 / 100 + 40 / 200)])


@pytest.mark.parametrize(
    ("retention", "motor", "per_hit", "workers"),
    [
        (1e6, 3_606_602, 924_770, 5_872_839),
        (2e6, 1_589_181, 1_510_273, 2_718_426),
        (2.5e6, 1_163_268, 1_685_473, 2_019_162),
        (3e6, 872_881, 1_785_047, 1_532_585),
    ],
)
def test_closed_form_up_to_seven_million(retention, motor, per_hit, workers):
    cover = Cover(retention, 7e6 - retention)
    assert closed_form([MOTOR], cover) == pytest.approx(motor, abs=0.5)
    assert closed_form([MOTOR], cover) / MOTOR.hits(retention) == pytest.approx(per_hit, abs=0.5)
    assert closed_form([WORKERS], cover) == pytest.approx(workers, abs=0.5)


def test_the_study_counts_the_chance_of_reaching_the_layer_twice():
    twice = closed_form([LossModel(round(MOTOR.hits(2e6), 1), MOTOR.severity)], Cover(2e6, 5e6))
    assert twice == pytest.approx(448_230, abs=1)
    assert closed_form([MOTOR], Cover(2e6, 5e6)) / twice == pytest.approx(3.5, abs=0.05)


@pytest.mark.parametrize("alpha", [1.0, 1 + 1e-13])
def test_closed_form_at_an_index_of_one(alpha):
    assert closed_form([LossModel(2, Pareto(10, alpha))], Cover(20, 30)) == pytest.approx(2 * 10 * log(50 / 20))


def test_one_reinstatement_at_full_price():
    cover = Cover(2e6, 5e6, reinstatements=(1.0,))
    assert fft([MOTOR], cover).pure_premium == pytest.approx(1_228_941, rel=1e-4)
    assert simulate([MOTOR], cover, 2_000_000, stream(1)).price.pure_premium == pytest.approx(1_229_000, rel=0.003)


LAWS = [
    (Pareto(10, 1.5), stats.pareto(1.5, scale=10)),
    *((GeneralisedPareto(10, shape, 8), stats.genpareto(shape, 10, 8)) for shape in (-0.3, 0, 0.4, 1)),
    (LogNormal(10, 2.5, 0.9), stats.lognorm(0.9, scale=np.exp(2.5))),
]


@pytest.mark.parametrize(("ours", "theirs"), LAWS)
def test_laws_agree_with_scipy(ours, theirs):
    x, above = np.array([12.0, 30]), theirs.sf(10)
    assert ours.survival(x) == pytest.approx(theirs.sf(x) / above)
    assert ours.exceeded_with(ours.survival(x)) == pytest.approx(x)
    assert ours.log_density(x) == pytest.approx(theirs.logpdf(x) - log(above))
    assert ours.between(15, 60) == pytest.approx(integrate.quad(theirs.sf, 15, 60)[0] / above, rel=1e-6)


@pytest.mark.parametrize("law", [law for law, _ in LAWS])
@pytest.mark.parametrize("contagion", [0, 0.5])
def test_closed_form_fft_and_simulation_agree(law, contagion):
    models = [LossModel(3, law, contagion, kept=0.9), LossModel(1, Pareto(5, 2.5))]
    plain, limited = Cover(15, 20), Cover(15, 20, 7, 50, (0.5, 1.0))
    assert fft(models, plain).pure_premium == pytest.approx(closed_form(models, plain), rel=1e-7)
    tally = simulate(models, limited, 100_000, stream(2))
    assert tally.price.pure_premium == pytest.approx(fft(models, limited).pure_premium, abs=4 * tally.standard_error)


def test_fft_against_a_count_of_total_losses():
    """Every loss takes the whole of so thin a layer, so recoveries are the limit times min(N, 2)."""
    price = fft([LossModel(1.5, Pareto(1e9, 0.01))], Cover(1e9, 1, reinstatements=(1.0,)))
    counts = stats.poisson(1.5)
    assert (price.expected_loss, price.reinstated) == pytest.approx((counts.sf(0) + counts.sf(1), counts.sf(0)), 1e-3)


def test_the_standard_error_is_the_spread_of_repeated_simulations():
    tallies = [simulate([MOTOR], Cover(2e6, 5e6, reinstatements=(1.0,)), 2000, stream(n)) for n in range(400)]
    spread = np.std([tally.price.pure_premium for tally in tallies], ddof=1)
    assert np.mean([tally.standard_error for tally in tallies]) == pytest.approx(spread, rel=0.12)


def test_no_mean_and_no_limit_has_no_price_unless_the_year_is_capped():
    wild = [LossModel(1, Pareto(10, 0.9))]
    with pytest.raises(SettingsError, match="no mean"):
        closed_form(wild, Cover(20))
    capped = Cover(20, annual_limit=100)
    tally = simulate(wild, capped, 100_000, stream(3))
    assert fft(wild, capped).pure_premium == pytest.approx(tally.price.pure_premium, abs=4 * tally.standard_error)


def test_gross_result_of_motor():
    assert net_result(690_281_594, 0, 454_754_167, 0.25) == pytest.approx(62_957_028, abs=1)


def test_retentions_share_their_years_and_have_the_exact_mean():
    line = Portfolio(690_281_594, 0.6512, 0.034, LossModel(3.9, Pareto(1e6, 2.96)))
    options = [inf, 7e6, 2e6]
    surprises = line.draw(options, 100_000, stream(4))
    claims = surprises + np.array([[line.retained(retention)] for retention in options])
    assert (np.diff(claims, axis=0) <= 1e-6).all()
    assert line.retained(inf) == pytest.approx(690_281_594 * 0.6512 + 3.9 * 2.96e6 / 1.96)
    assert np.abs(surprises.mean(axis=1)).max() < 4 * 24e6 / 100_000**0.5


def test_the_worst_years_of_chunks_give_the_exact_quantile():
    years = stream(5).standard_normal((4, 25_000))
    found = risk(years.size, years.sum(), (years**2).sum(), np.concatenate([worst_of(y, 0.995) for y in years]), 0.995)
    tail = np.sort(years.ravel())[-500:]
    assert (found.deviation, found.quantile, found.tail_mean) == pytest.approx(
        (years.std(ddof=1), tail[0], tail.mean())
    )
