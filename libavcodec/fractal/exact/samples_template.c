/*
 * Fractal codec: the samples of an exact tile, for reading and for writing
 * See doc/format.md, section 12.3.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/syntax/palette.h"

#include "predictor.h"
#include "samples.h"

/*
 * Unlike blocks, samples come row by row over the whole tile, so that each has
 * all its upper neighbours. Its block only says how it is coded.
 */

#define FIRST_SPARSE_ROW 16 ///< by which the fits have settled

/** What one plane learns, from the tile's first frame to its last. */
typedef struct PlaneModel {
    FractalResidualModel residuals;
    int32_t factors[FRACTAL_SCALE_FEATURES];
    FractalIndexModel indices;
    int32_t *errors; ///< of the current frame, laid out as its samples are
} PlaneModel;

typedef struct Scan {
    FractalCoder *coder;
    const FractalPicture *pic;
    const FractalTile *tile;
    const FractalPlane *sources; ///< when writing
    int64_t *const *rates;       ///< NULL, or by plane what each superblock of each frame costs
    int64_t counted;

    PlaneModel models[FRACTAL_MAX_PLANES];
    FractalPredictor predictor;

    /* The current frame and row. */
    const FractalTilePlane *tp;
    PlaneModel *model;
    int tolerance, y, z;
    int has_domain;
    FractalRows rows;
} Scan;

static av_always_inline int source_sample(const Scan *s, int x)
{
    if (FRACTAL_OP == FRACTAL_READ)
        return 0;
    return ff_fractal_pack_sample(
        &s->tp->samples, s->pic->format.depth,
        *ff_fractal_at(&s->sources[s->tp->plane], s->tp->x0 + x, s->tp->y0 + s->y, s->z));
}

/** Which neighbours equal the guess, and whether it lies at either end of the range. */
static av_always_inline int equality_context(const FractalRows *rows, int x, int guess, int side)
{
    const int bound = guess && guess < rows->maxval ? 0 : (side > 0) == !guess ? 1 : 2;

    return (rows->own[x - 1] == guess) + 2 * (rows->own[x - rows->stride] == guess) +
           4 * (rows->guides[0] && rows->guides[0][x] == guess) + 8 * bound;
}

static av_always_inline void code_sample(FractalCoder *c, Scan *s, int x)
{
    const FractalRows *rows         = &s->rows;
    const int tolerance             = s->tolerance;
    const int step                  = 2 * tolerance + 1;
    const FractalSamplePrediction f = predict_sample(&s->predictor, rows, x);
    FractalResidualContext o;
    int guess, side, change;
    int64_t residual;

    guess   = (f.mean + FRACTAL_FINE / 2) / FRACTAL_FINE;
    side    = (f.mean - FRACTAL_FINE * guess) >> 31 | 1; // no branch could be predicted
    o.bias  = side * (f.mean - FRACTAL_FINE * guess);
    o.scale = 2 * f.scale;
    change  = side * (source_sample(s, x) - guess);
    if (tolerance) {
        o.bias /= step;
        o.scale = FFMAX(o.scale / step, 1);
        change  = (change + (change < 0 ? -tolerance : tolerance)) / step;
    }
    o.equality = equality_context(rows, x, guess, side);

    residual     = code_residual(c, &s->model->residuals, o, change);
    rows->own[x] = av_clip64(guess + residual * side * step, 0, rows->maxval);
    update_predictor(f, &s->predictor, rows, x);
}

static av_noinline void code_predicted_span(Scan *s, int start, int end)
{
    /* A copy can stay in registers. */
    FractalCoder c = *s->coder;

    if (!s->predictor.started)
        start_run(&s->predictor, &s->rows, start / FRACTAL_RUN);
    for (int x = start; x < end; x++)
        code_sample(&c, s, x);
    *s->coder = c;
}

