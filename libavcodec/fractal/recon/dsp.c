/*
 * Fractal codec: kernels of the reconstruction
 * See doc/format.md, sections 6 to 9.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "dsp.h"

const int8_t ff_fractal_restore_offsets[FRACTAL_RESTORE_PAIRS][2] = {
    { 1, 0 }, { 0, 1 }, { 1, 1 },  { -1, 1 }, { 2, 0 }, { 0, 2 },
    { 2, 1 }, { 1, 2 }, { -2, 1 }, { -1, 2 }, { 3, 0 }, { 0, 3 },
};

const int32_t ff_fractal_contrast_steps[FRACTAL_CONTRASTS - 1] = { 1 << 11, 1 << 14, 1 << 16,
                                                                   1 << 18, 1 << 21 };

const int16_t ff_fractal_ramps[5][FRACTAL_MAX_REACH] = {
    { 8192 },
    { 12288, 4096 },
    { 14336, 10240, 6144, 2048 },
    { 15360, 13312, 11264, 9216, 7168, 5120, 3072, 1024 },
    { 15872, 14848, 13824, 12800, 11776, 10752, 9728, 8704, 7680, 6656, 5632, 4608, 3584, 2560,
      1536, 512 },
};

const int16_t ff_fractal_kinks[FRACTAL_MAX_REACH] = { 8192, 1536 };

static void multiply_c(int16_t *restrict dst, const int16_t *a, ptrdiff_t a_stride,
                       const int16_t *b, int rows, int columns, int depth)
{
    for (int y = 0; y < rows; y++, dst += columns, a += a_stride) {
        for (int x = 0; x < columns; x += 16) {
            const int w  = FFMIN(columns, 16);
            int sums[16] = { 0 };

            for (int k = 0; k < depth; k++)
                for (int i = 0; i < w; i++)
                    sums[i] += a[k] * b[k * columns + x + i];
            for (int i = 0; i < w; i++)
                dst[x + i] = av_clip_int16((sums[i] + (1 << 14)) >> 15);
        }
    }
}

static void add_c(int16_t *restrict dst, ptrdiff_t stride, const int16_t *residual, int w, int h,
                  int shift)
{
    for (int y = 0; y < h; y++, dst += stride, residual += w)
        for (int x = 0; x < w; x++)
            dst[x] = av_clip_int16(dst[x] + residual[x] * (1 << shift));
}

void ff_fractal_fill_c(int16_t *dst, ptrdiff_t stride, int w, int h, int value)
{
    for (int y = 0; y < h; y++, dst += stride)
        for (int x = 0; x < w; x++)
            dst[x] = value;
}

void ff_fractal_average_c(int16_t *dst, ptrdiff_t stride, const int16_t *a, ptrdiff_t a_stride,
                          const int16_t *b, ptrdiff_t b_stride, int w, int h)
{
    for (int y = 0; y < h; y++, dst += stride, a += a_stride, b += b_stride)
        for (int x = 0; x < w; x++)
            dst[x] = (a[x] + b[x] + 1) >> 1;
}

void ff_fractal_scale_c(int16_t *dst, ptrdiff_t stride, const int16_t *src, ptrdiff_t src_stride,
                        int w, int h, int factor, int bias)
{
    for (int y = 0; y < h; y++, dst += stride, src += src_stride)
        for (int x = 0; x < w; x++)
            dst[x] = av_clip_int16((src[x] * factor + bias) >> 6);
}

int ff_fractal_sum_c(const int16_t *src, ptrdiff_t stride, int w, int h)
{
    int sum = 0;

    for (int y = 0; y < h; y++, src += stride)
        for (int x = 0; x < w; x++)
            sum += src[x];
    return sum;
}

static void interpolate_c(int16_t *restrict dst, ptrdiff_t stride, const int16_t *src,
                          ptrdiff_t src_stride, ptrdiff_t step, int w, int h, const int16_t *taps,
                          int nb_taps)
{
    for (int y = 0; y < h; y++, dst += stride, src += src_stride) {
        for (int x = 0; x < w; x++) {
            int sum = 64;

            for (int k = 0; k < nb_taps; k++)
                sum += src[x + k * step] * taps[k];
            dst[x] = av_clip_int16(sum >> 7);
        }
    }
}

static av_always_inline int weigh(const int16_t *src, const int16_t *taps, int nb_taps)
{
    const int middle = nb_taps / 2;
    int sum          = 0;

    if (!taps)
        return *src;
    for (int k = 0; k < middle - 1; k++)
        sum += ff_fractal_mul15(src[k], taps[k]) +
               ff_fractal_mul15(src[nb_taps - 1 - k], taps[nb_taps - 1 - k]);
    for (int k = middle - 1; k <= middle; k++)
        sum = av_clip_int16(sum + ff_fractal_mul15(src[k], taps[k]));
    return sum;
}

void ff_fractal_move_c(int16_t *dst, ptrdiff_t stride, const FractalMove *move, int w, int h)
{
    const FractalMove m                   = *move;
    int16_t column[64 + FRACTAL_TAPS - 1] = { 0 };

    for (int x = 0; x < w; x++) {
        for (int y = 0; y < (m.taps[1] ? h + m.nb_taps - 1 : h); y++)
            column[y] = weigh(m.src.data + y * m.src.stride + x, m.taps[0], m.nb_taps);
        for (int y = 0; y < h; y++) {
            const int own = weigh(column + y, m.taps[1], m.nb_taps);

            dst[y * stride + x] =
                m.other.data ? (own + m.other.data[y * m.other.stride + x] + 1) >> 1 : own;
        }
    }
}

static void halve_c(int16_t *restrict dst, const int16_t *src, ptrdiff_t below, int w)
{
    for (int x = 0; x < w; x++, src += 2)
        dst[x] = (src[0] + src[1] + src[below] + src[below + 1] + 2) >> 2;
}

static void angular_c(int16_t *restrict dst, const int16_t *line, int w, int h, int slope,
                      const int16_t (*taps)[4])
{
    for (int at = slope; h--; at += slope, dst += w) {
        const int16_t *src = line + (at >> 5), *t = taps[at & 31];

        for (int x = 0; x < w; x++)
            dst[x] = av_clip_int16(
                (src[x] * t[0] + src[x + 1] * t[1] + src[x + 2] * t[2] + src[x + 3] * t[3] + 64) >>
                7);
    }
}

const int16_t ff_fractal_border_weights[3][64] = {
    { 16383, 4096, 1024 },
    { 16383, 8192, 4096, 2048, 1024, 512 },
    { 16383, 12288, 8192, 6144, 4096, 3072, 2048, 1536, 1024, 768, 512, 256 },
};

static void planar_c(int16_t *dst, const int16_t *above, const int16_t *left, int log2_w,
                     int log2_h)
{
    const int w = 1 << log2_w, h = 1 << log2_h;
    const int16_t *lean = ff_fractal_border_weight(log2_w, log2_h);

    for (int y = 0; y < h; y++) {
        for (int x = 0; x < w; x++) {
            const int down = (y + 1) << (14 - log2_h), across = (x + 1) << (14 - log2_w);
            const int plane = av_clip_int16(
                ff_fractal_mul15(above[x], 16384 - down) + ff_fractal_mul15(left[h], down) +
                ff_fractal_mul15(left[y], 16384 - across) + ff_fractal_mul15(above[w], across));

            *dst++ = av_clip_int16(ff_fractal_mul15(above[x], lean[y]) +
                                   ff_fractal_mul15(left[y], lean[x]) +
                                   ff_fractal_mul15(plane, 32767 - lean[x] - lean[y]));
        }
    }
}

static void transpose_c(int16_t *restrict dst, const int16_t *src, int w, int h)
{
    for (int y = 0; y < h; y++)
        for (int x = 0; x < w; x++)
            dst[y * w + x] = src[x * h + y];
}

static av_always_inline void deblock(int16_t *pix, ptrdiff_t across, ptrdiff_t along, int length,
                                     const FractalEdge *e)
{
    const ptrdiff_t p1 = e->log2_reach[0] ? -2 * across : -across;
    const ptrdiff_t q1 = e->log2_reach[1] ? across : 0;

    for (int i = 0; i < length; i++, pix += along) {
        const int a = pix[p1] >> 2, b = pix[-across] >> 2, c = pix[0] >> 2, d = pix[q1] >> 2;
        /* A quarter of the step at the edge, less a part that the slopes beside it explain. */
        const int step = c - b + ((c - b - (d - a)) >> 2);
        /* A large step, or one between rough sides, is more likely the picture's own. */
        const int room  = e->limit - FFABS(step) - FFABS(a - b) - FFABS(d - c);
        const int taken = FFMAX(FFMIN(FFABS(step), room >> 1), 0);

        for (int side = 0; side < 2; side++) {
            const int sign = (step < 0) == side ? 4 : -4, ramp = FFMIN(taken, e->ramp_limit[side]);
            const int16_t *shares = ff_fractal_ramps[e->log2_reach[side]];

            for (int k = 0; k < 1 << e->log2_reach[side]; k++) {
                int16_t *p = pix + (side ? k : -1 - k) * across;

                *p = av_clip_int16(*p + ff_fractal_mul15(sign * ramp, shares[k]) +
                                   ff_fractal_mul15(sign * (taken - ramp), ff_fractal_kinks[k]));
            }
        }
    }
}

