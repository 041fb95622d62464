"""The inner loops of the DP. They run as plain Python, or compiled by Numba (see `machine`).

They stay in one file because Numba's cache does not notice a change to a callee in another. They
allocate nothing, and each returns after a bounded amount of work, so that limits are obeyed.

Positions are indices into the board's moves; -1 and `size` stand for the ends of the line. Votes
are integers. A profile is an ε-equilibrium exactly when some threshold t has

    entry(gap) <= t                 for every gap,
    votes + slack >= t              for every candidate, and
    votes + slack >= entry(between its neighbours)

(Proposition 3, with slack = ε in votes). Every shortcut rests on one fact: `cut(a, b)` never falls
when a or b moves right, and so `entry` never falls when a gap widens.
"""

from collections.abc import MutableSequence

Buffer = MutableSequence[int]

Line = tuple[Buffer, Buffer, Buffer, Buffer, int, int, int, int, Buffer]
"""row, column, steps, mass, size, total, apart, stride, level. `Table` explains the buffers.

`apart` is 0 if candidates may pair, and otherwise 1.
"""

Blocks = tuple[Buffer, Buffer, Buffer, Buffer, Buffer, int]
"""count, first, last, low, high, width.

Candidate j stands in one of `count[j]` blocks; block p runs from `first` to `last[j * width + p]`.
With j in block p and j + 1 in block q, t is from `low` to `high[(j * width + p) * width + q]`.
"""

# A frame of the search: the place tried for one candidate, and how to go on from it.
PLACE, BLOCK, LOW, HIGH, DEAD_FROM, NEXT, STOP, WRAP, WRAP_STOP, KILLER, KILLED = range(11)
FRUITFUL, FRAME = 11, 12

# A record of the memo: a state that no equilibrium passes through, for a range of thresholds.
_STATE, _KIND, _BEFORE, _FROM, _TO = range(5)
RECORD = 5

PAUSED, FOUND, EXHAUSTED = range(3)


def cut(line: Line, a: int, b: int) -> int:
    """The votes to the left of the boundary between candidates at a <= b."""
    row, column, steps, mass, size, total, _, _, _ = line
    if a < 0:
        return 0
    if b >= size:
        return total
    key = row[a] + column[b]
    if len(steps) == 0:
        return mass[key]
    lo, hi = 0, len(steps)
    while lo < hi:
        middle = (lo + hi) >> 1
        if steps[middle] <= key:
            lo = middle + 1
        else:
            hi = middle
    return mass[lo]


def entry(
    line: Line, a: int, c: int, best: int, hint: int, grain: int, enough: int = -1
) -> tuple[int, int, int]:
    """The paper's int-u(a, c) if it is above `best`, or else `best`; its place; the work done.

    It gives a lower bound instead if `grain` is above 1, when it may pass over places, or if it
    finds more than `enough`, when it stops.
    """
    size, apart, level = line[4], line[6], line[8]
    lo, hi = max(a + apart, 0), min(c - apart, size - 1)
    if lo > hi or c == 0 or a == size - 1:
        return best, hint, 1
    # At an end of the line, the place nearest the one neighbour is the best.
    if c >= size:
        hi = lo
    elif a < 0:
        lo = hi
    for z in (min(max(hint, lo), hi), hi, (lo + hi) >> 1):
        votes = cut(line, z, c) - cut(line, a, z)
        if votes > best:
            best, hint = votes, z
    z, step, hop, work = lo, 0, grain, 3
    while z <= hi and not 0 <= enough < best:
        work += 1
        left = cut(line, a, z)
        if step == 0:
            votes = cut(line, z, c) - left
            if votes > best:
                best, hint = votes, z
            # While the right boundary passes no voter, moving right gains nothing.
            hop = max(grain, level[z + c]) if len(level) and c < size else grain
            z += hop
            step = 4 * hop if votes < best else 0
        elif cut(line, min(z + step - 1, hi), c) - left <= best:
            # No place in this stretch has a right boundary further out, or a left one further in.
            z += step
            step *= 2
        else:
            step = step >> 2 if step > 8 * hop else 0
    return best, hint, work


def greatest_gain(line: Line, places: Buffer) -> int:
    """The most that a candidate gains by moving. `places` holds both ends of the line too."""
    threshold = gain = 0
    for k in range(len(places) - 1):
        threshold = entry(line, places[k], places[k + 1], threshold, 0, 1)[0]
    for j in range(1, len(places) - 1):
        a, b, c = places[j - 1], places[j], places[j + 1]
        votes = cut(line, b, c) - cut(line, a, b)
        gain = max(gain, entry(line, a, c, threshold, b, 1)[0] - votes)
    return gain


