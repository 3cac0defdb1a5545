/*
 * Fractal encoder: filtering a frame along its motion, before it is coded
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/enc/rate/quality.h"
#include "libavcodec/fractal/recon/motion.h"

#include "import.h"
#include "temporal.h"

#define LOG2_CELL 3
#define CELL      (1 << LOG2_CELL)
#define UNIT      256 ///< the weight of the frame itself

/** The difference at which a neighbour counts for half, in 1/256 of the step. */
#define TOLERANCE 90
#define OUTLIER   32 ///< in sixteenths of the tolerance: where one sample's say ends

#define MAX_TOLERANCE (8 * 256) ///< in samples: beyond it, a difference is no noise

/** A cell's sums over the neighbours so far. */
typedef struct FractalBlend {
    int32_t changes[3][CELL * CELL];
    int weight;
} FractalBlend;

typedef struct Blending {
    FractalTemporalFilter *filter;
    FractalEncoder *enc;
    int tolerance;
} Blending;

static int cell_weight(int error, int64_t tolerance)
{
    const int64_t ratio = FFMIN(error * 256LL / tolerance, 4096), square = ratio * ratio >> 8;

    return UNIT * 65536LL / (65536 + square * square);
}

static void add_cell(const Blending *b, FractalScratch *scratch, int index, int plane, int weight)
{
    const FractalFlow *flow    = &b->filter->flow;
    const FractalPlane *source = &b->enc->source[plane];
    const int sx = ff_fractal_shift_x(&b->enc->pic.format, plane), x = index % flow->columns * CELL;
    const int sy = ff_fractal_shift_y(&b->enc->pic.format, plane), y = index / flow->columns * CELL;
    const int limit = b->tolerance * OUTLIER >> 4;
    const FractalView other =
        ff_fractal_sample(&b->enc->work.dsp, scratch, scratch->area[0], &b->filter->others[plane],
                          (8 * x + 2 * flow->cells[index].x) >> sx,
                          (8 * y + 2 * flow->cells[index].y) >> sy, 0, CELL >> sx, CELL >> sy);
    int32_t *change = b->filter->blends[index].changes[plane];

    for (int j = 0; j < CELL >> sy; j++) {
        const int16_t *own = ff_fractal_at(source, x >> sx, (y >> sy) + j, 0);

        for (int i = 0; i < CELL >> sx; i++)
            *change++ += weight * av_clip(other.data[j * other.stride + i] - own[i], -limit, limit);
    }
}

static void add_row(void *arg, int row, int thread)
{
    const Blending *b       = arg;
    const FractalFlow *flow = &b->filter->flow;

    for (int i = row * flow->columns; i < (row + 1) * flow->columns; i++) {
        const int weight = cell_weight(flow->cells[i].error, b->tolerance);

        if (weight < UNIT / 16)
            continue;
        b->filter->blends[i].weight += weight;
        for (int p = 0; p < b->enc->pic.nb_planes; p++)
            add_cell(b, &b->enc->work.scratch[thread], i, p, weight);
    }
}

static void apply_row(void *arg, int row, av_unused int thread)
{
    const Blending *b = arg;
    const int columns = b->filter->flow.columns;

    for (int p = 0; p < b->enc->pic.nb_planes; p++) {
        const int w = CELL >> ff_fractal_shift_x(&b->enc->pic.format, p);
        const int h = CELL >> ff_fractal_shift_y(&b->enc->pic.format, p);

        for (int column = 0; column < columns; column++) {
            const FractalBlend *blend = &b->filter->blends[row * columns + column];
            const int64_t factor      = (1 << 24) / (UNIT + blend->weight);
            const int32_t *change     = blend->changes[p];

            for (int y = 0; blend->weight && y < h; y++) {
                int16_t *own = ff_fractal_at(&b->enc->source[p], column * w, row * h + y, 0);

                for (int x = 0; x < w; x++)
                    own[x] = av_clip_int16(own[x] + ((*change++ * factor + (1 << 23)) >> 24));
            }
        }
    }
}

static int add_neighbour(Blending *b, FractalLookahead *la, FractalSurroundings around, int offset)
{
    FractalTemporalFilter *f = b->filter;
    FractalEncoder *enc      = b->enc;
    int ret;

    if ((ret = ff_fractal_track_far(la, &f->rough, around.number, around.number + offset)) < 0 ||
        (ret = ff_fractal_import(&enc->dsp, enc->work.jobs, &enc->pic, f->others,
                                 around.frames + offset)) < 0)
        return ret;
    for (int i = 0; i < f->flow.columns * f->flow.rows; i++) {
        const FractalDrift *d = ff_fractal_drift_at(&f->rough, i % f->flow.columns * CELL / 2,
                                                    i / f->flow.columns * CELL / 2);

        f->flow.cells[i] = (FractalDrift){ 2 * d->x, 2 * d->y };
    }
    ff_fractal_track(&f->flow, &la->tools, (FractalPair){ enc->source, f->others, FRACTAL_NO_FADE },
                     1);
    ff_fractal_run(enc->work.jobs, add_row, b, f->flow.rows);
    return 0;
}

int ff_fractal_filter_in_time(FractalTemporalFilter *f, FractalEncoder *enc, FractalLookahead *la,
                              FractalSurroundings around, int crf)
{
    const int64_t step = ff_fractal_step(ff_fractal_crf_to_qindex(crf));
    Blending b         = { f, enc, av_clip64(step * TOLERANCE >> 16, 1, MAX_TOLERANCE) };
    int ret            = ff_fractal_flow_resize(&f->flow, enc->source, LOG2_CELL);

    if (ret < 0)
        return ret;
    av_fast_malloc(&f->blends, &f->blends_size,
                   sizeof(*f->blends) * f->flow.columns * f->flow.rows);
    if (!f->blends)
        return AVERROR(ENOMEM);
    memset(f->blends, 0, sizeof(*f->blends) * f->flow.columns * f->flow.rows);
    for (int offset = -around.before; offset <= around.after; offset++)
        if (offset && (ret = add_neighbour(&b, la, around, offset)) < 0)
            return ret;
    ff_fractal_run(enc->work.jobs, apply_row, &b, f->flow.rows);
    for (int p = 0; p < enc->pic.nb_planes; p++)
        ff_fractal_plane_extend(&enc->source[p]);
    return 0;
}

void ff_fractal_temporal_filter_free(FractalTemporalFilter *f)
{
    for (int p = 0; p < FRACTAL_MAX_PLANES; p++)
        ff_fractal_plane_free(&f->others[p]);
    av_free(f->rough.cells);
    av_free(f->flow.cells);
    av_free(f->blends);
}
