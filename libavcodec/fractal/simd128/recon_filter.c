/*
 * Fractal codec: 128-bit kernels of the filters
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/port.h"

#if FRACTAL_SIMD128

#include "recon_filter.h"
#include "vector.h"

/** What each side of an edge gains: a part spread over its reach, and a kink at the edge. */
typedef struct Correction {
    Shorts ramp[2], kink[2];
} Correction;

static av_always_inline Correction correct(Shorts p1, Shorts p0, Shorts q0, Shorts q1,
                                           const FractalEdge *e)
{
    const Shorts a = p1 >> 2, b = p0 >> 2, c = q0 >> 2, d = q1 >> 2;
    const Shorts step = c - b + ((c - b - (d - a)) >> 2), size = abs16(step);
    const Shorts room  = splat16(e->limit) - add_saturated(size, abs16(a - b) + abs16(d - c));
    const Shorts taken = clamp(room >> 1, splat16(0), size), sign = 4 - ((step < 0) & 8);
    const Shorts before = min16(taken, splat16(e->ramp_limit[0]));
    const Shorts after  = min16(taken, splat16(e->ramp_limit[1]));

    return (Correction){ { before * sign, -after * sign },
                         { (taken - before) * sign, (after - taken) * sign } };
}

static av_always_inline void change(int16_t *pix, int count, Shorts ramp, Shorts shares,
                                    Shorts kink, Shorts kinks)
{
    store_part(pix, count,
               add_saturated(load_part(pix, count), mul15(ramp, shares) + mul15(kink, kinks)));
}

static av_always_inline void deblock_columns(int16_t *pix, ptrdiff_t stride, int count,
                                             const FractalEdge *e)
{
    const Correction c = correct(load_part(pix - (e->log2_reach[0] ? 2 : 1) * stride, count),
                                 load_part(pix - stride, count), load_part(pix, count),
                                 load_part(pix + (e->log2_reach[1] ? stride : 0), count), e);

    FRACTAL_UNROLL
    for (int side = 0; side < 2; side++) {
        const int16_t *shares = ff_fractal_ramps[e->log2_reach[side]];

        for (int reach = 1 << e->log2_reach[side], i = 0; i < reach; i++)
            change(pix + (side ? i : -1 - i) * stride, count, c.ramp[side], splat16(shares[i]),
                   c.kink[side], splat16(ff_fractal_kinks[i]));
    }
}

static void deblock_horizontal(int16_t *pix, ptrdiff_t stride, int length, const FractalEdge *edge)
{
    if (length >= 8)
        for (int x = 0; x < length; x += 8)
            deblock_columns(pix + x, stride, 8, edge);
    else if (length == 4)
        deblock_columns(pix, stride, 4, edge);
    else
        ff_fractal_deblock_horizontal_c(pix, stride, length, edge);
}

/** So many weights of a side, in the order that its samples have in memory. */
static av_always_inline Shorts row_weights(const int16_t *weights, int count, int side)
{
    const Shorts v = load(weights);

    return side         ? v
           : count == 8 ? shuffle(v, v, 7, 6, 5, 4, 3, 2, 1, 0)
           : count == 4 ? shuffle(v, v, 3, 2, 1, 0, 7, 6, 5, 4)
                        : shuffle(v, v, 1, 0, 3, 2, 5, 4, 7, 6);
}

/** Change count samples of four rows, from a distance outwards from the edge on. */
static av_always_inline void change_rows(int16_t *pix, ptrdiff_t stride, const Correction *c,
                                         int side, int log2_reach, int distance, int count)
{
    const Shorts shares = row_weights(ff_fractal_ramps[log2_reach] + distance, count, side);
    const Shorts kinks  = row_weights(ff_fractal_kinks + distance, count, side);

    pix += side ? distance : -distance - count;
    FRACTAL_UNROLL
    for (int y = 0; y < 4; y++)
        change(pix + y * stride, count, splat16(c->ramp[side][y]), shares,
               splat16(c->kink[side][y]), kinks);
}

