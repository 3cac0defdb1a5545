/*
 * Fractal codec: adding texture to a frame on its way out
 * See doc/format.md, section 9.1.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "noise.h"
#include "synthesis.h"

#define CELL       FRACTAL_NODE_SPACING
#define LOG2_CELL  FRACTAL_LOG2_NODE_SPACING
#define LOG2_PIECE 5 ///< of the side of what is cut from the noise in one place
#define PIECE      (1 << LOG2_PIECE)

#define JOB_AREA (1 << 18) ///< samples that one job covers; fewer are not worth a thread

/* Samples are exported a strip at a time, while it is in the cache. It holds whole chroma cells. */
#define STRIP_WIDTH  512
#define STRIP_HEIGHT (2 * CELL)

void ff_fractal_texture_find_gains(const FractalTexture *t, int y0, int y1)
{
    const int surveys = ff_fractal_texture_surveys(&t->src.pic->header.texture);

    for (int p = 0; p < FRACTAL_TEXTURE_PLANES; p++) {
        const FractalTexturePlane *tp = &t->planes[p];
        const FractalRect nodes       = tp->nodes;
        const int shift               = LOG2_CELL + ff_fractal_shift_y(&t->src.pic->format, p);
        const int end                 = tp->noise ? FFMIN(y1 >> shift, nodes.y + nodes.height) : 0;

        for (int y = FFMAX(y0 >> shift, nodes.y); y < end; y++)
            for (int x = 0; x < nodes.width; x++)
                tp->gains[(y - nodes.y) * nodes.width + x] =
                    ff_fractal_node_gain(&t->src, surveys, p, nodes.x + x, y);
    }
}

/** The nodes at the corners of the cells that a rectangle of luma touches. */
static FractalRect find_nodes(const FractalFormat *f, int plane, FractalRect rect)
{
    const int shift_x = LOG2_CELL + ff_fractal_shift_x(f, plane), left = rect.x >> shift_x;
    const int shift_y = LOG2_CELL + ff_fractal_shift_y(f, plane), top = rect.y >> shift_y;
    const int right  = FFMIN(AV_CEIL_RSHIFT(rect.x + rect.width, shift_x) + 1,
                             ff_fractal_count_nodes(ff_fractal_coded_width(f, plane)));
    const int bottom = FFMIN(AV_CEIL_RSHIFT(rect.y + rect.height, shift_y) + 1,
                             ff_fractal_count_nodes(ff_fractal_coded_height(f, plane)));

    return (FractalRect){ left, top, right - left, bottom - top };
}

int ff_fractal_texture_begin(FractalTexture *t, const FractalTextureSource *src, FractalRect rect)
{
    const FractalHeader *h           = &src->pic->header;
    const FractalTextureModel *model = &h->texture.model;
    const int time =
        (h->seq.origin + h->counter + h->lead + src->frame) & ff_fractal_counter_mask(h);

    t->src = *src;
    for (int p = 0; p < FRACTAL_TEXTURE_PLANES; p++) {
        FractalTexturePlane *tp = &t->planes[p];
        const int spectrum      = model->spectra[!!p];

        tp->noise = NULL;
        if (!model->strengths[p])
            continue;
        if (!t->noises[spectrum])
            t->noises[spectrum] = ff_fractal_make_noise(spectrum);
        tp->noise = t->noises[spectrum];
        tp->key   = ff_fractal_scramble(4 * (FRACTAL_TEXTURE_SEEDS * time + model->seed) + p);
        tp->nodes = find_nodes(&h->seq.format, p, rect);
        av_fast_malloc(&tp->gains, &tp->gains_size,
                       sizeof(*tp->gains) * tp->nodes.width * tp->nodes.height);
        if (!tp->noise || !tp->gains)
            return AVERROR(ENOMEM);
    }
    return 0;
}

static void find_gains(void *texture, int row, av_unused int thread)
{
    ff_fractal_texture_find_gains(texture, row * FRACTAL_SB_SIZE, (row + 1) * FRACTAL_SB_SIZE);
}

int ff_fractal_texture_prepare(FractalTexture *t, const FractalJobs *jobs,
                               const FractalTextureSource *src, FractalRect rect)
{
    const int ret = ff_fractal_texture_begin(t, src, rect);

    if (ret >= 0)
        ff_fractal_run(jobs, find_gains, t,
                       AV_CEIL_RSHIFT(src->pic->format.height, FRACTAL_LOG2_SB_SIZE));
    return ret;
}

av_cold void ff_fractal_texture_free(FractalTexture *t)
{
    for (int p = 0; p < FRACTAL_TEXTURE_PLANES; p++)
        av_free(t->planes[p].gains);
    for (int i = 0; i < FRACTAL_TEXTURE_SPECTRA; i++)
        av_free(t->noises[i]);
    *t = (FractalTexture){ 0 };
}

/** The outermost nodes repeat. */
static av_always_inline int node_gain(const FractalTexturePlane *tp, int column, int row)
{
    return tp->gains[av_clip(row - tp->nodes.y, 0, tp->nodes.height - 1) * tp->nodes.width +
                     av_clip(column - tp->nodes.x, 0, tp->nodes.width - 1)];
}