static int code_palette_span(Scan *s, int start, int end)
{
    static const uint16_t none;
    const FractalFormat *f = &s->pic->format;
    const int plane        = s->tp->plane;
    FractalIndexModel *m   = &s->model->indices;
    FractalIndexGuide guides[2];
    FractalPalette palette;
    int ret;

    if (!m->weights && (ret = ff_fractal_index_model_init(m, s->tp)) < 0)
        return ret;
    palette.count      = s->rows.maxval + 1;
    palette.background = 0;
    for (int p = 0; p < 2; p++) {
        const FractalPackedPlane *pp = &s->tile->planes[p].samples;
        const int sx                 = ff_fractal_shift_x(f, plane) - ff_fractal_shift_x(f, p);
        const int sy                 = ff_fractal_shift_y(f, plane) - ff_fractal_shift_y(f, p);

        guides[p] = (FractalIndexGuide){ &none };
        if (p < plane && sx >= 0 && pp->maxval < FRACTAL_MAX_COLOURS)
            guides[p] = (FractalIndexGuide){ ff_fractal_packed_at(pp, 0, s->y << sy, s->z),
                                             pp->stride << sy, 1 << sx };
    }
    for (int x = start; x < end; x++)
        code_index(s->coder, m, &palette, s->rows.own, s->rows.stride, guides, x,
                   source_sample(s, x));
    return 0;
}

/** Some of a row, within one block and one strip. */
static int code_span(Scan *s, const FractalBlock *b, int start, int end)
{
    uint16_t *row = s->rows.own;
    const uint16_t *from;

    if (b->kind == FRACTAL_PALETTE)
        return code_palette_span(s, start, end);
    if (b->activity) {
        code_predicted_span(s, start, end);
        return 0;
    }
    if (b->kind == FRACTAL_COPY)
        from = row + (b->copy.bvs[0].y >> 2) * s->rows.stride + (b->copy.bvs[0].x >> 2);
    else
        from = s->has_domain ? s->rows.guides[0] : row - 1;
    for (int x = start; x < end; x++)
        row[x] = from[x];
    return 0;
}

/** Add the bits written since the last call to the rate of the superblock at a column. */
static void add_rate(Scan *s, int x)
{
    const FractalPackedPlane *pp = &s->tp->samples;
    const int row =
        s->z * AV_CEIL_RSHIFT(pp->height, FRACTAL_LOG2_SB_SIZE) + s->y / FRACTAL_SB_SIZE;
    const int64_t now =
        (s->coder->position + 3) * 8 * FRACTAL_BIT - ff_fractal_log2_chord(s->coder->range >> 8);

    s->rates[s->tp->plane][row * AV_CEIL_RSHIFT(pp->width, FRACTAL_LOG2_SB_SIZE) +
                           x / FRACTAL_SB_SIZE] += now - s->counted;
    s->counted = now;
}

static int code_row(Scan *s)
{
    const FractalTilePlane *tp = s->tp;
    const FractalGrid *grid    = &s->pic->grids[tp->plane];
    int ret;

    for (int x = 0, end; x < tp->samples.width; x = end) {
        const FractalBlock *b = *ff_fractal_cell(grid, tp->x0 + x, tp->y0 + s->y, s->z);

        end = FFMIN(x + FFMIN(1 << b->box.log2_w, FRACTAL_RUN), tp->samples.width);
        if ((ret = code_span(s, b, x, end)) < 0)
            return ret;
        if (FRACTAL_OP != FRACTAL_READ && s->rates)
            add_rate(s, x);
        if (end % FRACTAL_RUN == 0 || end == tp->samples.width)
            finish_run(&s->predictor, x / FRACTAL_RUN);
    }
    ff_fractal_finish_sample_row(&tp->samples, s->y, s->z);
    return FRACTAL_OP == FRACTAL_READ && s->coder->position > s->coder->size + 3
               ? AVERROR_INVALIDDATA
               : 0;
}

/** The plane that is back places before the current one, if it has the same size; else -1. */
static int plane_before(const Scan *s, int back)
{
    const FractalFormat *f = &s->pic->format;
    const int plane        = s->tp->plane;

    return plane >= back && ff_fractal_shift_x(f, plane - back) == ff_fractal_shift_x(f, plane)
               ? plane - back
               : -1;
}