void ff_fractal_deblock_vertical_c(int16_t *pix, ptrdiff_t stride, int length,
                                   const FractalEdge *edge)
{
    deblock(pix, 1, stride, length, edge);
}

void ff_fractal_deblock_horizontal_c(int16_t *pix, ptrdiff_t stride, int length,
                                     const FractalEdge *edge)
{
    deblock(pix, stride, 1, length, edge);
}

static av_always_inline int gradient(const int16_t *src, ptrdiff_t step, int gain)
{
    return av_clip(ff_fractal_mul15((src[step] >> 1) - (src[-step] >> 1), gain), -2047, 2047);
}

/** From the structure tensor: how strong, how much of one direction, and which. */
static int class_of(int xx, int yy, int xy)
{
    /* Twice the gradient's angle, in eighths of a turn. */
    const int cosine = xx - yy, sine = 2 * xy, a = FFABS(cosine), b = FFABS(sine);
    const int energy = xx + yy, directed = FFMAX(a, b) + (FFMIN(a, b) * 3 >> 3);
    const int coherence =
        (directed * 2 > energy) + (directed > energy - (energy >> 3) - (energy >> 4));
    int direction = (5 * b > 2 * a) + (2 * b > 5 * a), contrast = 0;

    if (cosine < 0)
        direction = 4 - direction;
    if (sine < 0)
        direction = -direction & 7;
    for (int i = 0; i < FRACTAL_CONTRASTS - 1; i++)
        contrast += energy >= ff_fractal_contrast_steps[i];
    return (contrast * FRACTAL_COHERENCES + coherence) * FRACTAL_DIRECTIONS + direction;
}

