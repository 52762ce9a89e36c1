import numpy as np
import pytest

import lotsizing as ls
from tests import cases

PROBLEM = cases.table_5_1()
POLICY = ls.RsSPolicy([1, 3], [45, 37], [56, 49])


def test_policies_with_one_seed_meet_the_same_demand():
    first, second = (ls.simulate(PROBLEM, p, seed=4) for p in (POLICY, ls.RQPolicy([1], [99])))
    assert np.array_equal(first.demand, second.demand)
    assert not np.array_equal(first.demand, ls.simulate(PROBLEM, POLICY, seed=5).demand)


def test_more_runs_leave_the_earlier_ones_as_they_were():
    few, many = (ls.simulate(PROBLEM, POLICY, runs=runs) for runs in (10, 1_000))
    assert np.array_equal(few.costs, many.costs[:10])


def test_the_standard_error_is_the_spread_of_the_mean_between_seeds():
    results = [ls.simulate(PROBLEM, POLICY, runs=400, seed=seed) for seed in range(300)]
    spread = np.std([result.mean_cost for result in results])
    assert np.mean([result.standard_error for result in results]) == pytest.approx(spread, rel=0.15)


def test_each_period_opens_with_the_stock_that_the_last_one_left():
    run = ls.simulate(PROBLEM.replace(initial_inventory=7), POLICY, runs=3).to_frame(3)
    assert run.opening_stock.tolist() == [7, *run.closing_stock[:-1]]


@pytest.mark.parametrize(
    ("options", "message"),
    [({"runs": 0}, "runs is 0"), ({"runs": 10**10}, "limit"), ({"seed": -1}, "seed is -1")],
)
def test_a_bad_option_is_named_in_the_error(options, message):
    with pytest.raises(ls.ProblemError, match=message):
        ls.simulate(PROBLEM, POLICY, **options)
