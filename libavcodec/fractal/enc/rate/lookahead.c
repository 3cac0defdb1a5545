/*
 * Fractal encoder: a quick look at each frame
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <stdatomic.h>

#include "libavutil/common.h"
#include "libavutil/mem.h"
#include "libavutil/pixdesc.h"

#include "libavcodec/fractal/enc/import.h"
#include "libavcodec/mathops.h"

#include "lookahead.h"

#define CELL 8
#define BAND 32 ///< rows of the thumbnail that one job tracks

/** Motion that leaves more than this many sixteenths of the detail means a new scene. */
#define CUT_SHARE 13

/** Under this mean contrast, 2 in 8-bit units, a frame is blank but for noise, and starts no scene.
 */
#define CUT_CONTRAST 512

/* A fade beyond either of these leads plain tracking astray, and is worth tracking again. */
#define STEEP_SCALE (FRACTAL_UNIT_FADE / 16)
#define STEEP_MEAN  512

/** One look at a frame. The jobs add up the sums. */
typedef struct Look {
    const FractalLookahead *lookahead;
    const FractalDSP *dsp;
    const FractalEncDSP *encdsp;
    const AVFrame *frame;
    const FractalPlane *now, *before;
    FractalFade fade;
    int steep; ///< whether that fade is

    atomic_int_fast64_t sum, squares;          ///< of the thumbnail's samples
    atomic_int_fast64_t detail, change, faded; ///< as in FractalReport; the change after the fade
} Look;

static void shrink_row(const Look *look, int y, int thread)
{
    const FractalPlane *rows = &look->lookahead->rows;
    const AVFrame *frame     = look->frame;
    const int depth          = av_pix_fmt_desc_get(frame->format)->comp[0].depth;

    for (int i = 0; i < 4; i++) {
        int16_t *row = ff_fractal_at(rows, 0, i, thread);

        ff_fractal_import_row(look->encdsp, row, frame, depth, 0,
                              FFMIN(4 * y + i, frame->height - 1), frame->width);
        for (int x = frame->width; x < rows->width; x++)
            row[x] = row[x - 1];
    }
    for (int i = 0; i < 2; i++)
        look->dsp->halve(ff_fractal_at(rows, 0, 4 + i, thread),
                         ff_fractal_at(rows, 0, 2 * i, thread), rows->stride, rows->width / 2);
    look->dsp->halve(ff_fractal_at(look->now, 0, y, 0), ff_fractal_at(rows, 0, 4, thread),
                     rows->stride, rows->width / 4);
}

static void shrink_cells(void *arg, int job, int thread)
{
    static const int16_t grey[CELL];
    Look *look  = arg;
    int64_t sum = 0, squares = 0;

    for (int y = 0; y < CELL; y++)
        shrink_row(look, job * CELL + y, thread);
    for (int x = 0; x < look->now->width; x += CELL) {
        const int16_t *cell = ff_fractal_at(look->now, x, job * CELL, 0);

        sum += look->dsp->sum(cell, look->now->stride, CELL, CELL);
        squares += look->encdsp->sse(cell, look->now->stride, grey, 0, CELL, CELL);
    }
    look->sum += sum;
    look->squares += squares;
}

static void make_thumbnail(const FractalJobs *jobs, Look *look, FractalReport *report)
{
    const int64_t count = (int64_t)look->now->width * look->now->height;

    ff_fractal_run(jobs, shrink_cells, look, look->now->height / CELL);
    report->mean      = look->sum / count;
    report->deviation = ff_sqrt(FFMAX(look->squares / count - report->mean * report->mean, 0));
}

/** The root of the mean squared difference between a cell and other samples. */
static int distance(const Look *look, int x, int y, FractalView other)
{
    return ff_sqrt(look->encdsp->sse(ff_fractal_at(look->now, x, y, 0), look->now->stride,
                                     other.data, other.stride, CELL, CELL) /
                   (CELL * CELL));
}

static int contrast(const Look *look, int x, int y)
{
    int16_t mean[CELL];

    look->dsp->fill(
        mean, 0, CELL, 1,
        look->dsp->sum(ff_fractal_at(look->now, x, y, 0), look->now->stride, CELL, CELL) /
            (CELL * CELL));
    return distance(look, x, y, (FractalView){ mean, 0 });
}

/** Vectors count sixteenths of a thumbnail's sample, which are quarters of a pixel. */
static int moved_distance(const Look *look, int x, int y, FractalVector v, const FractalFade *fade)
{
    int16_t spare[CELL * CELL];
    FractalView view =
        ff_fractal_plane_view(look->before, x + v.x / 16, y + v.y / 16, 0, CELL, CELL, spare, CELL);

    if (fade) {
        look->dsp->scale(spare, CELL, view.data, view.stride, CELL, CELL, fade->scale,
                         64 * fade->offset);
        view = (FractalView){ spare, CELL };
    }
    return distance(look, x, y, view);
}

static int track(const Look *look, int x, int y, const FractalVector *starts, int count,
                 const FractalFade *fade, FractalVector *best)
{
    int least = moved_distance(look, x, y, *best = (FractalVector){ 0 }, fade);

    for (int i = 0, moves = 0; i < count + 4 && moves < 32; i++) {
        FractalVector v = i < count ? starts[i] : *best;
        int found;

        if (i >= count)
            *((i - count) & 2 ? &v.y : &v.x) += (i - count) & 1 ? -16 : 16;
        if (FFMAX(FFABS(v.x), FFABS(v.y)) > 4096 || ff_fractal_same_vector(v, *best) ||
            (found = moved_distance(look, x, y, v, fade)) >= least)
            continue;
        least = found;
        *best = v;
        moves++;
        i = FFMIN(i, count - 1); // walk on from there
    }
    return least;
}

