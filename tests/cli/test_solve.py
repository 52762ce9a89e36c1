import io
import json
import subprocess
import sys
from pathlib import Path

import pytest

import lotsizing as ls
from lotsizing.cli import main

COSTS = "--order-cost 30 --review-cost 10 --holding-cost 1 --penalty-cost 10"


@pytest.fixture
def solve(tmp_path, monkeypatch, capsys):
    """Run the command on a file that holds ``text``, and give its status, output and errors."""
    monkeypatch.chdir(tmp_path)

    def run(flags="", text="month,mean\nJan,20\nFeb,30\nMar,40\n", costs=COSTS, file="in.csv"):
        Path("in.csv").write_text(text)
        try:
            status = main(["solve", file, *costs.split(), *flags.split()])
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run


def test_the_printed_plan_says_what_to_do_what_it_costs_and_that_it_is_optimal(solve):
    status, out, err = solve()
    assert (status, err) == (0, "")
    for line in (
        "Demand: Poisson",
        "Jan: count; if stock is at or below 45, order up to 56",
        "Mar: count; if stock is at or below 37, order up to 49",
        "Expected cost 142.74, proved optimal",
        "review 20.00, order 60.00",
        "of demand met from stock",
    ):
        assert line in out


def test_json_has_the_promised_fields_and_loads_back(solve):
    status, out, _ = solve("--format json")
    stored = json.loads(out)
    (item,) = stored["items"]
    assert (status, stored["format_version"], item["item"], item["is_optimal"]) == (
        0,
        1,
        "item",
        True,
    )
    assert (item["reviews"], item["reorder_points"], item["order_up_to"]) == (
        [1, 3],
        [45, 37],
        [56, 49],
    )
    assert (
        item["expected_cost"]
        == pytest.approx(item["lower_bound"])
        == pytest.approx(142.741, abs=1e-3)
    )
    assert ls.files.load_plans(out.encode()).only().forecast.labels == ("Jan", "Feb", "Mar")


def test_every_flag_reaches_the_problem(solve):
    flags = "--policy sS --method sdp --unit-cost 2 --initial-inventory -7 --time-limit 5 --jobs 1"
    flags += " --cv 0.5 --distribution negative-binomial --format json --decimal ,"
    flags += " --item-column Code --period-column Mois --mean-column Q --encoding ascii"
    plan = ls.files.load_plans(solve(flags, "Code;Mois;Q\nA;1;1.200")[1].encode())["A"]
    assert (plan.policy.name, plan.method) == ("sS", "sdp")
    assert plan.problem == ls.Problem(
        ls.demand.negative_binomial([1200], sd=600),
        **{"order_cost": 30, "review_cost": 10, "holding_cost": 1, "penalty_cost": 10},
        unit_cost=2,
        initial_inventory=-7,
    )


def test_a_history_is_planned_for_the_periods_after_it(solve):
    status, out, _ = solve("--history --season 2 --periods 3", "t,sales\n1,10\n2,40\n3,20\n4,60")
    assert status == 0
    assert "3 periods, 5 to 7" in out and "seasonal means (a season of 2)" in out


def test_a_search_that_is_cut_short_is_not_called_optimal(solve):
    status, out, _ = solve("--method bnb --time-limit 0.2", "mean\n" + "50\n" * 40)
    assert status == 0
    assert "not proved optimal" in out and "stopped at the time limit" in out


def test_one_bad_item_gives_status_1_and_the_rest_are_solved(solve):
    status, out, err = solve("--format json", "item,Jan,Feb\ntea,20,30\njam,5,lots\noil,7,8")
    assert status == 1
    assert [item["item"] for item in json.loads(out)["items"]] == ["tea", "oil"]
    assert err == (
        "lotsizing: error: item 'jam' has no plan: in.csv: row 3, column 'Feb': 'lots' is not a "
        "number.\n"
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"file": "absent.csv"}, "absent.csv: the file cannot be read"),
        ({"file": "."}, "cannot be read"),
        ({"text": ""}, "in.csv: the file is empty"),
        ({"text": "t,mean,extra\n1,-3,4"}, "in.csv: row 2, column 'mean': '-3' is negative"),
        ({"text": "item,Jan\ntea,x\njam,y"}, "one of 2 that failed"),
        ({"text": "mean\n1e12"}, "past the limit"),
        ({"text": "mean,sd\n5,1e12"}, "past the limit"),
        ({"costs": "--order-cost 5"}, "--holding-cost, --penalty-cost"),
        ({"flags": "--unit-cost nan"}, "unit_cost is nan"),
        ({"flags": "--unit-cost 1,5"}, "invalid float value: '1,5'"),
        ({"flags": "--initial-inventory 1.5"}, "give a whole number"),
        ({"flags": "--policy best"}, "invalid choice"),
        ({"flags": "--policy sS --method bnb"}, "unknown method"),
        ({"flags": "--method fixed-plan"}, "needs the option reviews"),
        ({"flags": "--season 12"}, "add --history"),
        ({"flags": "--history --cv 0.2"}, "fits the spread itself"),
        ({"flags": "--format xlsx"}, "--out plan.xlsx"),
        ({"flags": "--out plan.doc"}, "does not end in"),
        ({"flags": "--out in.csv"}, "would overwrite the input"),
        ({"flags": "--out nowhere/plan.csv"}, "folder that exists"),
        ({"flags": "--plot plan.gif"}, "must end in"),
    ],
)
def test_bad_input_gives_status_2_and_one_line(solve, arguments, message):
    status, out, err = solve(**arguments)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert err.startswith("lotsizing: error: ") and message in err


def test_warnings_go_to_standard_error_and_leave_the_json_clean(solve):
    status, out, err = solve("--format json --cv 1", "t,mean,price\n1,5,9")
    assert (status, len(json.loads(out)["items"])) == (0, 1)
    assert "warning: these columns were not used: 'price'" in err
    assert "warning: item 'item': rounding demand" in err


@pytest.mark.parametrize(
    ("flags", "start"),
    [
        ("--out plan.txt", b"item: (R,s,S) plan"),
        ("--out plan.json", b'{"format_version": 1'),
        ("--out plan.CSV", b"\xef\xbb\xbfitem,period"),
        ("--out plan.xlsx", b"PK"),
        ("--out plan.dat --format json", b'{"format_version": 1'),
        ("--plot plan.png", b"\x89PNG"),
        ("--plot plan.svg", b"<?xml"),
        ("--plot plan.pdf", b"%PDF"),
    ],
)
def test_a_files_suffix_picks_its_format(solve, flags, start):
    status, out, _ = solve(flags)
    assert status == 0 and "Expected cost 142.74" in out
    assert Path(flags.split()[1]).read_bytes().startswith(start)


def test_a_dash_writes_to_standard_output(solve):
    assert solve("--out - --format json") == solve("--format json")
    assert not Path("-").exists()


def test_a_dash_reads_standard_input(solve, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(b"20\n30\n40\n")))
    assert "Expected cost 142.74" in solve(file="-", text="")[1]


def test_the_command_runs_as_a_program_on_a_console_that_knows_only_ascii(monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "ascii")
    done = subprocess.run(
        [sys.executable, "-m", "lotsizing", "solve", "-", *COSTS.split()],
        input="item,Jan\nCafé,20\njam,x".encode(),
        capture_output=True,
        cwd=Path(ls.__file__).parents[1],
    )
    assert done.returncode == 1
    assert done.stdout.startswith(b"Caf\\xe9: (R,s,S) plan")
    assert done.stderr.count(b"\n") == 1
