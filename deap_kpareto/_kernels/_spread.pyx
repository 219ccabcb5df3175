"""The compiled form of spread.py. It follows `_kept` in _rules/spread.py, step by step."""

cimport numpy as cnp
from libc.stdint cimport int32_t, uint8_t

from .arrays cimport contiguous, matrix, vector

import numpy as np

from ._champions import best_holders, champions_of, tail_places
from ._copies import first_holders
from ._order import stable_order
from ._scales import on_grid, soft_counts, uneven_objectives
from ._thinning import thinned

cnp.import_array()

ctypedef cnp.npy_intp Row


def spread_if_even(ranks, counts, by_count, Py_ssize_t k, settings):
    costs, better, equal, order = ranks
    cdef double near, per_tail, most
    near, per_tail, most, others, leads, judges, far = settings
    cdef cnp.ndarray scores = contiguous(counts, cnp.NPY_INTP, 1)
    cdef cnp.ndarray listed = contiguous(by_count, cnp.NPY_INTP, 1)
    cdef Py_ssize_t m = len(costs), n = listed.shape[0], i, in_front = 0, spare = k
    if not 0 < k < n == scores.shape[0]:
        raise ValueError("a kernel was given arguments that do not fit together")
    cdef const Row* count = <Row*>scores.data
    cdef const Row* ranking = <Row*>listed.data

    cdef cnp.ndarray originals = _originals(costs, contiguous(equal, cnp.NPY_INT32, 2))
    cdef cnp.ndarray fronts = _mask(n), contenders = _mask(n)
    cdef cnp.ndarray keeps = best_holders(better, listed) if k >= m else _mask(n)
    cdef uint8_t* front = _flags(fronts)
    cdef uint8_t* kept = _flags(keeps)
    for i in range(n):
        front[i] = _flags(originals)[i] & (count[i] == 0)
        in_front += front[i]
        _flags(contenders)[i] = _flags(originals)[i] & (count[i] <= count[ranking[k - 1]])
    if uneven_objectives(costs, order, contenders, far):
        return None
    for i in range(n):
        _flags(contenders)[i] &= not kept[i]
    cdef int unit = 1 << min(24, 28 - int(<object>m).bit_length())
    cdef cnp.ndarray points = on_grid(costs, contenders, unit), champions

    cdef double room
    if k > m:
        room = max(1, <object>k / <object>in_front) ** 2  # as Python rounds it
        places = tail_places(
            points, order, <Py_ssize_t>(near * n), per_tail * room * k / unit,
            min(most * k, <double>(k - m)),
        )
        champions = champions_of(better, equal, order, places, originals, others)
        for i in range(n):
            kept[i] |= _flags(champions)[i]

    for i in range(n):
        spare -= kept[i] | front[i]
    if spare < 0:
        _thin(points, contiguous(order, cnp.NPY_INT32, 2), front, in_front, kept, -spare, leads)
    else:
        for i in range(n):
            kept[i] |= front[i]
        if spare:
            _fill(points, unit, near, listed, (n + judges - 1) // judges, kept, spare)
    return _those(listed, kept, True)


cdef cnp.ndarray _originals(costs, cnp.ndarray equal):
    """The first holder of each vector. Without a tie in the first objective, that is everyone."""
    cdef Py_ssize_t n = equal.shape[1], i
    cdef cnp.ndarray originals = _mask(n), holders
    cdef bint has_ties = False
    for i in range(n):
        _flags(originals)[i] = True
        has_ties |= (<int32_t*>equal.data)[i] > 1
    if has_ties:
        holders = first_holders(costs.T)
        for i in range(n):
            _flags(originals)[i] = (<Row*>holders.data)[i] == i
    return originals


cdef _thin(
    cnp.ndarray points, cnp.ndarray order, const uint8_t* front, Py_ssize_t size, uint8_t* kept,
    Py_ssize_t excess, leads,
):
    cdef Py_ssize_t m = points.shape[0], n = points.shape[1], i, row, found = 0
    cdef cnp.ndarray listed = vector(size + 1, cnp.NPY_INTP), locked = _mask(size)
    cdef Row* rows = <Row*>listed.data
    for i in range(n):
        row = (<int32_t*>order.data)[i] if m == 2 else i
        rows[found] = row
        found += front[row]
    for i in range(size):
        _flags(locked)[i] = kept[rows[i]]
    if size < n or m == 2:
        points = _columns(points, rows, size)
    cdef cnp.ndarray stays = thinned(points, locked, excess, leads)
    for i in range(size):
        kept[rows[i]] = _flags(stays)[i]


cdef cnp.ndarray _columns(cnp.ndarray points, const Row* rows, Py_ssize_t size):
    cdef Py_ssize_t m = points.shape[0], n = points.shape[1], i, j
    cdef cnp.ndarray taken = matrix(m, size, cnp.NPY_INT32)
    cdef const int32_t* source = <int32_t*>points.data
    cdef int32_t* target = <int32_t*>taken.data
    for j in range(m):
        for i in range(size):
            target[j * size + i] = source[j * n + rows[i]]
    return taken


cdef _fill(
    cnp.ndarray points, double unit, double near, cnp.ndarray by_count, Py_ssize_t step,
    uint8_t* kept, Py_ssize_t spare,
):
    """Keep the `spare` others with the least soft counts. Every `step`th row is a judge."""
    cdef Py_ssize_t m = points.shape[0], n = points.shape[1], i, j
    cdef cnp.ndarray exponents = matrix(m, n, cnp.NPY_DOUBLE)
    for i in range(m * n):
        (<double*>exponents.data)[i] = (<int32_t*>points.data)[i] / unit / near
    cdef cnp.ndarray powers = np.exp(exponents)  # the C library's may differ in the last bit
    cdef cnp.ndarray others = _those(by_count, kept, False)
    cdef Py_ssize_t size = others.shape[0], judges = (n + step - 1) // step
    cdef cnp.ndarray ours = matrix(m, size, cnp.NPY_FLOAT32)
    cdef cnp.ndarray theirs = matrix(m, judges, cnp.NPY_FLOAT32)
    cdef const Row* rows = <Row*>others.data
    cdef const double* growth
    cdef float judge
    for j in range(m):
        growth = <double*>powers.data + j * n
        for i in range(size):
            (<float*>ours.data)[j * size + i] = <float>growth[rows[i]]
        for i in range(judges):
            judge = <float>growth[(<Row*>by_count.data)[i * step]]
            (<float*>theirs.data)[j * judges + i] = <float>1 / judge
    cdef cnp.ndarray ascending = stable_order(soft_counts(ours, theirs))
    for i in range(spare):
        kept[rows[(<Row*>ascending.data)[i]]] = True


cdef cnp.ndarray _those(cnp.ndarray listed, const uint8_t* flags, uint8_t wanted):
    """Those of all rows, as `listed`, that have the wanted flag."""
    cdef Py_ssize_t n = listed.shape[0], i = 0, size = 0, found = 0
    cdef const Row* rows = <Row*>listed.data
    for i in range(n):
        size += flags[i] == wanted
    cdef cnp.ndarray chosen = vector(size, cnp.NPY_INTP)
    i = 0
    while found < size:
        (<Row*>chosen.data)[found] = rows[i]
        found += flags[rows[i]] == wanted
        i += 1
    return chosen


cdef inline cnp.ndarray _mask(Row n):
    return cnp.PyArray_ZEROS(1, &n, cnp.NPY_BOOL, 0)


cdef inline uint8_t* _flags(cnp.ndarray mask) noexcept:
    return <uint8_t*>mask.data
