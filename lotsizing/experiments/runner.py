"""Run the tasks that a journal lacks, here or on a Dask cluster."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from joblib import Parallel, delayed, parallel_config
from threadpoolctl import threadpool_limits
from tqdm import tqdm

from lotsizing.experiments import machine
from lotsizing.experiments.design import Experiment, Row, Task
from lotsizing.experiments.journal import Journal, Outcome
from lotsizing.model.errors import LotSizingWarning, ProblemError
from lotsizing.model.views import optional

CONNECT_SECONDS = 10


def run(
    experiment: Experiment,
    tasks: Sequence[Task],
    journal: Journal,
    *,
    jobs: int = 1,
    progress: bool = False,
) -> list[Outcome]:
    """The outcome of each task, in the tasks' order whatever the order in which they end."""
    waiting = [task for task in tasks if task not in journal]
    unavailable: dict[str, Outcome] = {}
    done = len(tasks) - len(waiting)
    bar = tqdm(desc=experiment.name, total=len(tasks), initial=done, disable=not progress)
    with bar, threadpool_limits(1):
        # Batches of one, so that a result reaches the journal as soon as it exists.
        parallel = Parallel(jobs, return_as="generator_unordered", batch_size=1)
        calls = [delayed(_attempt)(experiment.measure, task) for task in waiting]
        for task, outcome in parallel(calls) if calls else ():
            if outcome.rows[0]["status"] == "unavailable":
                # Not recorded: the next run tries again, when the solver may be installed.
                unavailable[task.key] = outcome
            else:
                journal.add(task, outcome)
            bar.update()
    return [unavailable.get(task.key) or journal[task] for task in tasks]


@contextmanager
def workers(jobs: int, scheduler: str | None) -> Iterator[int]:
    """Choose where :func:`run` sends its tasks, and give the number of jobs to ask for."""
    if scheduler is None:
        with parallel_config("loky", inner_max_num_threads=1):
            yield jobs
        return
    distributed = optional("distributed", "dask")
    try:
        client = distributed.Client(scheduler, timeout=CONNECT_SECONDS)
    except (OSError, ValueError) as error:
        raise ProblemError(
            f"no Dask scheduler answered at {scheduler!r} ({error}); start one with "
            "`dask scheduler` and give the address that it prints."
        ) from error
    with client, parallel_config("dask"):
        yield -1


def _attempt(measure: Callable[[Task], Sequence[Row]], task: Task) -> tuple[Task, Outcome]:
    with warnings.catch_warnings():
        # A time-out is recorded in the row, and the thesis's wide normal demand is meant.
        warnings.simplefilter("ignore", LotSizingWarning)
        measured = measure(task)
    head = {**task.case, "method": task.method, "status": "ok"}
    rows = [head | {name: _plain(name, value) for name, value in row.items()} for row in measured]
    return task, Outcome(rows, machine.describe())


def _plain(name: str, value: Any) -> Any:
    """A value for JSON, without the digits that are only noise."""
    value = value.item() if hasattr(value, "item") else value
    if isinstance(value, float):
        return float(f"{value:.3g}" if name.endswith("seconds") else f"{value:.10g}")
    return value
