"""The compiled form of geometry.py."""

cimport numpy as cnp
from libc.math cimport INFINITY, fabs, rint
from libc.stdint cimport int32_t
from libc.string cimport memset

from ._sort cimport sort, sort_space
from .arrays cimport contiguous, release_gil, restore_gil, vector

from . import geometry as twin

cnp.import_array()

cdef enum:
    NEAR = 32  # so many of the nearest are kept in a sorted list; for more, all are sorted
    LARGE = 6  # a class with a sixth of all rows is put in order by its ranks, without a sort


cdef struct Buffers:
    double* values
    int32_t* places
    char* space


def crowding_distances(costs, better, members, classes):
    cdef cnp.ndarray columns = contiguous(costs, cnp.NPY_DOUBLE, 2)
    cdef Py_ssize_t m = columns.shape[0], n = columns.shape[1], start = 0, stop
    cdef cnp.ndarray rows = _indices(members, n), numbers = contiguous(classes, cnp.NPY_INTP, 1)
    cdef cnp.ndarray ranks = contiguous(better, cnp.NPY_INT32, 2)
    cdef Py_ssize_t count = rows.shape[0]
    if numbers.shape[0] != count:
        raise ValueError("each member needs one class")
    cdef cnp.ndarray distances = vector(count, cnp.NPY_DOUBLE), space = sort_space(max(count, n))
    cdef cnp.ndarray values = vector(count, cnp.NPY_DOUBLE)
    cdef cnp.ndarray places = vector(count + 1, cnp.NPY_INT32)
    cdef Buffers buffers = Buffers(<double*>values.data, <int32_t*>places.data, space.data)
    cdef const cnp.npy_intp* class_of = <cnp.npy_intp*>numbers.data
    cdef double* out = <double*>distances.data
    cdef bint moderate = True
    state = release_gil(m * count)
    while start < count and moderate:
        stop = start + 1
        while stop < count and class_of[stop] == class_of[start]:
            stop += 1
        if stop - start <= 2:
            out[start] = out[stop - 1] = INFINITY
        else:
            moderate = _crowd(
                <double*>columns.data, <int32_t*>ranks.data, m, n,
                <cnp.npy_intp*>rows.data + start, stop - start, out + start, buffers,
            )
        start = stop
    restore_gil(state)
    return distances if moderate else twin.crowding_distances(costs, better, members, classes)


cdef bint _crowd(
    const double* costs, const int32_t* better, Py_ssize_t m, Py_ssize_t n,
    const cnp.npy_intp* rows, Py_ssize_t size, double* distances, Buffers buffers,
) noexcept nogil:
    """The distances in one class. False if a value needs a stand-in, which the twin provides."""
    cdef double* values = buffers.values
    cdef int32_t* places = buffers.places
    cdef double span
    cdef bint varies = False
    cdef Py_ssize_t i, j
    memset(distances, 0, size * sizeof(double))
    for j in range(m):
        if n <= LARGE * size:
            _order_by_rank(better + j * n, n, rows, size, places, <int32_t*>buffers.space)
            for i in range(size):
                values[i] = costs[j * n + rows[places[i]]]
        else:
            for i in range(size):
                values[i], places[i] = costs[j * n + rows[i]], <int32_t>i
            sort(values, places, size, buffers.space)
        if not (fabs(values[0]) < 1e300 and fabs(values[size - 1]) < 1e300):
            return False
        span = values[size - 1] - values[0]
        if span > 0:
            varies = True
            distances[places[0]] = distances[places[size - 1]] = INFINITY
            for i in range(1, size - 1):
                distances[places[i]] += (values[i + 1] - values[i - 1]) / span
    if not varies:
        distances[0] = distances[size - 1] = INFINITY
    for i in range(size):
        distances[i] /= m
    return True


cdef inline void _order_by_rank(
    const int32_t* better, Py_ssize_t n, const cnp.npy_intp* rows, Py_ssize_t size,
    int32_t* places, int32_t* space,
) noexcept nogil:
    """The stable order of different `rows`. Each takes the first free seat from its rank on."""
    cdef int32_t* seats = space  # a place plus 1, or 0 where free
    cdef int32_t* taken = space + n  # the seats behind each rank's own
    cdef Py_ssize_t i, rank, count = 0
    memset(space, 0, 2 * n * sizeof(int32_t))
    for i in range(size):
        rank = better[rows[i]]
        if seats[rank]:
            taken[rank] += 1
            rank += taken[rank]
        seats[rank] = <int32_t>i + 1
    for i in range(n):
        places[count] = seats[i] - 1
        count += seats[i] != 0


def nth_nearest(lengths, products, rows, nth, shuffled):
    cdef cnp.ndarray own = contiguous(lengths, cnp.NPY_DOUBLE, 1)
    cdef cnp.ndarray shared = contiguous(products, cnp.NPY_DOUBLE, 2)
    cdef Py_ssize_t n = own.shape[0], count = shared.shape[0], i
    cdef cnp.ndarray firsts = _indices(rows, n), wanted = _indices(nth, n - 1)
    cdef cnp.ndarray order = _indices(shuffled, n), mates = vector(count, cnp.NPY_INTP)
    if not (firsts.shape[0] == wanted.shape[0] == count and shared.shape[1] == order.shape[0] == n):
        raise ValueError("the shapes of the arguments do not match")
    cdef cnp.ndarray space = sort_space(n)
    cdef cnp.ndarray values = vector(n, cnp.NPY_DOUBLE), places = vector(n, cnp.NPY_INT32)
    cdef Buffers buffers = Buffers(<double*>values.data, <int32_t*>places.data, space.data)
    state = release_gil(count * n)
    for i in range(count):
        (<cnp.npy_intp*>mates.data)[i] = _nth_nearest(
            <double*>own.data, <double*>shared.data + i * n, <cnp.npy_intp*>order.data, n,
            (<cnp.npy_intp*>firsts.data)[i], (<cnp.npy_intp*>wanted.data)[i], buffers,
        )
    restore_gil(state)
    return mates


cdef Py_ssize_t _nth_nearest(
    const double* lengths, const double* products, const cnp.npy_intp* shuffled, Py_ssize_t n,
    Py_ssize_t row, Py_ssize_t nth, Buffers buffers,
) noexcept nogil:
    cdef double* keys = buffers.values
    cdef int32_t* nearest = buffers.places
    cdef Py_ssize_t i, other, slot, held = 0
    cdef double key, limit = INFINITY
    for i in range(n):
        other = shuffled[i]
        key = (lengths[row] + lengths[other] - products[other]) * <double>(1LL << 36)
        if key >= limit or other == row:
            continue
        key, slot = max(rint(key), 0), held
        while nth < NEAR and slot and key < keys[slot - 1]:
            keys[slot], nearest[slot] = keys[slot - 1], nearest[slot - 1]
            slot -= 1
        keys[slot], nearest[slot] = key, <int32_t>other
        held += 1
        if nth < NEAR and held > nth:
            held, limit = nth + 1, keys[nth]
    if nth >= NEAR:
        sort(keys, nearest, held, buffers.space)
    return nearest[nth]


cdef cnp.ndarray _indices(given, Py_ssize_t n):
    cdef cnp.ndarray indices = contiguous(given, cnp.NPY_INTP, 1)
    cdef Py_ssize_t i
    for i in range(indices.shape[0]):
        if not 0 <= (<cnp.npy_intp*>indices.data)[i] < n:
            raise IndexError(f"index {indices[i]} is out of range for {n} rows")
    return indices
