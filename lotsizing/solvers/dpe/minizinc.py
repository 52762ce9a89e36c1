"""Run the two MiniZinc models of the shortest path on Gecode (thesis section 7.5.1)."""

import json
import math
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from lotsizing.solvers.dpe import integers
from lotsizing.solvers.dpe.linear import Arcs
from lotsizing.solvers.dpe.result import Work


def solve(arcs: Arcs, formulation: str, longest: int, work: Work) -> tuple[str, Any]:
    """The status, and which arcs were chosen if a solution was found."""
    largest = max(longest + int(arcs.costs.max()), int(arcs.costs.sum()))
    integers.check_fits(largest, integers.LARGEST_32_BIT, "Gecode")
    data = {
        "nodes": arcs.nodes,
        "longest": longest,
        "tail": (arcs.tails + 1).tolist(),
        "head": (arcs.heads + 1).tolist(),
        "span": arcs.costs.tolist(),
    }
    started = work.clock.elapsed()
    messages = _run(Path(__file__).with_name(f"shortest_path_{formulation}.mzn"), data, work)
    counts: dict[str, Any] = {}
    chosen, finished = None, False
    for message in messages:
        counts |= message.get("statistics", {})
        finished |= message.get("status") == "OPTIMAL_SOLUTION"
        if message["type"] == "solution":
            chosen = np.zeros(len(arcs.names), dtype=bool)
            chosen[np.array(json.loads(message["output"]["default"])) - 1] = True
            finished |= formulation == "dpe"
    work.built(
        counts.get("flatIntVars", 0) + counts.get("flatBoolVars", 0),
        counts.get("flatIntConstraints", 0) + counts.get("flatBoolConstraints", 0),
        at=started + counts.get("flatTime", math.inf),
    )
    work.branches = max(counts.get("nodes", 0) - 1, 0)
    return "optimal" if finished else "time limit", chosen


def _run(model: Path, data: dict[str, Any], work: Work) -> list[dict[str, Any]]:
    program = shutil.which("minizinc")
    if program is None:
        raise FileNotFoundError(
            'solver="gecode" needs the minizinc program on the PATH; install MiniZinc 2.6 or '
            'later, or use solver="cp-sat".'
        )
    milliseconds = str(math.ceil(1000 * work.left()))
    options = ["--solver", "gecode", "--json-stream", "--statistics", "--random-seed", "1"]
    # Gecode reports its counts only if its own limit stops it. The outer one covers compiling.
    limits = ["--solver-time-limit", milliseconds, "--time-limit", str(int(milliseconds) + 1000)]
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "graph.json")
        file.write_text(json.dumps(data), encoding="utf-8")
        command = [program, *options, *limits, str(model), str(file)]
        run = subprocess.run(command, capture_output=True, encoding="utf-8", check=False)
    if run.returncode or '"UNSATISFIABLE"' in run.stdout or '"ERROR"' in run.stdout:
        raise RuntimeError(f"MiniZinc failed: {(run.stderr + run.stdout).strip()[-500:]}")
    return [json.loads(line) for line in run.stdout.splitlines() if line.startswith("{")]
