/*
 * Fractal encoder: the blocks of an exact tile
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/enc/port.h"

#include "cells.h"
#include "plan.h"

/* Smaller squares cost more in the partition than they save. */
#define MIN_SKIP  16 ///< the side of a square that is skipped
#define MIN_BLANK 32 ///< the side of a square of one value

/** Palette squares train one model, so they may cost this many 1/16 of the predicted rate. */
#define PALETTE_ALLOWANCE 17

/** Both rates are measured if more than one in so many squares with detail may be drawn. */
#define UNSURE_SHARE 8

/** Histogram packing: find the widest spacing that reaches every sample. */
static void choose_sample_range(FractalTilePlane *tp, const FractalPlane *source, int depth)
{
    FractalPackedPlane *pp = &tp->samples;
    const int first = *ff_fractal_at(source, tp->x0, tp->y0, 0), shift = 16 - depth;
    int least = first, most = first, spacing = 0;

    for (int z = 0; z < source->frames; z++) {
        for (int y = 0; y < pp->height; y++) {
            const int16_t *row = ff_fractal_at(source, tp->x0, tp->y0 + y, z);

            for (int x = 0; x < pp->width; x++) {
                least = FFMIN(least, row[x]);
                most  = FFMAX(most, row[x]);
                if (spacing != 1 << shift && row[x] != first &&
                    (!spacing || (row[x] - first) % spacing))
                    spacing = av_gcd(spacing, FFABS(row[x] - first));
            }
        }
    }
    pp->low     = (least - INT16_MIN) >> shift;
    pp->spacing = FFMAX(spacing >> shift, 1);
    pp->maxval  = ((most - least) >> shift) / pp->spacing;
}

static void load_samples(const FractalTilePlane *tp, const FractalPlane *source, int depth)
{
    const FractalPackedPlane *pp = &tp->samples;

    for (int z = 0; z < source->frames; z++) {
        for (int y = 0; y < pp->height; y++) {
            const int16_t *src = ff_fractal_at(source, tp->x0, tp->y0 + y, z);
            uint16_t *dst      = ff_fractal_packed_at(pp, 0, y, z);

            for (int x = 0; x < pp->width; x++)
                dst[x] = ff_fractal_pack_sample(pp, depth, src[x]);
            ff_fractal_finish_sample_row(pp, y, z);
        }
    }
}

/** Whether every sample of a square is within a tolerance of the one at an offset from it. */
static int matches(const FractalPackedPlane *pp, FractalRect r, int z, ptrdiff_t offset,
                   int tolerance)
{
    for (int y = r.y; y < r.y + r.height; y++)
        for (const uint16_t *at = ff_fractal_packed_at(pp, r.x, y, z), *end = at + r.width;
             at < end; at++)
            if (FFABS(at[0] - at[offset]) > tolerance)
                return 0;
    return 1;
}

static void mark(const FractalCells *c, FractalRect r, int z, int kind, int coded)
{
    for (int y = r.y; y < r.y + r.height; y += FRACTAL_EXACT_CELL) {
        for (int x = r.x; x < r.x + r.width; x += FRACTAL_EXACT_CELL) {
            FractalCell *cell = ff_fractal_exact_cell(c, x, y, z);

            cell->kind  = kind;
            cell->coded = coded;
        }
    }
}

static int plain_kind(const FractalCells *c)
{
    return c->job->pic->header.type == FRACTAL_PACKET_INTER && !c->tp->plane ? FRACTAL_MOTION
                                                                             : FRACTAL_FLAT;
}

static void mark_squares(const FractalCells *c)
{
    const FractalPackedPlane *pp = &c->tp->samples;
    const FractalSquare *square  = c->squares;

    for (int z = 0; z < c->job->pic->header.frames; z++)
        for (int y = 0; y < pp->height; y += FRACTAL_SQUARE)
            for (int x = 0; x < pp->width; x += FRACTAL_SQUARE, square++)
                mark(c, ff_fractal_visible_square(pp, x, y, FRACTAL_SQUARE), z,
                     square->uses_palette ? FRACTAL_PALETTE : plain_kind(c), !square->uses_palette);
}

/** Find the cells that need no residual. */
static void mark_skips(const FractalCells *c, int z)
{
    const FractalHeader *h       = &c->job->pic->header;
    const FractalPackedPlane *pp = &c->tp->samples;
    const int inter = h->type == FRACTAL_PACKET_INTER, has_domain = inter || z;
    const int side = has_domain ? MIN_SKIP : MIN_BLANK;
    /* Only an inter picture's domains are what the decoder has. Elsewhere errors would add up. */
    const int tolerance = inter ? ff_fractal_tolerance(h, c->tp) : 0;

    for (int y = 0; y < pp->height; y += side) {
        for (int x = 0; x < pp->width; x += side) {
            const FractalRect r = ff_fractal_visible_square(pp, x, y, side);

            /* Left of the first sample the decoder finds 0, where these margins already
             * repeat it. */
            if (has_domain ? matches(pp, r, z, -pp->frame_stride, tolerance)
                           : (x || y || !*pp->data) && matches(pp, r, z, -1, 0))
                mark(c, r, z, plain_kind(c), 0);
        }
    }
}

typedef struct Plan {
    FractalCells planes[FRACTAL_MAX_PLANES];
    int64_t *rates[2][FRACTAL_MAX_PLANES]; ///< of each square, predicted and as palette indices
    int tile, nb_planes;
} Plan;

