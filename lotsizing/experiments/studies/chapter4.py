"""The experiments of thesis chapter 4: (s,S) and (R,S) policies, with free reviews."""

from lotsizing.experiments.design import Block, Design, Experiment, Row, Task
from lotsizing.experiments.studies import solvers
from lotsizing.simulation import simulate

FAST = ("sS-SDP-Kconv", "RS-SDP-Opt")
PLAIN = ("sS-SDP", "RS-SDP")
SPEED_UPS = ("RS-SDP-Binary", "RS-SDP-Memo", "RS-SDP-Filter")
MIPS = ("RS-MIP-LB6", "RS-MIP-LB10", "RS-MIP-UB6", "RS-MIP-UB10")
CVS = (0.1, 0.2, 0.3)
HORIZONS = (4, 8, 12, 16, 20, 30, 40, 50, 60, 70)
EVERY_HORIZON = range(4, 71)
RUNS = 100_000
TWENTY_MINUTES = 1200.0


def on_random_problem(task: Task) -> list[Row]:
    """Solve, and simulate if the case has ``runs``. All methods meet the same demand."""
    problem = solvers.random_problem(
        task.case["periods"], seed=task.problem_seed, reviews_cost=False, cv=task.case.get("cv")
    )
    row, solution = solvers.measure(problem, task)
    if solution is not None and task.case.get("runs"):
        runs = simulate(problem, solution.policy, runs=task.case["runs"], seed=task.case_seed)
        row |= {"simulated_cost": runs.mean_cost, "standard_error": runs.standard_error}
    return [row]


def _normal(cv: float) -> Experiment:
    every = FAST + MIPS
    return Experiment(
        name=f"normal-{cv}",
        measure=on_random_problem,
        in_thesis="100 instances a horizon, each simulated 100,000 times, with Gurobi",
        quick=Design(
            Block(FAST, cv=[cv], periods=[4, 12, 20], runs=[0], instances=3),
            Block(every, cv=[cv], periods=[4, 6], runs=[10_000], instances=3),
            time_limit=30,
        ),
        full=Design(
            Block(FAST, cv=[cv], periods=[4, 8, 12, 16, 20, 30, 50, 70], runs=[0], instances=100),
            Block(every, cv=[cv], periods=[4, 8, 12, 16], runs=[RUNS], instances=20),
            time_limit=TWENTY_MINUTES,
        ),
        thesis=Design(
            Block(FAST, cv=[cv], periods=EVERY_HORIZON, runs=[0], instances=100),
            Block(every, cv=[cv], periods=EVERY_HORIZON, runs=[RUNS], instances=100),
            time_limit=TWENTY_MINUTES,
        ),
    )


EXPERIMENTS = (
    Experiment(
        name="sdp-scaling",
        measure=on_random_problem,
        in_thesis="100 instances a horizon from 4 to 70, until a solve took 20 minutes",
        quick=Design(
            Block(FAST + PLAIN + SPEED_UPS, periods=[4, 8, 12], instances=2),
            Block(FAST, periods=[20, 40, 70], instances=2),
        ),
        full=Design(
            Block(FAST, periods=HORIZONS, instances=100),
            Block(PLAIN + SPEED_UPS, periods=HORIZONS[:6], instances=10),
        ),
        thesis=Design(
            Block(FAST, periods=EVERY_HORIZON, instances=100),
            Block(PLAIN + SPEED_UPS, periods=range(4, 31), instances=100),
        ),
    ),
    Experiment(
        name="poisson-simulated",
        measure=on_random_problem,
        in_thesis="100 instances a horizon from 4 to 70, each simulated 100,000 times",
        quick=Design(Block(FAST, periods=[4, 12, 20], runs=[RUNS], instances=2)),
        full=Design(Block(FAST, periods=[4, 8, 12, 20, 30, 50, 70], runs=[RUNS], instances=25)),
        thesis=Design(Block(FAST, periods=EVERY_HORIZON, runs=[RUNS], instances=100)),
    ),
    *map(_normal, CVS),
)
