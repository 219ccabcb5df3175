# Thinning with more than two objectives: each point lists its least leads, with some to spare.

from libc.stdint cimport int32_t, uint8_t
from libc.string cimport memcpy, memset

from .screen cimport TOP, Screen, rounded_up, screen_bytes, screened_leads, set_up_screen
from .table cimport DEPTH, TABLED, Table, first_worths, keeps_first_worth


cdef extern from "cloud.h" nogil:
    void add_maxima "kp_add_maxima"(
        const int32_t* block, const int32_t* own, size_t stride, size_t m, int32_t* sums
    )


cdef enum:
    ABSENT = 1 << 30
    LANES = 32  # points whose leads are summed together, in registers: KP_BLOCK
    LISTED = 32  # the most leads that a point lists
    SCREEN_FROM = 256  # points; with fewer, all leads are computed
    SAMPLES = 8  # points whose leads set the screen's scale


cdef struct Cloud:
    Py_ssize_t m
    Py_ssize_t n
    Py_ssize_t width  # n, rounded up to whole blocks of LANES
    int factors
    const int32_t* points
    int32_t* blocks  # the points, block by block
    int32_t* absence  # 0, or ABSENT for a point that is gone
    int32_t* leads  # one point's leads over all others
    int32_t* found_leads  # the least of those, in no order
    int32_t* found_rows
    int32_t* lengths  # of each point's list
    int32_t* listed_leads
    int32_t* listed_rows
    bint is_screened
    Py_ssize_t credit  # the screen is given up if it fails often, as on a tight cluster
    Screen screen
    Table* table  # or NULL


cdef inline Py_ssize_t cloud_bytes(Py_ssize_t m, Py_ssize_t n) noexcept nogil:
    cdef Py_ssize_t own = (5 + m + 2 * LISTED) * rounded_up(n, LANES) * sizeof(int32_t)
    if n <= TABLED:
        return own + sizeof(Table)
    return own + screen_bytes(m, n) if n >= SCREEN_FROM else own


