/*
 * libfractal: from native planes to upright RGBA
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/zoom/route.h"

#include "orientation.h"
#include "rgba.h"

#define BAND  32  ///< rows that one job converts
#define SPAN  256 ///< pixels of a row that go through each step at a time
#define ALPHA 3

/** As ITU-T H.273 numbers them. */
enum Matrix {
    MATRIX_GBR,
    MATRIX_BT709,
    MATRIX_UNKNOWN,
    MATRIX_FCC = 4,
    MATRIX_BT470,
    MATRIX_BT601,
    MATRIX_SMPTE240,
    MATRIX_YCGCO,
    MATRIX_BT2020,
};

/** The shares of red and of blue in luma. */
static const float luma_shares[][2] = {
    [MATRIX_BT709] = { 0.2126F, 0.0722F },  [MATRIX_UNKNOWN] = { 0.299F, 0.114F },
    [MATRIX_FCC] = { 0.30F, 0.11F },        [MATRIX_BT470] = { 0.299F, 0.114F },
    [MATRIX_BT601] = { 0.299F, 0.114F },    [MATRIX_SMPTE240] = { 0.212F, 0.087F },
    [MATRIX_BT2020] = { 0.2627F, 0.0593F },
};

typedef struct Conversion {
    FractalRGBA task;
    int shift_x, shift_y;
    int site_x, site_y;  ///< of chroma past the first luma sample, in halves of a luma sample
    float weights[3][4]; ///< for red, green and blue from 0 to 1: of each plane, and a constant
    float opaque;        ///< the largest sample
} Conversion;

typedef float Rows[4][SPAN];

FractalRect ff_fractal_rgba_input(const FractalFormat *format, FractalRect part, int width,
                                  int height)
{
    const FractalRect r = ff_fractal_rect_grow(part, 2);

    if (format->layout != FRACTAL_YUV420 && format->layout != FRACTAL_YUV422)
        return part;
    return ff_fractal_rect_between(FFMAX(r.x, 0) & ~1, FFMAX(r.y, 0) & ~1,
                                   FFMIN(FFALIGN(r.x + r.width, 2), width),
                                   FFMIN(FFALIGN(r.y + r.height, 2), height));
}

/** From luma of 0 to 1 and chroma of -1/2 to 1/2. @return whether the matrix is known */
static int choose_matrix(float m[3][4], int matrix)
{
    static const float gbr[3][4]   = { { 0, 0, 1 }, { 1, 0, 0 }, { 0, 1, 0 } };
    static const float ycgco[3][4] = { { 1, -1, 1 }, { 1, 1, 0 }, { 1, -1, -1 } };

    if (matrix == MATRIX_GBR || matrix == MATRIX_YCGCO) {
        memcpy(m, matrix == MATRIX_GBR ? gbr : ycgco, sizeof(gbr));
    } else if (matrix < FF_ARRAY_ELEMS(luma_shares) && luma_shares[matrix][0]) {
        const float r = luma_shares[matrix][0], b = luma_shares[matrix][1], g = 1 - r - b;
        const float yuv[3][4] = { { 1, 0, 2 - 2 * r },
                                  { 1, (2 * b - 2) * b / g, (2 * r - 2) * r / g },
                                  { 1, 2 - 2 * b, 0 } };

        memcpy(m, yuv, sizeof(yuv));
    } else {
        return 0;
    }
    return 1;
}

static int choose_weights(Conversion *c, const fractal_info *info)
{
    const int grey   = info->layout == FRACTAL_LAYOUT_GRAY;
    const int no_gbr = c->shift_x && info->matrix == MATRIX_GBR;
    const int matrix = grey || no_gbr ? MATRIX_UNKNOWN : info->matrix;
    const float unit = 1 << (info->depth - 8);

    if (!choose_matrix(c->weights, matrix))
        return 0;
    for (int p = 0; p < 3; p++) {
        const int chroma = p && matrix != MATRIX_GBR;
        const float zero = (chroma ? 128 : info->full_range ? 0 : 16) * unit;
        const float span = info->full_range ? c->opaque : (chroma ? 224 : 219) * unit;

        for (int i = 0; i < 3; i++) {
            c->weights[i][p] = grey && p ? 0 : c->weights[i][p] / span;
            c->weights[i][3] -= c->weights[i][p] * zero;
        }
    }
    return 1;
}

static void load(float *restrict dst, const Conversion *c, int plane, int x, int y, int count)
{
    const uint8_t *row = c->task.src->data[plane] + y * c->task.src->linesize[plane];

    if (c->task.info->depth == 8)
        for (int i = 0; i < count; i++)
            dst[i] = row[x + i];
    else
        for (int i = 0; i < count; i++)
            dst[i] = ((const uint16_t *)row)[x + i];
}