static int load_plane(const FractalCells *c, int tile)
{
    const int ret = ff_fractal_prepare_samples(c->recon, c->scratch, tile, c->tp->plane);

    if (ret >= 0)
        load_samples(c->tp, &c->job->source[c->tp->plane], c->job->pic->format.depth);
    return ret;
}

/** Make the blocks, given which squares use the palette. */
static int make_blocks(const Plan *plan)
{
    const FractalExactJob *job = plan->planes->job;
    int ret;

    for (const FractalCells *c = plan->planes; c < plan->planes + plan->nb_planes; c++) {
        /* Give every luma cell its vectors for now, so that load_plane() fetches all domains.
         * The other planes get only the domains of the motion blocks that luma keeps. */
        if (plain_kind(c) == FRACTAL_MOTION) {
            mark(c, ff_fractal_visible_square(&c->tp->samples, 0, 0, INT_MAX), 0, FRACTAL_MOTION,
                 1);
            ff_fractal_make_exact_blocks(c);
        }
        if ((ret = load_plane(c, plan->tile)) < 0)
            return ret;
        mark_squares(c);
        for (int z = 0; z < job->pic->header.frames; z++)
            mark_skips(c, z);
        if (job->pic->header.frames == 1 && job->maps &&
            (ret = ff_fractal_find_exact_copies(c)) < 0)
            return ret;
        ff_fractal_make_exact_blocks(c);
    }
    return 0;
}

/**
 * Use the palette for the squares that can, from a FractalSquareClass up.
 *
 * @return whether so many are FRACTAL_PERHAPS_DRAWN that both rates should be measured
 */
static int use_palette_from(const Plan *plan, int class)
{
    int detailed = 0, unsure = 0;

    for (const FractalCells *c = plan->planes; c < plan->planes + plan->nb_planes; c++) {
        for (int i = 0; i < c->nb_squares; i++) {
            c->squares[i].uses_palette =
                c->squares[i].class >= class && c->tp->samples.maxval < FRACTAL_MAX_COLOURS;
            detailed += c->squares[i].class != FRACTAL_BLANK;
            unsure += c->squares[i].class == FRACTAL_PERHAPS_DRAWN;
        }
    }
    return unsure * UNSURE_SHARE > detailed;
}

static int measure_both_ways(const Plan *plan)
{
    const FractalCells *luma = plan->planes;
    int ret;

    for (int drawn = 0; drawn < 2; drawn++) {
        use_palette_from(plan, drawn ? FRACTAL_NOT_DRAWN : FRACTAL_NB_SQUARE_CLASSES);
        if ((ret = make_blocks(plan)) < 0 ||
            (ret = ff_fractal_measure_sample_rates(plan->rates[drawn], luma->recon, luma->scratch,
                                                   plan->tile, luma->job->source)) < 0)
            return ret;
    }
    for (int p = 0; p < plan->nb_planes; p++)
        for (int i = 0; i < plan->planes[p].nb_squares; i++)
            plan->planes[p].squares[i].uses_palette &=
                16 * plan->rates[1][p][i] <= PALETTE_ALLOWANCE * plan->rates[0][p][i];
    return 0;
}

static int start_plane(Plan *plan, FractalCells *c)
{
    const FractalHeader *h = &c->job->pic->header;
    FractalTilePlane *tp   = c->tp;
    int ret;

    c->columns    = AV_CEIL_RSHIFT(tp->x1 - tp->x0, FRACTAL_LOG2_EXACT_CELL);
    c->rows       = AV_CEIL_RSHIFT(tp->y1 - tp->y0, FRACTAL_LOG2_EXACT_CELL);
    c->nb_squares = AV_CEIL_RSHIFT(tp->samples.width, FRACTAL_LOG2_SB_SIZE) *
                    AV_CEIL_RSHIFT(tp->samples.height, FRACTAL_LOG2_SB_SIZE) * h->frames;
    if (!(c->cells = av_calloc((size_t)c->columns * c->rows, h->frames * sizeof(*c->cells))) ||
        !(c->squares = av_calloc(c->nb_squares, sizeof(*c->squares))) ||
        !(plan->rates[0][tp->plane] = av_calloc(c->nb_squares, 2 * sizeof(int64_t))))
        return AVERROR(ENOMEM);
    plan->rates[1][tp->plane] = plan->rates[0][tp->plane] + c->nb_squares;

    choose_sample_range(tp, &c->job->source[tp->plane], h->seq.format.depth);
    if (plain_kind(c) == FRACTAL_MOTION)
        ff_fractal_find_exact_motion(c);
    /* Without luma's blocks, no domains are fetched. */
    ff_fractal_clear_tile_plane(tp);
    if ((ret = load_plane(c, plan->tile)) < 0)
        return ret;
    return ff_fractal_classify_squares(c);
}

int ff_fractal_plan_exact_tile(const FractalExactJob *job, const FractalRecon *r,
                               FractalScratch *scratch, int tile)
{
    Plan plan = { .tile = tile, .nb_planes = job->pic->nb_planes };
    int ret   = 0;

    for (int p = 0; p < plan.nb_planes && ret >= 0; p++) {
        plan.planes[p] = (FractalCells){ job, r, scratch, &job->pic->tiles[tile].planes[p] };
        ret            = start_plane(&plan, &plan.planes[p]);
    }
    if (ret >= 0 && use_palette_from(&plan, FRACTAL_BLANK))
        ret = measure_both_ways(&plan);
    if (ret >= 0)
        ret = make_blocks(&plan);
    for (int p = 0; p < plan.nb_planes; p++) {
        av_free(plan.planes[p].cells);
        av_free(plan.planes[p].squares);
        av_free(plan.rates[0][p]);
    }
    return ret;
}
