"""The compiled form of `count_dominators` in count.py."""

cimport numpy as cnp
from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int32_t, int64_t, uint16_t, uint64_t
from libc.string cimport memset

from ._sort cimport sort, sort_space
from .arrays cimport contiguous, matrix, release_gil, restore_gil, vector
from .cpu cimport avx2_void, has_avx2, popcount

cnp.import_array()


cdef extern from "bitset.h" nogil:
    ctypedef struct Bitset "kp_bitset":
        pass
    void load "kp_load"(Bitset* set, const uint64_t* words)
    void store "kp_store"(const Bitset* set, uint64_t* words)
    void unite "kp_unite"(Bitset* set, const uint64_t* words)
    void intersect "kp_intersect"(Bitset* set, const uint64_t* words)
    int size_of "kp_size"(const Bitset* set)

    ctypedef struct Pair "kp_pair":  # a set of 128 bits
        pass
    Pair pair_at "kp_pair_at"(const uint64_t* words)
    Pair either "kp_either"(Pair one, Pair other)
    Pair both "kp_both"(Pair one, Pair other)
    int size_of_pair "kp_size_of_pair"(Pair set)


cdef enum:
    WORDS = 8  # a bitset is one cache line
    BLOCK = 512  # its bits: the candidate dominators of one pass
    STRIDE = 16  # table entries written at once
    FEW = 128  # up to here, two words hold a set of all individuals
    SPAN = 8192  # candidates between two looks for Ctrl-C

# The WORDS words from ONE_BIT[i % 64][WORDS - 1 - i // 64] are the bitset that holds i alone.
cdef uint64_t[64][2 * WORDS] ONE_BIT
for _bit in range(64):
    ONE_BIT[_bit][WORDS - 1] = <uint64_t>1 << <int>_bit


cdef struct Job:
    # Individuals are numbered by level, the sum of their ranks: dominators have lower levels.
    Py_ssize_t m, n
    int32_t* rows  # (n,) the row of each individual
    double* levels  # (n,)
    int32_t* ranks  # (m, n)
    uint16_t* members  # (m, n) the bits of each block, from best to worst
    uint16_t* lengths  # (m, n) how many of the current block are at least as good
    uint16_t* by_rank  # (n + STRIDE,) the same for one objective, by rank
    uint64_t* prefixes  # (m, size of a block + 1, WORDS) the block's best 0, 1, ... members
    int32_t* totals  # (n,) the dominators so far


cdef struct Point:
    int32_t row, y
    int32_t equal_x  # in the first of the points that share an x, their number; else 0


def count_dominators(better, order):
    cdef cnp.ndarray ranks = contiguous(better, cnp.NPY_INT32, 2)
    cdef cnp.ndarray orders = contiguous(order, cnp.NPY_INT32, 2)
    if ranks.shape[0] == 1:
        return ranks[0].astype("int64")
    if ranks.shape[0] == 2:
        return _sweep(ranks, orders)
    return _among_few(ranks, orders) if ranks.shape[1] <= FEW else _in_blocks(ranks, orders)


cdef _among_few(cnp.ndarray better, cnp.ndarray order):
    """A dominator is worse in no objective, and better in some, as in any without ties."""
    cdef Py_ssize_t m = better.shape[0], n = better.shape[1], i, j, row
    cdef cnp.ndarray counts = vector(n, cnp.NPY_INT64)
    cdef Pair[FEW + 1] best  # in one objective: the best 0, 1, ... individuals
    cdef Pair[FEW] never_worse, ever_better
    cdef Pair running
    cdef int32_t total
    cdef bint all_differ = False
    cdef int32_t[FEW] ends  # by the start of a run of ties
    cdef const int32_t* ranks
    cdef const int32_t* rows
    memset(never_worse, 255, sizeof(never_worse))
    memset(ever_better, 0, sizeof(ever_better))
    memset(best, 0, sizeof(Pair))
    for j in range(m):
        ranks, rows = <int32_t*>better.data + j * n, <int32_t*>order.data + j * n
        running, total = best[0], 0
        for i in range(n):
            total += ranks[i]
        if total == n * (n - 1) // 2:  # no ties
            all_differ = True
            for i in range(n):
                row = rows[i]
                never_worse[row] = both(never_worse[row], running)
                running = either(running, _alone(row))
            continue
        for i in range(n):
            running = either(running, _alone(rows[i]))
            best[i + 1], ends[ranks[rows[i]]] = running, <int32_t>i + 1
        for i in range(n):
            never_worse[i] = both(never_worse[i], best[ends[ranks[i]]])
            ever_better[i] = either(ever_better[i], best[ranks[i]])
    for i in range(n):
        (<int64_t*>counts.data)[i] = size_of_pair(
            never_worse[i] if all_differ else both(never_worse[i], ever_better[i])
        )
    return counts


