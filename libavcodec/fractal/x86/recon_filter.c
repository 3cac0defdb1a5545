/*
 * Fractal codec: AVX2 kernels for the filters
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/port.h"

#if FRACTAL_AVX2

#include "recon_filter.h"
#include "vector.h"

/** What each side of an edge gains: a part spread over its reach, and a kink at the edge. */
typedef struct Correction {
    __m256i ramp[2], kink[2];
} Correction;

static AVX2_INLINE __m256i quarter_difference(__m256i a, __m256i b)
{
    return _mm256_sub_epi16(_mm256_srai_epi16(a, 2), _mm256_srai_epi16(b, 2));
}

static AVX2_INLINE Correction correct(__m256i p1, __m256i p0, __m256i q0, __m256i q1,
                                      const FractalEdge *e)
{
    const __m256i inner = quarter_difference(q0, p0), outer = quarter_difference(q1, p1);
    const __m256i step =
        _mm256_add_epi16(inner, _mm256_srai_epi16(_mm256_sub_epi16(inner, outer), 2));
    const __m256i size  = _mm256_abs_epi16(step);
    const __m256i rough = _mm256_add_epi16(_mm256_abs_epi16(quarter_difference(p1, p0)),
                                           _mm256_abs_epi16(quarter_difference(q1, q0)));
    const __m256i room =
        _mm256_subs_epu16(_mm256_set1_epi16(e->limit), _mm256_add_epi16(size, rough));
    const __m256i taken = _mm256_min_epi16(size, _mm256_srli_epi16(room, 1));
    Correction c;

    for (int side = 0; side < 2; side++) {
        const __m256i sign = _mm256_sign_epi16(_mm256_set1_epi16(side ? -4 : 4), step);
        const __m256i ramp = _mm256_min_epi16(taken, _mm256_set1_epi16(e->ramp_limit[side]));

        c.ramp[side] = _mm256_mullo_epi16(ramp, sign);
        c.kink[side] = _mm256_mullo_epi16(_mm256_sub_epi16(taken, ramp), sign);
    }
    return c;
}

static AVX2_INLINE __m256i change(__m256i ramp, __m256i shares, __m256i kink, __m256i kinks)
{
    return _mm256_add_epi16(_mm256_mulhrs_epi16(ramp, shares), _mm256_mulhrs_epi16(kink, kinks));
}

static AVX2_INLINE void deblock_columns(int16_t *pix, ptrdiff_t stride, int count,
                                        const FractalEdge *e)
{
    const Correction c = correct(load_part(pix - (e->log2_reach[0] ? 2 : 1) * stride, count),
                                 load_part(pix - stride, count), load_part(pix, count),
                                 load_part(pix + (e->log2_reach[1] ? stride : 0), count), e);

    for (int side = 0; side < 2; side++) {
        const int16_t *shares = ff_fractal_ramps[e->log2_reach[side]];
        int16_t *row          = side ? pix : pix - stride;

        for (int k = 1 << e->log2_reach[side], i = 0; i < k; i++, row += side ? stride : -stride) {
            const __m256i by = change(c.ramp[side], _mm256_set1_epi16(shares[i]), c.kink[side],
                                      _mm256_set1_epi16(ff_fractal_kinks[i]));

            store_part(row, count, _mm256_adds_epi16(load_part(row, count), by));
        }
    }
}

static AVX2 void deblock_horizontal_avx2(int16_t *pix, ptrdiff_t stride, int length,
                                         const FractalEdge *edge)
{
    if (length >= 16)
        for (int x = 0; x < length; x += 16)
            deblock_columns(pix + x, stride, 16, edge);
    else if (length == 8)
        deblock_columns(pix, stride, 8, edge);
    else if (length == 4)
        deblock_columns(pix, stride, 4, edge);
    else
        ff_fractal_deblock_horizontal_c(pix, stride, length, edge);
}

