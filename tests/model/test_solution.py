import pickle

import lotsizing as ls
from tests import cases

SOLUTION = ls.solve(cases.table_5_1())


def test_text_html_and_table_show_the_same_levels():
    assert repr(SOLUTION).split()[-6:] == ["1", "45", "56", "3", "37", "49"]
    assert "<tr><td>3</td><td>37</td><td>49</td></tr>" in SOLUTION._repr_html_()
    assert SOLUTION.to_frame().loc[3].tolist() == [37, 49]


def test_a_policy_without_reviews_says_so():
    solution = ls.solve(cases.table_5_1().replace(penalty_cost=0.01))
    assert "never orders" in repr(solution) and solution.to_frame().empty


def test_a_long_policy_is_shortened_in_print_but_whole_in_its_table():
    problem = cases.table_5_1().replace(demand=ls.demand.poisson([5] * 100))
    solution = ls.solve(problem, "sS")
    assert len(repr(solution).splitlines()) < 30 and len(solution.to_frame()) == 100


def test_times_stay_out_of_what_is_printed():
    assert SOLUTION.stats.seconds > 0
    assert "seconds" not in repr(SOLUTION.stats) + repr(SOLUTION) + SOLUTION._repr_html_()


def test_a_solution_can_cross_between_processes():
    copy = pickle.loads(pickle.dumps(SOLUTION))
    assert copy == SOLUTION and dict(copy.stats) == dict(SOLUTION.stats)
