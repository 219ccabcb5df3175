"""The compiled form of scales.py."""

cimport numpy as cnp
from cpython.pystate cimport PyThreadState
from libc.math cimport INFINITY, isfinite
from libc.stdint cimport int32_t, uint8_t

from .arrays cimport contiguous, matrix, release_gil, restore_gil, vector
from .cpu cimport avx2_void, has_avx2
from .extremes cimport find_range

cnp.import_array()


def uneven_objectives(costs, order, members, double far):
    cdef cnp.ndarray values = contiguous(costs, cnp.NPY_FLOAT64, 2)
    cdef cnp.ndarray rows = contiguous(order, cnp.NPY_INT32, 2)
    cdef cnp.ndarray mask = contiguous(members, cnp.NPY_BOOL, 1)
    cdef Py_ssize_t m = values.shape[0], n = values.shape[1], j
    cdef cnp.ndarray space = vector(n + 1, cnp.NPY_FLOAT64)
    cdef Scan scan = Scan(NULL, NULL, <uint8_t*>mask.data, n, far, <double*>space.data, False)
    found = []
    for j in range(m):
        scan.costs, scan.order = <double*>values.data + j * n, <int32_t*>rows.data + j * n
        if has_avx2():
            _scan_avx2(&scan)
        else:
            scan.is_uneven = _is_uneven(scan)
        if scan.is_uneven:
            found.append(j)
    return found


cdef struct Scan:
    const double* costs
    const int32_t* order
    const uint8_t* members
    Py_ssize_t n
    double far
    double* ascending
    bint is_uneven


cdef avx2_void _scan_avx2(Scan* scan) noexcept nogil:
    scan.is_uneven = _is_uneven(scan[0])


cdef inline bint _is_uneven(Scan scan) noexcept nogil:
    cdef double* ascending = scan.ascending
    cdef Py_ssize_t i, size = 0, count = 0, tiny = 0
    cdef double gap, span, least
    for i in range(scan.n):
        ascending[size] = scan.costs[scan.order[i]]
        size += scan.members[scan.order[i]] != 0
    if size == 0:
        return False
    span = ascending[size - 1] - ascending[0]
    if not isfinite(span):
        return True
    for i in range(1, size):
        count += ascending[i] > ascending[i - 1]
    least = span / count * (4 / scan.far)
    for i in range(1, size):
        gap = ascending[i] - ascending[i - 1]
        tiny += (gap > 0) & (gap < least)
    return 4 * tiny > count


def on_grid(costs, members, int unit):
    cdef cnp.ndarray values = contiguous(costs, cnp.NPY_FLOAT64, 2)
    cdef cnp.ndarray mask = contiguous(members, cnp.NPY_BOOL, 1)
    cdef Py_ssize_t m = values.shape[0], n = values.shape[1], j
    cdef cnp.ndarray points = matrix(m, n, cnp.NPY_INT32)
    cdef const double* source = <double*>values.data
    cdef cnp.ndarray caps = vector(n, cnp.NPY_FLOAT64)  # they hide all but the members
    cdef double* chosen = <double*>caps.data
    for j in range(n):
        chosen[j] = INFINITY if (<uint8_t*>mask.data)[j] else -INFINITY
    cdef int32_t* target = <int32_t*>points.data
    cdef PyThreadState* state = release_gil(m * n)
    for j in range(m):
        if has_avx2():
            _on_grid_avx2(source + j * n, chosen, n, unit, target + j * n)
        else:
            _on_grid(source + j * n, chosen, n, unit, target + j * n)
    restore_gil(state)
    return points


cdef avx2_void _on_grid_avx2(
    const double* costs, const double* caps, Py_ssize_t n, double unit, int32_t* points
) noexcept nogil:
    _on_grid(costs, caps, n, unit, points)


cdef inline void _on_grid(
    const double* costs, const double* caps, Py_ssize_t n, double unit, int32_t* points
) noexcept nogil:
    cdef Py_ssize_t i
    cdef double low, high, span, shifted, scaled
    find_range(costs, caps, n, &low, &high)
    span = high - low if high > low else 0
    for i in range(n):
        shifted = costs[i] - low
        scaled = shifted / span
        scaled = scaled if scaled < 2 else 2
        points[i] = <int32_t>((scaled if shifted > 0 else 0) * unit + 0.5)


def soft_counts(x, y):
    cdef cnp.ndarray ours = contiguous(x, cnp.NPY_FLOAT32, 2)
    cdef cnp.ndarray theirs = contiguous(y, cnp.NPY_FLOAT32, 2)
    cdef Py_ssize_t m = ours.shape[0], n = ours.shape[1], judges = theirs.shape[1]
    cdef cnp.ndarray total = vector(n, cnp.NPY_FLOAT32), terms = vector(n, cnp.NPY_FLOAT32)
    cdef Counting job = Counting(
        <float*>ours.data, <float*>theirs.data, m, n, judges, <float*>terms.data, <float*>total.data
    )
    cdef PyThreadState* state = release_gil(n * judges // 8)
    if has_avx2():
        _count_avx2(job)
    else:
        _count(job)
    restore_gil(state)
    return total


cdef struct Counting:
    const float* x
    const float* y
    Py_ssize_t m
    Py_ssize_t n
    Py_ssize_t judges
    float* terms
    float* total


cdef avx2_void _count_avx2(Counting job) noexcept nogil:
    _count(job)


cdef inline void _count(Counting job) noexcept nogil:
    """Vectorised across the points, which keeps the order of each one's sum."""
    cdef Py_ssize_t i, j, judge
    cdef float factor, term
    for i in range(job.n):
        job.total[i] = 0
    for judge in range(job.judges):
        factor = job.y[judge]
        for i in range(job.n):
            job.terms[i] = factor * job.x[i]
        for j in range(1, job.m):
            factor = job.y[j * job.judges + judge]
            for i in range(job.n):
                term = factor * job.x[j * job.n + i]
                job.terms[i] = term if term < job.terms[i] else job.terms[i]
        for i in range(job.n):
            job.total[i] += job.terms[i]