/** The first count weights of a side, in the order that its samples have in memory. */
static AVX2_INLINE __m256i row_weights(const int16_t *weights, int count, int side)
{
    const __m256i reverse = _mm256_set_epi64x(0x0100030205040706, 0x09080B0A0D0C0F0E,
                                              0x0100030205040706, 0x09080B0A0D0C0F0E);
    __m256i v             = load16(weights);

    if (side)
        return v;
    if (count <= 4)
        return count == 4 ? _mm256_shufflelo_epi16(v, 0x1B) : _mm256_shufflelo_epi16(v, 0x11);
    v = _mm256_shuffle_epi8(v, reverse);
    return count == 8 ? v : _mm256_permute4x64_epi64(v, 0x4E);
}

static AVX2_INLINE void change_rows(int16_t *pix, ptrdiff_t stride, int length, int side,
                                    int log2_count, const int16_t *ramps, const int16_t *kinks)
{
    const int count          = 1 << log2_count;
    const __m256i ramp_share = row_weights(ff_fractal_ramps[log2_count], count, side);
    const __m256i kink_share = row_weights(ff_fractal_kinks, count, side);

    pix -= side ? 0 : count;
    for (int y = 0; y < length; y++, pix += stride) {
        // NOLINTNEXTLINE(clang-analyzer-core.CallAndMessage): it does not follow vector stores
        const __m256i by = change(_mm256_set1_epi16(ramps[y]), ramp_share,
                                  _mm256_set1_epi16(kinks[y]), kink_share);

        if (count == 2)
            AV_WN32(pix, _mm_cvtsi128_si32(low_half(_mm256_adds_epi16(splat_pair(pix), by))));
        else
            store_part(pix, count, _mm256_adds_epi16(load_part(pix, count), by));
    }
}

static AVX2 void deblock_vertical_avx2(int16_t *pix, ptrdiff_t stride, int length,
                                       const FractalEdge *edge)
{
    int16_t ramps[2][64], kinks[2][64];

    if (length % 4 || !edge->log2_reach[0] || !edge->log2_reach[1]) {
        ff_fractal_deblock_vertical_c(pix, stride, length, edge);
        return;
    }
    for (int y = 0; y < length; y += 4) {
        const int16_t *src = pix + y * stride - 2;
        const __m128i a    = _mm_unpacklo_epi16(load4(src), load4(src + stride));
        const __m128i b    = _mm_unpacklo_epi16(load4(src + 2 * stride), load4(src + 3 * stride));
        const __m256i p    = _mm256_castsi128_si256(_mm_unpacklo_epi32(a, b));
        const __m256i q    = _mm256_castsi128_si256(_mm_unpackhi_epi32(a, b));
        const Correction c = correct(p, _mm256_srli_si256(p, 8), q, _mm256_srli_si256(q, 8), edge);

        for (int side = 0; side < 2; side++) {
            store_part(ramps[side] + y, 4, c.ramp[side]);
            store_part(kinks[side] + y, 4, c.kink[side]);
        }
    }
    for (int side = 0; side < 2; side++) {
        if (edge->log2_reach[side] == 1)
            change_rows(pix, stride, length, side, 1, ramps[side], kinks[side]);
        else if (edge->log2_reach[side] == 2)
            change_rows(pix, stride, length, side, 2, ramps[side], kinks[side]);
        else if (edge->log2_reach[side] == 3)
            change_rows(pix, stride, length, side, 3, ramps[side], kinks[side]);
        else
            change_rows(pix, stride, length, side, 4, ramps[side], kinks[side]);
    }
}

static AVX2_INLINE __m256i gradient(const int16_t *src, ptrdiff_t step, __m256i gain)
{
    const __m256i half = _mm256_sub_epi16(_mm256_srai_epi16(load16(src + step), 1),
                                          _mm256_srai_epi16(load16(src - step), 1));

    return clamp(_mm256_mulhrs_epi16(half, gain), _mm256_set1_epi16(-2047),
                 _mm256_set1_epi16(2047));
}

/** Sums over 8 windows of three pairs each, two pairs apart. */
static AVX2_INLINE __m256i windows(const int32_t *pairs)
{
    const __m256i two   = _mm256_hadd_epi32(load16(pairs), load16(pairs + 8));
    const __m256 thirds = _mm256_shuffle_ps(_mm256_castsi256_ps(load16(pairs + 2)),
                                            _mm256_castsi256_ps(load16(pairs + 10)), 0x88);

    return _mm256_permute4x64_epi64(_mm256_add_epi32(two, _mm256_castps_si256(thirds)), 0xD8);
}

