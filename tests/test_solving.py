import subprocess
import sys
from pathlib import Path

import pytest

import lotsizing as ls
from lotsizing import solving
from tests import cases

BOOK = Path(__file__).parents[1] / "book"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"policy": "Rss"}, "unknown policy 'Rss'; choose from 'sS'"),
        ({"method": "magic"}, "'magic'; choose from 'frontier'"),
        ({"method": "bnb", "branch": "random"}, "no option 'branch'; its options are branching"),
        ({"method": "bnb", "branching": "best"}, "unknown branching 'best'"),
        ({"method": "fixed-plan"}, "needs the option reviews="),
        ({"reviews": [1, 4]}, "period 4 but demand has 3"),
        ({"time_limit": -1}, "time_limit is -1"),
    ],
)
def test_a_bad_option_is_named_in_the_error(options, message):
    with pytest.raises(ls.ProblemError, match=message):
        ls.solve(cases.table_5_1(), **options)


def test_solving_loads_no_optional_package():
    program = """
import sys, lotsizing as ls
problem = ls.Problem(ls.demand.poisson([5, 8]), order_cost=9, holding_cost=1, penalty_cost=4)
for policy in ("sS", "RS", "RsS", "RQ"):
    repr(ls.simulate(problem, ls.solve(problem, policy).policy))
print(sorted({"pandas", "matplotlib", "ipywidgets", "ortools", "joblib"} & set(sys.modules)))
"""
    output = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert output.stdout.strip() == "[]", output.stderr


def test_every_method_and_option_is_in_the_manual():
    pages = [BOOK / "methods.md", *(BOOK / "methods").glob("*.md")]
    manual = "".join(page.read_text(encoding="utf-8") for page in pages)
    for policy, methods in solving.SOLVERS.items():
        for method in methods:
            assert f'"{method}"' in manual
            for option in solving.options_of(policy, method):
                assert f"`{option}" in manual, (policy, method, option)
