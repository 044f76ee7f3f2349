"""heyoka as a peer of the benchmarks, which start it and send it one request on each line.

A request is `problem tolerance repeats`. The answer is the microseconds of one solve, less those of an empty
call, and then the final state. With no repeats it is not timed, and the quicker compact code serves.
"""

import functools
import sys
import time

import heyoka as hy


def chain(n):
    """X' = a'X + Xa - Xbb'X + I for the varying chain, with the upper triangle of X as the state."""
    masses = n // 2

    def a(i, j):
        stiffness = (2.0, -1.0, 0.0)[min(abs(i % masses - j % masses), 2)]
        return float(j == i + masses) if i < masses else -stiffness * (1.0 if j < masses else 0.1)

    upper = [(i, j) for i in range(n) for j in range(i, n)]
    swing = 1.0 + 0.5 * hy.sin(2.0 * hy.time)

    def x(i, j):
        return hy.expression(f"x{min(i, j)}_{max(i, j)}")

    def slope(i, j):
        linear = [a(k, p) * x(k, q) for p, q in ((i, j), (j, i)) for k in range(n) if a(k, p)]
        return swing * hy.sum(linear) - x(i, n - 1) * x(j, n - 1) + float(i == j)

    places = [upper.index((min(i, j), max(i, j))) for i in range(n) for j in range(n)]
    return [(x(i, j), slope(i, j)) for i, j in upper], [0.0] * len(upper), 5.0, places


PROBLEMS = {f"chain-{n}-varying": functools.partial(chain, n) for n in (4, 6, 12)}


@functools.cache
def compiled(problem, tolerance, compact):
    system, start, end, places = PROBLEMS[problem]()
    return hy.taylor_adaptive(system, start, tol=tolerance, compact_mode=compact), start, end, places


def least_seconds(solver, start, end, repeats):
    least = float("inf")
    for _ in range(repeats):
        solver.time, solver.state[:] = 0.0, start
        before = time.perf_counter()
        solver.propagate_until(end)
        least = min(least, time.perf_counter() - before)
    return least


for request in sys.stdin:
    problem, tolerance, repeats = request.split()
    solver, start, end, places = compiled(problem, float(tolerance), repeats == "0")
    empty, whole = (least_seconds(solver, start, until, max(int(repeats), 1)) for until in (0.0, end))
    print(1e6 * (whole - empty), *(solver.state[place] for place in places), flush=True)
