"""A stable sort of floats for the other kernels: linear on most inputs, O(n log n) on all.

Two radix passes order the values by their place in the range, cut to a few more bits than n has.
Values that share a place are then sorted in the same way within their own range. If that does not
part them soon, as with powers of two, a merge sort finishes.
"""

cimport numpy as cnp
from libc.math cimport INFINITY
from libc.stdint cimport INT32_MAX, int32_t
from libc.string cimport memcpy, memset

from .arrays cimport vector
from .cpu cimport avx2_void, has_avx2
from .extremes cimport find_range

cnp.import_array()

cdef enum:
    FEW = 12  # up to here, insertion is faster
    DIGIT_BITS = 11  # at most, so that the counters stay in the fastest cache
    ROUNDS = 4


cdef struct Item:
    double value
    int32_t row
    int32_t digit


cdef struct Grid:
    double low, scale, top


cdef object sort_space(Py_ssize_t n):
    """An array whose data serves as `space` in sorts of up to n values."""
    if n > INT32_MAX:
        raise ValueError(f"at most {INT32_MAX} rows can be ranked, not {n}")
    return vector(n * (sizeof(Item) + 4) + 4 * (2 << DIGIT_BITS), cnp.NPY_UINT8)


cdef void sort(double* values, int32_t* rows, Py_ssize_t n, char* space) noexcept nogil:
    """Sort `values` in place, and move `rows` along with them."""
    _sort(values, rows, n, space, ROUNDS)


cdef void _sort(
    double* values, int32_t* rows, Py_ssize_t n, char* space, int rounds
) noexcept nogil:
    if n <= FEW:
        _insertion_sort(values, rows, n)
        return
    cdef int bits = 4
    while bits < DIGIT_BITS and n >> (2 * bits - 5):
        bits += 1
    cdef Grid grid = _grid(values, n, bits)
    if not (rounds and 0 < grid.scale < INFINITY):
        _merge_sort(values, rows, n, <double*>space, <int32_t*>(space + 8 * n))
        return
    if has_avx2():
        _radix_sort_avx2(values, rows, n, space, grid, bits)
    else:
        _radix_sort(values, rows, n, space, grid, bits)

    cdef Py_ssize_t start, i = 1
    cdef int32_t place
    while i < n:
        if values[i] < values[i - 1]:
            start, place = i - 1, _place(values[i], grid)
            while start and _place(values[start - 1], grid) == place:
                start -= 1
            i += 1
            while i < n and _place(values[i], grid) == place:
                i += 1
            _sort(values + start, rows + start, i - start, space, rounds - 1)
        i += 1


cdef inline Grid _grid(const double* values, Py_ssize_t n, int bits) noexcept nogil:
    """Places for two digits of `bits` each, over the range of the finite values."""
    cdef double low, high
    cdef Py_ssize_t i
    find_range(values, values, n, &low, &high)
    if high - low == INFINITY:
        low, high = INFINITY, -INFINITY
        for i in range(n):
            if -INFINITY < values[i] < INFINITY:
                low, high = min(low, values[i]), max(high, values[i])
    cdef double top = (1 << 2 * bits) - 1
    return Grid(low, top / (high - low) if high > low else 0, top)


cdef inline int32_t _place(double value, Grid grid) noexcept nogil:
    cdef double place = (value - grid.low) * grid.scale
    place = place if place > 0 else 0
    return <int32_t>(place if place < grid.top else grid.top)


cdef inline void _radix_sort(
    double* values, int32_t* rows, Py_ssize_t n, char* space, Grid grid, int bits
) noexcept nogil:
    cdef Item* items = <Item*>space
    cdef int32_t* places = <int32_t*>(items + n)
    cdef int32_t* lows = places + n
    cdef int32_t* highs = lows + (1 << bits)
    cdef int32_t place, slot, low_total = 0, high_total = 0, mask = (1 << bits) - 1
    cdef Py_ssize_t i
    for i in range(n):
        places[i] = _place(values[i], grid)
    memset(lows, 0, 4 * (2 << bits))
    for i in range(n):
        place = places[i]
        lows[place & mask] += 1
        highs[place >> bits] += 1
    for i in range(1 << bits):
        lows[i], low_total = low_total, low_total + lows[i]
        highs[i], high_total = high_total, high_total + highs[i]
    for i in range(n):
        place = places[i]
        slot = lows[place & mask]
        lows[place & mask] = slot + 1
        items[slot].value, items[slot].row, items[slot].digit = values[i], rows[i], place >> bits
    for i in range(n):
        slot = highs[items[i].digit]
        highs[items[i].digit] = slot + 1
        values[slot], rows[slot] = items[i].value, items[i].row


cdef avx2_void _radix_sort_avx2(
    double* values, int32_t* rows, Py_ssize_t n, char* space, Grid grid, int bits
) noexcept nogil:
    _radix_sort(values, rows, n, space, grid, bits)


cdef inline void _insertion_sort(double* values, int32_t* rows, Py_ssize_t n) noexcept nogil:
    cdef Py_ssize_t i, slot
    for i in range(1, n):
        value, row, slot = values[i], rows[i], i
        while slot and value < values[slot - 1]:
            values[slot], rows[slot] = values[slot - 1], rows[slot - 1]
            slot -= 1
        values[slot], rows[slot] = value, row


cdef void _merge_sort(
    double* values, int32_t* rows, Py_ssize_t n, double* left_values, int32_t* left_rows
) noexcept nogil:
    if n <= FEW:
        _insertion_sort(values, rows, n)
        return
    cdef Py_ssize_t half = n // 2, left = 0, right = half, slot = 0
    _merge_sort(values, rows, half, left_values, left_rows)
    _merge_sort(values + half, rows + half, n - half, left_values, left_rows)
    if values[half - 1] <= values[half]:
        return
    memcpy(left_values, values, 8 * half)
    memcpy(left_rows, rows, 4 * half)
    while left < half:
        if right < n and values[right] < left_values[left]:
            values[slot], rows[slot] = values[right], rows[right]
            right += 1
        else:
            values[slot], rows[slot] = left_values[left], left_rows[left]
            left += 1
        slot += 1
