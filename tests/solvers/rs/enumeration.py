"""The (R,S) models by brute force, sharing no code with their solvers."""

import math
from collections import Counter
from itertools import pairwise, product

import lotsizing as ls
from tests import oracle


def best_RS_cost(problem):
    """Paying K at every review is paying W + K to look and nothing more to order."""
    fixed = [k + w for k, w in zip(problem.order_cost, problem.review_cost, strict=True)]
    return oracle.best_RsS_cost(problem.replace(order_cost=0, review_cost=fixed))


def every_RS_policy(periods, levels):
    for plan in oracle.all_plans(periods):
        for choice in product(levels, repeat=len(plan)):
            yield ls.RSPolicy(plan, choice)


def total_demand(problem, first, last):
    chances = {0: 1.0}
    for period in range(first, last + 1):
        summed = Counter()
        for (total, p), (demand, q) in product(chances.items(), oracle.outcomes(problem, period)):
            summed[total + demand] += p * q
        chances = summed
    return chances


def cycles_of(plan, periods):
    return [(first, after - 1) for first, after in pairwise((*plan, periods + 1))]


def cost_with_returns(problem):
    """The best plan when a review may send stock back; no unit cost and no opening stock."""

    def stock_cost(first, last, level):
        return sum(
            p
            * max(
                problem.holding_cost[t - 1] * (level - d), problem.penalty_cost[t - 1] * (d - level)
            )
            for t in range(first, last + 1)
            for d, p in total_demand(problem, first, t).items()
        )

    def plan_cost(plan):
        cost = stock_cost(1, (*plan, problem.periods + 1)[0] - 1, 0)
        for first, last in cycles_of(plan, problem.periods):
            levels = range(-2, max(total_demand(problem, first, last)) + 3)
            cost += problem.order_cost[first - 1] + problem.review_cost[first - 1]
            cost += min(stock_cost(first, last, level) for level in levels)
        return cost

    return min(map(plan_cost, oracle.all_plans(problem.periods)))


def service_model_cost(problem, alphas, plan):
    """A plan's cost at mean stock, each level being the least that serves and needs no return."""

    def serves(first, last, level):
        return all(
            sum(p for d, p in total_demand(problem, first, t).items() if d <= level)
            >= alphas[t - 1] - 1e-12
            for t in range(first, last + 1)
        )

    stock, cost = problem.initial_inventory, 0.0
    if not serves(1, (*plan, problem.periods + 1)[0] - 1, stock):
        return math.inf
    last_of = dict(cycles_of(plan, problem.periods))
    for t in range(1, problem.periods + 1):
        if t in plan:
            level = max(math.ceil(stock - 1e-9), 0)
            while not serves(t, last_of[t], level):
                level += 1
            cost += problem.order_cost[t - 1] + problem.review_cost[t - 1]
            cost += problem.unit_cost[t - 1] * (level - stock)
            stock = level
        stock -= problem.demand.pmf(t).mean
        cost += problem.holding_cost[t - 1] * stock
    return cost
