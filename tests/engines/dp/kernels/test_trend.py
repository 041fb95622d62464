"""The bound on a gain over a link's boxes, against counting voters at each triple in them."""

import random
from bisect import bisect_left, bisect_right
from fractions import Fraction as F
from functools import cache
from itertools import accumulate, product
from types import SimpleNamespace

import pytest

from hdverify import Game
from hdverify.base.budget import Budget
from hdverify.compiler import Runner
from hdverify.engines.dp import table
from hdverify.engines.dp.kernels import graph, trend
from hdverify.engines.gridded import board_for
from hdverify.engines.interface import Query
from hdverify.reductions import lattice

KINDS = ("even", "uneven", "interval")
X, Y = 100, 200


class Counted:
    """A game's table, and beside it the votes from the definition."""

    def __init__(self, voters, positions):
        game = Game(voters, 3, positions)
        if positions:
            self.table = table.tabulate(board_for(game, Query()), Budget())
        else:
            self.table = table.tabulate_interval(game, lattice.unit(game) / 2)
        self.line = self.table.line(Runner(0, 0, Budget()))
        if positions:
            # Machine code does not count a negative index from the end.
            self.line = self.line._replace(row=dict(enumerate(self.line.row)))
        self.doubled = [2 * x for x in voters]
        self.running = list(accumulate(voters.values(), initial=0))
        self.cut = cache(lambda a, b: self.left_of(sum(self.table.profile((a, b)))))

    def left_of(self, key):
        ends = bisect_left(self.doubled, key), bisect_right(self.doubled, key)
        return sum(self.running[end] for end in ends)

    def gain(self, a, b, c):
        """Of the candidate at b, by the best place between a and c, as a share of the voters."""
        votes = [self.cut(z, c) - self.cut(a, z) for z in (b, *range(a + 1, c))]
        return F(max(votes) - votes[0], 2 * self.running[-1])

    def least_gain(self, a, b, c):
        return min(self.gain(p, q, r) for p, q, r in product(a, b, c) if p < q < r)

    def bound(self, a, b, c, hints):
        """For three ranges of places, by the best of these hints."""
        boxes = self.boxes(list(product(a, b)), list(product(b, c)))
        for at in (X, Y):
            graph.close(self.line, boxes, at)
        return F(max(trend.sure_gain(self.line, boxes, X, Y, h) for h in hints), self.table.total)

    def boxes(self, left, right):
        """The least boxes around two lists of pairs, at X and Y. Other cells must not be read."""
        boxes = {}
        for at, pairs in ((X, left), (Y, right)):
            columns = (*zip(*pairs, strict=True), list(map(sum, pairs)))
            for field, column in zip((graph.A_LO, graph.B_LO, graph.SUM_LO), columns, strict=True):
                boxes[at + field], boxes[at + field + 1] = min(column), max(column)
            boxes[at + graph.CUT_LO], boxes[at + graph.CUT_HI] = 0, self.table.total
            boxes[at + graph.WIDEST] = self.table.end
        return boxes

    def link(self, rng):
        """Boxes around a few nearby triples, and every triple that both boxes hold."""
        end, reach = self.table.end, rng.choice([0, 1, 1, 2])
        middle = sorted(rng.sample(range(end + 1), 3))
        near = [[min(max(x + rng.randint(-reach, reach), 0), end) for x in middle] for _ in "abc"]
        left = [middle[:2]] + [each[:2] for each in near[:2]]
        boxes = self.boxes(left, [middle[1:]] + [each[1:] for each in near[1:]])

        def pairs(at):
            ends = [boxes[at + field] for field in range(graph.SUM_HI + 1)]
            for p, q in product(range(ends[0], ends[1] + 1), range(ends[2], ends[3] + 1)):
                if p < q and (self.line.size or ends[4] <= p + q <= ends[5]):
                    yield p, q

        triples = [(a, b, c) for a, b in pairs(X) for same, c in pairs(Y) if b == same]
        for at in (X, Y):
            graph.close(self.line, boxes, at)
        return boxes, triples


def seeded(rng, kind, size):
    xs = range(size)
    if kind == "uneven":
        xs = [x * 10**6 + rng.choice([-1, 0, 1, 500_000]) for x in xs]
    weights = rng.choice([(0, 1, 9), (1, 1, 2), (50, 51, 52, 300), range(10**9, 10**10)])
    voters = {x: rng.choice(weights) + (x == xs[0]) for x in xs}
    return Counted(voters, None if kind == "interval" else "voters")


@pytest.mark.parametrize("pieces", [1, 3, 16])
@pytest.mark.parametrize("kind", KINDS)
def test_every_residue_in_a_range_is_within_its_bounds(monkeypatch, kind, pieces):
    monkeypatch.setattr(trend, "_PIECES", pieces)
    rng = random.Random(pieces)
    counted = seeded(rng, kind, 12)
    line, end = counted.line, counted.table.end
    row = counted.table.row or range(end + 1)
    keys = sorted({a + b for a in row for b in row})
    rise, run = line.total >> line.vote_shift, keys[-1]
    residues = [trend._residue(line, rise, run, trend._cell(line, key), key) for key in keys]
    for _ in range(100):
        i, j = sorted(rng.choices(range(len(keys)), k=2))
        assert trend._lowest(line, rise, run, keys[i], keys[j]) <= min(residues[i : j + 1])
        assert trend._highest(line, rise, run, keys[i], keys[j]) >= max(residues[i : j + 1])