cdef inline Pair _alone(Py_ssize_t row) noexcept nogil:
    return pair_at(&ONE_BIT[row & 63][WORDS - 1 - (row >> 6)])


cdef _in_blocks(cnp.ndarray better, cnp.ndarray order):
    cdef Py_ssize_t m = better.shape[0], n = better.shape[1], start = 0, stop, i
    cdef cnp.ndarray counts = vector(n, cnp.NPY_INT64)
    cdef cnp.ndarray space = sort_space(n), levels = vector(n, cnp.NPY_DOUBLE)
    cdef cnp.ndarray ints = matrix(m + 2, n, cnp.NPY_INT32)
    cdef cnp.ndarray shorts = vector((2 * m + 1) * n + STRIDE, cnp.NPY_UINT16)
    cdef cnp.ndarray words = matrix(m * (min(n, BLOCK) + 1) + 1, WORDS, cnp.NPY_UINT64)
    cdef Job job
    job.m, job.n, job.levels = m, n, <double*>levels.data
    job.rows = <int32_t*>ints.data
    job.totals, job.ranks = job.rows + n, job.rows + 2 * n
    job.members = <uint16_t*>shorts.data
    job.lengths, job.by_rank = job.members + m * n, job.members + 2 * m * n
    job.prefixes = <uint64_t*>(words.data + (64 - <size_t>words.data % 64))
    while start < n:
        PyErr_CheckSignals()
        state = release_gil(m * n)
        if not start:
            _number_by_level(&job, <int32_t*>better.data, <int32_t*>order.data, space.data)
        stop = min(start + SPAN, n)
        while start < stop:
            if has_avx2():
                _count_block_avx2(&job, start)
            else:
                _count_block(&job, start)
            start += BLOCK
        restore_gil(state)
    for i in range(n):
        (<int64_t*>counts.data)[job.rows[i]] = job.totals[i]
    return counts


