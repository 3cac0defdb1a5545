/*
 * Fractal codec: the restoration filter
 * See doc/format.md, section 8.3.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <string.h>

#include "libavcodec/fractal/recon/band.h"
#include "restore.h"

#define GROUP 16 ///< samples of a row that the kernels take at a time

typedef struct Restore {
    enum {
        FILTER_ALL,  ///< from the canvas to the spare plane
        FILTER_SOME, ///< the same for the runs that change
        TAKE_BACK,   ///< those go back to the canvas
    } pass;
    FractalFilter filters[FRACTAL_NB_CLASSES + 1]; ///< with limits in 1/32 of the step
} Restore;

/** For each superblock of a band and each row of 4x4 cells, a bit for each cell. */
typedef struct Cells {
    uint16_t sbs[FRACTAL_MAX_TILE_SIDE / FRACTAL_SB_SIZE][FRACTAL_SB_SIZE / 4];
} Cells;

int ff_fractal_filter_set(const FractalHeader *header, int plane)
{
    if (header->planes[plane].aux == FRACTAL_AUX_NEIGHBOURS)
        return FRACTAL_FILTERS_TIME;
    if (ff_fractal_is_chroma(plane))
        return header->planes[plane].aux ? FRACTAL_FILTERS_CHROMA_AUX : FRACTAL_FILTERS_CHROMA;
    if (header->planes[plane].aux)
        return header->seq.format.pure ? FRACTAL_FILTERS_PURE_AUX : FRACTAL_FILTERS_AUX;
    if (header->seq.format.pure)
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

static av_always_inline int offset_at(const FractalPicture *pic, int plane, int x, int y)
{
    const int shift  = pic->header.log2_qcell;
    const int column = (x & -GROUP) << ff_fractal_shift_x(&pic->format, plane) >> shift,
              row    = y << ff_fractal_shift_y(&pic->format, plane) >> shift;

    return shift ? pic->qmap.offsets[row * pic->qmap.stride + column] : 0;
}

int ff_fractal_restore_step(const FractalPicture *pic, int plane, int x, int y)
{
    return ff_fractal_step(ff_fractal_offset_qindex(
        &pic->header, plane, offset_at(pic, plane, x, y) * FRACTAL_QMAP_UNIT));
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
            (header->seq.version < 2
                 ? ff_fractal_filters_v1[set]
                 : ff_fractal_filters_v2[set])[ff_fractal_trained_filter(class, order)];
        FractalFilter *f = &filters[class];

        for (int k = 0; k < FRACTAL_RESTORE_PAIRS; k++)
            f->pairs[k] = trained[order[k]] * strength * 32;
        for (int k = 0; k < 3; k++)
            f->aux[k] = trained[order[FRACTAL_RESTORE_PAIRS + k]] * strength * 32;
        f->limit = trained[FRACTAL_NB_FILTER_WEIGHTS];
    }
    filters[FRACTAL_UNFILTERED] = (FractalFilter){ 0 };
}

/** Find the cells of a band's frame that are filtered. A cell goes by its top left sample. */
static void find_cells(Cells *cells, const FractalBand *band, int z)
{
    const FractalRecon *r = band->recon;
    const int palettes    = r->pic->header.planes[r->plane].palettes;
    const int all         = r->pic->header.type == FRACTAL_PACKET_KEY && !palettes;

    memset(cells->sbs, all ? 0xFF : 0,
           AV_CEIL_RSHIFT(band->tp->x1 - band->tp->x0, FRACTAL_LOG2_SB_SIZE) * sizeof(*cells->sbs));
    FRACTAL_EACH_BLOCK (b, r->pic, band->tp, band->y0, all ? band->y0 : band->y1) {
        const FractalBox box = b->box;
        const int columns    = (1 << AV_CEIL_RSHIFT(1 << box.log2_w, 2)) - 1;
        uint16_t *row =
            &cells->sbs[(box.x - band->tp->x0) / FRACTAL_SB_SIZE][(box.y - band->y0) / 4];

        if (ff_fractal_is_skip(b) || ff_fractal_is_unfiltered(b, palettes) || (box.x | box.y) & 3 ||
            !ff_fractal_spans_frame(box, z))
            continue;
        for (int y = 0; y < 1 << box.log2_h; y += 4)
            *row++ |= columns << box.x % FRACTAL_SB_SIZE / 4;
    }
}

