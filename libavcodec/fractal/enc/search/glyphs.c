/*
 * Fractal encoder: keeping one small shape from standing in for another
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/recon/predict/copy.h"
#include "libavcodec/fractal/recon/predict/motion.h"
#include "libavcodec/fractal/recon/transform.h"

#include "glyphs.h"
#include "residual.h"

#define CELL   8
#define CELLS  (FRACTAL_SB_SIZE / CELL)
#define AROUND (CELLS + 2) ///< a superblock's cells and a ring around them

#define LEAST_CONTRAST (20 * 256) ///< between ink and paper
#define LEAST_PAPER    10         ///< samples of a cell; noise has few so near its extreme

/* A sample may err by the larger of these shares, in 1/64. Less guards fainter strokes, at a cost
 * in size. */
#define OWN_SHARE    28 ///< of its cell's contrast
#define NEARBY_SHARE 16 ///< of the contrast in the cells around

#define COPY_SHARE 36 ///< of that, between a copy's range and its domain in the source

#define RANKED_SHARE \
    48 ///< of that, for a ranked map, whose domains are not looked up in the source

/** The darkest [0] and the brightest [1] sample of each cell. */
typedef struct Extremes {
    int16_t cells[2][AROUND][AROUND];
} Extremes;

/** Whether much of a cell has one of its extremes, and the cells around it reach that too. */
static int is_paper(const Extremes *e, int bright, int column, int row, FractalView cell, int slack)
{
    const int paper = e->cells[bright][row][column], sign = bright ? 1 : -1;
    int count = 0;

    /* At a mere edge between two areas, three neighbours lie wholly on the other side. */
    for (int y = row - 1; y <= row + 1; y++)
        for (int x = column - 1; x <= column + 1; x++)
            count += sign * (paper - e->cells[bright][y][x]) > slack;
    if (count > 1)
        return 0;
    count = 0;
    for (int y = 0; y < CELL; y++)
        for (int x = 0; x < CELL; x++)
            count += sign * (paper - cell.data[y * cell.stride + x]) <= slack;
    return count >= LEAST_PAPER;
}

static int cell_tolerance(const Extremes *e, int column, int row, FractalView cell)
{
    const int own = e->cells[1][row][column] - e->cells[0][row][column];
    int low = INT16_MAX, high = INT16_MIN, slack;

    for (int y = row - 1; y <= row + 1; y++) {
        for (int x = column - 1; x <= column + 1; x++) {
            low  = FFMIN(low, e->cells[0][y][x]);
            high = FFMAX(high, e->cells[1][y][x]);
        }
    }
    slack = own / 6;
    if (high - low < LEAST_CONTRAST ||
        (!is_paper(e, 1, column, row, cell, slack) && !is_paper(e, 0, column, row, cell, slack)))
        return FRACTAL_ANY_ERROR;
    return FFMAX3(own * OWN_SHARE >> 6, (high - low) * NEARBY_SHARE >> 6, LEAST_CONTRAST / 2);
}

/** @param x,y any sample of the superblock */
static void find_glyphs(FractalSearch *s, int x, int y, int z)
{
    const FractalPlane *source = s->task->source;
    const int x0 = x & -FRACTAL_SB_SIZE, y0 = y & -FRACTAL_SB_SIZE;
    const int columns = (FFMIN(FRACTAL_SB_SIZE, s->tp->x1 - x0) + CELL - 1) / CELL;
    const int rows    = (FFMIN(FRACTAL_SB_SIZE, s->tp->y1 - y0) + CELL - 1) / CELL;
    Extremes e        = { 0 };

    for (int row = 0; row < rows + 2; row++)
        s->task->dsp->extremes(e.cells[0][row], e.cells[1][row],
                               ff_fractal_at(source, x0 - CELL, y0 + (row - 1) * CELL, z),
                               source->stride, columns + 2);
    for (int row = 0; row < rows; row++)
        for (int column = 0; column < columns; column++)
            s->tolerances[z][row][column] = cell_tolerance(
                &e, column + 1, row + 1,
                (FractalView){ ff_fractal_at(source, x0 + column * CELL, y0 + row * CELL, z),
                               source->stride });
    s->known_tolerances |= 1 << z;
}

int ff_fractal_tolerance(FractalSearch *s, int x, int y, int z)
{
    if (!(s->known_tolerances >> z & 1))
        find_glyphs(s, x, y, z);
    return s->tolerances[z][y % FRACTAL_SB_SIZE / CELL][x % FRACTAL_SB_SIZE / CELL];
}

/** What a block would predict for one sample if its domains were the source's, free of blur. */
static int predict_from_source(FractalSearch *s, const FractalBlock *b, int x, int y, int z)
{
    const FractalPicture *pic = s->task->pic;
    const int sx              = ff_fractal_shift_x(&pic->format, s->task->plane);
    const int sy              = ff_fractal_shift_y(&pic->format, s->task->plane);
    DECLARE_ALIGNED(32, int16_t, samples)[4 * 8];
    FractalBlock part = *b;

    if (b->kind == FRACTAL_COPY) {
        part.box = (FractalBox){ x & ~3, y & ~3, .log2_w = 2, .log2_h = 2 };
        ff_fractal_predict_copy(s->task->originals, s->scratch, samples, s->tp, &part);
        return samples[4 * (y & 3) + (x & 3)];
    }
    if (s->task->plane) {
        b           = *ff_fractal_cell(&pic->grids[0], x << sx, y << sy, z);
        part.motion = b->kind == FRACTAL_MOTION ? b->motion : (FractalMotion){ 0 };
    }
    part.box = (FractalBox){ x << sx & ~3, y << sy & ~3, z, .log2_w = 2, .log2_h = 2 };
    ff_fractal_follow_motion(s->task->originals, s->scratch, samples, 8, part.box, 0, &part.motion);
    return samples[8 * (y & 3 >> sy) + (x & 3 >> sx)];
}

