"""The public figures."""

from collections.abc import Mapping

from matplotlib.figure import Figure

from lotsizing.evaluation import evaluate
from lotsizing.model import checks
from lotsizing.model.demand import Demand
from lotsizing.model.errors import ProblemError
from lotsizing.model.policy import SYMBOLS, Policy
from lotsizing.model.problem import Problem
from lotsizing.model.solution import Solution
from lotsizing.plots import panels, style
from lotsizing.simulation import simulate
from lotsizing.solvers.ss.curves import CostCurve


def demand(demand: Demand) -> Figure:
    """Mean demand in each period, with its 5% to 95% range.

    Example:
        >>> import lotsizing as ls
        >>> ls.plots.demand(ls.demand.poisson([20, 30, 40])).axes[0].get_ylabel()
        'Demand (units)'
    """
    checks.instance("demand", demand, Demand, "pass problem.demand")
    figure, axes = style.new_figure(height=2.8)
    panels.draw_demand(axes, demand)
    style.legend_above(axes)
    return figure


def plan(solution: Solution) -> Figure:
    """A solution's levels and expected closing stock, above the demand that it is for."""
    checks.instance("solution", solution, Solution, "pass what ls.solve returned")
    problem, policy = solution.problem, solution.policy
    figure, (top, bottom) = style.new_figure(2, height=4.4, sharex=True, height_ratios=(2, 1))
    stock = evaluate(problem, policy).expected_stock
    top.bar(range(1, problem.periods + 1), stock, color=style.PALE, label="expected closing stock")
    panels.draw_levels(top, policy, problem.periods)
    top.set_ylabel("Stock (units)")
    top.set_title(f"{SYMBOLS[policy.name]} policy, expected cost {solution.expected_cost:,.1f}")
    panels.draw_demand(bottom, problem.demand)
    style.legend_above(top)
    return figure


def stock_path(problem: Problem, policy: Policy, *, seed: int = 0) -> Figure:
    """The stock over one simulated horizon. One ``seed`` gives every policy the same demand."""
    simulation = simulate(problem, policy, runs=1, seed=seed)
    figure, axes = style.new_figure()
    panels.draw_stock_path(axes, simulation, policy)
    style.legend_above(axes)
    return figure


def cost_parts(problem: Problem, policies: Mapping[str, Policy]) -> Figure:
    """The expected cost of each named policy, split into its five parts."""
    if not isinstance(policies, Mapping) or not policies:
        raise ProblemError(f"policies is {checks.show(policies)}; give a dict from name to policy.")
    figure, axes = style.new_figure(height=1.2 + 0.45 * len(policies))
    panels.draw_cost_parts(axes, {name: evaluate(problem, each) for name, each in policies.items()})
    style.legend_above(axes, columns=5)
    return figure


def cost_curve(curve: CostCurve, *, span: tuple[int, int] | None = None) -> Figure:
    """A period's curve :math:`G_t` with s, S and K marked.

    Args:
        curve: What :func:`~lotsizing.cost_to_go` returned.
        span: The lowest and highest stock to show. By default, a range around s and S.
    """
    checks.instance("curve", curve, CostCurve, "pass what ls.cost_to_go returned")
    if span is not None and not ((span[0] <= curve.stock) & (curve.stock <= span[1])).any():
        raise ProblemError(
            f"span is {span}, but the curve covers stock {curve.stock[0]} to {curve.stock[-1]}."
        )
    figure, axes = style.new_figure()
    panels.draw_cost_curve(axes, curve, span)
    style.legend_above(axes)
    return figure
