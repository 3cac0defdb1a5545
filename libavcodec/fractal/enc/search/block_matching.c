/*
 * Fractal encoder: finding near repeats, by full search
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/syntax/log2.h"

#include "copies.h"
#include "ranked.h"
#include "block_matching.h"

/*
 * Low frequencies are cheap to mend, so only the source's fine detail is
 * compared: nearby at its own size, and further away at half of it.
 */

#define SCALES    FRACTAL_DETAIL_SCALES
#define MARGIN    FRACTAL_PATCH
#define BLUR      3 ///< how far the mean reaches that is taken off each sample
#define MAX_REACH FRACTAL_MAX_SCAN
#define BAND      64 ///< rows that one job takes

#define LEAST_DETAIL 24 ///< for each sample of a patch worth scanning, in 1/256 of the step

#define LOG2_CHEAPNESS 24 ///< a distance twice as long must save two steps of absolute difference
#define LAST_CELL      (FRACTAL_PATCH - 8) ///< where it starts in a patch

typedef struct FractalDetail Detail;

typedef struct Match {
    FractalBlockVector bv;
    enum {
        NONE,
        ROUGH,
        REFINED
    } state;
} Match;

typedef struct FractalBlockMatcher {
    Match matches[SCALES][2][8][8]; ///< for cells, and for squares of four cells
} FractalBlockMatcher;

typedef struct HighPass {
    const FractalWorkspace *work;
    const FractalPlane *src;
    const Detail *dst;
} HighPass;

int ff_fractal_block_matcher_init(FractalSearch *s)
{
    s->matcher = av_mallocz(sizeof(*s->matcher));
    return s->matcher ? 0 : AVERROR(ENOMEM);
}

static void high_pass_band(void *arg, int band, int thread)
{
    const HighPass *s       = arg;
    const FractalPlane *src = s->src;
    const int side = 2 * BLUR + 1, top = band * BAND, w = src->width;
    int16_t *sums = s->work->scratch[thread].volume; // of each column, from -BLUR on

    memset(sums, 0, (w + side) * sizeof(*sums));
    for (int y = top - 2 * BLUR; y < FFMIN(top + BAND, src->height); y++) {
        const int16_t *coming = ff_fractal_at(src, -BLUR, y + BLUR, 0),
                      *going = coming - side * src->stride, *own = ff_fractal_at(src, 0, y, 0);
        uint8_t *dst = s->dst->data + y * s->dst->stride;
        int sum      = 0;

        for (int x = 0; x < w + side; x++)
            sums[x] += (coming[x] >> 7) - (y > top ? going[x] >> 7 : 0);
        for (int x = 0; x < side; x++)
            sum += sums[x];
        for (int x = 0; x < w && y >= top; x++) {
            dst[x] = av_clip_uint8(128 + (own[x] >> 7) - (sum * (65536 / (side * side)) >> 16));
            sum += sums[x + side] - sums[x];
        }
    }
}

int ff_fractal_find_details(FractalDetails *details, const FractalWorkspace *work,
                            const FractalPlane *const *planes, int step)
{
    for (int i = -MAX_REACH; i <= MAX_REACH; i++)
        details->rates[MAX_REACH + i] =
            FFMIN((int64_t)ff_fractal_log2_chord(FFABS(i) + 1) * step >> LOG2_CHEAPNESS, INT16_MAX);
    for (int scale = 0; scale < SCALES; scale++) {
        const FractalPlane *src = planes[scale];
        Detail *d               = &details->scales[scale];
        size_t size;

        d->stride = FFALIGN(src->width + 2 * MARGIN, 64) + 32;
        size      = d->stride * (src->height + 2 * MARGIN);
        av_fast_malloc(&d->buffer, &d->capacity, size);
        if (!d->buffer)
            return AVERROR(ENOMEM);
        memset(d->buffer, 128, size);
        d->data = d->buffer + MARGIN * (d->stride + 1);
        ff_fractal_run(work->jobs, high_pass_band, &(HighPass){ work, src, d },
                       (src->height + BAND - 1) / BAND);
    }
    return 0;
}

void ff_fractal_details_free(FractalDetails *details)
{
    for (int scale = 0; scale < SCALES; scale++)
        av_freep(&details->scales[scale].buffer);
}

/** The square that a lane of a scan stands for. */
static FractalBox square_of(int x, int y, int scale, int level, int lane)
{
    const int log2_side = 3 + scale + level;

    return (FractalBox){ x + (lane % 4 >> level << log2_side), y + (lane / 4 >> level << log2_side),
                         .log2_w = log2_side, .log2_h = log2_side };
}

static int has_detail(const FractalSearch *s, const uint8_t *range, ptrdiff_t stride)
{
    int sum = 0;

    for (int y = 0; y < FRACTAL_PATCH; y += 2)
        for (int x = 0; x < FRACTAL_PATCH; x++)
            sum += FFABS(range[y * stride + x] - 128);
    return (int64_t)sum << 23 > (int64_t)LEAST_DETAIL *
                                    ff_fractal_plane_step(&s->task->pic->header, 0) *
                                    (FRACTAL_PATCH * FRACTAL_PATCH / 2);
}

