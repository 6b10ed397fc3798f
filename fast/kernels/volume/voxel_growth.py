"""Growth, a wave at a time. See reference/_volume/growth.py, and states.py for the layout.

The voxels of a wave do not depend on each other, so no loop here has a branch that is hard to foresee, and
cache misses overlap. Locals are annotated because inferred types would nest, and take minutes to compile.
"""

import numpy as np
from volume.states import DONE, OPEN, QUALITY_AT, at, least_grade

from definitions.volume import COARSE_BITS, COARSE_LEVELS, SLOPE_EIGHTHS, TOP_RANK

# A poll copies the words of a batch into rows of `work`: for each side the neighbour, then the one behind it.
BATCH = 64
OWN = 12 * BATCH
RANK = OWN + BATCH
EIGHTHS = 8 * COARSE_LEVELS  # in a cycle
LOWEST = -(2**31)

# Each rank's queue is a chain of blocks in `pool`. A block starts with the end of the one before it, or 0.
# `ends` has the end of each queue; at FREE, the first of a chain of unused blocks; and at SPARE, their number.
BLOCK = 32
FREE = 0
SPARE = TOP_RANK + 1


def bend(levels, quality, before, here, after):
    """The size of a second difference, in 512ths of a cycle; 0 beside an invalid voxel."""
    sides: np.int32 = np.int32(levels[before]) + np.int32(levels[after])
    size = np.uint16(abs(np.int32(np.int16(sides - np.int32(2) * np.int32(levels[here])))))
    valid = np.uint16(least_grade(quality[before], quality[after], quality[after]) != np.int32(0))
    return np.uint16(np.uint16(size >> np.uint16(7)) * valid)


# pythran export pack((int16[:], uint8[:], int, int), uint8[:], int64[:, :] order(C), int32[:])
def pack(voxels, states, spans, values):
    """Turn values into words, whose quality is lowered where the phase bends."""
    levels, quality, plane, row = voxels
    for span in range(len(spans)):
        start = at(spans[span, 0])
        west, north, below = at(start - 1), at(start - row), at(start - plane)
        south, above = at(start + row), at(start + plane)
        # omp simd
        for i in range(spans[span, 1] - start):
            bends = np.uint16(
                bend(levels, quality, west + i, start + i, start + 1 + i)
                + bend(levels, quality, north + i, start + i, south + i)
                + bend(levels, quality, below + i, start + i, above + i)
            )
            calm = np.uint16(np.uint16(256) - np.uint16(np.uint32(bends) * np.uint32(21846) >> np.uint32(16)))
            once = np.uint16(np.uint16(calm * np.uint16(quality[start + i])) >> np.uint16(8))
            twice = np.uint16(np.uint16(calm * once) >> np.uint16(9))
            state: np.int32 = np.int32(states[start + i])
            known: np.int32 = values[start + i]
            level: np.int32 = np.int32(levels[start + i])
            value: np.int32 = known if state == np.int32(DONE) else level
            grade: np.int32 = np.int32(twice) << np.int32(QUALITY_AT)
            values[start + i] = (value & np.int32(-(2**COARSE_BITS))) | grade | state


# pythran export reopen(int32[:], uint8[:])
def reopen(words, states):
    # omp simd
    for i in range(len(words)):
        words[i] = words[i] & np.int32(~(DONE | OPEN)) | np.int32(states[i])


# pythran export find_rim(int32[:], int64[:, :] order(C), int, int, int32[:])
def find_rim(words, spans, plane, row, wave):
    """List the open voxels that touch finished ones; return how many."""
    count: int = 0
    flags = np.empty(BATCH, np.int32)
    for span in range(len(spans)):
        for first in range(spans[span, 0], spans[span, 1], BATCH):
            start, length = at(first), min(BATCH, spans[span, 1] - first)
            west, north, below = at(start - 1), at(start - row), at(start - plane)
            south, above = at(start + row), at(start + plane)
            found: np.int32 = np.int32(0)
            # omp simd reduction(|:found)
            for i in range(length):
                around: np.int32 = words[west + i] | words[start + 1 + i] | words[north + i]
                around |= words[south + i] | words[below + i] | words[above + i]
                flag: np.int32 = around & (words[start + i] >> np.int32(1)) & np.int32(1)
                flags[i] = flag
                found |= flag
            if found:
                for i in range(length):
                    wave[at(count)] = start + i
                    count += int(flags[i])
    return count