def _beats(line: Line, a: int, z: int, c: int, votes: int) -> bool:
    """Whether z is a free place between a and c with more than `votes`."""
    return max(a + line[6], 0) <= z < c and cut(line, z, c) - cut(line, a, z) > votes


def _retreat(line: Line, z: int, c: int, stop: int, most: int) -> int:
    """Going left from c, the first place with cut(z, place) <= most, or not right of z or stop."""
    stride = step = line[7]
    stop = max(stop, z + 1)
    while c >= stop:
        if c - step + stride >= stop and cut(line, z, c - step + stride) > most:
            c -= step
            step *= 2
        elif step > stride:
            step >>= 1
        else:
            break
    return c


def _record(memo: Buffer, state: int, kind: int, c: int) -> int:
    """Where a record belongs. Those for neighbouring c are neighbours, which suits the cache."""
    scattered = (((kind ^ (kind >> 26)) & 0x3FFFFFF) * 2654435761 + (state - c) * 40503) >> 9
    return RECORD * ((scattered + c) & (len(memo) // RECORD - 1))


def _revive(
    memo: Buffer, state: int, kind: int, b: int, c: int, low: int, high: int
) -> tuple[int, int]:
    """The range of thresholds, less an end of it for which the gap (b, c) is known to be dead."""
    at = _record(memo, state, kind, c)
    if memo[at + _STATE] == state and memo[at + _KIND] == kind and b <= memo[at + _BEFORE]:
        if memo[at + _FROM] <= low <= memo[at + _TO]:
            low = memo[at + _TO] + 1
        if memo[at + _FROM] <= high <= memo[at + _TO]:
            high = memo[at + _FROM] - 1
    return low, high


def _bury(line: Line, memo: Buffer, j: int, b: int, c: int, low: int, high: int) -> None:
    """Record that nothing completes a path with candidate j at c after b, for these thresholds.

    One record is for b alone. The other is for the boundary that b and c make, and also covers
    every earlier b with that boundary: c then has the same votes, and only wider gaps to defend.
    """
    state = j * (line[4] + 1) + c
    for kind in (-2 - b, cut(line, b, c)):
        at, start, stop = _record(memo, state, kind, c), low, high
        same = memo[at + _STATE] == state and memo[at + _KIND] == kind and b <= memo[at + _BEFORE]
        if same and low <= memo[at + _TO] + 1 and memo[at + _FROM] <= high + 1:
            start, stop = min(low, memo[at + _FROM]), max(high, memo[at + _TO])
        memo[at + _STATE], memo[at + _KIND], memo[at + _BEFORE] = state, kind, b
        memo[at + _FROM], memo[at + _TO] = start, stop


def open_frame(line: Line, blocks: Blocks, frames: Buffer, j: int) -> None:
    """Set the range of places for candidate j, given the frame before it."""
    count, first, last, low, high, width = blocks
    size, apart, stride = line[4], line[6], line[7]
    here = (j + 1) * FRAME
    back = here - FRAME
    pairs = ((j - 1) * width + frames[back + BLOCK]) * width
    start, stop = size + 1, -1
    for r in range(count[j]):
        if max(low[pairs + r], frames[back + LOW]) <= min(high[pairs + r], frames[back + HIGH]):
            start, stop = min(start, first[j * width + r]), last[j * width + r]
    if j > 1 and stop < size:
        start = max(start, frames[back + PLACE] + apart * stride)
    # The blocks' bounds are loosest at their edges, so an equilibrium is likeliest in the middle.
    middle = stop - max(0, stop - start + stride) // (2 * stride) * stride
    frames[here + NEXT], frames[here + STOP] = middle, start
    frames[here + WRAP], frames[here + WRAP_STOP] = stop, middle + stride
    frames[here + KILLER], frames[here + KILLED] = frames[back + PLACE], middle
    frames[here + BLOCK], frames[here + FRUITFUL] = count[j] - 1, 0


def _next_place(
    line: Line, blocks: Blocks, frames: Buffer, memo: Buffer, j: int, slack: int, fuel: int
) -> tuple[int, int]:
    """Try places c for candidate j, after a and b, until candidate b and the gap (b, c) fit.

    Places are tried from right to left, because a dead state also buries some to its left.
    """
    count, first, last, low, high, width = blocks
    size, total, stride = line[4], line[5], line[7]
    here = (j + 1) * FRAME
    back = here - FRAME
    a, b = frames[back - FRAME + PLACE], frames[back + PLACE]
    t_low, t_high = frames[back + LOW], frames[back + HIGH]
    following, stop = frames[here + NEXT], frames[here + STOP]
    r, killer, killed = frames[here + BLOCK], frames[here + KILLER], frames[here + KILLED]
    pairs = ((j - 1) * width + frames[back + BLOCK]) * width
    left = cut(line, a, b)
    # The candidates from c on must each come within the slack of the threshold.
    furthest = total - (t_low - slack) * (len(count) - 1 - j)
    outcome, work = PAUSED, 0
    while work < fuel:
        work += 4
        if following < stop:
            following, stop, r = frames[here + WRAP], frames[here + WRAP_STOP], count[j] - 1
            frames[here + WRAP] = -1
            if following < max(stop, 0):
                outcome = EXHAUSTED
                break
        c, following = following, following - stride
        while first[j * width + r] > c:
            r -= 1
        if c > last[j * width + r]:
            following = last[j * width + r]
            continue
        lo, hi = max(t_low, low[pairs + r]), min(t_high, high[pairs + r])
        if lo > hi:
            following = first[j * width + r] - stride
            continue
        boundary = cut(line, b, c)
        if boundary > furthest:
            following = _retreat(line, b, following, stop, furthest)
            continue
        # The most that a move may be worth to b. It only falls as c moves left.
        allowance = boundary - left + slack if j > 1 else total
        if allowance < t_low:
            following = stop - 1
            continue
        state = j * (size + 1) + c
        lo, hi = _revive(memo, state, boundary, b, c, lo, min(hi, allowance))
        if lo > hi:
            continue
        if j > 1:
            # The move that ruled out the last place usually rules out this one: as it is, or
            # moved as far right as c has moved left, which keeps its right boundary.
            if _beats(line, a, killer, c, allowance):
                most = allowance + cut(line, a, killer)
                following = _retreat(line, killer, following, stop, most)
                work += 4
                continue
            if _beats(line, a, killer + killed - c, c, allowance):
                continue
        lo, hi = _revive(memo, state, -2 - b, b, c, lo, hi)
        if lo > hi:
            continue
        # A glance at the gap, then b's own moves, then the gap in full: cheapest refusal first.
        gap, entrant, _ = entry(line, b, c, lo - 1, b, size + 1)
        if gap <= hi and j > 1:
            rival, killer, spent = entry(line, a, c, allowance, killer, 1, allowance)
            killed, work = c, work + spent
            if rival > allowance:
                continue
        if gap <= hi:
            gap, entrant, spent = entry(line, b, c, gap, entrant, 1)
            work += spent
        if gap > t_high:
            following = _retreat(line, entrant, following, stop, t_high + cut(line, b, entrant))
        elif gap <= hi:
            frames[here + PLACE], frames[here + LOW], frames[here + HIGH] = c, max(lo, gap), hi
            frames[here + DEAD_FROM] = -1 if gap >= lo else lo
            outcome = FOUND
            break
    frames[here + NEXT], frames[here + STOP] = following, stop
    frames[here + BLOCK], frames[here + KILLER], frames[here + KILLED] = r, killer, killed
    return outcome, work


def advance(
    line: Line,
    blocks: Blocks,
    frames: Buffer,
    memo: Buffer,
    j: int,
    root: int,
    goal: int,
    slack: int,
    fuel: int,
) -> tuple[int, int, int]:
    """Go on with a depth-first search at frame j, until frames `root` to `goal` hold a path.

    Returns the outcome, the frame to go on from, and the work done.
    """
    work = 0
    while work < fuel:
        outcome, spent = _next_place(line, blocks, frames, memo, j, slack, fuel - work)
        work += spent
        if outcome == FOUND and j == goal:
            for i in range(root, goal + 1):
                frames[(i + 1) * FRAME + FRUITFUL] = 1
            return FOUND, j, work
        if outcome == FOUND:
            j += 1
            open_frame(line, blocks, frames, j)
            work += 4 + blocks[0][j] // 4
        elif outcome == EXHAUSTED:
            if j == root:
                return EXHAUSTED, j, work
            fruitful = frames[(j + 1) * FRAME + FRUITFUL]
            j -= 1
            here = (j + 1) * FRAME
            if not fruitful:
                b, c = frames[here - FRAME + PLACE], frames[here + PLACE]
                _bury(line, memo, j, b, c, frames[here + DEAD_FROM], frames[here + HIGH])
    return PAUSED, j, work


def _grain(a: int, c: int, samples: int) -> int:
    return max(1, (c - a) // samples)


def pair_blocks(
    line: Line, blocks: Blocks, j: int, p: int, bounds: tuple[int, int, int, int], fuel: int
) -> tuple[int, int]:
    """Bound t for the gap after candidate j, for its blocks from p on. Returns the next p."""
    count, first, last, low, high, width = blocks
    total, space = line[5], line[6] * line[7]
    t_low, t_high, slack, samples = bounds
    m, work = len(count) - 2, 0
    while p < count[j] and work < fuel:
        a_first, a_last = first[j * width + p], last[j * width + p]
        gap, hint = t_low, 0
        for q in range(count[j + 1]):
            pair = (j * width + p) * width + q
            b_first, b_last = first[(j + 1) * width + q], last[(j + 1) * width + q]
            low[pair], high[pair] = total + 1, -1
            work += 1
            if gap > t_high or (0 < j < m and b_last < a_first + space):
                continue
            # The candidates on either side of the boundary share what lies on that side.
            most = t_high
            if j > 0:
                most = min(most, cut(line, min(a_last, b_last), b_last) // j + slack)
            if j < m:
                most = min(
                    most, (total - cut(line, a_first, max(a_first, b_first))) // (m - j) + slack
                )
            if gap <= most:
                grain = _grain(a_last, b_first, samples)
                gap, hint, spent = entry(line, a_last, b_first, gap, hint, grain)
                work += spent
            if gap <= most:
                low[pair], high[pair] = gap, most
        p += 1
    return p, work


def _open_revision(line: Line, blocks: Blocks, scratch: Buffer, j: int) -> None:
    count, _, last, low, high, width = blocks
    area = width * width
    for q in range(count[j]):
        start, stop = width, 0
        for r in range(count[j + 1]):
            pair, cell = (j * width + q) * width + r, q * width + r
            scratch[cell], scratch[area + cell] = line[5] + 1, -1
            if low[pair] <= high[pair]:
                start, stop = min(start, r), r + 1
                c_last = last[(j + 1) * width + r]
                scratch[2 * area + cell] = cut(line, min(last[j * width + q], c_last), c_last)
        scratch[3 * area + q], scratch[3 * area + width + q] = start, stop


def revise_blocks(
    line: Line,
    blocks: Blocks,
    scratch: Buffer,
    j: int,
    p: int,
    bounds: tuple[int, int, int, int],
    fuel: int,
) -> tuple[int, int]:
    """Narrow t on the gaps beside candidate j to what some triple of blocks around it allows.

    Each triple is judged at its most favourable: the widest territory and the narrowest gap.
    Starts at block p of candidate j - 1, and returns the next p. `scratch` holds three tables of
    width² (new low, new high, greatest cut) and three rows (start, stop, need).
    """
    count, first, last, low, high, width = blocks
    total, slack, samples = line[5], bounds[2], bounds[3]
    area, work = width * width, 0
    starts, stops, needs = 3 * area, 3 * area + width, 3 * area + 2 * width
    if p == 0:
        _open_revision(line, blocks, scratch, j)
        work += count[j] * count[j + 1]
    while p < count[j - 1] and work < fuel:
        a_first, a_last = first[(j - 1) * width + p], last[(j - 1) * width + p]
        before = ((j - 1) * width + p) * width
        start, stop = width, 0
        for q in range(count[j]):
            if low[before + q] <= high[before + q]:
                start, stop = min(start, scratch[starts + q]), max(stop, scratch[stops + q])
        need = hint = 0
        for r in range(start, stop):
            c_first = first[(j + 1) * width + r]
            grain = _grain(a_last, c_first, samples)
            need, hint, spent = entry(line, a_last, c_first, need, hint, grain)
            scratch[needs + r] = need
            work += spent
        for q in range(count[j]):
            t_low, t_high = low[before + q], high[before + q]
            if t_low > t_high:
                continue
            spare = slack - cut(line, a_first, max(a_first, first[j * width + q]))
            after, cells = (j * width + q) * width, q * width
            new_low, new_high = total + 1, -1
            for r in range(scratch[starts + q], scratch[stops + q]):
                allowance = scratch[2 * area + cells + r] + spare
                lo, hi = max(t_low, low[after + r]), min(t_high, high[after + r], allowance)
                if lo <= hi and scratch[needs + r] <= allowance:
                    new_low, new_high = min(new_low, lo), max(new_high, hi)
                    scratch[cells + r] = min(scratch[cells + r], lo)
                    scratch[area + cells + r] = max(scratch[area + cells + r], hi)
            low[before + q], high[before + q] = new_low, new_high
            work += 1 + max(0, scratch[stops + q] - scratch[starts + q]) // 2
        p += 1
    if p == count[j - 1]:
        for q in range(count[j]):
            for r in range(count[j + 1]):
                pair, cell = (j * width + q) * width + r, q * width + r
                low[pair], high[pair] = scratch[cell], scratch[area + cell]
    return p, work


def surviving_blocks(blocks: Blocks, j: int, alive: Buffer) -> tuple[int, int]:
    """Mark candidate j's blocks that are still in a pair, and return the range of t over them."""
    count, _, _, low, high, width = blocks
    least, most = -1, -1
    for p in range(count[j]):
        alive[p] = 0
        for pair in range((j * width + p) * width, (j * width + p) * width + count[j + 1]):
            if low[pair] <= high[pair]:
                alive[p] = 1
                least = low[pair] if least < 0 else min(least, low[pair])
                most = max(most, high[pair])
    return least, most
