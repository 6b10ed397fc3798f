"""Growth, most confident voxel first. See reference/_volume/growth.py, and states.py for the layout.

Each rank's queue is a linked list of entries in `pool`, an entry being a voxel and then the index of the
next entry, or 0. `heads` has the first entry of each rank, and at FREE that of the unused entries.

Locals are annotated because inferred types would nest, and take minutes to compile.
"""

import numpy as np
from shared.numbering import callers_index
from volume.states import DONE, LEVEL_AT, OPEN, STATE_BITS, VOTES_AT, at, misfit, quality_of, state_of

from definitions.volume import COARSE_BITS, HALF_CYCLE, LOG_BITS, MARGIN_BITS, SLOPE_EIGHTHS

FREE = 0


def guess(value, behind, behind_word):
    slope: np.int32 = np.int32(value - behind) & -np.int32(state_of(behind_word) == DONE)
    return np.int32(value + (np.int32(slope * np.int32(SLOPE_EIGHTHS)) >> np.int32(3)))


def with_vote(mean, guessed, weight, word):
    """The running mean, where `word` counts the vote already."""
    pull: float = (
        np.float64(np.int32(guessed - mean)) * np.float64(weight) / np.float64(int(word) >> VOTES_AT)
    )
    return np.int32(mean + np.int32(pull))


def rank(word, value, logs):
    """The state under which a voxel is to be queued."""
    margin: int = 1 + ((HALF_CYCLE - abs(int(misfit(word, value)))) >> MARGIN_BITS)
    total: int = logs[at(int(word) >> VOTES_AT)] + logs[at(quality_of(word))] + 2 * logs[at(margin)]
    return OPEN + 1 + (int(total) >> LOG_BITS)


# pythran export pack(int16[:], uint8[:], uint8[:], int64[:, :] order(C), uint32[:])
def pack(levels, quality, states, spans, words):
    for span in range(len(spans)):
        start = abs(spans[span, 0])
        # omp simd
        for i in range(spans[span, 1] - start):
            coarse = np.uint32(np.uint16(levels[start + i])) >> np.uint32(COARSE_BITS)
            word: int = np.uint32(states[start + i]) + (
                np.uint32(quality[start + i]) << np.uint32(STATE_BITS)
            )
            words[start + i] = word + (coarse << np.uint32(LEVEL_AT))


# pythran export poll_rim(uint32[:], int32[:], int64[:], int32[:], int64[:])
def poll_rim(words, values, steps, logs, voxels):
    """Give open voxels the votes of their finished neighbours. Those that get any move to the front."""
    count: int = 0
    voters = np.empty(len(steps) + 1, np.int64)
    for number in range(len(voxels)):
        voxel: int = int(voxels[at(number)])
        found: int = 0
        for side in range(len(steps)):
            voters[at(found)] = steps[at(side)]
            found += int(state_of(words[at(voxel - steps[at(side)])]) == DONE)
        if found > 0:
            word: int = int(words[at(voxel)])
            mean: np.int32 = np.int32(0)
            for side in range(found):
                voter: int = voxel - voters[at(side)]
                behind: np.uint64 = at(voter - voters[at(side)])
                weight: int = quality_of(words[at(voter)])
                word += weight << VOTES_AT
                mean = with_vote(mean, guess(values[at(voter)], values[behind], words[behind]), weight, word)
            values[at(voxel)] = mean
            words[at(voxel)] = word - OPEN + rank(word, mean, logs)
            voxels[at(count)] = voxel
            count += 1
    return count


# pythran export number_voxels(int64[:], int64[:, :] order(C))
def number_voxels(voxels, numbering):
    """Put the caller's index above the low 32 bits of each entry, so that they sort in the caller's order."""
    for i in range(len(voxels)):
        voxels[i] += callers_index(voxels[i], numbering) << 32


# pythran export enqueue(uint32[:], int32[:], int32[:], int32[:])
def enqueue(words, rim, heads, pool):
    for voxel in rim:
        entry: int = int(heads[FREE])
        state: int = state_of(words[at(voxel)])
        heads[FREE] = pool[entry + 1]
        pool[entry] = voxel
        pool[entry + 1] = heads[state]
        heads[state] = entry


# pythran export purge(uint32[:], int32[:], int32[:])
def purge(words, heads, pool):
    """Free the entries of voxels that have left the rank under which they were queued; return how many."""
    freed: int = 0
    for state in range(OPEN + 1, DONE):
        kept: int = 0
        entry: int = int(heads[state])
        while entry != 0:
            following: int = int(pool[at(entry + 1)])
            if state_of(words[at(pool[at(entry)])]) == state:
                kept = entry
            else:
                if kept == 0:
                    heads[state] = following
                else:
                    pool[at(kept + 1)] = following
                pool[at(entry + 1)] = heads[FREE]
                heads[FREE] = entry
                freed += 1
            entry = following
    return freed


# pythran export grow(uint32[:], int32[:], int64[:], int32[:], int32[:], int32[:], int)
def grow(words, values, steps, logs, heads, pool, unused):
    """Finish voxels until none is queued, or the `unused` entries may not suffice; return how many remain."""
    spare: int = unused
    top: int = DONE - 1
    free: int = int(heads[FREE])
    targets = np.empty(len(steps) + 1, np.int64)
    means = np.empty(len(steps) + 1, np.int32)
    while spare >= len(steps):
        while top > OPEN and heads[at(top)] == 0:
            top -= 1
        if top == OPEN:
            break
        entry: int = int(heads[at(top)])
        voxel: int = int(pool[at(entry)])
        heads[at(top)] = pool[at(entry + 1)]
        pool[at(entry + 1)] = free
        free = entry
        spare += 1
        own: int = int(words[at(voxel)])
        if state_of(own) != top:
            continue
        value: np.int32 = np.int32(values[at(voxel)] + misfit(own, values[at(voxel)]))
        values[at(voxel)] = value
        words[at(voxel)] = own | DONE

        # Which neighbours are open, and whether a rank changes, cannot be foreseen: neither is a branch.
        found: int = 0
        for side in range(len(steps)):
            targets[at(found)] = steps[at(side)]
            means[at(found)] = values[at(voxel + steps[at(side)])]  # read now, so that cache misses overlap
            found += int(state_of(int(words[at(voxel + steps[at(side)])]) + 1) > OPEN)
        for side in range(found):
            other: int = voxel + targets[at(side)]
            behind: np.uint64 = at(voxel - targets[at(side)])
            word: int = int(words[at(other)]) + (quality_of(own) << VOTES_AT)
            mean: np.int32 = with_vote(
                means[at(side)], guess(value, values[behind], words[behind]), quality_of(own), word
            )
            state: int = rank(word, mean, logs)
            values[at(other)] = mean
            words[at(other)] = word - state_of(word) + state
            moved: int = -int(state != state_of(word))
            following: int = int(pool[at(free + 1)])
            head: int = int(heads[at(state)])
            pool[at(free)] = other
            pool[at(free + 1)] = following + ((head - following) & moved)
            heads[at(state)] = head + ((free - head) & moved)
            free += (following - free) & moved
            spare += moved
            top = state if state > top else top
    heads[FREE] = free
    return spare
