"""`solve`: choose an engine, ask it, and hold its answer to the exact rules."""

from dataclasses import replace
from fractions import Fraction

from hdverify.engines import registry
from hdverify.engines.interface import TOLERANCE, Answer, Query
from hdverify.engines.review import reviewed
from hdverify.engines.solution import Solution
from hdverify.game.budget import Budget, Progress
from hdverify.game.errors import InputError, LimitReached
from hdverify.game.game import Game
from hdverify.game.numbers import non_negative, quoted


def solve(
    game: Game,
    *,
    engine: str | None = None,
    epsilon: object = None,
    best: bool = False,
    tolerance: object = None,
    all: bool = False,
    count: bool = False,
    unique: bool = False,
    grid: str = "lattice",
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> Solution:
    """Find an ε-equilibrium or prove that there is none; with `best`, find the least regret."""
    query = make_query(epsilon, tolerance, grid, Budget(time_limit, progress))
    name = engine or "dp"
    chosen = registry.engine(name)
    answer = Answer("unknown")
    try:
        if best:
            for answer in chosen.best(game, query):
                pass
        else:
            answer = chosen.decide(game, query)
    except LimitReached as limit:
        answer = replace(answer, status="unknown", notes=(str(limit),))
    solution = reviewed(game, name, answer, None if best else query.epsilon, query.tolerance)
    if all or count:
        found = tuple(chosen.equilibria(game, query))
        solution = replace(solution, profiles=found if all else None, count=len(found))
    return solution


def make_query(epsilon: object, tolerance: object, grid: str, budget: Budget) -> Query:
    """Check the options that every engine takes."""
    width = TOLERANCE if tolerance is None else non_negative(tolerance, "the tolerance")
    if width == 0:
        raise InputError("the tolerance must be above zero")
    if grid not in ("lattice", "dyadic"):
        raise InputError(f"the grid is lattice or dyadic, not {quoted(grid)}")
    slack = Fraction(0) if epsilon is None else non_negative(epsilon, "epsilon")
    return Query(slack, width, "lattice" if grid == "lattice" else "dyadic", budget)
