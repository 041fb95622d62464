"""Compute, certify and cross-check pure Nash equilibria of the Hotelling-Downs game.

The names in `__all__` are the public API. Each is imported on first use.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from hdverify.game.display import Displayable

__version__ = "0.1.0"

if TYPE_CHECKING:
    from hdverify.engines.graph import layered_graph as layered_graph
    from hdverify.engines.solution import Solution as Solution
    from hdverify.engines.solve import equilibria as equilibria
    from hdverify.engines.solve import solve as solve
    from hdverify.engines.sweep import Sweep as Sweep
    from hdverify.engines.sweep import sweep as sweep
    from hdverify.formats.load import load as load
    from hdverify.game.algebraic import Algebraic as Algebraic
    from hdverify.game.errors import InputError as InputError
    from hdverify.game.errors import InternalError as InternalError
    from hdverify.game.errors import LimitReached as LimitReached
    from hdverify.game.errors import Unsupported as Unsupported
    from hdverify.game.game import Game as Game
    from hdverify.game.oracle import Oracle as Oracle
    from hdverify.reductions.families import theorem_5 as theorem_5
    from hdverify.verify.certificate import write_certificate as write_certificate
    from hdverify.verify.certification import Certification as Certification
    from hdverify.verify.certify import certify as certify
    from hdverify.verify.comparison import Crosscheck as Crosscheck
    from hdverify.verify.crosscheck import crosscheck as crosscheck
    from hdverify.verify.simplify import Simplification as Simplification
    from hdverify.verify.simplify import simplify as simplify

_HOMES = {
    "Algebraic": "game.algebraic",
    "Certification": "verify.certification",
    "Crosscheck": "verify.comparison",
    "Game": "game.game",
    "InputError": "game.errors",
    "InternalError": "game.errors",
    "LimitReached": "game.errors",
    "Oracle": "game.oracle",
    "Simplification": "verify.simplify",
    "Solution": "engines.solution",
    "Sweep": "engines.sweep",
    "Unsupported": "game.errors",
    "certify": "verify.certify",
    "crosscheck": "verify.crosscheck",
    "equilibria": "engines.solve",
    "layered_graph": "engines.graph",
    "load": "formats.load",
    "simplify": "verify.simplify",
    "solve": "engines.solve",
    "sweep": "engines.sweep",
    "theorem_5": "reductions.families",
    "write_certificate": "verify.certificate",
}

__all__ = sorted(_HOMES)

Displayable.views = lambda: import_module("hdverify.views.notebook")

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'hdverify' has no attribute {name!r}")
        globals()[name] = getattr(import_module(f"hdverify.{_HOMES[name]}"), name)
        return globals()[name]

    def __dir__() -> list[str]:
        return __all__
