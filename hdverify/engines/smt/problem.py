"""A game as a Z3 model with its search, and as an SMT-LIB file that needs nothing of ours."""

from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING, cast

from hdverify.base.budget import Budget
from hdverify.base.errors import Unsupported
from hdverify.engines.smt.density import DensitySearch
from hdverify.engines.smt.general import cell as general_cell
from hdverify.engines.smt.general import export
from hdverify.engines.smt.general.limits import too_curved, too_large
from hdverify.engines.smt.general.model import GeneralModel
from hdverify.engines.smt.paper import cell as paper_cell
from hdverify.engines.smt.paper.model import PaperModel
from hdverify.engines.smt.paper.steps import FiniteModel, PointsModel
from hdverify.engines.smt.paper.windows import DensityModel
from hdverify.engines.smt.search import ModelSearch
from hdverify.engines.smt.statement import Statement
from hdverify.engines.smt.terms import comment, real, require, script
from hdverify.game.game import Game
from hdverify.game.positions import Finite

if TYPE_CHECKING:
    from hdverify.game.spaces.game import SpaceGame

MOST_EXPORTED_CONDITIONS = 500_000


def model_of(game: Game, budget: Budget) -> PaperModel | GeneralModel:
    if game.model == "mixed":
        raise Unsupported(
            "there is no model for both points and a density on an interval; "
            "give a grid, --positions LO:HI:STEP"
        )
    if not game.rules.paper:
        if reason := too_large(game):
            raise Unsupported(reason)
        return GeneralModel(game, budget)
    if isinstance(game.positions, Finite):
        return FiniteModel(game, game.positions, budget)
    return PointsModel(game) if game.model == "points" else DensityModel(game)


def statement_of(game: Game, budget: Budget) -> Statement:
    """The model of a game on a line or in a space."""
    if game.space is None:
        return model_of(game, budget)
    # Spaces need NumPy, which takes longer to import than Z3 does.
    from hdverify.engines.smt.spaces.model import TableModel

    return TableModel(cast("SpaceGame", game), budget)


def search_of(game: Game, budget: Budget) -> ModelSearch:
    if game.space is not None:
        return ModelSearch(statement_of(game, budget), budget)
    if reason := too_curved(game):
        raise Unsupported(reason)
    model = model_of(game, budget)
    if isinstance(model, DensityModel):
        return DensitySearch(model, partial(paper_cell.PaperCell, model), budget)
    if isinstance(model, GeneralModel) and game.model == "density":
        return DensitySearch(model, partial(general_cell.GeneralCell, model), budget)
    return ModelSearch(model, budget)


def existence_smtlib(game: Game, epsilon: Fraction, budget: Budget) -> str:
    """A file whose solutions are exactly the ε-equilibria, with every move written out."""
    if game.space is not None:
        from hdverify.engines.smt.spaces.export import table_smtlib

        return table_smtlib(cast("SpaceGame", game), epsilon, budget)
    model = model_of(game, budget)
    slack = model.slack(epsilon)
    if isinstance(model, GeneralModel):
        _check_size(export.size(model.tally))
        logic, commands = export.logic(model.tally), list(export.commands(model, slack))
    else:
        _check_size(model.threat_work() * len(model.gaps))
        logic = "QF_NRA" if model.curved else "QF_LRA"
        commands = [*model.basics(), require(f"(= slack {real(slack)})")]
        commands += model.against(model.threats(budget) if model.gaps else ())
        if isinstance(model, DensityModel):
            commands += [*model.standing_still(), *model.exact_squares()]
    header = [
        f"A Hotelling-Downs game{f': {game.name}' if game.name else ''}",
        game.summary,
        f"sat: s1 to s{game.candidates} are a profile with regret at most {epsilon}.",
        "unsat: there is no such profile.",
    ]
    if table := game.voters.tabulation:
        header.append(f"The voters are a table, whose regrets may be off by {table.error}.")
    return "\n".join([*map(comment, header), script(logic, commands)])


def _check_size(size: int) -> None:
    if size > MOST_EXPORTED_CONDITIONS:
        raise Unsupported(
            f"the complete model would have about {size:,} conditions, past the limit of "
            f"{MOST_EXPORTED_CONDITIONS:,}"
        )
