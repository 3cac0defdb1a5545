/*
 * Fractal codec: the filter that follows edges
 * See doc/format.md, section 8.3.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <string.h>

#include "restore.h"

#define GROUP 16 ///< samples of a row that the kernels take at a time

typedef struct Restore {
    const FractalRecon *recon;
    FractalFilter filters[FRACTAL_NB_CLASSES + 1]; ///< with limits in 1/32 of the step
} Restore;

int ff_fractal_filter_set(const FractalHeader *header, int plane)
{
    if (ff_fractal_is_chroma(plane))
        return header->planes[plane].collage ? FRACTAL_FILTERS_CHROMA_COLLAGE
                                             : FRACTAL_FILTERS_CHROMA;
    if (header->planes[plane].collage)
        return header->format.pure ? FRACTAL_FILTERS_PURE_COLLAGE : FRACTAL_FILTERS_COLLAGE;
    if (header->format.pure)
        return FRACTAL_FILTERS_PURE;
    return header->type == FRACTAL_PACKET_KEY ? FRACTAL_FILTERS_KEY : FRACTAL_FILTERS_INTER;
}

int ff_fractal_trained_filter(int class, uint8_t order[FRACTAL_NB_FILTER_WEIGHTS])
{
    /* Directions 3 and 4 are 1 and 0 transposed; 5 to 7 are 3 to 1 mirrored. */
    static const uint8_t transposed[] = { 1, 0, 2, 3, 5, 4, 7, 6, 9, 8, 11, 10, 12, 14, 13 };
    static const uint8_t mirrored[]   = { 0, 1, 3, 2, 4, 5, 8, 9, 6, 7, 10, 11, 12, 13, 14 };
    const int direction = class % FRACTAL_DIRECTIONS, folded = FFMIN(direction, 8 - direction);

    for (int k = 0; k < FRACTAL_NB_FILTER_WEIGHTS; k++) {
        order[k] = direction > 4 ? mirrored[k] : k;
        if (folded > 2)
            order[k] = transposed[order[k]];
    }
    return class / FRACTAL_DIRECTIONS * FRACTAL_SLOPES + FFMIN(folded, 4 - folded);
}

int ff_fractal_restore_step(const FractalPicture *pic, int plane, int x, int y)
{
    const int shift  = pic->header.log2_qcell;
    const int column = (x & -GROUP) << ff_fractal_shift_x(&pic->format, plane) >> shift,
              row    = y << ff_fractal_shift_y(&pic->format, plane) >> shift;
    const int offset = shift ? pic->qmap.offsets[row * pic->qmap.stride + column] : 0;

    return ff_fractal_step(
        ff_fractal_offset_qindex(&pic->header, plane, offset * FRACTAL_QMAP_UNIT));
}

int ff_fractal_classify_gain(int step)
{
    return FFMIN((1U << 31) / step, INT16_MAX);
}

static void build_filters(FractalFilter *filters, const FractalHeader *header, int plane)
{
    const int set = ff_fractal_filter_set(header, plane), strength = header->planes[plane].restore;

    for (int class = 0; class < FRACTAL_NB_CLASSES; class ++) {
        uint8_t order[FRACTAL_NB_FILTER_WEIGHTS];
        const int8_t *trained =
            (header->version < 2
                 ? ff_fractal_filters_v1[set]
                 : ff_fractal_filters_v2[set])[ff_fractal_trained_filter(class, order)];
        FractalFilter *f = &filters[class];

        for (int k = 0; k < FRACTAL_RESTORE_PAIRS; k++)
            f->pairs[k] = trained[order[k]] * strength * 32;
        for (int k = 0; k < 3; k++)
            f->collage[k] = trained[order[FRACTAL_RESTORE_PAIRS + k]] * strength * 32;
        f->limit = trained[FRACTAL_NB_FILTER_WEIGHTS];
    }
    filters[FRACTAL_UNFILTERED] = (FractalFilter){ 0 };
}

