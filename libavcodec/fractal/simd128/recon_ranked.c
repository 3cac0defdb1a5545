/*
 * Fractal codec: 128-bit kernels for ranked maps
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/port.h"

#if FRACTAL_SIMD128

#include "libavcodec/fractal/recon/predict/ranked_dsp.h"

#include "vector.h"

#define STRIDE FRACTAL_POOL_STRIDE

typedef uint32_t Keys __attribute__((vector_size(16)));

static void keep_size(int16_t *pool, const int16_t *src, ptrdiff_t stride, int w, int first,
                      int end)
{
    for (int y = first; y < end; y++)
        for (int x = 0; x < w; x += 8)
            store(&pool[y * STRIDE + x], load(src + y * stride + x) >> 2);
}

static av_always_inline Shorts filter(const int16_t *src, ptrdiff_t step, const Shorts taps[4])
{
    return mul15(load(src), taps[0]) + mul15(load(src + step), taps[1]) +
           mul15(load(src + 2 * step), taps[2]) + mul15(load(src + 3 * step), taps[3]);
}

/** @param n how many samples make 16: 17 or 18, so that each lane keeps its phase */
static av_always_inline void shrink_mildly(int16_t *pool, const int16_t *src, ptrdiff_t stride,
                                           int w, int first, int end, int n)
{
    int16_t row[STRIDE + 32] = { 0 };
    Shorts down[4], across[2][4];

    for (int i = 0; i < 4; i++) {
        const Shorts low = load(ff_fractal_mild_taps[i]), high = load(ff_fractal_mild_taps[i] + 8);
        const Shorts evens = shuffle(low, high, 0, 2, 4, 6, 8, 10, 12, 14);

        across[0][i] = n == 17 ? low : evens;
        across[1][i] = n == 17 ? high : evens;
    }
    for (int y = first; y < end; y++) {
        for (int i = 0; i < 4; i++)
            down[i] = splat16(ff_fractal_mild_taps[i][y * n & 15]);
        for (int x = 0; x < (w - 1) * n / 16 + 4; x += 8)
            store(row + x, filter(src + (y * n >> 4) * stride + x, stride, down));
        for (int x = 0; x < w; x += 8)
            store(&pool[y * STRIDE + x], filter(row + (x * n >> 4), 1, across[x >> 3 & 1]));
    }
}

static void shrink_17(int16_t *pool, const int16_t *src, ptrdiff_t stride, int w, int first,
                      int end)
{
    shrink_mildly(pool, src, stride, w, first, end, 17);
}

static void shrink_18(int16_t *pool, const int16_t *src, ptrdiff_t stride, int w, int first,
                      int end)
{
    shrink_mildly(pool, src, stride, w, first, end, 18);
}

static av_always_inline Ints quarter_squares(const int16_t *src, ptrdiff_t stride)
{
    return total(add_dots(add_dots((Dots){ 0 }, load(src), splat16(1)), load(src + stride),
                          splat16(1))) >>
           4;
}

static void halve(int16_t *pool, const int16_t *src, ptrdiff_t stride, int w, int first, int end)
{
    for (int y = first; y < end; y++) {
        for (int x = 0; x < w; x += 8) {
            const int16_t *at = src + 2 * (y * stride + x);

            store(&pool[y * STRIDE + x],
                  narrow(quarter_squares(at, stride), quarter_squares(at + 8, stride)));
        }
    }
}

static av_always_inline Keys least_keys(Keys a, Keys b)
{
    return (Keys)min32((Ints)(a ^ 1U << 31), (Ints)(b ^ 1U << 31)) ^ 1U << 31;
}

/** The keys of four domains that lie two columns apart. */
static av_always_inline Keys make_keys(const int16_t *pool, const FractalTemplate *t, int offset)
{
    Dots squares = { 0 };
    Words sums   = { 0 };
    Keys sum, mean;
    Ints score;

    for (int i = 0; i < t->pairs; i++) {
        const Shorts d =
            subtract_saturated(load(pool + offset + t->offsets[i]), splat_pair(t->samples[i])) >> 4;

        squares = add_dots(squares, d, d);
        sums += (Words)d;
    }
    /* Lanes beyond the last column hold anything, so products may wrap around. */
    sum   = (Keys)total(add_dots((Dots){ 0 }, (Shorts)sums, splat16(1)));
    mean  = (Keys)((Ints)(sum * (unsigned)t->mean_weight) >> 12);
    score = (total(squares) - ((Ints)(mean * sum) >> 4)) >> 3;
    score = min32(max32(score, splat32(0)), splat32(FRACTAL_WORST_SCORE));
    return (Keys)score << FRACTAL_OFFSET_BITS |
           (Keys)(FRACTAL_OFFSET_MASK - offset - (Ints){ 0, 2, 4, 6 });
}

static void score(FractalBuckets *buckets, const int16_t *pool, const FractalTemplate *t,
                  int offset, int columns, int rows)
{
    for (int y = 0; y < rows; y++, offset += STRIDE) {
        for (int x = 0; x < columns; x += x & 1 ? 7 : 1) {
            uint32_t *best    = &buckets->keys[offset / STRIDE & 3][x & 1][x >> 1 & 4];
            const Keys beyond = (Keys)((Ints){ 0, 2, 4, 6 } >= columns - x);

            store(best,
                  (Shorts)least_keys((Keys)load(best), make_keys(pool, t, offset + x) | beyond));
        }
    }
}

/** Once the least key left is subtracted, those that were taken wrap around and are the highest. */
static int select_keys(uint32_t *keys, const FractalBuckets *buckets, int wanted)
{
    for (int count = 0; count < wanted; count++) {
        const uint32_t from = count ? keys[count - 1] + 1 : 0;
        Keys least          = (Keys)splat32(-1);

        for (int i = 0; i < 16; i++)
            least =
                least_keys(least, (Keys)load(&buckets->keys[i / 4][i / 2 & 1][i % 2 * 4]) - from);
        keys[count] = FFMIN(FFMIN(least[0], least[1]), FFMIN(least[2], least[3])) + from;
        if (keys[count] == FRACTAL_NO_KEY || keys[count] < from)
            return count;
    }
    return wanted;
}

static void blend(int16_t *dst, const int16_t *const *domains, int count, int weight, int w, int h)
{
    for (int y = 0; y < h; y++, dst += FRACTAL_BLEND_STRIDE) {
        for (int x = 0; x < w; x += 8) {
            Words sum = { 0 };

            for (int i = 0; i < count; i++)
                sum += (Words)mul15(load(&domains[i][y * STRIDE + x]), splat16(weight));
            store(dst + x, (Shorts)sum);
        }
    }
}

av_cold void ff_fractal_ranked_dsp_init_simd128(FractalRankedDSP *dsp)
{
    *dsp = (FractalRankedDSP){
        .shrink = { keep_size, shrink_17, shrink_18, halve },
        .score  = score,
        .select = select_keys,
        .blend  = blend,
    };
}

#endif /* FRACTAL_SIMD128 */
