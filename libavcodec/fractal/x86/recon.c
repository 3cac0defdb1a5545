/*
 * Fractal codec: AVX2 kernels for blocks and rows
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/port.h"

#if FRACTAL_AVX2

#include "libavcodec/fractal/recon/dsp.h"

#include "recon_avx512.h"
#include "recon_filter.h"
#include "vector.h"

static AVX2_INLINE __m256i round_pack(__m256i low, __m256i high, int shift)
{
    return _mm256_packs_epi32(_mm256_srai_epi32(low, shift), _mm256_srai_epi32(high, shift));
}

static AVX2_INLINE void multiply_4x16(int16_t *dst, const int16_t *a, ptrdiff_t a_stride,
                                      const int16_t *b, int columns, int depth)
{
    const __m256i half = _mm256_set1_epi32(1 << 14);
    __m256i low[4] = { half, half, half, half }, high[4] = { half, half, half, half };

    for (int k = 0; k < depth; k += 2, b += 2 * columns) {
        const __m256i b0 = load16(b), b1 = load16(b + columns);
        const __m256i b_low = _mm256_unpacklo_epi16(b0, b1), b_high = _mm256_unpackhi_epi16(b0, b1);

        for (int i = 0; i < 4; i++) {
            const __m256i pair = splat_pair(a + i * a_stride + k);

            low[i]  = add_products(low[i], pair, b_low);
            high[i] = add_products(high[i], pair, b_high);
        }
    }
    for (int i = 0; i < 4; i++)
        store_part(dst + i * columns, 16, round_pack(low[i], high[i], 15));
}

static AVX2_INLINE void multiply_4x8(int16_t *dst, const int16_t *a, ptrdiff_t a_stride,
                                     const int16_t *b, int depth)
{
    const __m256i half = _mm256_set1_epi32(1 << 14);
    __m256i sums[4]    = { half, half, half, half };

    for (int k = 0; k < depth; k += 2, b += 16) {
        const __m256i rows  = _mm256_permute4x64_epi64(load16(b), 0xD8);
        const __m256i pairs = _mm256_unpacklo_epi16(rows, _mm256_srli_si256(rows, 8));

        for (int i = 0; i < 4; i++)
            sums[i] = add_products(sums[i], splat_pair(a + i * a_stride + k), pairs);
    }
    for (int i = 0; i < 4; i += 2)
        store_part(dst + 8 * i, 16,
                   _mm256_permute4x64_epi64(round_pack(sums[i], sums[i + 1], 15), 0xD8));
}

static AVX2_INLINE void multiply_4x4(int16_t *dst, const int16_t *a, ptrdiff_t a_stride,
                                     const int16_t *b, int depth)
{
    __m256i even = _mm256_set1_epi32(1 << 14), odd = even; // rows 0 and 2, rows 1 and 3

    for (int k = 0; k < depth; k += 2, b += 8, a += 2) {
        const __m256i rows  = _mm256_broadcastsi128_si256(load8(b));
        const __m256i pairs = _mm256_unpacklo_epi16(rows, _mm256_srli_si256(rows, 8));
        const __m256i a02   = _mm256_blend_epi32(splat_pair(a), splat_pair(a + 2 * a_stride), 0xF0);
        const __m256i a13 =
            _mm256_blend_epi32(splat_pair(a + a_stride), splat_pair(a + 3 * a_stride), 0xF0);

        even = add_products(even, a02, pairs);
        odd  = add_products(odd, a13, pairs);
    }
    store_part(dst, 16, round_pack(even, odd, 15));
}

AVX2 void ff_fractal_multiply_avx2(int16_t *dst, const int16_t *a, ptrdiff_t a_stride,
                                   const int16_t *b, int rows, int columns, int depth)
{
    for (int y = 0; y < rows; y += 4, dst += 4 * columns, a += 4 * a_stride) {
        if (columns == 4)
            multiply_4x4(dst, a, a_stride, b, depth);
        else if (columns == 8)
            multiply_4x8(dst, a, a_stride, b, depth);
        else
            for (int x = 0; x < columns; x += 16)
                multiply_4x16(dst + x, a, a_stride, b + x, columns, depth);
    }
}

static AVX2_INLINE __m256i add_shifted(__m256i base, __m256i residual, __m256i weights)
{
    /* The weights are -1 and -2^shift, because 2^15 would not fit. */
    const __m256i low  = _mm256_madd_epi16(_mm256_unpacklo_epi16(base, residual), weights);
    const __m256i high = _mm256_madd_epi16(_mm256_unpackhi_epi16(base, residual), weights);
    const __m256i zero = _mm256_setzero_si256();

    return _mm256_packs_epi32(_mm256_sub_epi32(zero, low), _mm256_sub_epi32(zero, high));
}