/** The gain at a corner of the cells of an octave, which lies between nodes. */
static av_always_inline int corner_gain(const FractalTexturePlane *tp, int octave, int x, int y)
{
    const int side = 1 << octave, column = x >> octave, row = y >> octave;
    const int right = x & (side - 1), left = side - right, down = y & (side - 1);

    if (!octave)
        return node_gain(tp, x, y);
    return ((left * node_gain(tp, column, row) + right * node_gain(tp, column + 1, row)) *
                (side - down) +
            (left * node_gain(tp, column, row + 1) + right * node_gain(tp, column + 1, row + 1)) *
                down) >>
           2 * octave;
}

/** The noise for the cell at a place. */
static av_always_inline const int16_t *cut_noise(const int16_t *noise, uint32_t key, int x, int y)
{
    const uint32_t r = ff_fractal_scramble(key + (uint32_t)(x >> LOG2_PIECE) +
                                           65536 * (uint32_t)(y >> LOG2_PIECE));

    return noise + ((r >> 6 & 63) + (y & (PIECE - 1))) * FRACTAL_NOISE_SIDE + (r & 63) +
           (x & (PIECE - 1));
}

void ff_fractal_add_texture(const FractalTexture *t, int plane, int octave, const FractalPlane *dst,
                            const FractalPlane *src)
{
    static const int16_t zeros[CELL];
    const FractalTexturePlane *tp = &t->planes[plane];
    const uint32_t key            = octave ? ff_fractal_scramble(tp->key + octave) : tp->key;

    for (int y = dst->y0; y < dst->y0 + dst->height; y += CELL) {
        const int row    = y >> LOG2_CELL;
        int16_t gains[4] = { [1] = corner_gain(tp, octave, dst->x0 >> LOG2_CELL, row),
                             [3] = corner_gain(tp, octave, dst->x0 >> LOG2_CELL, row + 1) };

        for (int x = dst->x0; x < dst->x0 + dst->width; x += CELL) {
            gains[0] = gains[1];
            gains[2] = gains[3];
            gains[1] = corner_gain(tp, octave, (x >> LOG2_CELL) + 1, row);
            gains[3] = corner_gain(tp, octave, (x >> LOG2_CELL) + 1, row + 1);
            t->src.dsp->add_noise(ff_fractal_at(dst, x, y, 0), dst->stride,
                                  src ? ff_fractal_at(src, x, y, t->src.frame) : zeros,
                                  src ? src->stride : 0, cut_noise(tp->noise, key, x, y), gains);
        }
    }
}

static void export_strip(const FractalTexture *t, FractalScratch *scratch, const FractalImage *dst,
                         FractalRect rect)
{
    const FractalTextureSource *src = &t->src;
    const FractalFormat *format     = &src->pic->format;
    FractalPlane planes[FRACTAL_MAX_PLANES];

    for (int p = 0; p < ff_fractal_nb_planes(format); p++) {
        const int sx = ff_fractal_shift_x(format, p), sy = ff_fractal_shift_y(format, p);

        planes[p] = src->planes[p];
        if (!t->planes[p].noise)
            continue;
        /* With a frame_stride of 0, the strip stands for any frame. */
        planes[p] = (FractalPlane){
            .data   = scratch->volume + p * STRIP_WIDTH * STRIP_HEIGHT,
            .stride = STRIP_WIDTH,
            .x0     = rect.x >> sx,
            .y0     = rect.y >> sy,
            .width  = FFALIGN(AV_CEIL_RSHIFT(rect.width, sx), CELL),
            .height = FFALIGN(AV_CEIL_RSHIFT(rect.height, sy), CELL),
        };
        ff_fractal_add_texture(t, p, 0, &planes[p], &src->planes[p]);
    }
    ff_fractal_export_rect(src->dsp, format, dst, planes, src->frame, rect);
}

void ff_fractal_export_textured_rect(const FractalTexture *t, FractalScratch *scratch,
                                     const FractalImage *dst, FractalRect rect)
{
    const int right = rect.x + rect.width, bottom = rect.y + rect.height;

    for (int y = rect.y; y < bottom; y += STRIP_HEIGHT)
        for (int x = rect.x; x < right; x += STRIP_WIDTH)
            export_strip(t, scratch, dst,
                         (FractalRect){ x, y, FFMIN(right - x, STRIP_WIDTH),
                                        FFMIN(bottom - y, STRIP_HEIGHT) });
}

typedef struct Export {
    const FractalWorkspace *work;
    const FractalTexture *texture;
    const FractalImage *dst;
    int rows; ///< of luma, for each job
} Export;

static void export_band(void *arg, int band, int thread)
{
    const Export *e = arg;
    const int top   = band * e->rows;

    ff_fractal_export_textured_rect(
        e->texture, &e->work->scratch[thread], e->dst,
        (FractalRect){ 0, top, e->dst->width, FFMIN(e->dst->height - top, e->rows) });
}

void ff_fractal_export_textured(const FractalWorkspace *work, const FractalTexture *texture,
                                const FractalImage *dst)
{
    Export e = { work, texture, dst, FFALIGN(JOB_AREA / dst->width + 1, STRIP_HEIGHT) };

    ff_fractal_run(work->jobs, export_band, &e, (dst->height + e.rows - 1) / e.rows);
}
