/*
 * Training zoom's networks: memory and random numbers
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef NETWORK_COMMON_H
#define NETWORK_COMMON_H

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

#define PI 3.14159265f

static inline _Noreturn void die(const char *what, const char *why)
{
    fprintf(stderr, "%s: %s\n", what, why);
    exit(1);
}

/** Zeroed memory, which lasts until the program ends. */
static inline void *allocate(size_t count, size_t size)
{
    void *memory = calloc(count, size);

    if (!memory)
        die("training", "out of memory");
    return memory;
}

/** Uniform in [0, 1), and the same on every machine. */
static inline float uniform(uint64_t *seed)
{
    *seed = *seed * 6364136223846793005ULL + 1442695040888963407ULL;
    return (*seed >> 40) / (float)(1 << 24);
}

static inline float between(uint64_t *seed, float low, float high)
{
    return low + uniform(seed) * (high - low);
}

static inline int below(uint64_t *seed, int count)
{
    return (double)uniform(seed) * count;
}

#endif /* NETWORK_COMMON_H */