/** The check of one block. */
typedef struct Check {
    FractalSearch *s;
    const FractalSite *site;
    const FractalBlock *block;
    FractalPrediction pred;
    int64_t error;
    const int16_t *residual; ///< NULL until it is needed
    int shift;
} Check;

/** @param x,y,t within the block */
static int decoded_residual(Check *c, int x, int y, int t)
{
    const FractalBox box = c->block->box;

    if (!c->block->nb_coeffs)
        return 0;
    if (!c->residual) {
        c->shift    = ff_fractal_decode_on_trial(c->s, c->site, c->block, c->pred, c->error);
        c->residual = c->s->scratch->volume;
    }
    return c->shift < 0
               ? 0
               : c->residual[(((t << box.log2_h) + y) << box.log2_w) + x] * (1 << c->shift);
}

/** No sample of a cell of the source is further from its prediction. */
static int largest_error(const FractalSearch *s, const int16_t *cell, FractalView p)
{
    const int largest =
        s->task->dsp->outer_peak(cell, s->task->source->stride, p.data, p.stride, p.data, p.stride)
            .largest;

    return largest < INT16_MAX >> FRACTAL_CELL_ERROR_SHIFT
               ? (largest + 1) << FRACTAL_CELL_ERROR_SHIFT
               : UINT16_MAX;
}

/**
 * Motion may carry a blur on from frame to frame, or it would have to be coded anew in each.
 * A copy may not, since it would spread one doubtful digit over the page.
 */
static int cell_is_substituted(Check *c, int x0, int y0, int t, int tolerance)
{
    const FractalBox box       = c->block->box;
    const FractalPlane *source = c->s->task->source;
    const int16_t *wanted      = ff_fractal_box_at(source, box, t);
    const int16_t *predicted   = c->pred.data + t * c->pred.frame_stride;
    const int kind             = c->block->kind;
    const int strict           = kind == FRACTAL_MOTION
                                     ? tolerance
                                     : tolerance * (kind == FRACTAL_COPY ? COPY_SHARE : RANKED_SHARE) >> 6;

    if (box.log2_w >= 3 && box.log2_h >= 3 &&
        largest_error(c->s, wanted + y0 * source->stride + x0,
                      (FractalView){ predicted + y0 * c->pred.stride + x0, c->pred.stride }) <=
            strict)
        return 0;
    for (int y = y0; y < FFMIN(y0 + CELL, 1 << box.log2_h); y++) {
        for (int x = x0; x < FFMIN(x0 + CELL, 1 << box.log2_w); x++) {
            const int value = wanted[y * source->stride + x];
            const int error = value - predicted[y * c->pred.stride + x];

            if (FFABS(error) <= strict || FFABS(error - decoded_residual(c, x, y, t)) <= strict)
                continue;
            if (kind == FRACTAL_RANKED ||
                (kind == FRACTAL_COPY && FFABS(error - decoded_residual(c, x, y, t)) > tolerance))
                return 1;
            if (FFABS(value - predict_from_source(c->s, c->block, box.x + x, box.y + y,
                                                  box.z + t)) > strict)
                return 1;
        }
    }
    return 0;
}

static av_always_inline int is_at_risk(int64_t tolerance, int64_t error)
{
    return tolerance < FRACTAL_ANY_ERROR && tolerance * tolerance < 4 * error;
}

int ff_fractal_may_substitute(FractalSearch *s, FractalBox box, int64_t error)
{
    for (int t = 0; t < 1 << box.log2_d; t++)
        for (int y = 0; y < 1 << box.log2_h; y += CELL)
            for (int x = 0; x < 1 << box.log2_w; x += CELL)
                if (is_at_risk(ff_fractal_tolerance(s, box.x + x, box.y + y, box.z + t), error))
                    return 1;
    return 0;
}

int ff_fractal_is_substitution(FractalSearch *s, const FractalSite *site, const FractalBlock *block,
                               FractalPrediction pred, int64_t error)
{
    const FractalBox box = block->box;
    Check c              = { s, site, block, pred, error };

    if ((!ff_fractal_borrows(block) && block->kind != FRACTAL_MOTION) ||
        error < LEAST_CONTRAST / 2 * (LEAST_CONTRAST / 2))
        return 0;
    for (int t = 0; t < 1 << box.log2_d; t++) {
        for (int y = 0; y < 1 << box.log2_h; y += CELL) {
            for (int x = 0; x < 1 << box.log2_w; x += CELL) {
                const int64_t tolerance = ff_fractal_tolerance(s, box.x + x, box.y + y, box.z + t);

                if (is_at_risk(tolerance, error) && cell_is_substituted(&c, x, y, t, tolerance))
                    return 1;
            }
        }
    }
    return 0;
}
