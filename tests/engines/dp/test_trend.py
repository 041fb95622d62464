"""The bound on a gain over a link's boxes, against counting voters at each triple in them."""

import random
from bisect import bisect_left, bisect_right
from fractions import Fraction as F
from itertools import accumulate, product

import pytest

from hdverify import Game
from hdverify.base.budget import Budget
from hdverify.engines.dp import table
from hdverify.engines.dp.kernels import graph, trend
from hdverify.engines.dp.machine import Machine
from hdverify.engines.gridded import board_for
from hdverify.engines.interface import Query
from hdverify.reductions import lattice


class Counted:
    """A game's table, and beside it the votes from the definition."""

    def __init__(self, voters, positions):
        game = Game(voters, 3, positions)
        if positions:
            self.table = table.tabulate(board_for(game, Query()), Budget())
        else:
            self.table = table.tabulate_interval(game, lattice.unit(game) / 2)
        self.line = self.table.line(Machine(0, 0, Budget()))
        self.doubled = [2 * x for x in voters]
        self.running = list(accumulate(voters.values(), initial=0))

    def left_of(self, key):
        ends = bisect_left(self.doubled, key), bisect_right(self.doubled, key)
        return sum(self.running[end] for end in ends)

    def gain(self, a, b, c, moves):
        """Of the candidate at b, by the best of these moves, as a share of the voters."""
        a, b, c = self.table.profile((a, b, c))
        votes = [self.left_of(z + c) - self.left_of(a + z) for z in (b, *moves) if a < z < c]
        return F(max(votes) - votes[0], 2 * self.running[-1])

    def bound(self, a, b, c, hint):
        """For three ranges of places."""
        boxes = [0] * (2 * graph.BOX)
        for at, (p, q) in ((0, (a, b)), (graph.BOX, (b, c))):
            boxes[at : at + 6] = p[0], p[-1], q[0], q[-1], p[0] + q[0], p[-1] + q[-1]
            boxes[at + graph.CUT_HI] = self.table.total
            boxes[at + graph.WIDEST] = self.table.end
            graph.close(self.line, boxes, at)
        return F(trend.sure_gain(self.line, boxes, 0, graph.BOX, hint), self.table.total)


@pytest.mark.parametrize(("bits", "pieces"), [(28, 16), (28, 2), (7, 16), (5, 3)])
@pytest.mark.parametrize("kind", ["even", "uneven", "interval"])
def test_no_triple_gains_less_than_the_bound(monkeypatch, kind, bits, pieces):
    """With few coarse bits and few pieces, all the rounding is in play."""
    monkeypatch.setattr(table, "COARSE_BITS", bits)
    monkeypatch.setattr(trend, "_PIECES", pieces)
    rng, proved = random.Random(bits + pieces), 0
    for _ in range(12):
        xs = range(24)
        if kind == "uneven":
            xs = [x * 10**6 + rng.choice([-1, 0, 1, 500_000]) for x in xs]
        weights = rng.choice([(0, 1, 9), (50, 51, 52, 300), range(10**9, 10**10)])
        voters = {x: rng.choice(weights) + (x == xs[0]) for x in xs}
        counted = Counted(voters, None if kind == "interval" else "voters")
        end = counted.table.end
        # On the interval, places are halves, so every choice of voters has a move at a quarter.
        moves = [F(k, 4) for k in range(96)] if kind == "interval" else xs
        for _ in range(5):
            firsts = sorted(rng.sample(range(0, end - 2, 3), 3))
            a, b, c = (range(first, first + rng.randint(1, 3)) for first in firsts)
            least = min(counted.gain(*triple, moves) for triple in product(a, b, c))
            hints = range(0, len(counted.line.steps), 2) if kind == "interval" else range(24)
            bound = max(counted.bound(a, b, c, hint) for hint in hints)
            assert bound <= least
            proved += bound > 0
    assert proved


def test_the_bound_sees_what_the_corners_of_the_boxes_hide():
    """One voter in a flat crowd weighs 6 more. The candidate at 95 to 105 can always reach it."""
    counted = Counted({x: 7 if x == 160 else 1 for x in range(201)}, "voters")
    a, b, c = range(11), range(95, 106), range(190, 201)
    assert counted.gain(5, 100, 195, [170]) == F(6, 207)
    assert F(3, 207) <= counted.bound(a, b, c, 170) <= F(6, 207)