static AVX2_INLINE __m256i times(__m256i v, int factor)
{
    return _mm256_mullo_epi32(v, _mm256_set1_epi32(factor));
}

/** count + (a > b) */
static AVX2_INLINE __m256i count_above(__m256i count, __m256i a, __m256i b)
{
    return _mm256_sub_epi32(count, _mm256_cmpgt_epi32(a, b));
}

static AVX2_INLINE __m256i class_of(__m256i xx, __m256i yy, __m256i xy)
{
    const __m256i zero = _mm256_setzero_si256(), energy = _mm256_add_epi32(xx, yy);
    const __m256i cosine = _mm256_sub_epi32(xx, yy), sine = _mm256_add_epi32(xy, xy);
    const __m256i a = _mm256_abs_epi32(cosine), b = _mm256_abs_epi32(sine);
    const __m256i directed = _mm256_add_epi32(
        _mm256_max_epi32(a, b), _mm256_srai_epi32(times(_mm256_min_epi32(a, b), 3), 3));
    const __m256i most = _mm256_sub_epi32(
        energy, _mm256_add_epi32(_mm256_srai_epi32(energy, 3), _mm256_srai_epi32(energy, 4)));
    __m256i direction = count_above(zero, times(b, 5), _mm256_add_epi32(a, a)), class = zero;

    direction = count_above(direction, _mm256_add_epi32(b, b), times(a, 5));
    direction = _mm256_blendv_epi8(direction, _mm256_sub_epi32(_mm256_set1_epi32(4), direction),
                                   _mm256_cmpgt_epi32(zero, cosine));
    direction = _mm256_sign_epi32(direction, _mm256_or_si256(sine, _mm256_set1_epi32(1)));
    direction = _mm256_and_si256(direction, _mm256_set1_epi32(7));
    for (int i = 0; i < FRACTAL_CONTRASTS - 1; i++)
        class = count_above(class, energy, _mm256_set1_epi32(ff_fractal_contrast_steps[i] - 1));
    class =
        count_above(times(class, FRACTAL_COHERENCES), _mm256_add_epi32(directed, directed), energy);
    class = count_above(class, directed, most);
    return _mm256_add_epi32(times(class, FRACTAL_DIRECTIONS), direction);
}

AVX2 void ff_fractal_name_classes_avx2(uint8_t *classes, const FractalGradients *sums, int w)
{
    for (int x = 0; x < w; x += 32, classes += 8) {
        const __m256i class =
            class_of(windows(&sums->pairs[0][x / 2]), windows(&sums->pairs[1][x / 2]),
                     windows(&sums->pairs[2][x / 2]));
        const __m128i words = _mm_packs_epi32(low_half(class), high_half(class));

        _mm_storel_epi64((__m128i *)classes, _mm_packus_epi16(words, words));
    }
}

static AVX2 void classify_avx2(uint8_t *classes, const int16_t *src, ptrdiff_t stride, int w,
                               int gain)
{
    FractalGradients all;
    const __m256i gains = _mm256_set1_epi16(gain), zero = _mm256_setzero_si256();

    for (int x = 0; x <= w + 16; x += 16) {
        __m256i sums[3] = { zero, zero, zero };

        for (int y = -1; y < 5 && x <= w; y++) {
            const __m256i dx = gradient(src + y * stride + x - 1, 1, gains);
            const __m256i dy = gradient(src + y * stride + x - 1, stride, gains);

            sums[0] = _mm256_add_epi32(sums[0], _mm256_madd_epi16(dx, dx));
            sums[1] = _mm256_add_epi32(sums[1], _mm256_madd_epi16(dy, dy));
            sums[2] = _mm256_add_epi32(sums[2], _mm256_madd_epi16(dx, dy));
        }
        for (int i = 0; i < 3; i++)
            _mm256_store_si256((__m256i *)&all.pairs[i][x / 2], sums[i]);
    }
    ff_fractal_name_classes_avx2(classes, &all, w);
}

