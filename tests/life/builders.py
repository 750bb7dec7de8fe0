"""Small funds, and closes of them."""

import numpy as np

from cloture.curves.curve import Curve
from cloture.life.liabilities import Basis
from cloture.life.scenarios import Economy
from cloture.life.vasicek import ShiftedVasicek, Vasicek

CURVE = Curve(np.array([1.0, 10, 30]), np.array([0.02, 0.035, 0.042]))


def basis(ages=(40, 55, 64), final_age=60, lump_sum=0.8, **terms):
    """Gompertz deaths up to age 100, 4% of surrenders, and 10% of retirements from 55."""
    attained = np.array(ages) + np.arange(101 - ages[0])[:, None]
    ones, final = np.ones(attained.shape), attained >= final_age
    given = {
        "death": np.where(attained < 100, 1 - np.exp(-5e-5 * np.exp(0.09 * attained)), 1.0),
        "sensitivity": 0.02 * (attained < 100),
        "surrender": 0.04 * ones,
        "retirement": 0.1 * ((attained >= 55) & ~final),
        "final": final,
        "lump_sum": lump_sum * ones,
        "conversion": (1 - lump_sum) / 14 * ones,
        "expenses": np.full(len(attained), 0.002),
        "guaranteed_rate": 0.045,
    }
    return Basis(**given | terms)


def economy(*funds, volatility=0.01, correlations=None, term_premium=0.0):
    matrix = np.eye(len(funds) + 1) if correlations is None else np.array(correlations, float)
    return Economy(ShiftedVasicek(Vasicek(0.2, 0.04, volatility, 0.03), CURVE), funds, matrix, term_premium)


def nested_balance(basis, accounts, drawn, rates, gaps, scenario):
    """One scenario's outflows and best estimates from year 1: each year, what is left is projected to extinction."""

    def year(t, saved, pensions, index, lapse, retire):
        q = 1 - (1 - basis.death[t]) ** np.exp(basis.sensitivity[t] * index)
        s, r = basis.surrender[t] * lapse, basis.retirement[t] * retire
        cut = np.minimum(1, (1 - q) / np.maximum(s + r, 1e-300))
        s, r = s * cut, np.where(basis.final[t], 1 - q - s * cut, r * cut)
        grown, pensions = saved * (1 + basis.guaranteed_rate), pensions * (1 - q)
        paid = grown * (q * basis.death_benefit + s * basis.surrender_value + r * basis.lump_sum[t])
        total = (paid + pensions + saved * basis.expenses[t]).sum()
        return total, grown * (1 - q - s - r), pensions + grown * r * basis.conversion[t]

    outflows, values, saved, pensions = [], [], accounts, np.zeros(len(accounts))
    for t in range(len(drawn.index)):
        index, lapse, retire = (draws[t, scenario] for draws in (drawn.index, drawn.surrender, drawn.retirement))
        paid, saved, pensions = year(t, saved, pensions, index, lapse, retire)
        left, later = (saved, pensions), []
        for future in range(t + 1, len(basis.death)):
            flow, *left = year(future, *left, index * drawn.lasting, 1.0, 1.0)
            later.append(flow)
        prices = rates.prices(t + 1, np.arange(1.0, len(later) + 1), gaps[t + 1, [scenario]])
        outflows.append(paid)
        values.append(float(np.dot(later, prices[:, 0])))
    return outflows, values
