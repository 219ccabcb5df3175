# The range of some floats. It is written in C, since compilers do not vectorise such a loop.

cdef extern from "extremes.h" nogil:
    void find_range "kp_find_range"(
        const double* values, const double* caps, size_t n, double* low, double* high
    )
