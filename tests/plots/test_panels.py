import numpy as np
import pytest
from scipy import stats

import lotsizing as ls
from lotsizing.plots import panels, style
from tests import cases
from tests.plots.drawn import labelled, points, texts

# Ordering up to 14 in periods 1 and 3 closes the periods with 9, -2, 10 and 3.
KNOWN = ls.Problem(
    ls.demand.deterministic([5, 11, 4, 7]),
    order_cost=20,
    review_cost=5,
    holding_cost=1,
    penalty_cost=4,
    unit_cost=2,
)
TWICE = ls.RSPolicy([1, 3], [14, 14])
UP_TO, REORDER = "order-up-to level S", "reorder point s"


@pytest.fixture
def axes():
    return style.new_figure()[1]


@pytest.fixture(scope="module")
def curve():
    demand = ls.demand.poisson([20, 40, 60, 40])
    return ls.cost_to_go(ls.Problem(demand, order_cost=100, holding_cost=1, penalty_cost=10))


def test_demand_band_runs_from_the_5_to_the_95_percent_quantile(axes):
    means = [2, 30, 9]
    panels.draw_demand(axes, ls.demand.poisson(means))
    band = labelled(axes, "90% range of demand").get_data()
    assert band.baseline.tolist() == stats.poisson.ppf(0.05, means).tolist()
    assert band.values.tolist() == stats.poisson.ppf(0.95, means).tolist()
    assert band.edges.tolist() == [0.5, 1.5, 2.5, 3.5]
    assert labelled(axes, "mean demand").get_data().values == pytest.approx(means)


def test_a_mean_above_the_band_stays_in_view(axes):
    panels.draw_demand(axes, ls.demand.from_pmfs([{0: 0.98, 500: 0.02}]))
    assert axes.get_ylim()[1] > 10


def test_levels_are_marked_at_the_reviews_that_can_order(axes):
    panels.draw_levels(axes, ls.RsSPolicy([1, 2, 4], [5, None, -3], [9, None, 7]), 4)
    assert points(axes, UP_TO) == [(1, 9), (4, 7)]
    assert points(axes, REORDER) == [(1, 5), (4, -3)]


def test_an_RS_policy_has_no_reorder_point_to_mark(axes):
    panels.draw_levels(axes, TWICE, 4, shift=-0.5)
    assert points(axes, UP_TO) == [(0.5, 14), (2.5, 14)]
    assert len(axes.lines) == 1


def test_an_RQ_policy_has_quantities_and_no_levels(axes):
    policy = ls.RQPolicy([1, 3], [16, 11])
    panels.draw_levels(axes, policy, 4)
    assert not axes.lines
    panels.draw_quantities(axes, policy)
    assert points(axes, "order quantity Q") == [(1, 16), (3, 11)]


def test_stock_jumps_with_an_order_and_falls_with_demand(axes):
    panels.draw_stock_path(axes, ls.simulate(KNOWN, TWICE, runs=1), TWICE)
    corners = list(dict.fromkeys(points(axes, "stock")))
    assert corners == [(0.5, 0), (0.5, 14), (1.5, 9), (2.5, -2), (2.5, 14), (3.5, 10), (4.5, 3)]


def test_backlog_is_shaded_from_the_stockout_to_the_next_order(axes):
    panels.draw_stock_path(axes, ls.simulate(KNOWN, TWICE, runs=1), TWICE)
    (shade,) = labelled(axes, "backlog").get_paths()
    assert shade.vertices.min(axis=0) == pytest.approx([1.5 + 9 / 11, -2])
    assert shade.contains_point((2.45, -0.5))
    assert not shade.contains_points([(2.45, 0.5), (2.55, -0.5), (2.35, -1.5)]).any()


def test_stock_path_shows_the_run_asked_for(axes):
    policy = ls.RSPolicy([1], [90])
    simulation = ls.simulate(cases.table_5_1(), policy, runs=3)
    panels.draw_stock_path(axes, simulation, policy, run=2)
    closing = [stock for _, stock in points(axes, "stock")[2::3]]
    assert closing == (90 - simulation.demand[2].cumsum()).tolist()


def test_cost_parts_are_stacked_end_to_end(axes):
    panels.draw_cost_parts(axes, {"twice": ls.evaluate(KNOWN, TWICE)})
    bars = {each.get_label(): (each[0].get_x(), each[0].get_width()) for each in axes.containers}
    assert bars == {
        "review": (0, 10),
        "order": (10, 40),
        "unit": (50, 60),
        "holding": (110, 22),
        "penalty": (132, 8),
    }
    assert texts(axes) == ["140.0"]


def test_a_cost_that_nobody_pays_is_left_out(axes):
    panels.draw_cost_parts(axes, {"exact": ls.evaluate(KNOWN, ls.RQPolicy([1], [27]))})
    assert [each.get_label() for each in axes.containers] == ["order", "unit", "holding"]


def test_ordering_line_is_K_above_the_minimum_and_meets_the_curve_at_s(axes, curve):
    panels.draw_cost_curve(axes, curve)
    cost = dict(points(axes, "$G_{1}$: cost after any order"))
    (_, ordered), (end, _) = points(axes, "cost of ordering up to S")
    assert end == min(cost, key=cost.get) == 67
    assert ordered == pytest.approx(cost[67] + 100)
    assert cost[15] > ordered > cost[16]
    assert texts(axes) == ["K = 100", "s = 15", "S = 67"]


@pytest.mark.parametrize(
    ("span", "marks"), [((30, 90), ["K = 100", "S = 67"]), ((80, 120), []), ((0, 40), [])]
)
def test_nothing_is_drawn_outside_the_span(axes, curve, span, marks):
    panels.draw_cost_curve(axes, curve, span)
    stock = np.concatenate([line.get_xdata() for line in axes.lines])
    assert (stock.min(), stock.max()) == span
    assert texts(axes) == marks


def test_a_period_without_a_review_has_a_bare_curve(axes):
    bare = ls.cost_to_go(cases.table_5_1(), 2, reviews=[1, 3])
    panels.draw_cost_curve(axes, bare)
    (line,) = axes.lines
    assert line.get_ydata().tolist() == bare.after_order.tolist()
    assert texts(axes) == []