static AVX2 void add_avx2(int16_t *dst, ptrdiff_t stride, const int16_t *residual, int w, int h,
                          int shift)
{
    const __m256i weights = _mm256_set1_epi32(~0U << (16 + shift) | 0xFFFF);

    EACH_VECTOR(PUT_ROWS(dst, stride,
                         add_shifted(ROWS(dst, stride), load16(residual + y * w + x), weights)););
}

static AVX2 void fill_avx2(int16_t *dst, ptrdiff_t stride, int w, int h, int value)
{
    if (fills_vectors(w, h))
        EACH_VECTOR(PUT_ROWS(dst, stride, _mm256_set1_epi16(value)););
    else
        ff_fractal_fill_c(dst, stride, w, h, value);
}

static AVX2_INLINE __m256i signed_average(__m256i a, __m256i b)
{
    return _mm256_sub_epi16(_mm256_or_si256(a, b), _mm256_srai_epi16(_mm256_xor_si256(a, b), 1));
}

static AVX2 void average_avx2(int16_t *dst, ptrdiff_t stride, const int16_t *a, ptrdiff_t a_stride,
                              const int16_t *b, ptrdiff_t b_stride, int w, int h)
{
    if (fills_vectors(w, h))
        EACH_VECTOR(PUT_ROWS(dst, stride, signed_average(ROWS(a, a_stride), ROWS(b, b_stride))););
    else
        ff_fractal_average_c(dst, stride, a, a_stride, b, b_stride, w, h);
}

static AVX2_INLINE __m256i scale_vector(__m256i v, int factor, int bias)
{
    const __m256i factors = _mm256_set1_epi32(factor & 0xFFFF), biases = _mm256_set1_epi32(bias);

    return round_pack(add_products(biases, _mm256_unpacklo_epi16(v, v), factors),
                      add_products(biases, _mm256_unpackhi_epi16(v, v), factors), 6);
}

static AVX2 void scale_avx2(int16_t *dst, ptrdiff_t stride, const int16_t *src,
                            ptrdiff_t src_stride, int w, int h, int factor, int bias)
{
    if (fills_vectors(w, h))
        EACH_VECTOR(PUT_ROWS(dst, stride, scale_vector(ROWS(src, src_stride), factor, bias)););
    else
        ff_fractal_scale_c(dst, stride, src, src_stride, w, h, factor, bias);
}

static AVX2 int sum_avx2(const int16_t *src, ptrdiff_t stride, int w, int h)
{
    __m256i sum = _mm256_setzero_si256();

    if (!fills_vectors(w, h))
        return ff_fractal_sum_c(src, stride, w, h);
    EACH_VECTOR(sum = add_products(sum, ROWS(src, stride), _mm256_set1_epi16(1)););
    return sum_lanes(sum);
}

/** 16 samples of one row, or 8 of two that lie second apart. */
static AVX2_INLINE __m256i interpolate_vector(const int16_t *src, ptrdiff_t second, int count,
                                              ptrdiff_t step, const __m256i *taps, int nb_pairs)
{
    __m256i first = _mm256_set1_epi32(64), other = first;

    for (int k = 0; k < nb_pairs; k++, src += 2 * step) {
        const __m256i a = load_rows(src, second, count), b = load_rows(src + step, second, count);

        /* Along a row, neighbours come paired: a makes the even samples, b the odd ones. */
        first = add_products(first, step == 1 ? a : _mm256_unpacklo_epi16(a, b), taps[k]);
        other = add_products(other, step == 1 ? b : _mm256_unpackhi_epi16(a, b), taps[k]);
    }
    first = round_pack(first, other, 7);
    return step == 1 ? _mm256_unpacklo_epi16(first, _mm256_srli_si256(first, 8)) : first;
}