static int is_cut(const FractalReport *last, const FractalReport *now, int64_t cells)
{
    if (now->detail < CUT_CONTRAST * cells || 16 * now->change <= CUT_SHARE * now->detail)
        return 0;
    /* Noise and fast motion leave much in every frame; a cut stands out from the frame before. */
    return 16 * last->change <= (CUT_SHARE - 2) * last->detail || now->change > 2 * last->change;
}

static void compare_band(void *arg, int band, av_unused int thread)
{
    Look *look        = arg;
    const int columns = look->lookahead->columns, top = band * BAND;
    FractalVector *v = look->lookahead->motion + (ptrdiff_t)top / CELL * columns;
    int64_t detail = 0, change = 0, faded = 0;

    for (int y = top; y < FFMIN(top + BAND, look->now->height); y += CELL) {
        for (int x = 0; x < look->now->width; x += CELL, v++) {
            const FractalVector starts[] = { *v, v[-!!x], v[y > top ? -columns : 0] };
            const int count = FF_ARRAY_ELEMS(starts), alone = contrast(look, x, y);

            detail += alone;
            if (look->before) {
                const int moved = track(look, x, y, starts, count, NULL, v);
                FractalVector w = *v;
                const int lit   = look->steep ? track(look, x, y, starts, count, &look->fade, &w)
                                              : moved_distance(look, x, y, w, &look->fade);

                if (lit < moved)
                    *v = w;
                change += FFMIN(alone, moved);
                faded += FFMIN(alone, lit);
            }
        }
    }
    look->detail += detail;
    look->change += change;
    look->faded += faded;
}

static void compare(const FractalJobs *jobs, Look *look, FractalReport *report)
{
    const FractalReport *last = &look->lookahead->last;
    const int cells           = look->lookahead->columns * (look->now->height / CELL);

    look->fade  = ff_fractal_fade_between(last, report);
    look->steep = FFABS(look->fade.scale - FRACTAL_UNIT_FADE) > STEEP_SCALE ||
                  FFABS(report->mean - last->mean) > STEEP_MEAN;
    ff_fractal_run(jobs, compare_band, look, (look->now->height + BAND - 1) / BAND);

    report->detail = look->detail;
    report->fade   = look->faded < look->change - look->change / 8;
    report->change = !look->before ? look->detail : report->fade ? look->faded : look->change;
    report->cut    = !look->before || is_cut(last, report, cells);
}

static int look_at(FractalLookahead *lookahead, const FractalWorkspace *work,
                   const FractalEncDSP *dsp, const AVFrame *frame, FractalReport *report)
{
    FractalPlane *now = &lookahead->thumbnails[0], *before = &lookahead->thumbnails[1];
    Look look = { .lookahead = lookahead,
                  .dsp       = &work->dsp,
                  .encdsp    = dsp,
                  .frame     = frame,
                  .now       = now,
                  .before    = before };
    int ret;

    FFSWAP(FractalPlane, *now, *before);
    if ((ret = ff_fractal_plane_resize(now, FFALIGN(frame->width, 4 * CELL) / 4,
                                       FFALIGN(frame->height, 4 * CELL) / 4, 1)) < 0 ||
        (ret = ff_fractal_plane_resize(&lookahead->rows, 4 * now->width, 6, work->jobs->threads)) <
            0)
        return ret;
    if (before->width != now->width || before->height != now->height) {
        look.before        = NULL;
        lookahead->columns = now->width / CELL;
        av_free(lookahead->motion);
        lookahead->motion = av_calloc((size_t)lookahead->columns * (now->height / CELL),
                                      sizeof(*lookahead->motion));
    }
    if (!lookahead->motion)
        return AVERROR(ENOMEM);
    *report = (FractalReport){ 0 };
    make_thumbnail(work->jobs, &look, report);
    compare(work->jobs, &look, report);
    lookahead->before = lookahead->last;
    lookahead->last   = *report;
    return 0;
}

int ff_fractal_lookahead(FractalLookahead *lookahead, const FractalWorkspace *work,
                         const FractalEncDSP *dsp, const AVFrame *frame, FractalReport *report)
{
    if (lookahead->first) {
        const int ret = look_at(lookahead, work, dsp, lookahead->first, report);

        av_frame_free(&lookahead->first);
        if (ret < 0)
            return ret;
    }
    if (lookahead->motion)
        return look_at(lookahead, work, dsp, frame, report);
    ff_fractal_lookahead_free(lookahead);
    *report = (FractalReport){ .cut = 1 };
    return (lookahead->first = av_frame_clone(frame)) ? 0 : AVERROR(ENOMEM);
}

void ff_fractal_lookahead_free(FractalLookahead *lookahead)
{
    ff_fractal_plane_free(&lookahead->thumbnails[0]);
    ff_fractal_plane_free(&lookahead->thumbnails[1]);
    ff_fractal_plane_free(&lookahead->rows);
    av_free(lookahead->motion);
    av_frame_free(&lookahead->first);
    *lookahead = (FractalLookahead){ 0 };
}

FractalFade ff_fractal_fade_between(const FractalReport *from, const FractalReport *to)
{
    const int scale =
        from->deviation
            ? FFMIN(ROUNDED_DIV(to->deviation * FRACTAL_UNIT_FADE, from->deviation), 255)
            : FRACTAL_UNIT_FADE;
    const int offset = to->mean - from->mean * scale / FRACTAL_UNIT_FADE;

    return (FractalFade){ scale, 64 * av_clip(ROUNDED_DIV(offset, 64), -2047, 2047) };
}