static void find_rows(Scan *s)
{
    const FractalPackedPlane *pp = &s->tp->samples;
    const ptrdiff_t offset = (s->y + FRACTAL_SAMPLE_MARGIN) * pp->stride + FRACTAL_SAMPLE_MARGIN;
    const int first        = s->pic->header.type == FRACTAL_PACKET_INTER ? -2 : 0;
    FractalRows *rows      = &s->rows;

    *rows         = (FractalRows){ .own     = ff_fractal_packed_at(pp, 0, s->y, s->z),
                                   .errors  = s->model->errors + offset,
                                   .columns = s->predictor.columns,
                                   .stride  = pp->stride,
                                   .maxval  = pp->maxval };
    s->has_domain = s->z > first;
    for (int i = 0; i < 2; i++) {
        const int p = plane_before(s, i + 1);

        rows->errors_before[i] =
            p >= 0 ? s->models[p].errors + offset : rows->errors - pp->stride + 1 - i;
        if (s->has_domain && s->z - i > first)
            rows->guides[i] = ff_fractal_packed_at(pp, 0, s->y, s->z - 1 - i);
        else if (!s->has_domain && p >= 0)
            rows->guides[i] = ff_fractal_packed_at(&s->tile->planes[p].samples, 0, s->y, s->z);
    }
}

static int code_frame(Scan *s, int plane)
{
    int ret = 0;

    s->tp        = &s->tile->planes[plane];
    s->model     = &s->models[plane];
    s->tolerance = ff_fractal_tolerance(&s->pic->header, s->tp);
    if (s->z)
        memset(s->model->errors, 0, s->tp->samples.frame_stride * sizeof(*s->model->errors));

    for (s->y = 0; s->y < s->tp->samples.height && ret >= 0; s->y++) {
        find_rows(s);
        if (!s->y)
            ff_fractal_predictor_start(&s->predictor, s->model->factors, &s->rows, s->has_domain);
        if (s->pic->header.seq.sparse_fits && !s->has_domain && s->y >= FIRST_SPARSE_ROW)
            s->predictor.sparse_row = s->y;
        ret = code_row(s);
    }
    return ret;
}

static int start_scan(Scan *s, const FractalRecon *r, FractalScratch *scratch, int index)
{
    int ret;

    for (int p = 0; p < s->pic->nb_planes; p++) {
        const FractalPackedPlane *pp = &s->tile->planes[p].samples;
        PlaneModel *m                = &s->models[p];

        if ((ret = ff_fractal_prepare_samples(r, scratch, index, p)) < 0)
            return ret;
        if (!(m->errors = av_calloc(pp->frame_stride + FRACTAL_RUN, sizeof(*m->errors))))
            return AVERROR(ENOMEM);
        ff_fractal_reset_scale_factors(m->factors);
    }
    return ff_fractal_predictor_init(&s->predictor, &r->work->dsp.fit,
                                     s->tile->planes[0].samples.width);
}

/**
 * Code the samples of a tile whose blocks are known, and leave them in its planes.
 *
 * @param sources the planes to write, or NULL when reading
 * @param rates  as in Scan
 */
static int code_tile_samples(FractalCoder *c, const FractalRecon *r, FractalScratch *scratch,
                             int index, const FractalPlane *sources, int64_t *const *rates)
{
    FractalTile *tile = &r->pic->tiles[index];
    Scan *s           = av_mallocz(sizeof(*s));
    int ret;

    if (!s)
        return AVERROR(ENOMEM);
    ff_fractal_residual_odds_init();
    s->coder   = c;
    s->pic     = r->pic;
    s->tile    = tile;
    s->sources = sources;
    s->rates   = rates;
    ret        = start_scan(s, r, scratch, index);
    for (s->z = 0; s->z < r->pic->header.frames; s->z++)
        for (int p = 0; p < r->pic->nb_planes && ret >= 0; p++)
            ret = code_frame(s, p);
    tile->has_samples = ret >= 0;

    for (int p = 0; p < r->pic->nb_planes; p++) {
        ff_fractal_index_model_free(&s->models[p].indices);
        av_free(s->models[p].errors);
    }
    ff_fractal_predictor_free(&s->predictor);
    av_free(s);
    return ret;
}
