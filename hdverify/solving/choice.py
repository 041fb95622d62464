"""Which engine answers. Each says what it can take; here is only the order of preference."""

from dataclasses import dataclass, replace

from hdverify.base.errors import InputError, Unsupported
from hdverify.engines import registry
from hdverify.engines.interface import Engine, Query, Task
from hdverify.game.game import Game

Named = tuple[str, Engine]
Choice = str | Named | None
"""An engine's name; a name and an engine that is not registered; or None for one that fits."""

_FEW_STEPS = 10_000_000
"""Compiled, `brute` makes so many in about the time that `regions` takes to begin."""

_SOLVER_STEPS = 100_000_000
"""Up to so many of `brute`'s steps, doubled for each mover, a solver is not worth its set-up."""

_MOST_Z3_VOTERS = 100
"""With more voter points than this, tabling an interval's grid is quicker than Z3."""

_FEW_VOTERS = 1.25
"""For each mover. With fewer, so many profiles are nearly as good that `regions` drops few."""

_EXACT_SECONDS = 10
"""How long Z3 gets to decide a density exactly, when `dp` can bracket it instead."""

_MOST_EXACT_PIECES = 64

_BRACKETED = "the least regret was bracketed instead"


@dataclass(frozen=True)
class Plan:
    name: str
    engine: Engine
    trial: Named | None = None
    """An engine with a stronger answer, which is tried first for a short time."""
    notes: tuple[str, ...] = ()
    passed_over: tuple[str, ...] = ()
    """Why the preferred engine was not chosen."""
    spares: tuple[str, ...] = ()
    """The engines to turn to, if this one finds the game too large only once it has begun."""

    def for_trial(self, query: Query) -> Query:
        seconds = min(_EXACT_SECONDS, query.budget.remaining() / 2)
        return replace(query, budget=query.budget.part(seconds))

    def after_trial(self, failure: Exception) -> str:
        return f"Z3 did not decide this exactly: {failure}; {_BRACKETED}"

    def refused(self, name: str, reason: str) -> Unsupported:
        return Unsupported(". ".join([_cannot(name, reason), *self.passed_over]))

    def spare(self, game: Game, task: Task, query: Query, reason: str) -> "Plan | None":
        """The next engine that takes the game, now that this one has declined it."""
        for k, name in enumerate(self.spares):
            if not (engine := registry.engine(name)).refusal(game, task, query):
                passed_over = (_cannot(self.name, reason), *self.passed_over)
                return Plan(name, engine, passed_over=passed_over, spares=self.spares[k + 1 :])
        return None


def task_of(query: Query, *, best: bool, every: bool, count: bool, unique: bool) -> Task:
    if sum(map(bool, (best, every, count, unique))) > 1:
        raise InputError("give only one of --best, --all, --count and --unique")
    if best and query.epsilon:
        raise InputError("--best finds the least epsilon, so it cannot take --epsilon")
    return "best" if best else "unique" if unique else "list" if every or count else "decide"


def choose(game: Game, task: Task, query: Query, choice: Choice) -> Plan:
    """The engine that was asked for, or the best that takes the game; or else `Unsupported`."""
    if reason := unanswerable(game, task):
        raise Unsupported(reason)
    if not choice:
        return _automatic(game, task, query)
    name, engine = choice if isinstance(choice, tuple) else (choice, registry.engine(choice))
    if reason := engine.refusal(game, task, query):
        able = (
            other
            for other in _preferred(game, task, query)
            if not registry.engine(other).refusal(game, task, query)
        )
        hint = f"; try --engine {other}" if (other := next(able, None)) else ""
        raise Unsupported(_cannot(name, reason) + hint)
    return Plan(name, engine)


def unanswerable(game: Game, task: Task) -> str | None:
    """Why no engine at all is asked."""
    if game.model == "plane":
        return (
            "the whole plane is not searched; give a grid, such as --positions LO:HI:STEP, or "
            "--positions voters (certify does judge a profile in the whole plane)"
        )
    if game.model == "mixed":
        return (
            "point voters together with a density cannot be solved on an interval; give a grid, "
            "such as --positions LO:HI:STEP (certify does work on the interval)"
        )
    if task in ("list", "unique") and game.voters.tabulation:
        return "the voters are tabulated, so the exact set of equilibria is not known"
    if task == "list" and game.model == "density":
        return (
            "the equilibria of a density cannot be listed or counted on an interval; "
            "use --unique, or give a grid with --positions LO:HI:STEP"
        )
    return None


def _preferred(game: Game, task: Task, query: Query) -> tuple[str, ...]:
    """The engines, from the likely fastest. The benchmark's `scoring` part measures this choice.

    It follows the game alone, never a clock, so the same engine answers on every machine.
    """
    if game.space is None and (game.rules.local or game.model == "density"):
        return "dp", "regions", "brute", "z3", "cpsat"
    from hdverify.engines.brute.engine import work
    from hdverify.engines.tabled import size_of

    # Z3 needs no grid, which pays on an interval, unless it has the best rival's votes to follow.
    gridless = game.model == "points" and game.rules.goal != "margin"
    solvers = ("z3", "cpsat") if gridless else ("cpsat", "z3")
    if registry.engine("regions").refusal(game, task, query):
        return "regions", "brute", *solvers
    size = size_of(game, query)
    if work(size) <= _FEW_STEPS:
        return "brute", "regions", *solvers
    large = work(size) > _SOLVER_STEPS << size.movers
    suits_z3 = gridless and size.voters <= _MOST_Z3_VOTERS
    # Under `win`, equilibria tend to be so many that `regions` soon meets one.
    crowded = size.voters < _FEW_VOTERS * size.movers and game.rules.goal != "win"
    # A solver pays for each profile that it lists.
    if game.space is None and task != "list" and large and (suits_z3 or crowded):
        return *solvers, "regions", "brute"
    return "regions", "brute", *solvers


def _automatic(game: Game, task: Task, query: Query) -> Plan:
    reasons: list[str] = []
    order = _preferred(game, task, query)
    for k, name in enumerate(order):
        engine = registry.engine(name)
        if reason := engine.refusal(game, task, query):
            reasons.append(_cannot(name, reason))
            continue
        # A game that `dp` takes, and then finds too large, is not worth giving to the others.
        spares = () if name == "dp" else order[k + 1 :]
        plan = Plan(name, engine, passed_over=tuple(reasons[:1]), spares=spares)
        exact_question = game.model == "density" and task == "decide" and not query.epsilon
        return _exact_first(plan, game, query) if exact_question and name == "dp" else plan
    raise Unsupported(". ".join(reasons))


def _exact_first(plan: Plan, game: Game, query: Query) -> Plan:
    """A bracket cannot show an exact equilibrium of a density, unless it happens upon one."""
    if game.voters.tabulation:
        return plan
    if len(game.voters.density.pieces) > _MOST_EXACT_PIECES:
        return replace(plan, notes=(f"the density has too many pieces for Z3; {_BRACKETED}",))
    exact = registry.engine("z3")
    if reason := exact.refusal(game, "decide", query):
        return replace(plan, notes=(f"{_cannot('z3', reason)}; {_BRACKETED}",))
    return replace(plan, trial=("z3", exact))


def _cannot(name: str, reason: str) -> str:
    return f"{name} cannot take this game: {reason}"
