import numpy as np
import pytest
from matplotlib.colors import to_hex

import lotsizing as ls
from lotsizing.illustrations import branch_and_bound as bnb
from tests import oracle


def recorded(problem=bnb.EXAMPLE, method="bnb", **options):
    return ls.solve(problem, method=method, record=True, **options)


def boxes(figure):
    return [text.get_text() for text in figure.axes[0].texts]


def test_plans_are_listed_cheapest_first():
    (axes,) = bnb.plan_costs({(): 9.0, (1, 3): 2.0, (2,): 5.0}).axes
    assert [label.get_text() for label in axes.get_yticklabels()] == ["1, 3", "2", "none"]
    assert [bar.get_width() for bar in axes.patches] == [2, 5, 9]


def test_a_node_sits_midway_above_its_children_with_the_review_on_the_left():
    for period in (2, 3, 4, 5):
        for plan in oracle.all_plans(4):
            ending = tuple(t for t in plan if t >= period)
            left, _ = bnb.position(period - 1, (period - 1, *ending), 4)
            right, _ = bnb.position(period - 1, ending, 4)
            assert 0 < left < right < 1
            assert bnb.position(period, ending, 4) == ((left + right) / 2, period)


def test_the_leaves_of_the_whole_tree_show_table_5_1():
    texts = bnb.search_tree(recorded(method="tree")).axes[0].texts
    leaves = sorted((text.get_position(), text.get_text()) for text in texts)
    shown = [text.split(": ")[1].split("\n") for (_, period), text in leaves if period == 1]
    assert shown == [
        ["1,2,3", "150.4"],
        ["2,3", "302.0"],
        ["1,3", "142.7"],
        ["3", "751.8"],
        ["1,2", "153.1"],
        ["2", "304.7"],
        ["1", "185.0"],
        ["none", "1600.0"],
    ]


def test_branches_below_a_pruned_node_stay_pale():
    (axes,) = bnb.search_tree(recorded(branching="review-first")).axes
    every, visited = ({tuple(s[1]) for s in lines.get_segments()} for lines in axes.collections)
    assert every - visited == {bnb.position(1, (1,), 3), bnb.position(1, (), 3)}
    fills = {t.get_text(): to_hex(t.get_bbox_patch().get_facecolor()) for t in axes.texts}
    pruned = [text for text, fill in fills.items() if fill == to_hex(bnb.LOOKS["pruned"][1])]
    assert pruned == ["#12\n≥ 180.9"]


def test_a_deep_tree_has_one_dot_for_each_node_in_the_colour_of_its_outcome():
    solution = recorded(ls.testbeds.random_problem(6, seed=1))
    dots = bnb.search_tree(solution).axes[0].collections[-1]
    assert len({tuple(centre) for centre in dots.get_offsets().tolist()}) == solution.stats.nodes
    assert [to_hex(fill) for fill in dots.get_facecolors()] == [
        to_hex(bnb.LOOKS[node.outcome][1]) for node in solution.trace
    ]


@pytest.mark.parametrize(
    ("step", "shown", "words"),
    [
        (1, 1, "Incumbent: none yet."),
        (4, 4, "302.0 is no better.\nIncumbent: 150.4."),
        (6, 6, "142.7 becomes the incumbent"),
        (14, 12, "so prune.\nIncumbent: 142.7. Finished after 12 nodes."),
    ],
)
def test_the_explorer_shows_the_search_up_to_a_step(step, shown, words):
    figure = bnb.explorer.figure(step=step)
    assert len(boxes(figure)) == shown
    assert words in figure.axes[0].get_title()


def test_trying_no_review_first_prunes_nothing_in_the_example():
    shown = boxes(bnb.explorer.figure(step=14, branching="no review"))
    assert len(shown) == 14
    assert shown[1] == "#2\n≥ 180.9"


def test_the_window_gives_the_ten_nodes_of_the_thesis():
    assert len(boxes(bnb.explorer.figure(step=14, bounds="window"))) == 10


def test_the_bound_is_marked_at_the_least_sum_and_not_the_least_future():
    past, future = np.array([0.0, 2, 4, 6]), np.array([9.0, 4, 3, 5])
    (axes,) = bnb.bound_parts(np.arange(4), past, future, incumbent=5, span=(1, 3)).axes
    heights = [np.ravel(line.get_ydata()).tolist() for line in axes.lines]
    assert heights == [[2, 4, 6], [4, 3, 5], [6, 7, 11], [5, 5], [6]]
    assert axes.texts[0].xy == (1, 6)


def test_growth_is_drawn_on_a_logarithmic_scale():
    counts = {"tree": [6, 14], "search": [6, 12]}
    (axes,) = bnb.growth([2, 3], counts).axes
    assert axes.get_yscale() == "log"
    assert {line.get_label(): list(line.get_ydata()) for line in axes.lines} == counts


def test_the_past_costs_check_knows_that_stock_needs_a_review_as_well_as_an_order():
    assert bnb.check_past_costs.verdict([30, 0, 45]) == "Correct."
    assert bnb.check_past_costs.verdict([30, 0, 35]).startswith("Not yet")


def test_the_limit_check_tells_at_most_from_exactly():
    exactly = [1600.0, 185.0, 142.7, 150.4]
    assert bnb.check_limited_reviews.verdict(lambda n: min(exactly[: n + 1])) == "Correct."
    assert bnb.check_limited_reviews.verdict(lambda n: exactly[n]).startswith("Not yet")


def test_no_branching_order_beats_starting_from_the_optimum():
    problem = ls.testbeds.random_problem(10, seed=1)
    cold = recorded(problem)
    optimum = cold.expected_cost
    assert bnb.check_warm_start.verdict((len(cold.trace),) * 2).startswith("Not yet")

    # The root's two children are always computed, and two more under each node that must branch.
    must_branch = {(11, ())}
    for node in cold.trace:
        parent = node.period + 1, tuple(t for t in node.reviews if t > node.period)
        if node.period > 1 and node.value < optimum and parent in must_branch:
            must_branch.add((node.period, node.reviews))
    fewest = 2 * len(must_branch)
    assert bnb.check_warm_start.verdict((len(cold.trace), fewest)) == "Correct."
    for seed in range(3):
        assert ls.solve(problem, method="bnb", branching="random", seed=seed).stats.nodes >= fewest
