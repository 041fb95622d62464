"""Compute, certify and cross-check pure Nash equilibria of the Hotelling-Downs game.

The names in `__all__` are the public API. Each is imported on first use.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from hdverify.game.display import Displayable

__version__ = "0.1.0"

if TYPE_CHECKING:
    from hdverify.engines.solution import Solution as Solution
    from hdverify.engines.solve import solve as solve
    from hdverify.formats.load import load as load
    from hdverify.game.algebraic import Algebraic as Algebraic
    from hdverify.game.errors import InputError as InputError
    from hdverify.game.errors import InternalError as InternalError
    from hdverify.game.errors import Unsupported as Unsupported
    from hdverify.game.game import Game as Game

_HOMES = {
    "Algebraic": "game.algebraic",
    "Game": "game.game",
    "InputError": "game.errors",
    "InternalError": "game.errors",
    "Solution": "engines.solution",
    "Unsupported": "game.errors",
    "load": "formats.load",
    "solve": "engines.solve",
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
