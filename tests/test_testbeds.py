import numpy as np
import pytest

import lotsizing as ls


def test_random_problems_span_the_thesiss_ranges():
    problems = [ls.testbeds.random_problem(2, seed=seed) for seed in range(300)]
    assert {problem.penalty_cost[0] for problem in problems} == set(range(4, 17))
    assert {round(problem.demand.means[0]) for problem in problems} == set(range(30, 71))
    assert all(80 <= cost <= 320 for p in problems for cost in p.order_cost + p.review_cost)


def test_a_longer_random_problem_continues_a_shorter_one():
    short, long = (ls.testbeds.random_problem(periods, seed=3) for periods in (5, 9))
    assert short.demand.means == pytest.approx(long.demand.means[:5])
    assert short.order_cost == long.order_cost[:5]


def test_the_cost_testbed_gives_the_published_numbers_of_reviews():
    published = {"STA": 2.63, "INC": 2.70, "DEC": 2.33, "LCY1": 2.59, "LCY2": 2.48}
    reviews = {name: [] for name in ls.demand.PATTERNS}
    for factors, problem in ls.testbeds.cost_testbed(10):
        reviews[factors["pattern"]].append(len(ls.solve(problem).policy.reviews))
    assert {name: round(np.mean(reviews[name]), 2) for name in published} == published