static AVX2_INLINE void interpolate(int16_t *dst, ptrdiff_t stride, const int16_t *src,
                                    ptrdiff_t src_stride, ptrdiff_t step, int w, int h,
                                    const __m256i *taps, int nb_pairs)
{
    if (w >= 16) {
        for (int y = 0; y < h; y++, dst += stride, src += src_stride)
            for (int x = 0; x < w; x += 16)
                store_part(dst + x, 16, interpolate_vector(src + x, 0, 16, step, taps, nb_pairs));
        return;
    }
    for (; h > 1; h -= 2, dst += 2 * stride, src += 2 * src_stride)
        store_rows(dst, stride, 8, interpolate_vector(src, src_stride, 8, step, taps, nb_pairs));
    if (h)
        store_part(dst, 8, interpolate_vector(src, 0, 8, step, taps, nb_pairs));
}

AVX2 void ff_fractal_interpolate_avx2(int16_t *dst, ptrdiff_t stride, const int16_t *src,
                                      ptrdiff_t src_stride, ptrdiff_t step, int w, int h,
                                      const int16_t *taps, int nb_taps)
{
    __m256i pairs[4];

    for (int k = 0; k < 4; k++)
        pairs[k] = splat_pair(taps + (2 * k & (nb_taps - 1)));
    if (step == 1 && nb_taps == 8)
        interpolate(dst, stride, src, src_stride, 1, w, h, pairs, 4);
    else if (step == 1)
        interpolate(dst, stride, src, src_stride, 1, w, h, pairs, 2);
    else if (nb_taps == 8)
        interpolate(dst, stride, src, src_stride, step, w, h, pairs, 4);
    else
        interpolate(dst, stride, src, src_stride, step, w, h, pairs, 2);
}

static AVX2_INLINE void store_sums(int16_t *dst, __m256i sums, int shift)
{
    sums = _mm256_srai_epi32(_mm256_add_epi32(sums, _mm256_set1_epi32(1 << shift >> 1)), shift);
    _mm_storeu_si128((__m128i *)dst, _mm_packs_epi32(low_half(sums), high_half(sums)));
}

static AVX2 void halve_avx2(int16_t *dst, const int16_t *src, ptrdiff_t below, int w)
{
    const __m256i ones = _mm256_set1_epi16(1);

    for (int x = 0; x < w; x += 8, src += 16)
        store_sums(dst + x,
                   add_products(_mm256_madd_epi16(load16(src), ones), load16(src + below), ones),
                   2);
}

static AVX2 void angular_avx2(int16_t *dst, const int16_t *line, int w, int h, int slope,
                              const int16_t (*taps)[4])
{
    const int count = FFMIN(w, 16);

    for (int at = slope; h--; at += slope, dst += w) {
        const int16_t *src = line + (at >> 5);
        const __m256i near = splat_pair(taps[at & 31]), far = splat_pair(taps[at & 31] + 2);

        for (int x = 0; x < w; x += 16, src += 16) {
            const __m256i half = _mm256_set1_epi32(64);
            const __m256i even =
                add_products(add_products(half, load16(src), near), load16(src + 2), far);
            const __m256i odd =
                add_products(add_products(half, load16(src + 1), near), load16(src + 3), far);
            const __m256i both = round_pack(even, odd, 7);

            store_part(dst + x, count, _mm256_unpacklo_epi16(both, _mm256_srli_si256(both, 8)));
        }
    }
}

