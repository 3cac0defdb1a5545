/*
 * Fractal encoder: telling what is drawn from what is photographed
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "content.h"

#define HARD_STEP (5 << 8) ///< between neighbouring samples

/*
 * A hard step is exact if it ends a run or a pattern of equal samples. A superblock is drawn if
 * exact steps are over one in HARD_RATIO of its hard steps, and one in UNEVEN_RATIO of its samples
 * that differ from a neighbour.
 */
#define HARD_RATIO   10
#define UNEVEN_RATIO 24

#define FEW_COLOURS 256
#define FEW_GREYS   32
#define LOG2_SET    10

enum {
    PHOTOGRAPHED,
    DRAWN,
    BLANK
};

typedef struct Examination {
    FractalContent *content;
    const FractalPlane *luma;
} Examination;

/** Whether the three samples before one are a run or a pattern, which noise would have broken. */
static av_always_inline int is_regular(const int16_t *at, ptrdiff_t step)
{
    return at[-step] == at[-3 * step] && (at[-2 * step] == at[-step] || at[-2 * step] == at[0]);
}

static int examine_sb(const FractalPlane *luma, int x0, int y0)
{
    const int x1           = FFMIN(x0 + FRACTAL_SB_SIZE, luma->width),
              y1           = FFMIN(y0 + FRACTAL_SB_SIZE, luma->height);
    const ptrdiff_t stride = luma->stride;
    int regular = 0, hard = 0, exact = 0, uneven = 0;

    x0 = FFMAX(x0, 3);
    y0 = FFMAX(y0, 3);
    /* A few rows are enough to dismiss most of a photograph. */
    for (int y = y0 + 2; y < y1; y += 8)
        for (const int16_t *at = ff_fractal_at(luma, x0, y, 0), *end = at + x1 - x0; at < end; at++)
            regular += is_regular(at, 1) && is_regular(at, stride);
    if (regular * 64 < (x1 - x0) * (y1 - y0))
        return PHOTOGRAPHED;

    for (int y = y0; y < y1; y++) {
        for (const int16_t *at = ff_fractal_at(luma, x0, y, 0), *end = at + x1 - x0; at < end;
             at++) {
            const int across = FFABS(at[0] - at[-1]), down = FFABS(at[0] - at[-stride]);

            if (!(across | down))
                continue;
            uneven++;
            hard += (across > HARD_STEP) + (down > HARD_STEP);
            exact += (across > HARD_STEP && is_regular(at, 1)) +
                     (down > HARD_STEP && is_regular(at, stride));
        }
    }
    return !uneven                                                      ? BLANK
           : exact * HARD_RATIO > hard && exact * UNEVEN_RATIO > uneven ? DRAWN
                                                                        : PHOTOGRAPHED;
}

static void examine_row(void *arg, int row, av_unused int thread)
{
    const Examination *e = arg;

    for (int i = 0; i < e->content->columns; i++)
        e->content->sbs[row * e->content->columns + i] =
            examine_sb(e->luma, i * FRACTAL_SB_SIZE, row * FRACTAL_SB_SIZE);
}

static int has_few_colours(const FractalFormat *f, const FractalPlane *planes)
{
    const int whole = f->layout >= FRACTAL_YUV444, mask = (1 << LOG2_SET) - 1;
    uint64_t set[1 << LOG2_SET] = { 0 };
    int count = 0, greys = 1;

    for (int y = 0; y < planes->height; y++) {
        for (int x = 0; x < planes->width; x++) {
            uint64_t colour = 1;
            int slot;

            for (int p = 0; p < (whole ? 3 : 1); p++)
                colour = colour << 16 | (uint16_t)*ff_fractal_at(&planes[p], x, y, 0);
            for (slot = colour * 0x9E3779B97F4A7C15U >> (64 - LOG2_SET);
                 set[slot] && set[slot] != colour;)
                slot = (slot + 1) & mask;
            if (!set[slot] && ++count > FEW_COLOURS)
                return 0;
            set[slot] = colour;
            greys &= !whole || !(uint32_t)colour;
        }
        if (!whole && count > FEW_GREYS)
            return 0;
    }
    return !greys || count <= FEW_GREYS;
}

int ff_fractal_examine_content(FractalContent *c, const FractalJobs *jobs,
                               const FractalFormat *format, const FractalPlane *planes)
{
    const int few = has_few_colours(format, planes);

    c->columns = AV_CEIL_RSHIFT(planes->width, FRACTAL_LOG2_SB_SIZE);
    c->rows    = AV_CEIL_RSHIFT(planes->height, FRACTAL_LOG2_SB_SIZE);
    c->drawn = c->photographed = 0;
    av_fast_malloc(&c->sbs, &c->capacity, (size_t)c->columns * c->rows);
    if (!c->sbs)
        return AVERROR(ENOMEM);
    ff_fractal_run(jobs, examine_row, &(Examination){ c, planes }, c->rows);
    for (int i = 0; i < c->columns * c->rows; i++) {
        if (few && c->sbs[i] == PHOTOGRAPHED)
            c->sbs[i] = DRAWN;
        c->drawn += c->sbs[i] == DRAWN;
        c->photographed += c->sbs[i] == PHOTOGRAPHED;
    }
    return 0;
}

int ff_fractal_copy_content(FractalContent *dst, const FractalContent *src)
{
    FractalContent copy = *src;
    const size_t size   = (size_t)src->columns * src->rows;

    av_fast_malloc(&dst->sbs, &dst->capacity, size + 1);
    if (!dst->sbs)
        return AVERROR(ENOMEM);
    if (size)
        memcpy(dst->sbs, src->sbs, size);
    copy.sbs      = dst->sbs;
    copy.capacity = dst->capacity;
    *dst          = copy;
    return 0;
}

int ff_fractal_is_drawn(const FractalContent *c, const FractalFormat *format, int plane, int x,
                        int y)
{
    const int sx = ff_fractal_shift_x(format, plane), column = x >> FRACTAL_LOG2_SB_SIZE << sx;
    const int sy = ff_fractal_shift_y(format, plane), row = y >> FRACTAL_LOG2_SB_SIZE << sy;

    for (int j = row; j <= FFMIN(row + sy, c->rows - 1); j++)
        for (int i = column; i <= FFMIN(column + sx, c->columns - 1); i++)
            if (c->sbs[j * c->columns + i] != PHOTOGRAPHED)
                return 1;
    return 0;
}