static void classify_c(uint8_t *classes, const int16_t *src, ptrdiff_t stride, int w, int gain)
{
    for (int cell = 0; cell < w / 4; cell++, src += 4) {
        int xx = 0, yy = 0, xy = 0;

        for (int y = -1; y < 5; y++) {
            for (int x = -1; x < 5; x++) {
                const int dx = gradient(src + y * stride + x, 1, gain);
                const int dy = gradient(src + y * stride + x, stride, gain);

                xx += dx * dx;
                yy += dy * dy;
                xy += dx * dy;
            }
        }
        classes[cell] = class_of(xx, yy, xy);
    }
}

static av_always_inline int pull_of_pair(const int16_t *src, ptrdiff_t offset, int centre,
                                         int limit)
{
    return av_clip(src[offset] - centre, -limit, limit) +
           av_clip(src[-offset] - centre, -limit, limit);
}

static void restore_c(int16_t *restrict dst, const int16_t *src, const int16_t *aux,
                      ptrdiff_t stride, int w, const uint8_t *classes, const FractalFilter *filters,
                      int step)
{
    for (int y = 0; y < 4; y++) {
        for (int x = 0; x < w; x++) {
            const FractalFilter *f = &filters[classes[x >> 2]];
            const int limit        = FFMIN(f->limit * step >> 5, FRACTAL_MAX_LIMIT);
            const ptrdiff_t at     = y * stride + x;
            const int centre       = src[at];
            int sum                = 0;

            for (int k = 0; k < FRACTAL_RESTORE_PAIRS; k++) {
                const int8_t *offset = ff_fractal_restore_offsets[k];

                sum += ff_fractal_mul15(
                    pull_of_pair(src + at, offset[1] * stride + offset[0], centre, limit),
                    f->pairs[k]);
            }
            if (aux)
                sum += ff_fractal_mul15(pull_of_pair(aux + at, 0, centre, limit), f->aux[0]) +
                       ff_fractal_mul15(pull_of_pair(aux + at, 1, centre, limit), f->aux[1]) +
                       ff_fractal_mul15(pull_of_pair(aux + at, stride, centre, limit), f->aux[2]);
            dst[at] = av_clip_int16(centre + (int16_t)sum);
        }
    }
}