static AVX2_INLINE void planar(int16_t *dst, const int16_t *above, const int16_t *left, int log2_w,
                               int log2_h, int count)
{
    const int w = 1 << log2_w, h = 1 << log2_h;
    const int16_t *lean = ff_fractal_border_weight(log2_w, log2_h);

    for (int x = 0; x < w; x += 16) {
        const __m256i columns = _mm256_add_epi16(
            _mm256_setr_epi16(1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16),
            _mm256_set1_epi16(x));
        const __m256i across = _mm256_slli_epi16(columns, 14 - log2_w),
                      half   = _mm256_set1_epi16(16384);
        const __m256i right  = _mm256_mulhrs_epi16(_mm256_set1_epi16(above[w]), across);
        const __m256i top = load_part(above + x, count), leans = load16(lean + x),
                      bottom = _mm256_set1_epi16(left[h]);
        const __m256i rest   = _mm256_sub_epi16(_mm256_set1_epi16(32767), leans),
                      stride = _mm256_set1_epi16(1 << (14 - log2_h));
        __m256i down         = stride;

        for (int y = 0; y < h; y++, down = _mm256_add_epi16(down, stride)) {
            const __m256i side = _mm256_set1_epi16(left[y]), upwards = _mm256_set1_epi16(lean[y]);
            const __m256i plane = _mm256_adds_epi16(
                _mm256_add_epi16(_mm256_mulhrs_epi16(top, _mm256_sub_epi16(half, down)),
                                 _mm256_mulhrs_epi16(bottom, down)),
                _mm256_add_epi16(_mm256_mulhrs_epi16(side, _mm256_sub_epi16(half, across)), right));
            const __m256i borders = _mm256_add_epi16(_mm256_mulhrs_epi16(top, upwards),
                                                     _mm256_mulhrs_epi16(side, leans));

            store_part(dst + (y << log2_w) + x, count,
                       _mm256_adds_epi16(
                           borders, _mm256_mulhrs_epi16(plane, _mm256_sub_epi16(rest, upwards))));
        }
    }
}

static AVX2 void planar_avx2(int16_t *dst, const int16_t *above, const int16_t *left, int log2_w,
                             int log2_h)
{
    if (log2_w == 2)
        planar(dst, above, left, 2, log2_h, 4);
    else if (log2_w == 3)
        planar(dst, above, left, 3, log2_h, 8);
    else
        planar(dst, above, left, log2_w, log2_h, 16);
}

static AVX2 void transpose_avx2(int16_t *dst, const int16_t *src, int w, int h)
{
    for (int y = 0; y < h; y += 4) {
        for (int x = 0; x < w; x += 4) {
            const int16_t *p    = src + x * h + y;
            const __m128i upper = _mm_unpacklo_epi16(load4(p), load4(p + h));
            const __m128i lower = _mm_unpacklo_epi16(load4(p + 2 * h), load4(p + 3 * h));

            store_rows(dst + y * w + x, w, 4,
                       join(_mm_unpacklo_epi32(upper, lower), _mm_unpackhi_epi32(upper, lower)));
        }
    }
}

static AVX2_INLINE __m256i to_pixels(const int16_t *src, int shift)
{
    const __m256i rounded = _mm256_adds_epi16(load16(src), _mm256_set1_epi16(1 << shift >> 1));

    return _mm256_srli_epi16(_mm256_xor_si256(rounded, _mm256_set1_epi16(INT16_MIN)), shift);
}

static AVX2 void export8_avx2(uint8_t *dst, const int16_t *src, int w)
{
    for (; w >= 16; w -= 16, dst += 16, src += 16) {
        const __m256i pixels = to_pixels(src, 8);

        _mm_storeu_si128((__m128i *)dst, _mm_packus_epi16(low_half(pixels), high_half(pixels)));
    }
    ff_fractal_export8_c(dst, src, w);
}

static AVX2 void export16_avx2(uint16_t *dst, const int16_t *src, int w, int shift)
{
    for (; w >= 16; w -= 16, dst += 16, src += 16)
        _mm256_storeu_si256((__m256i *)dst, to_pixels(src, shift));
    ff_fractal_export16_c(dst, src, w, shift);
}

