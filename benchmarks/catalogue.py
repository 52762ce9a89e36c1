"""Time and memory of the solve command as a catalogue grows: ``python -m benchmarks.catalogue``.

Each run is a process of its own that reads three years of synthetic monthly sales, plans the next
year for every item and writes JSON. A run with one item measures the cost of starting.
"""

import argparse
import json
import os
import platform
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

SIZES = (1, 100, 1_000)
OPTIONS = "--history --order-cost 100 --review-cost 20 --holding-cost 1 --penalty-cost 10 --jobs 1"
ONE_THREAD = {f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL")}
MONTHS = np.arange(36)


def history(items: int) -> str:
    """Sizes run from 200 to 0.5 a month in each hundred items, so every catalogue has one mix."""
    rng, lines = np.random.default_rng(0), ["item,month,sales"]
    for item, size in enumerate(np.resize(np.geomspace(200, 0.5, 100), items)):
        means = size * (1 + 0.5 * np.sin(2 * np.pi * (MONTHS / 12 + rng.random())))
        sales = rng.negative_binomial(means, 0.5)
        lines += [f"{item},{2023 + t // 12}-{t % 12 + 1:02},{sales[t]}" for t in MONTHS]
    return "\n".join(lines)


def measure(items: int, folder: Path) -> tuple[float, float]:
    """CPU seconds and peak megabytes."""
    source, plans = folder / "sales.csv", folder / "plans.json"
    source.write_text(history(items))
    command = [sys.executable, "-m", "lotsizing", "solve", source, *OPTIONS.split(), "--out", plans]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, env=os.environ | ONE_THREAD) as run:
        _, status, usage = os.wait4(run.pid, 0)
    assert status == 0
    assert sum(item["is_optimal"] for item in json.loads(plans.read_text())["items"]) == items
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return usage.ru_utime + usage.ru_stime, peak / 1e6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=3, help="take the median of so many runs")
    repeats = parser.parse_args().repeats
    with tempfile.TemporaryDirectory() as folder:
        # The sizes take turns, so that drift hits them alike.
        runs = [[measure(items, Path(folder)) for items in SIZES] for _ in range(repeats)]
    start, small, large = medians = np.median(runs, axis=0)
    print(f"Python {platform.python_version()}, NumPy {np.__version__}, {platform.machine()}\n")
    print("| Items, all proved optimal | CPU time | Peak memory |\n|---|---|---|")
    for items, (seconds, megabytes) in zip(SIZES, medians, strict=True):
        print(f"| {items:,} | {seconds:.1f} s | {megabytes:.0f} MB |")
    for name, (time, memory) in {
        "1,000 against 100": large / small,
        "the same, less the run with 1 (linear is 10.1×)": (large - start) / (small - start),
    }.items():
        print(f"| {name} | {time:.1f}× | {memory:.1f}× |")


if __name__ == "__main__":
    main()
