/*
 * Fractal encoder: 128-bit kernels of the search
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/port.h"

#if FRACTAL_SIMD128

#include "libavcodec/fractal/enc/dsp.h"

#include "vector.h"

#define swap_neighbours(v) shuffle(v, v, 1, 0, 3, 2, 5, 4, 7, 6)
#define swap_pairs(v)      shuffle(v, v, 2, 3, 0, 1, 6, 7, 4, 5)
#define swap_halves(v)     shuffle(v, v, 4, 5, 6, 7, 0, 1, 2, 3)

static uint64_t sse(const int16_t *a, ptrdiff_t a_stride, const int16_t *b, ptrdiff_t b_stride,
                    int w, int h)
{
    /* A difference takes 16 bits without its sign, so square its two bytes apart. */
    Dots highs = { 0 }, mixed = { 0 }, lows = { 0 };

    if (!fills_vectors(w, h))
        return ff_fractal_sse_c(a, a_stride, b, b_stride, w, h);
    EACH_VECTOR({
        const Shorts va   = ROWS(a, a_stride);
        const Shorts vb   = ROWS(b, b_stride);
        const Words size  = (Words)max16(va, vb) - (Words)min16(va, vb);
        const Shorts high = (Shorts)(size >> 8);
        const Shorts low  = (Shorts)(size & 255);

        highs = add_dots(highs, high, high);
        mixed = add_dots(mixed, high, low);
        lows  = add_dots(lows, low, low);
    });
    return ((uint64_t)sum_lanes(total(highs)) << 16) + ((uint64_t)sum_lanes(total(mixed)) << 9) +
           sum_lanes(total(lows));
}

/** 256 log2(v), less 256 times an octave. The conversion must be exact: v is at most 2^24. */
static av_always_inline Ints octaves_above(Ints v, int octave)
{
    /* A float's bits are a piecewise linear logarithm. */
    return ((Ints) __builtin_convertvector(v, Floats) >> 15) - ((127 + octave) << 8);
}

static av_always_inline Shorts scaled_difference(Shorts a, Shorts b, int gain, int most)
{
    return clamp(mul15(subtract_saturated(a, b), splat16(gain)), splat16(-most), splat16(most));
}

static void cell_costs(int16_t *costs, const int16_t *a, ptrdiff_t a_stride, const int16_t *b,
                       ptrdiff_t b_stride, int w, int h, int gain)
{
    for (int top = 0; top < h; top += 8) {
        for (int x = 0; x < w; x += 8) {
            Dots squares = { 0 };
            int error;

            FRACTAL_UNROLL
            for (int y = 0; y < 8; y++) {
                const Shorts d = scaled_difference(load(a + (top + y) * a_stride + x),
                                                   load(b + (top + y) * b_stride + x), gain, 4095);

                squares = add_dots(squares, d, d);
            }
            error = (sum_lanes(total(squares)) + (1 << FRACTAL_LOG2_KNEE)) >> 4;
            costs[top + x / 8] =
                octaves_above(splat32(FFMIN(error, (1 << 24) - 1)), FRACTAL_LOG2_KNEE - 4)[0];
        }
    }
}

static av_always_inline Shorts apply_taps(Shorts a, Shorts b, Shorts c, Shorts d,
                                          const Shorts *taps)
{
    const Shorts outer = mul15(a, taps[0]) + mul15(d, taps[3]);

    return add_saturated(add_saturated(outer, mul15(b, taps[1])), mul15(c, taps[2]));
}

static av_always_inline Shorts sketch_row(const int16_t *src, int quarters, const Shorts *taps)
{
    return quarters ? apply_taps(load(src - 1), load(src), load(src + 1), load(src + 2), taps)
                    : load(src);
}

static void sketch(int16_t *dst, const int16_t *src, ptrdiff_t stride, int w, int h, int quarters_x,
                   int quarters_y)
{
    Shorts across[4], down[4];

    FRACTAL_UNROLL
    for (int i = 0; i < 4; i++) {
        across[i] = splat16(ff_fractal_sketch_taps[FFMAX(quarters_x - 1, 0)][i]);
        down[i]   = splat16(ff_fractal_sketch_taps[FFMAX(quarters_y - 1, 0)][i]);
    }
    for (int x = 0; x < w && !quarters_y; x += 8)
        for (int y = 0; y < h; y++)
            store(dst + y * w + x, sketch_row(src + y * stride + x, quarters_x, across));
    for (int x = 0; x < w && quarters_y; x += 8) {
        Shorts above = sketch_row(src - stride + x, quarters_x, across);
        Shorts here  = sketch_row(src + x, quarters_x, across);
        Shorts below = sketch_row(src + stride + x, quarters_x, across);

        for (int y = 0; y < h; y++) {
            const Shorts next = sketch_row(src + (y + 2) * stride + x, quarters_x, across);

            store(dst + y * w + x, apply_taps(above, here, below, next, down));
            above = here;
            here  = below;
            below = next;
        }
    }
}

