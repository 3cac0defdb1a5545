/*
 * Fractal codec: the neural filter
 * See doc/format.md, section 8.5.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <string.h>

#include "libavcodec/fractal/recon/band.h"

#include "neural.h"

#define LAYERS FRACTAL_NEURAL_LAYERS
#define PAIRS  (FRACTAL_NEURAL_CHANNELS / 2)

#define OCTAVE FRACTAL_QINDEX_PER_OCTAVE

/* Quantiser indices: of a step of one 8-bit level, and the range that the network goes by. */
#define UNIT_QINDEX (10 * OCTAVE)
#define MIN_QINDEX  (UNIT_QINDEX + OCTAVE)
#define MAX_QINDEX  (UNIT_QINDEX + 7 * OCTAVE)

/** Changes up to the step over 2 to this are dropped. In a flat area they would be a pattern. */
#define LOG2_DEAD_ZONE 7

/* A job takes so many cells. With those that it reads beside them, a row fills whole batches. */
#define ROW_CELLS  (4 * FRACTAL_LAYER_BATCH)
#define JOB_WIDTH  (ROW_CELLS - LAYERS)
#define JOB_HEIGHT 64

#define STRIDE (2 * ROW_CELLS + 32) ///< of a row of pairs

/** The last two rows of the input and of each hidden layer, and one of the output. */
typedef int16_t Rows[2 * LAYERS + 1][PAIRS][STRIDE];

_Static_assert(sizeof(Rows) + 64 <= sizeof((FractalScratch){ 0 }.volume), "the rows do not fit");

typedef struct Network {
    const FractalRecon *recon;
    FractalLayer layers[LAYERS];
    int width, height; ///< in cells
    int columns;       ///< of jobs
} Network;

static int count_colours(const FractalPicture *pic)
{
    return FFMIN(pic->nb_planes, 3);
}

int ff_fractal_neural_step(const FractalHeader *header)
{
    return ff_fractal_step(av_clip(header->qindex, MIN_QINDEX, MAX_QINDEX)) >> 8;
}

/** One line of a plane, with the samples of subsampled chroma repeated. */
static void gather_samples(int16_t *dst, const FractalPlane *plane, int shift_x, int x, int y,
                           int cells)
{
    int16_t line[2 * ROW_CELLS];

    ff_fractal_plane_gather(shift_x ? line : dst, 0, plane, 2 * x >> shift_x, y, 0,
                            2 * cells >> shift_x, 1);
    for (int i = 0; shift_x && i < cells; i++)
        dst[2 * i] = dst[2 * i + 1] = line[i];
}

/** What the blocks at a luma sample say of its error, in sixteenths of the step. */
static void describe_blocks(int features[6], const FractalPicture *pic, int x, int y)
{
    const FractalBlock *b = *ff_fractal_cell(&pic->grids[0], x, y, 0);

    features[0] = av_clip(b->qindex - pic->header.qindex, -120, 120) >> 3;
    features[1] = 3 * b->activity - 3;
    features[2] = 8 * (b->box.x == x);
    features[3] = 8 * (b->box.y == y);
    features[4] = 8 * (b->kind == FRACTAL_MOTION);
    features[5] = 0;
    for (int p = 1; p < count_colours(pic); p++)
        features[5] += (*ff_fractal_cell(&pic->grids[p], x >> ff_fractal_shift_x(&pic->format, p),
                                         y >> ff_fractal_shift_y(&pic->format, p), 0))
                           ->activity;
}

void ff_fractal_neural_inputs(int16_t *dst, ptrdiff_t stride, const FractalPicture *pic,
                              const FractalPlane *planes, FractalRect cells)
{
    const FractalFormat *f = &pic->format;
    const int unit         = ff_fractal_neural_step(&pic->header) >> 4;
    const int y            = av_clip(2 * cells.y, 0, planes->height - 2);
    int features[FRACTAL_NEURAL_INPUTS - FRACTAL_NEURAL_SAMPLES];

    for (int i = 0; i < FRACTAL_NEURAL_SAMPLES / 2; i++, dst += stride) {
        const int p = i / 2;

        if (p < count_colours(pic))
            gather_samples(dst, &planes[p], ff_fractal_shift_x(f, p), cells.x,
                           (2 * cells.y + i % 2) >> ff_fractal_shift_y(f, p), cells.width);
        else
            memset(dst, 0, 2 * sizeof(*dst) * cells.width);
    }
    features[6] = FFMIN(pic->header.seq.qmatrices[0], 15);
    features[7] = 8 * ff_fractal_shift_x(f, 1);
    for (int i = 0; i < cells.width; i++, dst += 2) {
        describe_blocks(features, pic, av_clip(2 * (cells.x + i), 0, planes->width - 2), y);
        for (size_t k = 0; k < FF_ARRAY_ELEMS(features); k += 2) {
            dst[k / 2 * stride]     = features[k] * unit;
            dst[k / 2 * stride + 1] = features[k + 1] * unit;
        }
    }
}

