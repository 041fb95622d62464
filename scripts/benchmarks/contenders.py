"""One contender on one game, in a process of its own: `contenders.py NAME SIZE M SEED`.

Prints the seconds from game to answer, after a warm-up, and the answer. The peers import nothing
of hdverify, so they can run under another Python.
"""

import json
import statistics
import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np
from electorates import weights

MISSING = 77
"""The exit status when a peer is not installed."""

Answer = bool | list[list[int]]
"""Every equilibrium, or only whether there is one."""


def boundaries(voters: list[int]) -> Any:
    """Twice the votes to the left of the midpoint of positions a and b, by a + b."""
    return np.cumsum(np.repeat(voters, 2))


def payoffs(voters: list[int], m: int) -> Any:
    """The first candidate's votes, doubled, in every profile; −1 if it shares its position."""
    n, left_of = len(voters), boundaries(voters)
    own, *rivals = np.indices((n,) * m, sparse=True)
    lower, upper, collides = 0, 2 * sum(voters), False
    for rival in rivals:
        lower = np.maximum(lower, np.where(rival < own, left_of[own + rival], 0))
        upper = np.minimum(upper, np.where(rival > own, left_of[own + rival], upper))
        collides = collides | (rival == own)
    return np.where(collides, -1, upper - lower)


def _unordered(profiles: list[list[int]]) -> Answer:
    return [list(p) for p in sorted({tuple(sorted(map(int, p))) for p in profiles})]


def gambit(voters: list[int], m: int) -> Answer:
    import pygambit

    first = payoffs(voters, m)
    game = pygambit.Game.from_arrays(*(np.swapaxes(first, 0, i) for i in range(m)))
    found = pygambit.nash.enumpure_solve(game).equilibria
    return _unordered(
        [
            [i for player in game.players for i, s in enumerate(player.strategies) if profile[s]]
            for profile in found
        ]
    )


def quantecon(voters: list[int], m: int) -> Answer:
    from quantecon.game_theory import NormalFormGame, Player, pure_nash_brute

    first = payoffs(voters, m)
    return _unordered(pure_nash_brute(NormalFormGame([Player(first) for _ in range(m)])))


def baseline(voters: list[int], m: int) -> Answer:
    """Proposition 1 with the boundaries and int-u as CP-SAT element tables, on two workers."""
    from ortools.sat.python import cp_model

    n, total, left_of = len(voters), 2 * sum(voters), boundaries(voters)
    # int-u of every gap, and of the gaps beside the ends of the line.
    inner = np.zeros((n, n), dtype=np.int64)
    for a in range(n):
        for c in range(a + 2, n):
            inner[a, c] = (left_of[a + 1 + c : 2 * c] - left_of[2 * a + 1 : a + c]).max()
    leftmost = [0, *(left_of[2 * c - 1] for c in range(1, n))]
    rightmost = [*(total - left_of[2 * a + 1] for a in range(n - 1)), 0]
    model = cp_model.CpModel()
    s = [None, *(model.new_int_var(0, n - 1, f"s{j}") for j in range(m)), None]

    def look_up(table: Any, index: Any) -> Any:
        key, value = model.new_int_var(0, len(table) - 1, ""), model.new_int_var(0, total, "")
        model.add(key == index)
        model.add_element(key, list(map(int, table)), value)
        return value

    def entry(a: Any, c: Any) -> Any:
        if a is None or c is None:
            return look_up(leftmost, c) if a is None else look_up(rightmost, a)
        return look_up(inner.ravel(), a * n + c)

    threshold = model.new_int_var(0, total // m, "threshold")
    cuts = [0, *(look_up(left_of, s[j] + s[j + 1]) for j in range(1, m)), total]
    for j in range(1, m):
        model.add(s[j] < s[j + 1])
    for j in range(m + 1):
        model.add(entry(s[j], s[j + 1]) <= threshold)
    for j in range(1, m + 1):
        model.add(cuts[j] - cuts[j - 1] >= threshold)
        model.add(cuts[j] - cuts[j - 1] >= entry(s[j - 1], s[j + 1]))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 2
    return {"OPTIMAL": True, "INFEASIBLE": False}[solver.status_name(solver.solve(model))]


def ours(engine: str, listing: bool) -> Callable[[list[int], int], Answer]:
    def answer(voters: list[int], m: int) -> Answer:
        from hdverify import Game, solve

        result = solve(Game(dict(enumerate(voters)), m, "voters"), engine=engine, all=listing)
        if result.profiles is not None:
            return _unordered([list(map(int, profile)) for profile in result.profiles])
        return {"found": True, "none": False}[result.status]

    return answer


CONTENDERS = {
    "gambit": gambit,
    "quantecon": quantecon,
    "baseline": baseline,
    "dp --all": ours("dp", listing=True),
    **{engine: ours(engine, listing=False) for engine in ("dp", "cpsat", "z3")},
}


def main() -> None:
    name, (size, m, seed) = sys.argv[1], map(int, sys.argv[2:])
    contender, voters = CONTENDERS[name], weights("random", size, seed)
    try:
        contender(weights("random", 6), m)
    except ImportError:
        sys.exit(MISSING)
    # A quick contender is run for three seconds, and judged by the median of its later runs.
    times, end = list[float](), time.perf_counter() + 3
    while not times or time.perf_counter() < end:
        start = time.perf_counter()
        answer = contender(voters, m)
        times.append(time.perf_counter() - start)
    print(json.dumps({"seconds": statistics.median(times[len(times) // 2 :]), "answer": answer}))


if __name__ == "__main__":
    main()