static AVX2 void to_rgb_avx2(int16_t *const dst[3], const int16_t *const src[3],
                             const int weights[2], int w)
{
    for (int x = 0; x < w; x += 16) {
        const __m256i co = load16(src[1] + x), cg = load16(src[2] + x);
        const __m256i y       = _mm256_subs_epi16(load16(src[0] + x), luma_excess(co, cg, weights));
        const __m256i magenta = _mm256_subs_epi16(y, cg);

        store_part(dst[0] + x, 16, _mm256_adds_epi16(y, cg));
        store_part(dst[1] + x, 16, _mm256_subs_epi16(magenta, co));
        store_part(dst[2] + x, 16, _mm256_adds_epi16(magenta, co));
    }
}

static AVX2 FractalSurface survey_avx2(const int16_t *src, ptrdiff_t stride)
{
    const __m256i ones = _mm256_set1_epi16(1);
    __m256i sum = _mm256_setzero_si256(), roughness = sum;

    for (int y = 0; y < 4; y++, src += stride) {
        const __m256i here  = _mm256_srai_epi16(load16(src), 4);
        const __m256i right = _mm256_srai_epi16(load16(src + 1), 4);

        sum       = _mm256_add_epi16(sum, here);
        roughness = _mm256_add_epi16(roughness, _mm256_abs_epi16(_mm256_sub_epi16(here, right)));
    }
    return (FractalSurface){ sum_lanes(_mm256_madd_epi16(sum, ones)),
                             sum_lanes(_mm256_madd_epi16(roughness, ones)) };
}

static AVX2 void add_noise_avx2(int16_t *dst, ptrdiff_t stride, const int16_t *src,
                                ptrdiff_t src_stride, const int16_t *noise, const int16_t gains[4])
{
    const __m256i ramp = _mm256_slli_epi16(
        _mm256_setr_epi16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15), 11);
    const __m256i left_step = _mm256_set1_epi16(gains[2] - gains[0]);
    const __m256i rise_step = _mm256_set1_epi16(gains[3] - gains[2] - gains[1] + gains[0]);
    __m256i left            = _mm256_set1_epi16(16 * gains[0]);
    __m256i rise            = _mm256_set1_epi16(16 * (gains[1] - gains[0]));

    for (int y = 0; y < 16; y++, dst += stride, src += src_stride, noise += FRACTAL_NOISE_SIDE) {
        const __m256i gain = _mm256_add_epi16(left, _mm256_mulhrs_epi16(rise, ramp));

        store_part(dst, 16,
                   _mm256_adds_epi16(load16(src), _mm256_mulhrs_epi16(load16(noise), gain)));
        left = _mm256_add_epi16(left, left_step);
        rise = _mm256_add_epi16(rise, rise_step);
    }
}

av_cold void ff_fractal_dsp_init_x86(FractalDSP *dsp)
{
    if (!(av_get_cpu_flags() & AV_CPU_FLAG_AVX2))
        return;
    dsp->multiply    = ff_fractal_multiply_avx2;
    dsp->add         = add_avx2;
    dsp->fill        = fill_avx2;
    dsp->average     = average_avx2;
    dsp->scale       = scale_avx2;
    dsp->sum         = sum_avx2;
    dsp->interpolate = ff_fractal_interpolate_avx2;
    dsp->halve       = halve_avx2;
    dsp->angular     = angular_avx2;
    dsp->planar      = planar_avx2;
    dsp->transpose   = transpose_avx2;

    dsp->survey    = survey_avx2;
    dsp->add_noise = add_noise_avx2;

    dsp->export8  = export8_avx2;
    dsp->export16 = export16_avx2;
    dsp->to_rgb   = to_rgb_avx2;
    ff_fractal_move_init_x86(dsp);
    ff_fractal_filter_init_avx2(dsp);
    ff_fractal_fit_init_avx2(&dsp->fit);
    ff_fractal_ranked_dsp_init_avx2(&dsp->ranked);
#if FRACTAL_AVX512
    if (av_get_cpu_flags() & AV_CPU_FLAG_AVX512ICL)
        ff_fractal_dsp_init_avx512(dsp);
#endif
}

#endif /* FRACTAL_AVX2 */