cdef void _number_by_level(
    Job* job, const int32_t* better, const int32_t* order, char* space
) noexcept nogil:
    cdef Py_ssize_t m = job.m, n = job.n, i, j, number
    for i in range(n):
        job.rows[i], job.levels[i], job.totals[i] = <int32_t>i, 0, 0
    for j in range(m):
        for i in range(n):
            job.levels[i] += better[j * n + i]
    sort(job.levels, job.rows, n, space)
    cdef int32_t* numbers = <int32_t*>space
    cdef int32_t* ends = numbers + n
    for i in range(n):
        numbers[job.rows[i]] = <int32_t>i
    for j in range(m):
        for i in range(n // BLOCK + 1):
            ends[i] = <int32_t>(i * BLOCK)
        for i in range(n):
            job.ranks[j * n + i] = better[j * n + job.rows[i]]
        if n <= BLOCK:
            for i in range(n):
                job.members[j * n + i] = <uint16_t>numbers[order[j * n + i]]
            continue
        for i in range(n):
            number = numbers[order[j * n + i]]
            job.members[j * n + ends[<size_t>number // BLOCK]] = <size_t>number % BLOCK
            ends[<size_t>number // BLOCK] += 1


cdef inline void _count_block(Job* job, Py_ssize_t start) noexcept nogil:
    """Add the dominators in one block: those of a lower level, and as good in each objective."""
    cdef Py_ssize_t m = job.m, n = job.n, size = min(n - start, BLOCK), lower = 0, i, j
    cdef uint64_t[WORDS] of_lower_level
    cdef Bitset common
    cdef const uint64_t* prefixes
    for j in range(m):
        _fill_prefixes(job.members + j * n + start, size, job.prefixes + j * (size + 1) * WORDS)
        _fill_lengths(job, j, start, size)
    memset(of_lower_level, 0, sizeof(of_lower_level))
    for i in range(start, n):
        while lower < size and job.levels[start + lower] < job.levels[i]:
            of_lower_level[lower >> 6] |= <uint64_t>1 << (lower & 63)
            lower += 1
        load(&common, of_lower_level)
        prefixes = job.prefixes
        for j in range(m):
            intersect(&common, prefixes + job.lengths[j * n + i] * <Py_ssize_t>WORDS)
            prefixes += (size + 1) * WORDS
        job.totals[i] += size_of(&common)


cdef avx2_void _count_block_avx2(Job* job, Py_ssize_t start) noexcept nogil:
    _count_block(job, start)


cdef inline void _fill_prefixes(
    const uint16_t* members, Py_ssize_t size, uint64_t* prefixes
) noexcept nogil:
    cdef Bitset running
    cdef Py_ssize_t i
    memset(prefixes, 0, sizeof(Bitset))
    load(&running, prefixes)
    for i in range(size):
        unite(&running, &ONE_BIT[members[i] & 63][WORDS - 1 - (members[i] >> 6)])
        store(&running, prefixes + (i + 1) * WORDS)


cdef inline void _fill_lengths(
    Job* job, Py_ssize_t j, Py_ssize_t start, Py_ssize_t size
) noexcept nogil:
    cdef Py_ssize_t n = job.n, rank = 0, stop, i, w
    cdef const int32_t* ranks = job.ranks + j * n
    cdef const uint16_t* members = job.members + j * n + start
    cdef uint16_t* lengths = job.lengths + j * n
    cdef uint16_t* by_rank = job.by_rank
    for i in range(size + 1):
        stop = ranks[start + members[i]] if i < size else n
        while True:  # whole strides: what runs over is overwritten by the next member
            for w in range(STRIDE):
                by_rank[rank + w] = <uint16_t>i
            rank += STRIDE
            if rank >= stop:
                break
        rank = stop
    for i in range(start, n):
        lengths[i] = by_rank[ranks[i]]


cdef _sweep(cnp.ndarray better, cnp.ndarray order):
    """O(n log n) for two objectives."""
    cdef Py_ssize_t n = better.shape[1]
    cdef cnp.npy_intp words = 2 * (n // 64 + 1) + (n + 1) // 2, ints = 3 * n
    cdef cnp.ndarray counts = vector(n, cnp.NPY_INT64)
    cdef cnp.ndarray points = cnp.PyArray_ZEROS(1, &ints, cnp.NPY_INT32, 0)
    cdef cnp.ndarray bits = cnp.PyArray_ZEROS(1, &words, cnp.NPY_UINT64, 0)
    state = release_gil(2 * n)
    _list_points(<int32_t*>better.data, <int32_t*>order.data + n, n, <Point*>points.data)
    _count_earlier(<Point*>points.data, n, <uint64_t*>bits.data, <int64_t*>counts.data)
    restore_gil(state)
    return counts


cdef void _list_points(
    const int32_t* better, const int32_t* by_y, Py_ssize_t n, Point* points
) noexcept nogil:
    """Fill zeroed `points` in (x, y) order."""
    cdef Py_ssize_t i, x, y
    cdef Point* point
    for i in range(n):
        x, y = better[by_y[i]], better[n + by_y[i]]
        point = points + x + points[x].equal_x
        points[x].equal_x += 1
        point.row, point.y = by_y[i], <int32_t>y


cdef void _count_earlier(
    const Point* points, Py_ssize_t n, uint64_t* seen, int64_t* counts
) noexcept nogil:
    """A point's dominators are the earlier points with no larger y, apart from its copies.

    Each point takes the first free bit from its rank in y. A Fenwick tree sums the whole words.
    The zeroed `seen` has room for the bits, the tree, and n counters.
    """
    cdef Py_ssize_t words = n // 64 + 1, i, bit, node
    cdef uint64_t* tree = seen + words
    cdef int32_t* equal_y = <int32_t*>(tree + words)
    cdef int64_t total = 0
    for i in range(n):
        bit = points[i].y + equal_y[points[i].y]
        equal_y[points[i].y] += 1
        if points[i].equal_x or points[i].y != points[i - 1].y:  # else a copy of the last
            total = popcount(seen[bit >> 6] & ((<uint64_t>1 << (bit & 63)) - 1))
            node = bit >> 6
            while node:
                total += tree[node]
                node &= node - 1
        counts[points[i].row] = total
        seen[bit >> 6] |= <uint64_t>1 << (bit & 63)
        node = (bit >> 6) + 1
        while node < words:
            tree[node] += 1
            node += node & -node
