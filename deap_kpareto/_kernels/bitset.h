/* Bitsets of 512 bits. Compilers do not reliably vectorise such short loops, so where they have
   vector types we use those: they become AVX2, SSE2 or NEON, as the calling function allows. */
#ifndef KPARETO_BITSET_H
#define KPARETO_BITSET_H

#include <string.h>

#include "cpu.h"

#if defined(__GNUC__)
typedef uint64_t kp_lane __attribute__((vector_size(32), aligned(8), may_alias));
#else
typedef uint64_t kp_lane;
#endif

#define KP_LANES ((int)(64 / sizeof(kp_lane)))

typedef struct {
    kp_lane lanes[KP_LANES];
} kp_bitset;

static inline void kp_load(kp_bitset *set, const uint64_t *words) {
    for (int i = 0; i < KP_LANES; i++) set->lanes[i] = ((const kp_lane *)words)[i];
}

static inline void kp_store(const kp_bitset *set, uint64_t *words) {
    for (int i = 0; i < KP_LANES; i++) ((kp_lane *)words)[i] = set->lanes[i];
}

static inline void kp_unite(kp_bitset *set, const uint64_t *words) {
    for (int i = 0; i < KP_LANES; i++) set->lanes[i] |= ((const kp_lane *)words)[i];
}

static inline void kp_intersect(kp_bitset *set, const uint64_t *words) {
    for (int i = 0; i < KP_LANES; i++) set->lanes[i] &= ((const kp_lane *)words)[i];
}

static inline int kp_size(const kp_bitset *set) {
    uint64_t words[8];
    int size = 0;
    kp_store(set, words);
    for (int i = 0; i < 8; i++) size += kp_popcount(words[i]);
    return size;
}

/* Sets of 128 bits, for few individuals. */
#if defined(__GNUC__)
typedef uint64_t kp_pair __attribute__((vector_size(16)));
#define kp_either(one, other) ((one) | (other))
#define kp_both(one, other) ((one) & (other))
#else
typedef struct {
    uint64_t low, high;
} kp_pair;
#define kp_either(one, other) ((kp_pair){(one).low | (other).low, (one).high | (other).high})
#define kp_both(one, other) ((kp_pair){(one).low & (other).low, (one).high & (other).high})
#endif

static inline kp_pair kp_pair_at(const uint64_t *words) {
    kp_pair set = {words[0], words[1]};
    return set;
}

static inline int kp_size_of_pair(kp_pair set) {
    uint64_t words[2];
    memcpy(words, &set, sizeof(words));
    return kp_popcount(words[0]) + kp_popcount(words[1]);
}

#endif
