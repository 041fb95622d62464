"""The `z3` engine: positions are real variables, and no grid is built."""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import TYPE_CHECKING, ClassVar, cast

from hdverify.base.algebraic import Real
from hdverify.base.errors import Unsupported
from hdverify.base.numbers import Profile
from hdverify.engines.interface import Answer, Engine, Query, Task
from hdverify.engines.smt.criteria.extreme import Descent
from hdverify.engines.smt.criteria.search import FitSearch
from hdverify.engines.smt.general.limits import too_curved, too_large
from hdverify.engines.smt.problem import search_of, statement_of
from hdverify.engines.smt.search import ModelSearch
from hdverify.game.criteria.criteria import Criteria
from hdverify.game.game import Game, Model

if TYPE_CHECKING:
    from hdverify.game.spaces.game import SpaceGame

_NO_LISTING = (
    "it uses no grid, and the equilibria on an interval can be a continuum; "
    "ask it for --unique, or list those on a grid with another engine"
)


class Z3(Engine):
    rules = frozenset({"shared", "ties", "fixed", "reach", "scores", "goal", "circle"})
    models: ClassVar[Mapping[Task, tuple[Model, ...]]] = {
        task: (*models, "space") for task, models in Engine.models.items()
    }

    def refusal(self, game: Game, task: Task, query: Query) -> str | None:
        if reason := super().refusal(game, task, query):
            return reason
        if game.space is not None:
            from hdverify.engines.smt.spaces import model

            return model.too_large(cast("SpaceGame", game))
        if task == "list" and not game.finite:
            return _NO_LISTING
        return None if game.rules.paper else too_curved(game) or too_large(game)

    def states(self, game: Game, criteria: Criteria) -> bool:
        return True

    def decide(self, game: Game, query: Query) -> Answer:
        if query.criteria:
            return _some_fit(_fit_search(game, query))
        return search_of(game, query.budget).any_one().decide(query.epsilon)

    def best(self, game: Game, query: Query) -> Iterator[Answer]:
        return search_of(game, query.budget).any_one().best(query.tolerance)

    def extreme(self, game: Game, query: Query) -> Iterator[Answer]:
        return Descent(_fit_search(game, query), query.within).answers()

    def another(self, game: Game, profile: tuple[Real, ...], query: Query) -> Answer:
        if query.criteria:
            fits = _fit_search(game, query)
            fits.exclude(game.profile(profile))
            return _some_fit(fits)
        search = search_of(game, query.budget)
        search.exclude(profile)
        return search.decide(query.epsilon)

    def equilibria(self, game: Game, query: Query) -> Iterator[Profile]:
        if not game.finite:
            raise Unsupported(_NO_LISTING)
        if query.criteria:
            return _each_fit(_fit_search(game, query))
        return _each(search_of(game, query.budget), query.epsilon)


def _fit_search(game: Game, query: Query) -> FitSearch:
    assert query.criteria is not None
    model = statement_of(game, query.budget)
    return FitSearch(model, query.criteria, query.epsilon, query.budget)


def _some_fit(search: FitSearch) -> Answer:
    fit = search.find()
    return Answer("none") if fit is None else Answer("found", search.simplified(fit).profile)


def _each_fit(search: FitSearch) -> Iterator[Profile]:
    while fit := search.find():
        yield fit.profile
        search.exclude(fit.profile)


def _each(search: ModelSearch, epsilon: Fraction) -> Iterator[Profile]:
    while (profile := search.within(search.model.slack(epsilon))) is not None:
        yield profile
        search.exclude(profile)


ENGINE = Z3()