static int cell_error(const int16_t *a, ptrdiff_t a_stride, const int16_t *b, ptrdiff_t b_stride,
                      int quarters_x, int quarters_y)
{
    int16_t approximation[8 * 8];
    Dots squares = { 0 };

    if (quarters_x || quarters_y) {
        sketch(approximation, b, b_stride, 8, 8, quarters_x, quarters_y);
        b        = approximation;
        b_stride = 8;
    }
    FRACTAL_UNROLL
    for (int y = 0; y < 8; y++) {
        const Shorts d = subtract_saturated(load(a + y * a_stride), load(b + y * b_stride)) >>
                         FRACTAL_CELL_ERROR_SHIFT;

        squares = add_dots(squares, d, d);
    }
    return sum_lanes(total(squares));
}

static av_always_inline Shorts cell_difference(const int16_t *a, const int16_t *b)
{
    return subtract_saturated(load(a), load(b)) >> FRACTAL_CELL_ERROR_SHIFT;
}

static av_always_inline Shorts magnitude(Shorts v)
{
    return max16(v, -v);
}

static FractalPeak local_peak(const int16_t *a, ptrdiff_t a_stride, const int16_t *b,
                              ptrdiff_t b_stride)
{
    Shorts above = cell_difference(a, b), largest = splat16(0);
    Dots sums = add_dots((Dots){ 0 }, magnitude(above), splat16(1));

    FRACTAL_UNROLL
    for (int y = 1; y < 8; y++) {
        const Shorts row = cell_difference(a + y * a_stride, b + y * b_stride), tall = above + row;

        largest = max16(largest, magnitude(tall + shuffle(tall, tall, 1, 2, 3, 4, 5, 6, 7, 6)));
        sums    = add_dots(sums, magnitude(row), splat16(1));
        above   = row;
    }
    return (FractalPeak){ largest_lane(largest), sum_lanes(total(sums)) };
}

static FractalPeak outer_peak(const int16_t *cell, ptrdiff_t stride, const int16_t *a,
                              ptrdiff_t a_stride, const int16_t *b, ptrdiff_t b_stride)
{
    Shorts largest = splat16(0);
    Dots sums      = { 0 };

    FRACTAL_UNROLL
    for (int y = 0; y < 8; y++) {
        const Shorts u = cell_difference(cell + y * stride, a + y * a_stride);
        const Shorts v = cell_difference(cell + y * stride, b + y * b_stride);

        largest = max16(largest, max16(min16(u, v), -max16(u, v)));
        sums    = add_dots(sums, min16(magnitude(u), magnitude(v)), splat16(1));
    }
    return (FractalPeak){ largest_lane(largest), sum_lanes(total(sums)) };
}

static void gather(int16_t *sums, const int16_t *a, ptrdiff_t a_stride, const int16_t *b,
                   ptrdiff_t b_stride, int w, int h, int limit, int weight)
{
    EACH_VECTOR({
        const Shorts d = clamp(subtract_saturated(ROWS(a, a_stride), ROWS(b, b_stride)),
                               splat16(-limit), splat16(limit));

        store(sums + y * w + x, add_saturated(load(sums + y * w + x), mul15(d, splat16(weight))));
    });
}

static void subtract(int16_t *dst, const int16_t *a, ptrdiff_t a_stride, const int16_t *b,
                     ptrdiff_t b_stride, int w, int h, int shift)
{
    static const int16_t signs[2] = { 1, -1 };
    const Wide half               = splat_wide(1 << shift >> 1);

    EACH_VECTOR(store(dst + y * w + x,
                      descale(add_two(half, ROWS(a, a_stride), ROWS(b, b_stride), signs), shift)););
}

static void weigh(int16_t *values, const int16_t *weights, int count)
{
    for (int i = 0; i < count; i += 8)
        store(values + i, mul15(load(values + i), load(weights + i)));
}

static uint32_t energy(const int16_t *coeffs, int count)
{
    Dots squares = { 0 };

    for (int i = 0; i < count; i += 8)
        squares = add_dots(squares, load(coeffs + i), load(coeffs + i));
    return sum_lanes(total(squares));
}

static int find_last(const int16_t *coeffs, int log2_columns, int count, int threshold)
{
    const Words limit = (Words)splat16(threshold);
    Shorts index = { 0, 1, 2, 3, 4, 5, 6, 7 }, last = { 0 };

    for (int i = 0; i < count; i += 8, index += 8) {
        const Shorts u = index & splat16((1 << log2_columns) - 1), v = index >> log2_columns;

        last = max16(last, ((u + v) * 32 + 63 - u) & ((Words)abs16(load(coeffs + i)) > limit));
    }
    return largest_lane(last);
}