/** @param x,y the patch's corner in the picture */
static void scan_patch(FractalSearch *s, int scale, int x, int y)
{
    const FractalTilePlane *tp = s->tp;
    FractalBlockMatcher *l     = s->matcher;
    const Detail *d            = &s->task->details->scales[scale];
    const uint16_t *rates      = s->task->details->rates + MAX_REACH;
    const int left = (x - tp->x0) >> scale, top = (y - tp->y0) >> scale;
    const int reach = FFMIN(s->task->effort.scan[scale] << ff_fractal_is_repetitive(s) >> scale >>
                                !s->expects_copies,
                            MAX_REACH);
    const uint8_t *range = d->data + (y >> scale) * d->stride + (x >> scale);
    FractalScan scan     = { 0 };

    if (!reach || !has_detail(s, range, d->stride))
        return;
    memset(scan.best, 0xFF, sizeof(scan.best));
    for (int dy = FFMAX(-reach, -top - LAST_CELL);
         dy <= FFMIN3(reach / 2, LAST_CELL, (tp->y1 - y) >> scale); dy++) {
        int last = INT_MIN;

        for (int i = 0; i < 32; i++) {
            const FractalBox box = square_of(x, y, scale, i / 16, i % 16);
            const int furthest   = ff_fractal_furthest_right(s, box, dy * (1 << scale)) >> scale;

            scan.first[i / 16][i % 16] = (tp->x0 - box.x) >> scale;
            scan.last[i / 16][i % 16]  = av_clip_int16(furthest);
            last                       = FFMAX(last, furthest);
        }
        scan.row      = dy;
        scan.row_rate = rates[dy];
        s->task->dsp->scan(&scan, range, range + dy * d->stride, d->stride,
                           FFMAX(-reach, -left - LAST_CELL),
                           FFMIN3(last, reach, (tp->x1 - x) >> scale), rates);
    }
    for (int i = 0; i < 32; i++) {
        const int level = i / 16, lane = i % 16;
        const FractalBox box = square_of(x, y, scale, level, lane);

        if (scan.best[level][lane] != UINT16_MAX)
            l->matches[scale][level][box.y % FRACTAL_SB_SIZE >> box.log2_h]
                      [box.x % FRACTAL_SB_SIZE >> box.log2_w] =
                (Match){ { scan.x[level][lane] * (4 << scale), scan.y[level][lane] * (4 << scale) },
                         ROUGH };
    }
}

void ff_fractal_scan_sb(FractalSearch *s, FractalBox sb)
{
    s->has_matches = s->task->details && !s->has_repeats;
    if (!s->has_matches)
        return;
    memset(s->matcher->matches, 0, sizeof(s->matcher->matches));
    for (int y = sb.y; s->expects_copies && y < FFMIN(sb.y + FRACTAL_SB_SIZE, s->tp->y1);
         y += FRACTAL_PATCH)
        for (int x = sb.x; x < FFMIN(sb.x + FRACTAL_SB_SIZE, s->tp->x1); x += FRACTAL_PATCH)
            scan_patch(s, 0, x, y);
    scan_patch(s, 1, sb.x, sb.y);
}

static int list_matches(FractalSearch *s, FractalBox box, int scale, int level,
                        FractalBlockVector *found)
{
    const int log2_side = 3 + scale + level, side = 1 << log2_side;
    const int step_x = FFMAX(side, 1 << box.log2_w >> 1),
              step_y = FFMAX(side, 1 << box.log2_h >> 1);
    int count        = 0;

    for (int y = box.y; y < box.y + (1 << box.log2_h); y += step_y) {
        for (int x = box.x; x < box.x + (1 << box.log2_w); x += step_x) {
            const FractalBox square = { x & -side, y & -side, .log2_w = log2_side,
                                        .log2_h = log2_side };
            Match *match = &s->matcher->matches[scale][level][y % FRACTAL_SB_SIZE >> log2_side]
                                               [x % FRACTAL_SB_SIZE >> log2_side];

            if (match->state == ROUGH && square.x + side <= s->tp->x1 &&
                square.y + side <= s->tp->y1)
                match->state =
                    ff_fractal_refine_bv(s, square, &match->bv, 2 << scale) ? REFINED : NONE;
            if (match->state == REFINED)
                found[count++] = match->bv;
        }
    }
    return count;
}

int ff_fractal_find_matches(FractalSearch *s, FractalBox box,
                            FractalBlockVector found[FRACTAL_MAX_MATCHES])
{
    const int log2_side = FFMIN(box.log2_w, box.log2_h);
    int count           = 0;

    if (!s->has_matches)
        return 0;
    if (log2_side < 5) {
        count += list_matches(s, box, 0, log2_side == 4, found);
        count += list_matches(s, box, 1, 0, found + count);
    }
    if (log2_side > 3)
        count += list_matches(s, box, 1, 1, found + count);
    return count;
}