def gather(words, plane, row, wave, start, length, work):
    for i in range(length):
        voxel: int = int(wave[at(start + i)])
        work[OWN + i] = words[at(voxel)]
        work[i] = words[at(voxel - 1)]
        work[BATCH + i] = words[at(voxel - 2)]
        work[2 * BATCH + i] = words[at(voxel + 1)]
        work[3 * BATCH + i] = words[at(voxel + 2)]
        work[4 * BATCH + i] = words[at(voxel - row)]
        work[5 * BATCH + i] = words[at(voxel - 2 * row)]
        work[6 * BATCH + i] = words[at(voxel + row)]
        work[7 * BATCH + i] = words[at(voxel + 2 * row)]
        work[8 * BATCH + i] = words[at(voxel - plane)]
        work[9 * BATCH + i] = words[at(voxel - 2 * plane)]
        work[10 * BATCH + i] = words[at(voxel + plane)]
        work[11 * BATCH + i] = words[at(voxel + 2 * plane)]


def if_finished(word, number):
    return np.int32(np.int32(number) & np.int32(-np.int32(word & np.int32(DONE))))


def value_of(word):
    return np.int32(np.int32(word) >> np.int32(COARSE_BITS))


def weight_of(word):
    return np.int32(np.int32(word) >> np.int32(QUALITY_AT - 1) & np.int32(254) | np.int32(1))


def higher(value, word):
    other: np.int32 = value_of(word) if word & np.int32(DONE) else np.int32(LOWEST)
    return np.int32(other if other > value else value)


def guess(word, behind, base):
    """In eighths of a coarse level above `base`."""
    slope: np.int32 = if_finished(behind, value_of(word) - value_of(behind))
    return np.int32(np.int32(value_of(word) - base) * np.int32(8) + slope * np.int32(SLOPE_EIGHTHS))