/** A bit for each cell of a group, whose place counts from the band's corner. */
static int cells_at(const Cells *cells, unsigned x, unsigned y)
{
    return cells->sbs[x / FRACTAL_SB_SIZE][y / 4] >> x % FRACTAL_SB_SIZE / 4 & 15;
}

static void copy_run(const FractalPlane *dst, const FractalPlane *src, int x, int y, int z, int w)
{
    for (int i = y; i < y + 4; i++)
        for (int k = x; k < x + w; k += GROUP)
            memcpy(ff_fractal_at(dst, k, i, z), ff_fractal_at(src, k, i, z),
                   GROUP * sizeof(int16_t));
}

static void filter_run(const Restore *f, const FractalBand *band, const Cells *cells, int x, int y,
                       int z, int w)
{
    const FractalRecon *r = band->recon;
    const int step        = ff_fractal_restore_step(r->pic, r->plane, x, y);
    const int16_t *src    = ff_fractal_at(r->canvas, x, y, z);
    const int16_t *aux =
        r->pic->header.planes[r->plane].aux ? ff_fractal_at(&r->work->aux, x, y, z) : NULL;
    uint8_t classes[FRACTAL_MAX_CLASSIFY / 4];

    r->dsp->classify(classes, src, r->canvas->stride, w, ff_fractal_classify_gain(step));
    for (int i = 0; i < w; i += GROUP)
        for (int k = 0, rest = cells_at(cells, x + i - band->tp->x0, y - band->y0) ^ 15; rest;
             k++, rest >>= 1)
            classes[i / 4 + k] = rest & 1 ? FRACTAL_UNFILTERED : classes[i / 4 + k];
    r->dsp->restore(ff_fractal_at(ff_fractal_spare_plane(r), x, y, z), src, aux, r->canvas->stride,
                    w, classes, f->filters, step >> 8);
}

/** Cut a row of cells into runs that are either filtered with one step, or not at all. */
static void restore_row(const Restore *f, const FractalBand *band, const Cells *cells, int y, int z)
{
    const FractalRecon *r      = band->recon;
    const FractalTilePlane *tp = band->tp;

    for (int x = tp->x0, w; x < tp->x1; x += w) {
        const int filtered = !!cells_at(cells, x - tp->x0, y - band->y0);
        const int stepped  = filtered && f->pass != TAKE_BACK && r->pic->header.log2_qcell;
        const int offset   = stepped ? offset_at(r->pic, r->plane, x, y) : 0;

        for (w = GROUP; w < FRACTAL_MAX_CLASSIFY && x + w < tp->x1; w += GROUP)
            if (!!cells_at(cells, x + w - tp->x0, y - band->y0) != filtered ||
                (stepped && offset_at(r->pic, r->plane, x + w, y) != offset))
                break;
        if (filtered && f->pass == TAKE_BACK)
            copy_run(r->canvas, ff_fractal_spare_plane(r), x, y, z, w);
        else if (filtered)
            filter_run(f, band, cells, x, y, z, w);
        else if (f->pass == FILTER_ALL)
            copy_run(ff_fractal_spare_plane(r), r->canvas, x, y, z, w);
    }
}

static void restore_band(const FractalBand *band, void *arg)
{
    Cells cells;

    for (int z = 0; z < band->recon->canvas->frames; z++) {
        find_cells(&cells, band, z);
        for (int y = band->y0; y < band->y1; y += 4)
            restore_row(arg, band, &cells, y, z);
    }
}

static void run_filter(const FractalRecon *r, Restore *f)
{
    build_filters(f->filters, &r->pic->header, r->plane);
    ff_fractal_plane_extend(r->canvas);
    ff_fractal_run_bands(r, restore_band, f);
}

void ff_fractal_restore_aside(const FractalRecon *r)
{
    run_filter(r, &(Restore){ FILTER_ALL });
}

void ff_fractal_restore(const FractalRecon *r)
{
    FractalPlane *dst = &r->dst->planes[r->plane];
    Restore f         = { r->canvas == dst ? FILTER_SOME : FILTER_ALL };

    if (!r->pic->header.planes[r->plane].restore) {
        if (r->canvas != dst)
            ff_fractal_plane_copy(r->work->jobs, dst, r->canvas);
        return;
    }
    run_filter(r, &f);
    f.pass = TAKE_BACK;
    if (r->canvas == dst)
        ff_fractal_run_bands(r, restore_band, &f);
}
