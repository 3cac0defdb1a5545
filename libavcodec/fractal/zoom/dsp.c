/*
 * Fractal codec: the row kernels of zoom
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/port.h"

#include "dsp.h"

#define BATCH FRACTAL_ZOOM_BATCH
#define GROUP FRACTAL_ZOOM_TAP_GROUP
#define RANGE FRACTAL_ZOOM_RANGE
#define HALF  (1 << (FRACTAL_ZOOM_TAP_BITS - 1))

static int roughness_c(const int16_t *src, ptrdiff_t stride)
{
    int most = 0;

    for (int y = 0; y <= FRACTAL_ZOOM_CELL_HEIGHT; y++, src += stride)
        for (int x = 0; x <= FRACTAL_ZOOM_CELL_WIDTH; x++) {
            const int across = (src[x - 1] >> 2) + (src[x + 1] >> 2) - (src[x] >> 1);
            const int down   = (src[x - stride] >> 2) + (src[x + stride] >> 2) - (src[x] >> 1);

            most = FFMAX3(most, FFABS(across), FFABS(down));
        }
    return most;
}

static void interleave_c(int16_t *restrict dst, const int16_t *a, const int16_t *b, int width)
{
    for (int x = 0; x < width; x++) {
        dst[2 * x]     = a[x];
        dst[2 * x + 1] = b[x];
    }
}

static void resample_row_c(int16_t *restrict dst, const int16_t *src, const int32_t *starts,
                           const int16_t *taps, int groups, int width)
{
    const ptrdiff_t group_stride = FFALIGN(width, BATCH) * GROUP;

    for (int x = 0; x < width; x++, taps += GROUP) {
        int sum = HALF;

        for (int g = 0; g < groups; g++)
            for (int i = 0; i < GROUP; i++)
                sum += src[starts[x] + g * GROUP + i] * taps[g * group_stride + i];
        dst[x] = av_clip_int16(sum >> FRACTAL_ZOOM_TAP_BITS);
    }
}

static void resample_columns_c(int16_t *restrict dst, const int16_t *src, ptrdiff_t stride,
                               const int16_t *taps, int groups, int width)
{
    for (int x = 0; x < width; x += BATCH) {
        int sums[BATCH] = { 0 };

        for (int t = 0; t < groups * GROUP; t++)
            for (int i = 0; i < BATCH; i++)
                sums[i] += src[t * stride + x + i] * taps[t];
        for (int i = 0; i < BATCH; i++)
            dst[x + i] = av_clip_int16((sums[i] + HALF) >> FRACTAL_ZOOM_TAP_BITS);
    }
}

static void correlate_c(int32_t *products, const int16_t *shape, const int16_t *src,
                        ptrdiff_t stride)
{
    for (int y = 0; y < FRACTAL_ZOOM_SEARCH; y++, src += stride)
        for (int x = 0; x < FRACTAL_ZOOM_SEARCH; x++) {
            int sum = 0;

            for (int j = 0; j < RANGE; j++)
                for (int i = 0; i < RANGE; i++)
                    sum += shape[j * RANGE + i] * src[2 * j * stride + 2 * i + x];
            products[y * FRACTAL_ZOOM_SEARCH_ROW + x] = sum;
        }
}

static void blend_c(int32_t *sums, ptrdiff_t sums_stride, const int16_t *const *domains,
                    ptrdiff_t stride, const int16_t *scales, int pairs, int offset)
{
    static const uint8_t fade[2 * RANGE] = { FRACTAL_ZOOM_FADE };

    for (int y = 0; y < 2 * RANGE; y++, sums += sums_stride) {
        int row[2 * RANGE] = { 0 };

        for (int i = 0; i < 2 * pairs; i++)
            for (int x = 0; x < 2 * RANGE; x++)
                row[x] += domains[i][y * stride + x] * scales[i];
        for (int x = 0; x < 2 * RANGE; x++)
            sums[x] += av_clip_int16((row[x] + offset + HALF) >> FRACTAL_ZOOM_TAP_BITS) * fade[x] *
                       fade[y];
    }
}

static void add_within_c(int16_t *restrict dst, const int16_t *change, const int16_t *src,
                         ptrdiff_t stride, int overshoot, int width)
{
    for (int x = 0; x < width; x++) {
        int low = INT16_MAX, high = INT16_MIN, room;

        for (int j = 0; j < 4; j++)
            for (int i = 0; i < 4; i++) {
                low  = FFMIN(low, src[j * stride + x + i]);
                high = FFMAX(high, src[j * stride + x + i]);
            }
        room = ((high >> 4) - (low >> 4)) * overshoot;
        for (int i = 2 * x; i < 2 * x + 2; i++)
            dst[i] = av_clip(av_clip_int16(dst[i] + change[i]), low - room, high + room);
    }
}

av_cold void ff_fractal_zoom_dsp_init(FractalZoomDSP *dsp)
{
    *dsp = (FractalZoomDSP){
        .roughness        = roughness_c,
        .interleave       = interleave_c,
        .resample_row     = resample_row_c,
        .resample_columns = resample_columns_c,
        .correlate        = correlate_c,
        .blend            = blend_c,
        .add_within       = add_within_c,
    };
    ff_fractal_layer_dsp_init(&dsp->layer);
#if FRACTAL_AVX2
    ff_fractal_zoom_dsp_init_x86(dsp);
#elif FRACTAL_SIMD128
    ff_fractal_zoom_dsp_init_simd128(dsp);
#endif
}