static void set_up_layers(FractalLayer *layers, const FractalHeader *header)
{
    const int16_t *weights = ff_fractal_neural_weights;
    const int step         = ff_fractal_neural_step(header);
    const int coarseness   = av_clip(header->qindex, MIN_QINDEX, MAX_QINDEX) - UNIT_QINDEX;

    for (int l = 0; l < LAYERS; l++) {
        FractalLayer *layer = &layers[l];

        *layer = (FractalLayer){
            .weights    = weights,
            .nb_sources = 2 * (l ? FRACTAL_NEURAL_CHANNELS : FRACTAL_NEURAL_INPUTS),
            .nb_outputs = l < LAYERS - 1 ? FRACTAL_NEURAL_CHANNELS : FRACTAL_NEURAL_SAMPLES,
            .shift      = ff_fractal_neural_shifts[l],
            .rectify    = l < LAYERS - 1,
        };
        weights += 2 * layer->nb_sources * layer->nb_outputs;
        for (int o = 0; o < layer->nb_outputs; o++)
            layer->biases[o] = 1 << layer->shift >> 1;
        for (int o = 0; o < layer->nb_outputs && layer->rectify; o++) {
            const FractalNeuralChannel *c = &ff_fractal_neural_channels[l][o];
            const int bias                = c->bias + c->octave_bias * coarseness / OCTAVE;

            layer->biases[o] += (int64_t)bias * step * (1 << layer->shift) >> 12;
            layer->slopes[o] = c->slope;
        }
    }
}

/** A subsampled plane takes the change of the first sample that it covers. */
static void put_changes(const FractalRecon *r, int16_t (*outputs)[STRIDE], FractalRect cells)
{
    for (int p = 0; p < count_colours(r->pic); p++) {
        const int sx = ff_fractal_shift_x(&r->pic->format, p);
        const int sy = ff_fractal_shift_y(&r->pic->format, p);

        for (int i = 0; i < 2 >> sy; i++) {
            const int16_t *src = outputs[2 * p + i];
            int16_t *dst =
                ff_fractal_at(&r->work->changes[p], 2 * cells.x >> sx, (2 * cells.y >> sy) + i, 0);

            for (int x = 0; sx && x < cells.width; x++)
                dst[x] = src[2 * x];
            if (!sx)
                memcpy(dst, src, 2 * sizeof(*dst) * cells.width);
        }
    }
}

/** All layers advance together, each a row behind the one before. */
static void run_job(void *arg, int job, int thread)
{
    const Network *net    = arg;
    const FractalRecon *r = net->recon;
    const int x = job % net->columns * JOB_WIDTH, width = FFMIN(net->width - x, JOB_WIDTH);
    const int y = job / net->columns * JOB_HEIGHT, height = FFMIN(net->height - y, JOB_HEIGHT);
    int16_t *memory = r->work->scratch[thread].volume;
    /* On whole cache lines, the widest vectors load twice as fast. */
    int16_t(*rows)[PAIRS][STRIDE] = (void *)(memory + -(uintptr_t)memory % 64 / sizeof(*memory));

    memset(rows, 0, sizeof(Rows));
    for (int row = 0; row < height + LAYERS; row++) {
        ff_fractal_neural_inputs(
            rows[row & 1][0], STRIDE, r->pic, r->dst->planes,
            (FractalRect){ x - LAYERS / 2, y - LAYERS / 2 + row, width + LAYERS, 1 });
        for (int l = 0; l < FFMIN(LAYERS, row); l++) {
            const int16_t *sources[2 * FRACTAL_NEURAL_CHANNELS];

            for (int i = 0; i < net->layers[l].nb_sources; i++)
                sources[i] = rows[2 * l + (~(row + (i >> 1)) & 1)][i >> 2] + 2 * (i & 1);
            r->work->dsp.layer.convolve(rows[2 * l + 2 + (row & net->layers[l].rectify)][0], STRIDE,
                                        sources, &net->layers[l], width + LAYERS - 1 - l);
        }
        if (row >= LAYERS)
            put_changes(r, rows[2 * LAYERS], (FractalRect){ x, y + row - LAYERS, width, 1 });
    }
}

int ff_fractal_find_neural_changes(const FractalRecon *r)
{
    const FractalPlane *planes = r->dst->planes;
    Network net                = { r, .width = planes->width / 2, .height = planes->height / 2 };

    for (int p = 0; p < count_colours(r->pic); p++) {
        const int ret =
            ff_fractal_plane_resize(&r->work->changes[p], planes[p].width, planes[p].height, 1);

        if (ret < 0)
            return ret;
    }
    set_up_layers(net.layers, &r->pic->header);
    net.columns = (net.width + JOB_WIDTH - 1) / JOB_WIDTH;
    ff_fractal_run(r->work->jobs, run_job, &net,
                   net.columns * ((net.height + JOB_HEIGHT - 1) / JOB_HEIGHT));
    return 0;
}

static void add_row(const FractalRecon *r, int row, av_unused int thread)
{
    const int y0 = row * FRACTAL_SB_SIZE, y1 = FFMIN(y0 + FRACTAL_SB_SIZE, r->canvas->height);
    const int strength = r->pic->header.planes[r->plane].neural, width = r->canvas->width;
    const int least = ff_fractal_neural_step(&r->pic->header) >> LOG2_DEAD_ZONE;

    for (int y = y0; y < y1; y++)
        r->work->dsp.layer.add(ff_fractal_at(r->canvas, 0, y, 0),
                               ff_fractal_at(&r->work->changes[r->plane], 0, y, 0), width, least,
                               strength);
    ff_fractal_plane_extend_rows(r->canvas, y0, y1);
}

void ff_fractal_add_neural_changes(const FractalRecon *r)
{
    FractalRecon one = *r;

    for (one.plane = 0; one.plane < count_colours(r->pic); one.plane++) {
        one.canvas = &r->dst->planes[one.plane];
        if (r->pic->header.planes[one.plane].neural)
            ff_fractal_run_rows(&one, add_row);
    }
}