/** Spread the filters of four cells, so that fields[k] has field k in each cell's four lanes. */
static AVX2_INLINE void spread_filters(__m256i fields[16], const uint8_t *classes,
                                       const FractalFilter *filters)
{
    for (int half = 0; half < 2; half++) {
        __m128i f[4];
        __m256i mixed[2];

        for (int i = 0; i < 4; i++)
            f[i] = load8((const __m128i *)&filters[classes[i]] + half);
        mixed[0] = _mm256_unpacklo_epi16(join(f[0], f[2]), join(f[1], f[3]));
        mixed[1] = _mm256_unpackhi_epi16(join(f[0], f[2]), join(f[1], f[3]));
        for (int i = 0; i < 4; i++) {
            const __m256i twice = i & 1 ? _mm256_unpackhi_epi16(mixed[i >> 1], mixed[i >> 1])
                                        : _mm256_unpacklo_epi16(mixed[i >> 1], mixed[i >> 1]);

            fields[8 * half + 2 * i]     = _mm256_unpacklo_epi32(twice, twice);
            fields[8 * half + 2 * i + 1] = _mm256_unpackhi_epi32(twice, twice);
        }
    }
}

/** The samples that a centre may be pulled to, and twice the centre, which may wrap around. */
typedef struct Window {
    __m256i low, high, bias;
} Window;

static AVX2_INLINE __m256i add_pair(__m256i sum, const int16_t *src, ptrdiff_t offset,
                                    const Window *w, __m256i weight)
{
    const __m256i pair = _mm256_add_epi16(clamp(load16(src + offset), w->low, w->high),
                                          clamp(load16(src - offset), w->low, w->high));

    return _mm256_add_epi16(sum, _mm256_mulhrs_epi16(_mm256_sub_epi16(pair, w->bias), weight));
}

/** Neighbouring samples have one limit. */
static AVX2_INLINE __m256i scale_limits(__m256i limits, int step)
{
    const __m256i product =
        _mm256_mullo_epi32(_mm256_srli_epi32(limits, 16), _mm256_set1_epi32(step));
    const __m256i scaled =
        _mm256_min_epi32(_mm256_srli_epi32(product, 5), _mm256_set1_epi32(FRACTAL_MAX_LIMIT));

    return _mm256_or_si256(scaled, _mm256_slli_epi32(scaled, 16));
}

AVX2 void ff_fractal_restore_avx2(int16_t *dst, const int16_t *src, const int16_t *aux,
                                  ptrdiff_t stride, int w, const uint8_t *classes,
                                  const FractalFilter *filters, int step)
{
    ptrdiff_t offsets[FRACTAL_RESTORE_PAIRS];

    for (int k = 0; k < FRACTAL_RESTORE_PAIRS; k++)
        offsets[k] = ff_fractal_restore_offsets[k][1] * stride + ff_fractal_restore_offsets[k][0];
    for (int x = 0; x < w; x += 16) {
        __m256i fields[16];

        spread_filters(fields, classes + x / 4, filters);
        fields[15] = scale_limits(fields[15], step);
        for (ptrdiff_t y = 0, at = x; y < 4; y++, at += stride) {
            const __m256i centre = load16(src + at);
            const Window window  = { _mm256_subs_epi16(centre, fields[15]),
                                     _mm256_adds_epi16(centre, fields[15]),
                                     _mm256_add_epi16(centre, centre) };
            __m256i sum          = _mm256_setzero_si256();

            for (int k = 0; k < FRACTAL_RESTORE_PAIRS; k++)
                sum = add_pair(sum, src + at, offsets[k], &window, fields[k]);
            if (aux) {
                sum = add_pair(sum, aux + at, 0, &window, fields[12]);
                sum = add_pair(sum, aux + at, 1, &window, fields[13]);
                sum = add_pair(sum, aux + at, stride, &window, fields[14]);
            }
            store_part(dst + at, 16, _mm256_adds_epi16(centre, sum));
        }
    }
}

av_cold void ff_fractal_filter_init_avx2(FractalDSP *dsp)
{
    dsp->deblock[0] = deblock_vertical_avx2;
    dsp->deblock[1] = deblock_horizontal_avx2;
    dsp->classify   = classify_avx2;
    dsp->restore    = ff_fractal_restore_avx2;
}

#endif /* FRACTAL_AVX2 */
