/*
 * Fractal encoder: spending nothing on colour that cannot be seen
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "transparency.h"

#define CELL (1 << FRACTAL_LOG2_AQ_CELL)

#define UNSEEN \
    (2 * FRACTAL_QINDEX_PER_OCTAVE) ///< the quantiser offset of a superblock that is all clear

typedef struct Clearing {
    const FractalPicture *pic;
    const FractalPlane *planes;
} Clearing;

/** One superblock of one plane. */
typedef struct Superblock {
    int16_t *samples;
    ptrdiff_t stride;
    int w, h;
    uint8_t seen[FRACTAL_SB_SIZE][FRACTAL_SB_SIZE];
} Superblock;

static int is_clear(const FractalPicture *pic, int x0, int y0, int z, int w, int h)
{
    const ptrdiff_t stride = ff_fractal_coded_width(&pic->format, 0);
    const uint8_t *mask =
        pic->mask + ((ptrdiff_t)z * ff_fractal_coded_height(&pic->format, 0) + y0) * stride + x0;

    for (int y = 0; y < h; y++)
        for (int x = 0; x < w; x++)
            if (mask[y * stride + x] != FRACTAL_CLEAR)
                return 0;
    return 1;
}

/** Give each unseen sample the mean of the seen ones in the smallest square that has any. */
static void fill_square(const Superblock *r, int x0, int y0, int side, int value)
{
    const int x1 = FFMIN(x0 + side, r->w), y1 = FFMIN(y0 + side, r->h);
    int sum = 0, count = 0;

    for (int y = y0; y < y1; y++) {
        for (int x = x0; x < x1; x++) {
            sum += r->seen[y][x] * r->samples[y * r->stride + x];
            count += r->seen[y][x];
        }
    }
    if (!count)
        for (int y = y0; y < y1; y++)
            for (int x = x0; x < x1; x++)
                r->samples[y * r->stride + x] = value;
    else if (count < (x1 - x0) * (y1 - y0))
        for (int i = 0; i < 4; i++)
            fill_square(r, x0 + i % 2 * side / 2, y0 + i / 2 * side / 2, side / 2, sum / count);
}

static void smooth_unseen(const Superblock *r)
{
    for (int y = 0; y < r->h; y++) {
        for (int x = 0; x < r->w; x++) {
            int16_t *at = r->samples + y * r->stride + x;

            if (!r->seen[y][x])
                *at = (at[-(x > 0)] + at[x + 1 < r->w] + at[y ? -r->stride : 0] +
                       at[y + 1 < r->h ? r->stride : 0] + 2) >>
                      2;
        }
    }
}

static void clear_sb(const Clearing *c, int p, int x0, int y0, int z)
{
    const FractalPlane *plane = &c->planes[p];
    const int sx              = ff_fractal_shift_x(&c->pic->format, p),
              sy              = ff_fractal_shift_y(&c->pic->format, p);
    Superblock r              = { ff_fractal_at(plane, x0, y0, z), plane->stride,
                                  FFMIN(FRACTAL_SB_SIZE, plane->width - x0),
                                  FFMIN(FRACTAL_SB_SIZE, plane->height - y0) };
    int seen                  = 0;

    for (int y = 0; y < r.h; y++)
        for (int x = 0; x < r.w; x++)
            seen += r.seen[y][x] =
                !is_clear(c->pic, (x0 + x) << sx, (y0 + y) << sy, z, 1 << sx, 1 << sy);
    fill_square(&r, 0, 0, FRACTAL_SB_SIZE, 0);
    for (int round = 0; round < 8 && seen && seen < r.w * r.h; round++)
        smooth_unseen(&r);
}

static void clear_band(void *arg, int band, av_unused int thread)
{
    const Clearing *c = arg;

    for (int p = 0; p < 3 && band * FRACTAL_SB_SIZE < c->planes[p].height; p++)
        for (int z = 0; z < c->planes[p].frames; z++)
            for (int x = 0; x < c->planes[p].width; x += FRACTAL_SB_SIZE)
                clear_sb(c, p, x, band * FRACTAL_SB_SIZE, z);
}

void ff_fractal_blur_clear(const FractalJobs *jobs, const FractalPicture *pic,
                           const FractalPlane *planes)
{
    ff_fractal_run(jobs, clear_band, &(Clearing){ pic, planes },
                   AV_CEIL_RSHIFT(planes->height, FRACTAL_LOG2_SB_SIZE));
}

/* Only whole superblocks, since a smaller area may share its block with visible samples. */
void ff_fractal_add_clear_offsets(FractalSteps *steps, const FractalPicture *pic)
{
    const int side = FRACTAL_SB_SIZE / CELL;

    for (int top = 0; top < steps->rows && pic->header.frames == 1; top += side) {
        for (int left = 0; left < steps->columns; left += side) {
            const int w = FFMIN(side, steps->columns - left), h = FFMIN(side, steps->rows - top);

            if (!is_clear(pic, left * CELL, top * CELL, 0, w * CELL, h * CELL))
                continue;
            for (int i = 0; i < w * h; i++)
                steps->qoffsets[(top + i / w) * steps->columns + left + i % w] = UNSEEN;
            ff_fractal_steps_refine(steps, FRACTAL_LOG2_SB_SIZE);
        }
    }
}
