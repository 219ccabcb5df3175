#ifndef KPARETO_EXTREMES_H
#define KPARETO_EXTREMES_H

#include <math.h>
#include <stddef.h>

#if defined(__x86_64__) || defined(_M_X64)
#include <emmintrin.h>
#endif

/* The least of n values without NaN, and the greatest once each is cut to its cap. */
static inline void kp_find_range(const double *values, const double *caps, size_t n, double *low,
                                 double *high) {
    double lows[2] = {HUGE_VAL, HUGE_VAL}, highs[2] = {-HUGE_VAL, -HUGE_VAL};
    size_t i = 0;
#if defined(__x86_64__) || defined(_M_X64)
    __m128d least = _mm_loadu_pd(lows), greatest = _mm_loadu_pd(highs);
    for (; i + 2 <= n; i += 2) {
        const __m128d pair = _mm_loadu_pd(values + i);
        least = _mm_min_pd(least, pair);
        greatest = _mm_max_pd(greatest, _mm_min_pd(pair, _mm_loadu_pd(caps + i)));
    }
    _mm_storeu_pd(lows, least);
    _mm_storeu_pd(highs, greatest);
#endif
    for (; i < n; i++) {
        const double capped = values[i] < caps[i] ? values[i] : caps[i];
        lows[0] = lows[0] < values[i] ? lows[0] : values[i];
        highs[0] = highs[0] > capped ? highs[0] : capped;
    }
    *low = lows[0] < lows[1] ? lows[0] : lows[1];
    *high = highs[0] > highs[1] ? highs[0] : highs[1];
}

#endif
