# For short fronts: every point's first worth at once, from a table of all pairs.
#
# With many objectives, the points that go are seldom among another's least leads. So most points
# keep their first worth to the end, and never need a list of their own.

from libc.stdint cimport INT32_MAX, int32_t


cdef enum:
    TABLED = 128  # the most points in a table
    DEPTH = 10  # the most factors of a worth


cdef struct Table:
    # sum_j max(x_j, y_j) for each pair. It is symmetric, and differs from x's lead over y by an
    # amount that depends on x alone. A point's entry for itself is above all others.
    int32_t[TABLED][TABLED + 8] sums  # padded, so that a column does not crowd a cache's set
    int32_t[TABLED] reach  # the greatest sum that counts towards a point's worth
    double[TABLED] worths


cdef inline void first_worths(
    Table* table, const int32_t* points, Py_ssize_t m, Py_ssize_t n, int factors
) noexcept nogil:
    """Fill `reach` and `worths` from `sums`, for more than DEPTH points."""
    cdef int32_t[DEPTH][TABLED] least  # for each point, ascending
    cdef int32_t[TABLED] offsets
    cdef int32_t new, lesser, greater
    cdef Py_ssize_t i, x, y, width = (n + 7) // 8 * 8
    for i in range(DEPTH):
        for x in range(width):
            least[i][x] = INT32_MAX
    for y in range(n):
        for x in range(width):  # an insertion without branches, for many points side by side
            new = table.sums[y][x]
            for i in range(DEPTH):
                lesser = least[i][x] if least[i][x] < new else new
                greater = least[i][x] if least[i][x] > new else new
                least[i][x], new = lesser, greater
    for x in range(n):
        offsets[x], table.worths[x], table.reach[x] = 1, 1, least[factors - 1][x]
    for i in range(m):
        for x in range(n):
            offsets[x] -= points[i * n + x]
    for i in range(factors):
        for x in range(n):
            table.worths[x] *= least[i][x] + offsets[x]


cdef inline bint keeps_first_worth(
    const Table* table, Py_ssize_t row, const int32_t* absence, Py_ssize_t width
) noexcept nogil:
    """Whether all the points within its reach are still there."""
    cdef int32_t gone = 0, reach = table.reach[row]
    cdef Py_ssize_t y
    for y in range(width):
        gone |= absence[y] & -<int32_t>(table.sums[row][y] <= reach)
    return gone == 0