static av_always_inline Ints rate(Ints coeffs, const FractalRateCurve *c)
{
    const Ints t     = min32(abs32(coeffs) * c->factor >> c->shift, splat32(1 << 23));
    const Ints small = min32(t, splat32(255));

    return min32(small * small * c->dropped >> 8,
                 c->base + (octaves_above(t + 64, 6) * c->slope >> 4));
}

static int estimate(const int16_t *coeffs, int count, const FractalRateCurve *curve)
{
    Ints sums = { 0 };

    for (int i = 0; i < count; i += 8)
        sums +=
            rate(widen_low(load(coeffs + i)), curve) + rate(widen_high(load(coeffs + i)), curve);
    return sum_lanes(sums);
}

/** Transform each four lanes. As |a + b| + |a - b| = 2 max(|a|, |b|), the last step is free. */
static av_always_inline Dots add_magnitudes(Dots sums, Shorts v)
{
    const Shorts signs = { 1, 1, -1, -1, 1, 1, -1, -1 };
    const Shorts sizes = abs16(v * signs + swap_pairs(v));

    return add_dots(sums, max16(sizes, swap_neighbours(sizes)), splat16(1));
}

/** Two cells: side by side if count is 8, else the second so many rows below the first. */
static av_always_inline Dots add_cells(Dots sums, const int16_t *a, ptrdiff_t a_stride,
                                       const int16_t *b, ptrdiff_t b_stride, int count, int below,
                                       int offset, int gain)
{
    Shorts rows[4];

    FRACTAL_UNROLL
    for (int i = 0; i < 4; i++)
        rows[i] = scaled_difference(
            load_rows(a + i * a_stride, below * a_stride, count),
            add_saturated(load_rows(b + i * b_stride, below * b_stride, count), splat16(offset)),
            gain, FRACTAL_MAX_ROUGH);
    sums = add_magnitudes(sums, (rows[0] + rows[1]) + (rows[2] + rows[3]));
    sums = add_magnitudes(sums, (rows[0] + rows[1]) - (rows[2] + rows[3]));
    sums = add_magnitudes(sums, (rows[0] - rows[1]) + (rows[2] - rows[3]));
    return add_magnitudes(sums, (rows[0] - rows[1]) - (rows[2] - rows[3]));
}

static int satd(const int16_t *a, ptrdiff_t a_stride, const int16_t *b, ptrdiff_t b_stride, int w,
                int h, int offset, int gain)
{
    const int is_single = w == 4 && h == 4; // the one cell is taken twice
    Dots sums           = { 0 };

    for (int y = 0; y < h && w == 4; y += 8)
        sums = add_cells(sums, a + y * a_stride, a_stride, b + y * b_stride, b_stride, 4,
                         is_single ? 0 : 4, offset, gain);
    for (int y = 0; y < h && w > 4; y += 4)
        for (int x = 0; x < w; x += 8)
            sums = add_cells(sums, a + y * a_stride + x, a_stride, b + y * b_stride + x, b_stride,
                             8, 0, offset, gain);
    return sum_lanes(total(sums)) >> is_single;
}

/** As fold(), for 16 bits. */
static av_always_inline Words fold_words(Words a, Words b)
{
    return shuffle(a, b, 0, 2, 4, 6, 8, 10, 12, 14) + shuffle(a, b, 1, 3, 5, 7, 9, 11, 13, 15);
}

/** The sums of absolute differences of a row of a patch's cells, in two lanes each. */
static av_always_inline Words compare_cells(const uint8_t *range, const uint8_t *domain,
                                            ptrdiff_t stride)
{
    Words left = { 0 }, right = { 0 };

    FRACTAL_UNROLL
    for (int y = 0; y < 8; y++, range += stride, domain += stride) {
        left  = add_distances(left, (Bytes)load(range), (Bytes)load(domain));
        right = add_distances(right, (Bytes)load(range + 16), (Bytes)load(domain + 16));
    }
    return fold_words(left, right);
}

static av_always_inline void replace(void *p, Shorts mask, Shorts v)
{
    store(p, (v & mask) | (load(p) & ~mask));
}

static av_always_inline void keep_best(FractalScan *scan, int level, int lane, Words sums,
                                       Words rate, Shorts shift)
{
    const Words cost    = sums + rate;
    const Shorts better = (cost >= sums) & (cost < (Words)load(scan->best[level] + lane)) &
                          (shift >= load(scan->first[level] + lane)) &
                          (shift <= load(scan->last[level] + lane));

    replace(scan->best[level] + lane, better, (Shorts)cost);
    replace(scan->x[level] + lane, better, shift);
    replace(scan->y[level] + lane, better, splat16(scan->row));
}

