/* The inner loop of cloud.pxd. Left to itself, GCC keeps its sums in memory, at a third of the
   speed. */
#ifndef KPARETO_CLOUD_H
#define KPARETO_CLOUD_H

#include <stddef.h>

#include "cpu.h"

#define KP_BLOCK 32

/* sums[i] += sum_j max(value j of point i, own[j * stride]), for a block of KP_BLOCK points. */
static inline void kp_add_maxima_plain(const int32_t *block, const int32_t *own, size_t stride,
                                       size_t m, int32_t *sums) {
    int32_t totals[KP_BLOCK] = {0};
    for (size_t j = 0; j < m; j++, block += KP_BLOCK) {
        const int32_t ours = own[j * stride];
        for (size_t i = 0; i < KP_BLOCK; i++) totals[i] += block[i] > ours ? block[i] : ours;
    }
    for (size_t i = 0; i < KP_BLOCK; i++) sums[i] += totals[i];
}

#if KP_BUILDS_AVX2
#include <immintrin.h>
static inline KP_AVX2 void kp_add_maxima_avx2(const int32_t *block, const int32_t *own,
                                              size_t stride, size_t m, int32_t *sums) {
    const __m256i *values = (const __m256i *)block;
    __m256i totals[4];
    for (size_t i = 0; i < 4; i++) totals[i] = _mm256_loadu_si256((const __m256i *)sums + i);
    for (size_t j = 0; j < m; j++, values += 4) {
        const __m256i ours = _mm256_set1_epi32(own[j * stride]);
        for (size_t i = 0; i < 4; i++)
            totals[i] = _mm256_add_epi32(totals[i],
                                         _mm256_max_epi32(_mm256_loadu_si256(values + i), ours));
    }
    for (size_t i = 0; i < 4; i++) _mm256_storeu_si256((__m256i *)sums + i, totals[i]);
}
#define kp_add_maxima(...) \
    (kp_has_avx2() ? kp_add_maxima_avx2(__VA_ARGS__) : kp_add_maxima_plain(__VA_ARGS__))
#else
#define kp_add_maxima kp_add_maxima_plain
#endif

#endif