static void deblock_vertical(int16_t *pix, ptrdiff_t stride, int length, const FractalEdge *edge)
{
    if (length % 4 || !edge->log2_reach[0] || !edge->log2_reach[1]) {
        ff_fractal_deblock_vertical_c(pix, stride, length, edge);
        return;
    }
    for (int y = 0; y < length; y += 4, pix += 4 * stride) {
        Shorts v[2];
        Correction c;

        load_columns(v, pix - 2, stride);
        c = correct(v[0], shuffle(v[0], v[0], 4, 5, 6, 7, 0, 1, 2, 3), v[1],
                    shuffle(v[1], v[1], 4, 5, 6, 7, 0, 1, 2, 3), edge);
        FRACTAL_UNROLL
        for (int side = 0; side < 2; side++) {
            const int log2_reach = edge->log2_reach[side];

            if (log2_reach == 1)
                change_rows(pix, stride, &c, side, 1, 0, 2);
            else if (log2_reach == 2)
                change_rows(pix, stride, &c, side, 2, 0, 4);
            else
                for (int distance = 0; distance < 1 << log2_reach; distance += 8)
                    change_rows(pix, stride, &c, side, log2_reach, distance, 8);
        }
    }
}

static av_always_inline Shorts gradient(const int16_t *src, ptrdiff_t step, int gain)
{
    return clamp(mul15((load(src + step) >> 1) - (load(src - step) >> 1), splat16(gain)),
                 splat16(-2047), splat16(2047));
}

/** Sums over 4 windows of three pairs each, two pairs apart. */
static av_always_inline Ints windows(const int32_t *pairs)
{
    return fold((Ints)load(pairs), (Ints)load(pairs + 4)) +
           shuffle((Ints)load(pairs + 2), (Ints)load(pairs + 6), 0, 2, 4, 6);
}

/** -v where the mask is set. */
static av_always_inline Ints negate(Ints v, Ints mask)
{
    return (v ^ mask) - mask;
}

static av_always_inline Ints class_of(Ints xx, Ints yy, Ints xy)
{
    const Ints cosine = xx - yy, a = abs32(cosine), b = abs32(xy + xy);
    const Ints energy = xx + yy, directed = max32(a, b) + (min32(a, b) * 3 >> 3);
    const Ints coherence =
        -(directed * 2 > energy) - (directed > energy - (energy >> 3) - (energy >> 4));
    Ints direction = -(5 * b > 2 * a) - (2 * b > 5 * a), contrast = { 0 };

    direction = negate(direction, cosine < 0) + ((cosine < 0) & 4);
    direction = negate(direction, xy < 0) & 7;
    for (int i = 0; i < FRACTAL_CONTRASTS - 1; i++)
        contrast -= energy >= ff_fractal_contrast_steps[i];
    return (contrast * FRACTAL_COHERENCES + coherence) * FRACTAL_DIRECTIONS + direction;
}

static void classify(uint8_t *classes, const int16_t *src, ptrdiff_t stride, int w, int gain)
{
    /* xx, yy and xy, summed over six rows and each pair of columns from -1 on. */
    int32_t pairs[3][FRACTAL_MAX_CLASSIFY / 2 + 4];

    for (int x = 0; x <= w; x += 8) {
        Dots xx = { 0 }, yy = { 0 }, xy = { 0 };

        FRACTAL_UNROLL
        for (int y = -1; y < 5; y++) {
            const Shorts dx = gradient(src + y * stride + x - 1, 1, gain);
            const Shorts dy = gradient(src + y * stride + x - 1, stride, gain);

            xx = add_dots(xx, dx, dx);
            yy = add_dots(yy, dy, dy);
            xy = add_dots(xy, dx, dy);
        }
        store(&pairs[0][x / 2], (Shorts)total(xx));
        store(&pairs[1][x / 2], (Shorts)total(yy));
        store(&pairs[2][x / 2], (Shorts)total(xy));
    }
    for (int x = 0; x < w; x += 16, classes += 4) {
        const Ints class   = class_of(windows(&pairs[0][x / 2]), windows(&pairs[1][x / 2]),
                                      windows(&pairs[2][x / 2]));
        const Shorts words = narrow(class, class);

        AV_WN32(classes, ((Ints)narrow_to_bytes(words, words))[0]);
    }
}