/** Interpolate linearly, first down and then across. */
static void load_subsampled(float *restrict dst, const Conversion *c, int plane, int x, int y,
                            int count)
{
    const FractalImage *src = c->task.src;
    const int last_row      = (src->height - 1) >> c->shift_y;
    const int quarters      = c->shift_y ? 2 * y - c->site_y : 4 * y;
    const int first = (x >> 1) - 1, pairs = ((x & 1) + count + 1) >> 1; // with a sample each side
    const int start  = FFMAX(first, 0),
              length = FFMIN(first + pairs + 2, (src->width + 1) / 2) - start;
    const float down = (quarters & 3) / 4.0F, back = c->site_x / 4.0F;
    float line[SPAN / 2 + 4] = { 0 }, below[SPAN / 2 + 4], wide[SPAN + 2];
    float *inside            = line + (start - first);

    load(inside, c, plane, start, av_clip(quarters >> 2, 0, last_row), length);
    load(below, c, plane, start, av_clip((quarters >> 2) + 1, 0, last_row), length);
    for (int i = 0; i < length; i++)
        inside[i] += down * (below[i] - inside[i]);
    line[0]        = inside[0];
    inside[length] = inside[length - 1];
    for (ptrdiff_t i = 0; i < pairs; i++) {
        wide[2 * i]     = line[i + 1] + back * (line[i] - line[i + 1]);
        wide[2 * i + 1] = line[i + 1] + (0.5F - back) * (line[i + 2] - line[i + 1]);
    }
    memcpy(dst, wide + (x & 1), count * sizeof(*dst));
}

static av_always_inline int quantise(float value, int most)
{
    value = value * most + 0.5F;
    value = value < 0 ? 0 : value;
    return (int)(value > most ? most : value);
}

/** From rows of the planes to rows of red, green, blue and alpha, from 0 to 1. */
static void mix(Rows rows, const Conversion *c, int count)
{
    const float scale = 1 / c->opaque;
    float w[3][4];

    memcpy(w, c->weights, sizeof(w));
    for (int i = 0; i < count; i++) {
        const float y = rows[0][i], u = rows[1][i], v = rows[2][i];

        for (int k = 0; k < 3; k++)
            rows[k][i] = w[k][0] * y + w[k][1] * u + w[k][2] * v + w[k][3];
        rows[ALPHA][i] *= scale;
    }
    for (int k = 0; k < 3 && c->task.info->premultiplied; k++)
        for (int i = 0; i < count; i++)
            rows[k][i] /= rows[ALPHA][i] > 0 ? rows[ALPHA][i] : 1;
}

/** @param step from one pixel to the next, in bytes */
static av_always_inline void store(uint8_t *dst, ptrdiff_t step, Rows rows, int count, int deep)
{
    const int size = 4 << deep;
    union {
        uint8_t bytes[SPAN][4];
        uint16_t words[SPAN][4];
    } pixels;

    for (int i = 0; i < count; i++) {
        for (int k = 0; k < 4; k++) {
            if (deep)
                pixels.words[i][k] = quantise(rows[k][i], UINT16_MAX);
            else
                pixels.bytes[i][k] = quantise(rows[k][i], UINT8_MAX);
        }
    }
    if (step == size)
        memcpy(dst, &pixels, (size_t)count * size);
    else
        for (ptrdiff_t i = 0; i < count; i++)
            memcpy(dst + i * step, (const uint8_t *)&pixels + i * size, size);
}

/** Where a pixel of the part goes, in bytes. */
static ptrdiff_t offset_of(const FractalRGBA *t, int x, int y)
{
    const FractalRect r = ff_fractal_to_upright((FractalRect){ x, y, 1, 1 }, t->orientation,
                                                t->part.width, t->part.height);

    return r.y * (ptrdiff_t)t->dst->plane[0].stride + r.x * (ptrdiff_t)(4 << t->deep);
}

static void convert_span(const Conversion *c, int x, int y, int count)
{
    const FractalRGBA *t = &c->task;
    const ptrdiff_t step = offset_of(t, 1, 0) - offset_of(t, 0, 0);
    uint8_t *dst         = t->dst->plane[0].data + offset_of(t, x, y);
    Rows rows;

    for (int p = 0; p < 4; p++) {
        if (!t->src->data[p])
            for (int i = 0; i < count; i++)
                rows[p][i] = c->opaque;
        else if (c->shift_x && ff_fractal_is_chroma(p))
            load_subsampled(rows[p], c, p, t->part.x + x, t->part.y + y, count);
        else
            load(rows[p], c, p, t->part.x + x, t->part.y + y, count);
    }
    mix(rows, c, count);
    if (t->deep)
        store(dst, step, rows, count, 1);
    else
        store(dst, step, rows, count, 0);
}

static void convert_band(void *arg, int band, av_unused int thread)
{
    const Conversion *c    = arg;
    const FractalRect part = c->task.part;

    for (int x = 0; x < part.width; x += SPAN)
        for (int y = band * BAND; y < FFMIN((band + 1) * BAND, part.height); y++)
            convert_span(c, x, y, FFMIN(part.width - x, SPAN));
}

int ff_fractal_to_rgba(void *log, const FractalJobs *jobs, const FractalRGBA *task)
{
    const fractal_info *info = task->info;
    const uint8_t *site      = ff_fractal_chroma_sites[info->chroma_location];
    Conversion c             = {
                    .task    = *task,
                    .shift_x = info->layout == FRACTAL_LAYOUT_YUV420 || info->layout == FRACTAL_LAYOUT_YUV422,
                    .shift_y = info->layout == FRACTAL_LAYOUT_YUV420,
                    .site_x  = site[0],
                    .site_y  = site[1],
                    .opaque  = (1 << info->depth) - 1,
    };

    if (!choose_weights(&c, info)) {
        av_log(log, AV_LOG_ERROR, "Colour matrix %d cannot be turned into RGB\n", info->matrix);
        return AVERROR_PATCHWELCOME;
    }
    ff_fractal_run(jobs, convert_band, &c, (task->part.height + BAND - 1) / BAND);
    return 0;
}
