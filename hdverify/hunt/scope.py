"""The bounds of a search in words."""

from hdverify.game.game import Model
from hdverify.hunt.generators import Bounds


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def candidates(counts: range) -> str:
    return f"m = {counts[0]}" if len(counts) == 1 else f"m = {counts[0]}..{counts[-1]}"


def described(bounds: Bounds, exhaustive: bool = False) -> str:
    return "; ".join(_model(bounds, model, exhaustive) for model in bounds.models)


def _model(bounds: Bounds, model: Model, exhaustive: bool) -> str:
    size = bounds.size(model)
    m, within = candidates(size.candidates), f"on 0..{size.span:,}"
    points = f"up to {counted(size.voters, 'voter point')}"
    if model == "density":
        kind = "a histogram or continuous density" if exhaustive else "a density"
        pieces = counted(size.voters, "piece")
        return f"{kind} of up to {pieces} {within}, heights up to {size.weight:,}, {m}"
    weights = f"weights up to {size.weight:,}"
    if model == "points":
        ends = " with voters at its ends" if bounds.spanned else " around the voters" * exhaustive
        return f"an interval{ends}, {points} {within}, {weights}, {m}"
    spread = "" if exhaustive else " or density pieces"
    return (
        f"up to {counted(size.positions, 'position')} and {points}{spread} {within}, {weights}, {m}"
    )