/** Spread the filters of two cells, so that fields[k] has field k in each cell's four lanes. */
static av_always_inline void spread_filters(Shorts fields[16], const FractalFilter *left,
                                            const FractalFilter *right)
{
    FRACTAL_UNROLL
    for (int i = 0; i < 8; i++) {
        const Shorts a     = load((const int16_t *)left + i / 4 * 8);
        const Shorts b     = load((const int16_t *)right + i / 4 * 8);
        const Shorts mixed = i & 2 ? zip_high(a, b) : zip_low(a, b);
        const Ints twice   = (Ints)(i & 1 ? zip_high(mixed, mixed) : zip_low(mixed, mixed));

        fields[2 * i]     = (Shorts)shuffle(twice, twice, 0, 0, 1, 1);
        fields[2 * i + 1] = (Shorts)shuffle(twice, twice, 2, 2, 3, 3);
    }
}

/** The samples that a centre may be pulled to, and twice the centre. */
typedef struct Window {
    Shorts low, high;
    Words bias;
} Window;

static av_always_inline Words pull(const int16_t *src, ptrdiff_t offset, const Window *w,
                                   Shorts weight)
{
    const Words pair = (Words)clamp(load(src + offset), w->low, w->high) +
                       (Words)clamp(load(src - offset), w->low, w->high);

    return (Words)mul15((Shorts)(pair - w->bias), weight);
}

static av_always_inline Ints scale_limit(const FractalFilter *f, int step)
{
    return splat32(FFMIN(f->limit * step >> 5, FRACTAL_MAX_LIMIT));
}

static void restore(int16_t *dst, const int16_t *src, const int16_t *aux, ptrdiff_t stride, int w,
                    const uint8_t *classes, const FractalFilter *filters, int step)
{
    ptrdiff_t offsets[FRACTAL_RESTORE_PAIRS];

    for (int k = 0; k < FRACTAL_RESTORE_PAIRS; k++)
        offsets[k] = ff_fractal_restore_offsets[k][1] * stride + ff_fractal_restore_offsets[k][0];
    for (int x = 0; x < w; x += 8, classes += 2) {
        const FractalFilter *left = &filters[classes[0]], *right = &filters[classes[1]];
        const Shorts limit = narrow(scale_limit(left, step), scale_limit(right, step));
        Shorts fields[16];

        spread_filters(fields, left, right);
        for (ptrdiff_t y = 0, at = x; y < 4; y++, at += stride) {
            const Shorts centre = load(src + at);
            const Window window = { subtract_saturated(centre, limit), add_saturated(centre, limit),
                                    (Words)centre + (Words)centre };
            Words sum           = { 0 };

            FRACTAL_UNROLL
            for (int k = 0; k < FRACTAL_RESTORE_PAIRS; k++)
                sum += pull(src + at, offsets[k], &window, fields[k]);
            if (aux)
                sum += pull(aux + at, 0, &window, fields[12]) +
                       pull(aux + at, 1, &window, fields[13]) +
                       pull(aux + at, stride, &window, fields[14]);
            store(dst + at, add_saturated(centre, (Shorts)sum));
        }
    }
}

av_cold void ff_fractal_filter_init_simd128(FractalDSP *dsp)
{
    dsp->deblock[0] = deblock_vertical;
    dsp->deblock[1] = deblock_horizontal;
    dsp->classify   = classify;
    dsp->restore    = restore;
}

#endif /* FRACTAL_SIMD128 */
