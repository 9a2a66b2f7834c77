"""How long each check takes on its notebook's solution."""

import statistics
import time

import mcbook as mc
from benchmarks.report import report
from mcbook.exercises._exercise import catalogue
from tests.notebook_cells import solution


def main() -> None:
    seconds = {}
    for name, exercise in catalogue().items():
        answer = solution(exercise.chapter, name)
        started = time.perf_counter()
        assert mc.check(name, answer).passed
        seconds[name] = time.perf_counter() - started
    report(f"median of {len(seconds)} checks", statistics.median(seconds.values()), "s")
    for name in sorted(seconds, key=seconds.__getitem__)[-3:]:
        report(f"among the slowest: {name}", seconds[name], "s", most=2)