void ff_fractal_export8_c(uint8_t *restrict dst, const int16_t *src, int w)
{
    for (int x = 0; x < w; x++)
        dst[x] = (FFMIN(src[x] + 128, INT16_MAX) + 32768) >> 8;
}

void ff_fractal_export16_c(uint16_t *restrict dst, const int16_t *src, int w, int shift)
{
    for (int x = 0; x < w; x++)
        dst[x] = (FFMIN(src[x] + (1 << shift >> 1), INT16_MAX) + 32768) >> shift;
}

static void to_rgb_c(int16_t *const dst[3], const int16_t *const src[3], const int weights[2],
                     int w)
{
    for (int x = 0; x < w; x++) {
        const int co = src[1][x], cg = src[2][x];
        const int y       = av_clip_int16(src[0][x] - ff_fractal_luma_excess(co, cg, weights));
        const int magenta = av_clip_int16(y - cg);

        dst[0][x] = av_clip_int16(y + cg);
        dst[1][x] = av_clip_int16(magenta - co);
        dst[2][x] = av_clip_int16(magenta + co);
    }
}

static FractalSurface survey_c(const int16_t *src, ptrdiff_t stride)
{
    FractalSurface surface = { 0 };

    for (int y = 0; y < 4; y++, src += stride) {
        for (int x = 0; x < 16; x++) {
            surface.sum += src[x] >> 4;
            surface.roughness += FFABS((src[x] >> 4) - (src[x + 1] >> 4));
        }
    }
    return surface;
}

static void add_noise_c(int16_t *dst, ptrdiff_t stride, const int16_t *src, ptrdiff_t src_stride,
                        const int16_t *noise, const int16_t gains[4])
{
    for (int y = 0; y < 16; y++, dst += stride, src += src_stride, noise += FRACTAL_NOISE_SIDE) {
        const int left  = gains[0] * (16 - y) + gains[2] * y;
        const int right = gains[1] * (16 - y) + gains[3] * y;

        for (int x = 0; x < 16; x++) {
            const int gain = left + ff_fractal_mul15(right - left, x << 11);

            dst[x] = av_clip_int16(src[x] + ff_fractal_mul15(noise[x], gain));
        }
    }
}

av_cold void ff_fractal_dsp_init(FractalDSP *dsp)
{
    *dsp = (FractalDSP){
        .multiply    = multiply_c,
        .add         = add_c,
        .fill        = ff_fractal_fill_c,
        .average     = ff_fractal_average_c,
        .scale       = ff_fractal_scale_c,
        .sum         = ff_fractal_sum_c,
        .interpolate = interpolate_c,
        .move        = ff_fractal_move_c,
        .halve       = halve_c,
        .angular     = angular_c,
        .planar      = planar_c,
        .transpose   = transpose_c,

        .deblock  = { ff_fractal_deblock_vertical_c, ff_fractal_deblock_horizontal_c },
        .classify = classify_c,
        .restore  = restore_c,
        .export8  = ff_fractal_export8_c,
        .export16 = ff_fractal_export16_c,
        .to_rgb   = to_rgb_c,

        .survey    = survey_c,
        .add_noise = add_noise_c,
    };
    ff_fractal_fit_init(&dsp->fit);
    ff_fractal_flow_dsp_init(&dsp->flow);
    ff_fractal_layer_dsp_init(&dsp->layer);
    ff_fractal_ranked_dsp_init(&dsp->ranked);
#if FRACTAL_AVX2
    ff_fractal_dsp_init_x86(dsp);
#elif FRACTAL_SIMD128
    ff_fractal_dsp_init_simd128(dsp);
#endif
}