def count_votes(work, length):
    """Leave each voxel's word, with the cycles voted, in OWN, and its rank in RANK."""
    # omp simd
    for i in range(length):
        base: np.int32 = np.int32(LOWEST)
        votes: np.int32 = np.int32(0)
        total: np.int32 = np.int32(0)
        for side in range(6):
            base = higher(base, work[2 * side * BATCH + i])
        for side in range(6):
            word: np.int32 = work[2 * side * BATCH + i]
            weight: np.int32 = if_finished(word, weight_of(word))
            votes += weight
            total += weight * guess(word, work[(2 * side + 1) * BATCH + i], base)
        mean: np.int32 = np.int32(np.float32(np.float32(total) / np.float32(votes)))
        own: np.int32 = work[OWN + i]
        ahead: np.int32 = np.int32(base - value_of(own)) * np.int32(8) + mean
        ahead += np.int32(EIGHTHS // 2)
        misfit: np.int32 = np.int32(ahead & np.int32(EIGHTHS - 1)) - np.int32(EIGHTHS // 2)
        margin: np.int32 = np.int32(np.int32(EIGHTHS // 2 + 8) - np.int32(abs(misfit))) >> np.int32(3)
        confidence: np.float32 = np.float32(np.int32(votes * weight_of(own) * margin * margin))
        rank: np.int32 = np.int32(np.float32(np.sqrt(np.float32(np.sqrt(confidence)))))
        cycles: np.int32 = np.int32(ahead & np.int32(-EIGHTHS)) << np.int32(COARSE_BITS - 3)
        work[RANK + i] = rank if rank < np.int32(TOP_RANK) else np.int32(TOP_RANK)
        work[OWN + i] = np.int32(own + cycles) | np.int32(OPEN)


def claim(words, voxel):
    """1 if the voxel was open, which it is no longer."""
    word: np.int32 = words[at(voxel)]
    words[at(voxel)] = word & np.int32(~OPEN)
    return int(word) >> 1 & 1


def finish(words, plane, row, wave, count):
    """Finish the first `count` voxels of the wave, and list their open neighbours after them."""
    end: int = count
    for i in range(count):
        words[at(wave[i])] ^= np.int32(OPEN | DONE)
    for i in range(count):
        voxel: int = int(wave[i])
        # All loads come first, so that none waits to learn where a store goes.
        first: int = end + claim(words, voxel - plane)
        second: int = first + claim(words, voxel - row)
        third: int = second + claim(words, voxel - 1)
        fourth: int = third + claim(words, voxel + 1)
        fifth: int = fourth + claim(words, voxel + row)
        sixth: int = fifth + claim(words, voxel + plane)
        wave[at(end)] = voxel - plane
        wave[at(first)] = voxel - row
        wave[at(second)] = voxel - 1
        wave[at(third)] = voxel + 1
        wave[at(fourth)] = voxel + row
        wave[at(fifth)] = voxel + plane
        end = sixth
    return end


def new_block(pool, ends, end):
    """Chain a block to a queue that ends at `end`; return its first entry."""
    block: int = at(ends[FREE])
    ends[FREE] = pool[block]
    ends[SPARE] -= 1
    pool[block] = end
    return block + 1


def clear_queues(pool, ends):
    for rank in range(len(ends)):
        ends[rank] = 0
    for block in range(1, len(pool) // BLOCK):
        pool[block * BLOCK] = (block + 1) * BLOCK
    ends[FREE] = BLOCK
    ends[SPARE] = len(pool) // BLOCK - 1


def requeue(ranks, pool, ends):
    """Be rid of the entries that are out of date. The order within a queue does not matter."""
    clear_queues(pool, ends)
    for voxel in range(len(ranks)):
        rank: int = int(ranks[voxel])
        if rank != 0:
            end: int = int(ends[at(rank)])
            if end % BLOCK == 0:
                end = new_block(pool, ends, end)
            pool[at(end)] = voxel
            ends[at(rank)] = end + 1


def take(ranks, pool, ends, rank, wave):
    """Empty a queue. Those of its voxels that still have this rank start the wave; return how many."""
    count: int = 0
    end: int = int(ends[at(rank)])
    ends[at(rank)] = 0
    while end != 0:
        block: int = at((end - 1) & -BLOCK)
        for entry in range(block + 1, end):
            voxel: int = at(pool[at(entry)])
            own: int = int(ranks[voxel])
            ranks[voxel] = own & -int(own != rank)
            wave[at(count)] = voxel
            count += int(own == rank)
        end = int(pool[block])
        pool[block] = ends[FREE]
        ends[FREE] = block
        ends[SPARE] += 1
    return count


# pythran export grow(int32[:], int, int, int, int32[:], uint8[:], int32[:])
def grow(words, plane, row, rim, wave, ranks, pool):
    """`wave` starts with `rim` voxels, and can hold all open ones and one more.

    `ranks` are zero but for the voxels that are queued. `pool` can hold all open ones, and besides has a block
    for each rank and for each voxel of a batch.
    """
    work = np.full(RANK + BATCH, DONE, np.int32)  # so that even unused lanes have votes
    ends = np.empty(SPARE + 1, np.int64)
    clear_queues(pool, ends)
    top: int = 0
    start: int = 0
    stop: int = rim
    while True:
        for first in range(start, stop, BATCH):
            length: int = min(BATCH, stop - first)
            if ends[SPARE] < length:
                requeue(ranks, pool, ends)
            gather(words, plane, row, wave, first, length, work)
            count_votes(work, (length + 7) & -8)  # whole vectors; the rest is left from earlier batches
            for i in range(length):
                voxel: int = at(wave[at(first + i)])
                rank: int = at(work[RANK + i])
                words[voxel] = work[OWN + i]
                ranks[voxel] = rank
                end: int = int(ends[rank])
                if end & (BLOCK - 1) == 0:
                    end = new_block(pool, ends, end)
                pool[at(end)] = voxel
                ends[rank] = end + 1
                top = rank if rank > top else top
        while top > 0 and ends[at(top)] == 0:
            top -= 1
        if top == 0:
            break
        start = take(ranks, pool, ends, top, wave)
        stop = finish(words, plane, row, wave, start)