static int is_left_alone(const FractalRecon *r, const FractalBlock *b)
{
    return ff_fractal_is_skip(b) ||
           ff_fractal_is_crisp(b, r->pic->header.planes[r->plane].palettes);
}

static int is_skip(const FractalRecon *r, int x, int y)
{
    return x >= r->canvas->width ||
           is_left_alone(r, *ff_fractal_cell(&r->pic->grids[r->plane], x, y, 0));
}

static int may_skip(const FractalRecon *r)
{
    return r->pic->header.type == FRACTAL_PACKET_INTER || r->pic->header.planes[r->plane].palettes;
}

static int is_group_skipped(const FractalRecon *r, int x, int y)
{
    const FractalBlock *b;

    if (!may_skip(r))
        return 0;
    b = *ff_fractal_cell(&r->pic->grids[r->plane], x, y, 0);
    if (1 << b->box.log2_w >= GROUP)
        return is_left_alone(r, b);
    for (int i = 0; i < GROUP; i += 4)
        if (!is_skip(r, x + i, y))
            return 0;
    return 1;
}

static void restore_run(const Restore *f, int x, int y, int z, int w, int step)
{
    const FractalRecon *r     = f->recon;
    const FractalWorkspace *c = r->work;
    const FractalHeader *h    = &r->pic->header;
    const int16_t *src        = ff_fractal_at(&c->pyramid[0], x, y, z);
    const int16_t *collage =
        h->planes[r->plane].collage ? ff_fractal_at(&c->collage, x, y, z) : NULL;
    uint8_t classes[FRACTAL_MAX_CLASSIFY / 4];

    c->dsp.classify(classes, src, c->pyramid[0].stride, w, ff_fractal_classify_gain(step));
    for (int i = 0; may_skip(r) && i < w; i += 4)
        if (is_skip(r, x + i, y))
            classes[i / 4] = FRACTAL_UNFILTERED;
    c->dsp.restore(ff_fractal_at(&r->dst->planes[r->plane], x, y, z), src, collage,
                   c->pyramid[0].stride, w, classes, f->filters, step >> 8);
}

static void restore_row(const Restore *f, const FractalTilePlane *tp, int y, int z)
{
    const FractalRecon *r   = f->recon;
    const FractalPlane *src = &r->work->pyramid[0], *dst = &r->dst->planes[r->plane];

    for (int x = tp->x0, w; x < tp->x1; x += w) {
        const int skipped = is_group_skipped(r, x, y),
                  step    = ff_fractal_restore_step(r->pic, r->plane, x, y);

        for (w = GROUP; w < FRACTAL_MAX_CLASSIFY && x + w < tp->x1; w += GROUP)
            if (is_group_skipped(r, x + w, y) != skipped ||
                (r->pic->header.log2_qcell &&
                 ff_fractal_restore_step(r->pic, r->plane, x + w, y) != step))
                break;
        if (!skipped)
            restore_run(f, x, y, z, w, step);
        else
            for (int i = y; i < y + 4; i++)
                memcpy(ff_fractal_at(dst, x, i, z), ff_fractal_at(src, x, i, z),
                       w * sizeof(int16_t));
    }
}

static void restore_tile(void *arg, int tile, av_unused int thread)
{
    const Restore *f           = arg;
    const FractalTilePlane *tp = ff_fractal_tile_plane(f->recon, tile);

    for (int z = 0; z < f->recon->canvas->frames; z++)
        for (int y = tp->y0; y < tp->y1; y += 4)
            restore_row(f, tp, y, z);
}

void ff_fractal_restore(const FractalRecon *r)
{
    Restore f = { .recon = r };

    if (!r->pic->header.planes[r->plane].restore) {
        ff_fractal_plane_copy(r->work->jobs, &r->dst->planes[r->plane], &r->work->pyramid[0]);
        return;
    }

    build_filters(f.filters, &r->pic->header, r->plane);
    ff_fractal_plane_extend(&r->work->pyramid[0]);
    ff_fractal_run(r->work->jobs, restore_tile, &f, r->pic->nb_tiles);
}