static void scan_patch(FractalScan *scan, const uint8_t *range, const uint8_t *domains,
                       ptrdiff_t stride, int first, int last, const uint16_t *rates)
{
    for (int lane = 0; lane < 16; lane += 8, range += 16 * stride, domains += 16 * stride) {
        for (int shift = first; shift <= last; shift++) {
            const Words rate = (Words)splat16(rates[shift] + scan->row_rate);
            const Words cells =
                fold_words(compare_cells(range, domains + shift, stride),
                           compare_cells(range + 8 * stride, domains + 8 * stride + shift, stride));
            const Words tall = cells + swap_halves(cells);

            keep_best(scan, 0, lane, cells, rate, splat16(shift));
            keep_best(scan, 1, lane, tall + swap_neighbours(tall), rate, splat16(shift));
        }
    }
}

static void extremes(int16_t *low, int16_t *high, const int16_t *src, ptrdiff_t stride, int cells)
{
    for (int cell = 0; cell < cells; cell++, src += 8) {
        Shorts least = load(src), most = least;

        for (int y = 1; y < 8; y++) {
            least = min16(least, load(src + y * stride));
            most  = max16(most, load(src + y * stride));
        }
        low[cell]  = ~largest_lane(~least);
        high[cell] = largest_lane(most);
    }
}

static void orient(int32_t *axial, int32_t *diagonal, const int16_t *src, ptrdiff_t stride, int w)
{
    for (int x = 0; x < FFALIGN(w, 16); x += 8) {
        Dots squares = { 0 }, products = { 0 };
        Halves sums;

        FRACTAL_UNROLL
        for (int y = 0; y < 4; y++) {
            const int16_t *at    = src + y * stride + x;
            const Shorts falling = (load(at) >> 6) - (load(at - stride - 1) >> 6);
            const Shorts rising  = (load(at - stride) >> 6) - (load(at - 1) >> 6);

            squares  = add_dots(squares, falling, rising * 4);
            products = add_dots(products, falling + rising, falling - rising);
        }
        sums = (Halves)fold(total(squares), total(products));
        store_half(axial + x / 4, sums[0]);
        store_half(diagonal + x / 4, sums[1]);
    }
}

static void match(FractalMatch *sums, const int16_t *range, const int16_t *domain, ptrdiff_t stride,
                  int w, int h)
{
    Dots sum = { 0 }, squares = { 0 }, product = { 0 };

    if (!fills_vectors(w, h)) {
        ff_fractal_match_c(sums, range, domain, stride, w, h);
        return;
    }
    EACH_VECTOR({
        const Shorts d = ROWS(domain, stride) >> FRACTAL_MATCH_SHIFT;

        sum     = add_dots(sum, d, splat16(1));
        squares = add_dots(squares, d, d);
        product = add_dots(product, d, load(range + y * w + x));
    });
    sums->sum += (int32_t)sum_lanes(total(sum));
    sums->squares += (int32_t)sum_lanes(total(squares));
    sums->product += (int32_t)sum_lanes(total(product));
}

static void distances(uint32_t *dst, const uint8_t *points, const uint8_t *query, int count)
{
    for (int i = 0; i < count; i += 4, points += 4 * FRACTAL_FEATURES) {
        Words sums[4];

        FRACTAL_UNROLL
        for (int k = 0; k < 4; k++)
            sums[k] = add_distances((Words){ 0 }, (Bytes)load(points + k * FRACTAL_FEATURES),
                                    (Bytes)load(query));
        sums[0] = fold_words(fold_words(sums[0], sums[1]), fold_words(sums[2], sums[3]));
        store(dst + i, (Shorts)total(add_dots((Dots){ 0 }, (Shorts)sums[0], splat16(1))));
    }
}

av_cold void ff_fractal_encdsp_init_simd128(FractalEncDSP *dsp)
{
    if (!(av_get_cpu_flags() & AV_CPU_FLAG_NEON))
        return;
    dsp->sse        = sse;
    dsp->cell_costs = cell_costs;
    dsp->sketch     = sketch;
    dsp->cell_error = cell_error;
    dsp->local_peak = local_peak;
    dsp->outer_peak = outer_peak;
    dsp->gather     = gather;
    dsp->subtract   = subtract;
    dsp->weigh      = weigh;
    dsp->energy     = energy;
    dsp->find_last  = find_last;
    dsp->estimate   = estimate;
    dsp->satd       = satd;
    dsp->scan       = scan_patch;
    dsp->orient     = orient;
    dsp->extremes   = extremes;
    dsp->match      = match;
    dsp->distances  = distances;
}

#endif /* FRACTAL_SIMD128 */
