/*
 * Fractal codec: kernels for ranked maps
 * See doc/format.md, section 13.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/recon/dsp.h"

#define STRIDE FRACTAL_POOL_STRIDE

const int16_t ff_fractal_mild_taps[4][FRACTAL_MILD_PHASES] = {
    { 0, -675, -1176, -1521, -1728, -1815, -1800, -1701, -1536, -1323, -1080, -825, -576, -351,
      -168, -45 },
    { 16384, 16245, 15848, 15223, 14400, 13409, 12280, 11043, 9728, 8365, 6984, 5615, 4288, 3033,
      1880, 859 },
    { 0, 859, 1880, 3033, 4288, 5615, 6984, 8365, 9728, 11043, 12280, 13409, 14400, 15223, 15848,
      16245 },
    { 0, -45, -168, -351, -576, -825, -1080, -1323, -1536, -1701, -1800, -1815, -1728, -1521, -1176,
      -675 },
};

static void keep_size_c(int16_t *pool, const int16_t *src, ptrdiff_t stride, int w, int first,
                        int end)
{
    for (int y = first; y < end; y++)
        for (int x = 0; x < w; x++)
            pool[y * STRIDE + x] = src[y * stride + x] >> 2;
}

/** Halves the amplitude. */
static int filter(const int16_t *src, ptrdiff_t step, int phase)
{
    int sum = 0;

    for (int i = 0; i < 4; i++)
        sum += ff_fractal_mul15(src[i * step], ff_fractal_mild_taps[i][phase]);
    return sum;
}

/** @param n how many samples make 16 */
static void shrink_mildly(int16_t *pool, const int16_t *src, ptrdiff_t stride, int w, int first,
                          int end, int n)
{
    int16_t row[2 * STRIDE] = { 0 };

    for (int y = first; y < end; y++) {
        for (int x = 0; x < (w - 1) * n / 16 + 4; x++)
            row[x] = filter(src + y * n / 16 * stride + x, stride, y * n % 16);
        for (int x = 0; x < w; x++)
            pool[y * STRIDE + x] = filter(row + x * n / 16, 1, x * n % 16);
    }
}

static void shrink_17_c(int16_t *pool, const int16_t *src, ptrdiff_t stride, int w, int first,
                        int end)
{
    shrink_mildly(pool, src, stride, w, first, end, 17);
}

static void shrink_18_c(int16_t *pool, const int16_t *src, ptrdiff_t stride, int w, int first,
                        int end)
{
    shrink_mildly(pool, src, stride, w, first, end, 18);
}

static void halve_c(int16_t *pool, const int16_t *src, ptrdiff_t stride, int w, int first, int end)
{
    for (int y = first; y < end; y++) {
        const int16_t *upper = src + 2 * (y * stride), *lower = upper + stride;

        for (int x = 0; x < w; x++, upper += 2, lower += 2)
            pool[y * STRIDE + x] = (upper[0] + upper[1] + lower[0] + lower[1]) >> 4;
    }
}

static uint32_t make_key(const int16_t *pool, const FractalTemplate *t, int offset)
{
    int sum = 0, squares = 0;

    for (int i = 0; i < 2 * t->pairs; i++) {
        const int difference =
            (pool[offset + t->offsets[i / 2] + i % 2] - t->samples[i / 2][i % 2]) >> 4;

        sum += difference;
        squares += difference * difference;
    }
    squares -= (sum * t->mean_weight >> 12) * sum >> 4;
    return (uint32_t)av_clip(squares >> 3, 0, FRACTAL_WORST_SCORE) << FRACTAL_OFFSET_BITS |
           (FRACTAL_OFFSET_MASK - offset);
}

static void score_c(FractalBuckets *buckets, const int16_t *pool, const FractalTemplate *t,
                    int offset, int columns, int rows)
{
    for (int y = 0; y < rows; y++, offset += STRIDE) {
        for (int x = 0; x < columns; x++) {
            uint32_t *best     = &buckets->keys[offset / STRIDE % 4][x % 2][x / 2 % 8];
            const uint32_t key = make_key(pool, t, offset + x);

            *best = FFMIN(*best, key);
        }
    }
}

static int select_c(uint32_t *keys, const FractalBuckets *buckets, int wanted)
{
    int count = 0;

    for (int i = 0; i < 64; i++) {
        uint32_t key = buckets->keys[i / 16][i / 8 % 2][i % 8];

        for (int k = 0; k < count; k++)
            if (key < keys[k])
                FFSWAP(uint32_t, key, keys[k]);
        if (count < wanted && key != FRACTAL_NO_KEY)
            keys[count++] = key;
    }
    return count;
}

static void blend_c(int16_t *dst, const int16_t *const *domains, int count, int weight, int w,
                    int h)
{
    for (int y = 0; y < h; y++, dst += FRACTAL_BLEND_STRIDE) {
        for (int x = 0; x < w; x++) {
            dst[x] = 0;
            for (int i = 0; i < count; i++)
                dst[x] += ff_fractal_mul15(domains[i][y * STRIDE + x], weight);
        }
    }
}

av_cold void ff_fractal_ranked_dsp_init(FractalRankedDSP *dsp)
{
    *dsp = (FractalRankedDSP){
        .shrink = { keep_size_c, shrink_17_c, shrink_18_c, halve_c },
        .score  = score_c,
        .select = select_c,
        .blend  = blend_c,
    };
}