@pytest.mark.parametrize("positions", [range(12), [0, 7, 15, 16, 40, 90], None])
def test_over_few_cells_the_bounds_are_met(positions):
    """Nobody is at the line's left end, so its first cell is in play."""
    counted = Counted({5: 3, 6: 1, 9: 8, 10: 2}, positions and list(positions))
    line = counted.line
    keys = range(2 * (counted.table.row or [line.end])[-1] + 1)
    residues = [trend._residue(line, 2, 9, trend._cell(line, key), key) for key in keys]
    for lo, hi in product(keys[:: 1 + len(keys) // 30], repeat=2):
        if lo <= hi and trend._cell(line, hi) - trend._cell(line, lo) < trend._PIECES:
            assert trend._lowest(line, 2, 9, lo, hi) == min(residues[lo : hi + 1])
            assert trend._highest(line, 2, 9, lo, hi) == max(residues[lo : hi + 1])


@pytest.mark.parametrize(("bits", "pieces"), [(28, 16), (28, 2), (7, 16), (4, 16), (5, 3)])
@pytest.mark.parametrize("kind", KINDS)
def test_no_triple_gains_less_than_the_bound(monkeypatch, kind, bits, pieces):
    """With few coarse bits and few pieces, all the rounding is in play. Ranges may overlap."""
    monkeypatch.setattr(table, "COARSE_BITS", bits)
    monkeypatch.setattr(trend, "_PIECES", pieces)
    rng, proved = random.Random(bits + pieces), 0
    for _ in range(12):
        counted = seeded(rng, kind, 8 if kind == "interval" else 14)
        end, steps = counted.table.end, counted.line.steps
        for _ in range(12):
            firsts = sorted(rng.sample(range(end + 1), 3))
            a, b, c = (range(x, min(x + rng.choice([1, 1, 2, 4]), end + 1)) for x in firsts)
            hints = range(0, len(steps), 2) if kind == "interval" else range(a[0], c[-1] + 1)
            bound = counted.bound(a, b, c, hints)
            assert bound <= counted.least_gain(a, b, c)
            proved += bound > 0
    assert proved


def test_a_move_stays_between_the_neighbours_where_they_are_furthest_apart():
    counted = Counted(dict(enumerate([10, 9, 1, 1, 9, 9, 1, 1, 9])), None)
    a, b, c = range(3), range(2, 4), range(10, 13)
    assert counted.bound(a, b, c, range(0, 18, 2)) <= counted.least_gain(a, b, c)


def test_a_candidate_at_an_end_of_the_line_gets_no_bound():
    """Its territory is not as long after a move as before."""
    counted = Counted({0: 9, 1: 1, 2: 1, 3: 1, 4: 1, 5: 9}, "voters")
    assert counted.bound([-1], [1], [4], range(6)) == counted.bound([1], [4], [6], range(6)) == 0


def test_the_bound_sees_what_the_corners_of_the_boxes_hide():
    """One voter in a flat crowd weighs 6 more. The candidate at 95 to 105 can always reach it."""
    counted = Counted({x: 7 if x == 160 else 1 for x in range(201)}, "voters")
    a, b, c = range(11), range(95, 106), range(190, 201)
    assert counted.gain(5, 100, 195) == F(6, 207)
    assert F(3, 207) <= counted.bound(a, b, c, [170]) <= F(6, 207)


@pytest.mark.parametrize("kind", ["even", "uneven"])
def test_for_one_triple_only_the_rounding_is_lost(kind):
    rng = random.Random(0)
    for _ in range(12):
        counted = seeded(rng, kind, 10)
        line, places = counted.line, range(counted.table.end + 1)
        for _ in range(8):
            a, b, c = sorted(rng.sample(places, 3))
            lost = counted.gain(a, b, c) - counted.bound([a], [b], [c], places)
            # A territory with no votes has no slope, and gets no bound.
            if counted.cut(b, c) > counted.cut(a, b):
                assert 0 <= lost * line.total <= 4 * (line.vote_unit - 1)


@pytest.mark.parametrize("kind", KINDS)
def test_the_ranges_hold_every_triple_and_on_a_board_nothing_more(kind):
    rng = random.Random(0)
    counted = seeded(rng, kind, 12)
    row = counted.table.row or range(counted.table.end + 1)
    for _ in range(150):
        boxes, triples = counted.link(rng)
        ranges = trend._ranges(counted.line, boxes, X, Y)
        keyed = ([row[place] for place in triple] for triple in triples)
        columns = zip(*((a, c, a + b, b + c, c - a) for a, b, c in keyed), strict=True)
        apart = boxes[X + graph.A_HI] < boxes[Y + graph.A_LO] <= boxes[X + graph.B_HI]
        apart &= boxes[X + graph.B_HI] < boxes[Y + graph.B_LO]
        assert ranges.longest <= ranges.right_hi - ranges.left_lo
        for lo, hi, column in zip(ranges[::2], ranges[1::2], columns, strict=True):
            assert lo <= min(column) and max(column) <= hi
            if apart and kind != "interval":
                assert (lo, hi) == (min(column), max(column))


def test_both_moves_on_an_interval_are_between_the_neighbours_wherever_those_are():
    """And any move that is so for every a and c is made as it was asked for."""
    for a_hi, c_lo, c_more, less in product(range(3, 6), range(7, 12), range(3), range(3)):
        a_lo, c_hi = 3, c_lo + c_more
        shortest, longest = c_lo - a_hi, max(c_hi - a_lo - less, c_lo - a_hi)
        ends = product(range(a_lo, a_hi + 1), range(c_lo, c_hi + 1))
        pairs = [(a, c) for a, c in ends if c - a <= longest]
        ranges = trend._Ranges(a_lo, a_hi, c_lo, c_hi, 0, 0, 0, 0, shortest, longest)
        for start in range(2 * c_hi + 2):
            between, w, u = trend._boundaries(ranges, start)
            assert between == all(a < w - a < c and a < u - c < c for a, c in pairs) or (
                less and not between
            )
            if not less and all(a < start - a < c for a, c in pairs):
                assert w == start
            if not less and all(a < start + shortest - c < c for a, c in pairs):
                assert u == start + shortest


@pytest.mark.parametrize(("vote_shift", "key_shift"), list(product(range(3), range(3))))
def test_the_rounding_gives_up_all_that_it_can_hide_and_no_more(vote_shift, key_shift):
    """Every four keys that cancel, and every four votes, in their low bits."""
    unit, keys = 1 << vote_shift, range(1 << key_shift)
    line = SimpleNamespace(key_shift=key_shift, vote_unit=unit)
    drifts = {-((k2 + k3 - k1) >> key_shift) for k1, k2, k3 in product(keys, repeat=3)}
    hidden = min(v1 - v2 - v3 + v4 for v1, v2, v3, v4 in product(range(unit), repeat=4))
    for rise, run, residue in product((1, 2, 5), (1, 3, 4), range(-12, 30)):
        sums = product(range(-20, 40), drifts)
        coarse = min(votes for votes, drift in sums if run * votes + rise * drift >= residue)
        assert trend._in_votes(line, rise, run, residue) == max(coarse, 0) * unit + hidden


@pytest.mark.parametrize("bits", [28, 5, 2])
@pytest.mark.parametrize("kind", KINDS)
def test_no_triple_gains_less_where_the_boxes_bound_sums_too(monkeypatch, kind, bits):
    """A box's two ranges, and on an interval their sum's, are cut each by itself."""
    monkeypatch.setattr(table, "COARSE_BITS", bits)
    rng = random.Random(bits)
    for _ in range(8):
        counted = seeded(rng, kind, 7 if kind == "interval" else 10)
        hints = range(len(counted.line.steps) if kind == "interval" else counted.table.end + 1)
        for _ in range(20):
            boxes, triples = counted.link(rng)
            bound = max(trend.sure_gain(counted.line, boxes, X, Y, hint) for hint in hints)
            assert F(bound, counted.table.total) <= min(counted.gain(*each) for each in triples)


@pytest.mark.parametrize("digits", [9, 18, 30, 70])
@pytest.mark.parametrize("positions", ["voters", None])
def test_long_numbers_that_differ_just_where_they_are_cut(monkeypatch, digits, positions):
    """The low bits are all ones or all zeros. What machine code holds in a word must fit in one."""

    def within(bits, number):
        assert abs(number) < 1 << bits
        return number

    def residue(*arguments, plain=trend._residue):
        return within(60, plain(*arguments))

    monkeypatch.setattr(trend, "small", lambda number: within(31, number))
    monkeypatch.setattr(trend, "_residue", residue)
    rng, unit, proved = random.Random(digits), 1 << (10**digits).bit_length(), 0
    for _ in range(6):
        xs = [0] + [k * unit + rng.choice([-1, 0, 1]) for k in range(1, 8)]
        voters = {x: rng.randint(1, 4) * unit + rng.choice([-1, 0, 1]) for x in xs}
        counted = Counted(voters, positions)
        line = counted.line
        assert line.vote_shift and line.key_shift
        for _ in range(10):
            chosen = sorted(rng.sample(range(8), 3))
            a, b, c = chosen if positions else (2 * xs[k] for k in chosen)
            # On an interval, a best move has its left boundary just before a voter.
            moves = range(a + 1, c) if positions else [a + 1, *(4 * x - a - 1 for x in xs), c - 1]
            votes = [counted.cut(z, c) - counted.cut(a, z) for z in (b, *moves) if a < z < c]
            gain = F(max(votes) - votes[0], 2 * counted.running[-1])
            bound = counted.bound([a], [b], [c], range(8 if positions else 16))
            assert 0 <= (gain - bound) * line.total <= 8 * line.vote_unit
            proved += bound > 0
    assert proved
