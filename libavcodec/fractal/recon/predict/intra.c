/*
 * Fractal codec: planar and angular intra prediction
 * See doc/format.md, section 7.1.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "intra.h"

#define PHASES FRACTAL_ANGULAR_PHASES

#define LOG2_BLURRED_AREA 6

/** In 1/32 of a sample for each line, by the distance of an angle from its axis. */
static const uint8_t slopes[FRACTAL_ANGLES / 4 + 1] = { 0,  1,  2,  3,  4,  6,  8,  10, 12,
                                                        14, 16, 18, 20, 23, 26, 29, 32 };

/** In 1/128: a cubic spline, and a blur for blocks so large that sharp lines would stray. */
static int16_t taps[2][PHASES][4];

static av_cold void init_tables(void)
{
    for (int p = 0; p < PHASES; p++) {
        const int q = PHASES - p, before = -((p * q * q + 256) >> 9),
                  after = -((p * p * q + 256) >> 9);
        const int next  = 4 * p - 2 * after + before;

        memcpy(taps[0][p], (int16_t[]){ before, 128 - before - next - after, next, after },
               sizeof(taps[0][p]));
        memcpy(taps[1][p], (int16_t[]){ q, q + PHASES, p + PHASES, p }, sizeof(taps[1][p]));
    }
}

av_cold void ff_fractal_intra_init_tables(void)
{
    static AVOnce once = AV_ONCE_INIT;

    ff_thread_once(&once, init_tables);
}

void ff_fractal_read_border(FractalBorder *border, const FractalRecon *r,
                            const FractalTilePlane *tp, FractalBox box)
{
    const int w = 1 << box.log2_w, h = 1 << box.log2_h;
    const int16_t *src     = ff_fractal_box_at(r->canvas, box, 0);
    const ptrdiff_t stride = r->canvas->stride;
    int16_t *above         = border->lines[0] + FRACTAL_BORDER_START,
            *left          = border->lines[1] + FRACTAL_BORDER_START;
    const int across =
        box.y > tp->y0
            ? FFMIN(w + (box.ahead & FRACTAL_ABOVE_RIGHT ? FFMIN(w, h) : 0), tp->x1 - box.x)
            : 0;
    const int down = box.x > tp->x0 ? FFMIN(h + (box.ahead & FRACTAL_BELOW_LEFT ? FFMIN(w, h) : 0),
                                            tp->y1 - box.y)
                                    : 0;

    above[-1] = left[-1] = across || down ? src[(across ? -stride : 0) - !!down] : 0;
    if (across)
        memcpy(above, src - stride, across * sizeof(*src));
    for (int i = 0; i < down; i++)
        left[i] = src[i * stride - 1];
    for (int i = across; i < w + h + 2; i++)
        above[i] = above[across - 1];
    for (int i = down; i < w + h + 2; i++)
        left[i] = left[down - 1];
}

/** Lines along an axis take over how the other border changes, less and less. */
static void follow_other_side(int16_t *dst, const int16_t *side, int w, int h, int log2_area)
{
    const int slow = (log2_area - 2) >> 2;

    for (int y = 0; y < h; y++)
        for (int x = 0; x < FFMIN(w, 3 << slow); x++)
            dst[y * w + x] =
                av_clip_int16(dst[y * w + x] + ((side[y] - side[-1]) >> (1 + (2 * x >> slow))));
}

int ff_fractal_angle_slope(int angle)
{
    const int turn =
        ff_fractal_is_sideways(angle) ? angle - 3 * FRACTAL_ANGLES / 4 : FRACTAL_ANGLES / 4 - angle;

    return turn < 0 ? -slopes[-turn] : slopes[turn];
}

static void draw_lines(const FractalDSP *dsp, FractalScratch *scratch, int16_t *dst,
                       FractalBorder *border, FractalBox box, int angle)
{
    const int sideways = ff_fractal_is_sideways(angle), slope = ff_fractal_angle_slope(angle);
    const int w         = 1 << (sideways ? box.log2_h : box.log2_w),
              h         = 1 << (sideways ? box.log2_w : box.log2_h);
    const int log2_area = box.log2_w + box.log2_h;
    int16_t *line       = border->lines[sideways] + FRACTAL_BORDER_START;
    const int16_t *side = border->lines[!sideways] + FRACTAL_BORDER_START;
    int16_t *out        = sideways ? scratch->area[0] : dst;

    if (slope < 0) {
        const int inverse = (PHASES * 256 - slope / 2) / -slope;

        for (int i = 1; i <= -(h * slope >> 5); i++)
            line[-1 - i] = side[FFMIN((i * inverse + 128) >> 8, h) - 1];
    }
    dsp->angular(out, line - 1, w, h, slope, taps[slope && log2_area >= LOG2_BLURRED_AREA]);
    if (!slope)
        follow_other_side(out, side, w, h, log2_area);
    if (sideways)
        dsp->transpose(dst, out, h, w);
}

void ff_fractal_predict_intra(const FractalDSP *dsp, FractalScratch *scratch, int16_t *dst,
                              FractalBorder *border, FractalBox box, int angle)
{
    if (angle == FRACTAL_PLANAR)
        dsp->planar(dst, border->lines[0] + FRACTAL_BORDER_START,
                    border->lines[1] + FRACTAL_BORDER_START, box.log2_w, box.log2_h);
    else
        draw_lines(dsp, scratch, dst, border, box, angle);
}
