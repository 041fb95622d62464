"""Hypothesis strategies for small games, leaning towards ties, heavy points and empty positions."""

from fractions import Fraction

from hypothesis import strategies as st

from hdverify import Game

weights = st.one_of(
    st.sampled_from([0, 1, 1, 1, 2, 3]),
    st.integers(0, 12),
    st.sampled_from([40, 100, Fraction(1, 3), Fraction(7, 2)]),
)
huge_weights = st.builds(lambda a, b: a * 10**25 + b, st.integers(0, 3), st.integers(0, 3))
epsilons = st.sampled_from([0, 0, 0, Fraction(1, 50), Fraction(1, 12), Fraction(1, 5)])


@st.composite
def point_voters(draw, span=8, most=7, weight=weights):
    xs = draw(st.lists(st.integers(0, span), min_size=1, max_size=most, unique=True))
    rows = [[x, draw(weight)] for x in xs]
    rows[0][1] = rows[0][1] or 1
    return rows


@st.composite
def density_voters(draw, span=8):
    """A file's `voters` object with a histogram or a piecewise-linear density."""
    edges = sorted(draw(st.lists(st.integers(0, span), min_size=2, max_size=4, unique=True)))
    heights = [draw(st.integers(1, 5)), *(draw(st.integers(0, 5)) for _ in edges[1:])]
    if draw(st.booleans()):
        return {"histogram": {"edges": edges, "weights": heights[:-1]}}
    return {"density": [list(knot) for knot in zip(edges, heights, strict=True)]}


@st.composite
def finite_games(draw, most=7, weight=weights, spread=True):
    """Any voters (points only without `spread`), and from one candidate to a full house."""
    voters = {"points": draw(point_voters(weight=weight))}
    if spread and draw(st.integers(0, 3)) == 0:
        voters = draw(density_voters()) | (voters if draw(st.booleans()) else {})
    places = draw(st.lists(st.integers(-1, 9), min_size=1, max_size=most, unique=True))
    return Game(voters, draw(st.integers(1, len(places))), places)


@st.composite
def interval_games(draw, span=3, candidates=3, weight=weights):
    """Point voters on an interval, which may be wider or narrower than the voters."""
    voters = draw(point_voters(span=span, weight=weight))
    lo = draw(st.integers(0, 1))
    hi = draw(st.integers(max(lo + 1, span - 1), span))
    return Game(voters, draw(st.integers(1, candidates)), {"interval": [lo, hi]})


@st.composite
def density_games(draw, candidates=4):
    return Game(draw(density_voters()), draw(st.integers(1, candidates)))


@st.composite
def profiles(draw, game):
    """Any profile that the game allows."""
    if game.model == "finite":
        places = list(game.positions)
    else:
        lo, hi = game.positions.lo, game.positions.hi
        places = [lo + (hi - lo) * Fraction(k, 24) for k in range(25)]
    m, distinct = game.candidates, not game.allows_pairs
    chosen = st.lists(st.sampled_from(places), min_size=m, max_size=m, unique=distinct)
    return game.profile(draw(chosen))