cdef inline void set_up_cloud(
    Cloud* cloud, const int32_t* points, Py_ssize_t m, Py_ssize_t n, int factors, int32_t* space
) noexcept nogil:
    cdef Py_ssize_t i, j, row, width = rounded_up(n, LANES)
    cloud.points, cloud.m, cloud.n, cloud.width, cloud.factors = points, m, n, width, factors
    cloud.absence, cloud.leads, cloud.lengths = space, space + width, space + 2 * width
    cloud.found_leads, cloud.found_rows = space + 3 * width, space + 4 * width
    cloud.blocks = space + 5 * width
    cloud.listed_leads = cloud.blocks + m * width
    cloud.listed_rows = cloud.listed_leads + LISTED * width
    for i in range(width):
        cloud.absence[i] = 0 if i < n else ABSENT
        cloud.lengths[i] = 0
    memset(cloud.blocks, 0, m * width * sizeof(int32_t))
    for row in range(width // LANES):
        row *= LANES
        for j in range(m):
            for i in range(min(n - row, <Py_ssize_t>LANES)):
                cloud.blocks[row * m + j * LANES + i] = points[j * n + row + i]
    cloud.table = NULL
    if factors <= DEPTH < n <= TABLED:
        cloud.table = <Table*>(cloud.listed_rows + LISTED * width)
        _fill_table(cloud)
    cloud.is_screened, cloud.credit = n >= SCREEN_FROM, 64
    if not cloud.is_screened:
        return
    cdef int32_t usual_lead = 0
    for i in range(SAMPLES):
        row = i * n // SAMPLES
        _list_least(cloud, row, _least_leads(cloud, row))
        usual_lead = max(usual_lead, cloud.listed_leads[row * LISTED + cloud.lengths[row] - 1])
    set_up_screen(
        &cloud.screen, points, m, n, usual_lead, <uint8_t*>(cloud.listed_rows + LISTED * width)
    )


cdef inline void drop_from_cloud(Cloud* cloud, int32_t row) noexcept nogil:
    cloud.absence[row] = ABSENT
    if cloud.is_screened:
        cloud.screen.absence[row] = TOP


cdef inline double worth_in_cloud(Cloud* cloud, Py_ssize_t row) noexcept nogil:
    cdef int32_t* leads = cloud.listed_leads + row * LISTED
    cdef int32_t* rows = cloud.listed_rows + row * LISTED
    cdef Py_ssize_t i, count = 0, length = 0
    cdef double worth = 1
    if cloud.table and keeps_first_worth(cloud.table, row, cloud.absence, cloud.width):
        return cloud.table.worths[row]
    for i in range(cloud.lengths[row]):
        leads[length], rows[length] = leads[i], rows[i]
        length += cloud.absence[rows[i]] == 0
    cloud.lengths[row] = <int32_t>length
    if length < cloud.factors:
        if cloud.is_screened:
            count = screened_leads(
                &cloud.screen, row, cloud.factors, cloud.found_leads, cloud.found_rows
            )
            cloud.credit += 1 if count else -2
            cloud.is_screened = cloud.credit > 0
        _list_least(cloud, row, count if count else _least_leads(cloud, row))
    for i in range(cloud.factors):
        worth *= leads[i] if i < cloud.lengths[row] else <int32_t>ABSENT
    return worth


cdef inline Py_ssize_t _least_leads(Cloud* cloud, Py_ssize_t row) noexcept nogil:
    """Find the least leads of `row`, `factors` or more if there are so many, and count them.

    Each lane's minimum is another point's, so that the least few of those bound the search.
    """
    cdef int32_t[LANES] minima, not_above, lanes
    cdef int32_t bound = ABSENT - 1, lead
    cdef Py_ssize_t i, lane, start, open_lanes = 0, count = 0
    # A long front pays more for a second search than for a longer list.
    cdef int wanted = min(<int>LANES, cloud.factors * (3 if cloud.n > 1000 else 2) - 3)
    wanted = max(wanted, cloud.factors)
    _all_leads(cloud, row, minima)
    memset(not_above, 0, sizeof(not_above))
    for i in range(LANES):
        lead = minima[i]
        for lane in range(LANES):
            not_above[lane] += lead <= minima[lane]
    for lane in range(LANES):
        lead = minima[lane] if not_above[lane] >= wanted else ABSENT - 1
        bound = lead if lead < bound else bound
    for lane in range(LANES):
        lanes[open_lanes] = <int32_t>lane
        open_lanes += minima[lane] <= bound
    for i in range(open_lanes):
        start = lanes[i]
        while start < cloud.width:
            lead = cloud.leads[start]
            cloud.found_leads[count], cloud.found_rows[count] = lead, <int32_t>start
            count += lead <= bound
            start += LANES
    return count


cdef inline void _all_leads(Cloud* cloud, Py_ssize_t row, int32_t* minima) noexcept nogil:
    """Fill `cloud.leads`, as sum_j max(y_j, x_j) - sum_j x_j + 1, and each lane's minimum."""
    cdef int32_t* leads
    cdef int32_t offset = 1
    cdef Py_ssize_t j, lane, start
    for j in range(cloud.m):
        offset -= cloud.points[j * cloud.n + row]
    for lane in range(LANES):
        minima[lane] = ABSENT
    cloud.absence[row] = ABSENT
    for start in range(cloud.width // LANES):
        start *= LANES
        leads = cloud.leads + start
        for lane in range(LANES):
            leads[lane] = cloud.absence[start + lane] + offset
        add_maxima(cloud.blocks + start * cloud.m, cloud.points + row, cloud.n, cloud.m, leads)
        for lane in range(LANES):
            minima[lane] = leads[lane] if leads[lane] < minima[lane] else minima[lane]
    cloud.absence[row] = 0


cdef inline void _fill_table(Cloud* cloud) noexcept nogil:
    """Sum each point's maxima with the blocks up to its own, and mirror them for the others."""
    cdef Table* table = cloud.table
    cdef Py_ssize_t row, start, other
    for row in range(cloud.n):
        memcpy(table.sums[row], cloud.absence, cloud.width * sizeof(int32_t))
        for start in range(row // LANES + 1):
            start *= LANES
            add_maxima(
                cloud.blocks + start * cloud.m, cloud.points + row, cloud.n, cloud.m,
                &table.sums[row][start],
            )
        table.sums[row][row] = ABSENT
        for other in range(row // LANES * LANES):
            table.sums[other][row] = table.sums[row][other]
    first_worths(table, cloud.points, cloud.m, cloud.n, cloud.factors)


cdef inline void _list_least(Cloud* cloud, Py_ssize_t row, Py_ssize_t count) noexcept nogil:
    """List the least of the `count` leads that were found for `row`, in ascending order."""
    cdef int32_t* leads = cloud.listed_leads + row * LISTED
    cdef int32_t* rows = cloud.listed_rows + row * LISTED
    cdef Py_ssize_t i, place, length = min(count, <Py_ssize_t>LISTED)
    cdef int32_t lead
    _sort_into(leads, rows, cloud.found_leads, cloud.found_rows, length)
    cloud.lengths[row] = <int32_t>length
    for i in range(length, count):
        lead, place = cloud.found_leads[i], LISTED - 1
        if lead >= leads[place]:
            continue
        while place > 0 and leads[place - 1] > lead:
            leads[place], rows[place] = leads[place - 1], rows[place - 1]
            place -= 1
        leads[place], rows[place] = lead, cloud.found_rows[i]


cdef inline void _sort_into(
    int32_t* leads, int32_t* rows, const int32_t* given, const int32_t* given_rows, Py_ssize_t count
) noexcept nogil:
    """Sort up to LISTED leads by counting the lesser ones, which needs no unforeseeable branch."""
    cdef int32_t[LISTED] padded, lesser, equal
    cdef Py_ssize_t i, lane, place
    cdef int32_t lead
    memcpy(padded, given, sizeof(padded))  # those past `count` are counted for, and never read
    memset(lesser, 0, sizeof(lesser))
    memset(equal, 0, sizeof(equal))
    for i in range(count):
        lead = given[i]
        for lane in range(LISTED):
            lesser[lane] += lead < padded[lane]
    for i in range(count):
        place = lesser[i] + equal[lesser[i]]
        equal[lesser[i]] += 1
        leads[place], rows[place] = given[i], given_rows[i]
