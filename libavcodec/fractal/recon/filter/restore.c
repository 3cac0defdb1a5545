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

#define CELL  4  ///< the side of a square that has one class
#define GROUP 16 ///< samples of a line that the kernels take at a time

/** Which cells along 4 lines are filtered. A cell goes by its top left sample. */
typedef struct Strip {
    int y, z;
    int16_t *filtered;                        ///< where the result goes
    uint8_t groups[FRACTAL_MAX_SIDE / GROUP]; ///< a bit for each of their cells
} Strip;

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
    const int8_t(*table)[FRACTAL_NB_FILTER_WEIGHTS + 1] =
        header->seq.version == 1   ? ff_fractal_filters_v1[set]
        : header->seq.version == 2 ? ff_fractal_filters_v2[set]
                                   : ff_fractal_filters_v3[set];

    for (int class = 0; class < FRACTAL_NB_CLASSES; class ++) {
        uint8_t order[FRACTAL_NB_FILTER_WEIGHTS];
        const int8_t *trained = table[ff_fractal_trained_filter(class, order)];
        FractalFilter *f      = &filters[class];

        for (int k = 0; k < FRACTAL_RESTORE_PAIRS; k++)
            f->pairs[k] = trained[order[k]] * strength * 32;
        for (int k = 0; k < 3; k++)
            f->aux[k] = trained[order[FRACTAL_RESTORE_PAIRS + k]] * strength * 32;
        f->limit = trained[FRACTAL_NB_FILTER_WEIGHTS];
    }
    filters[FRACTAL_UNFILTERED] = (FractalFilter){ 0 };
}

int ff_fractal_start_restore(const FractalRecon *r)
{
    const int places = ff_fractal_count_rows(r->pic, r->plane) + r->work->jobs->threads;

    build_filters(r->restorer->filters, &r->pic->header, r->plane);
    return ff_fractal_plane_resize(&r->restorer->lines, r->canvas->width, places * 2 * CELL,
                                   r->canvas->frames);
}

static int16_t *seam_lines(const FractalRecon *r, int row, int below, int z)
{
    return ff_fractal_at(&r->restorer->lines, 0, (2 * row + below) * CELL, z);
}

static int16_t *thread_lines(const FractalRecon *r, int thread, int which)
{
    return seam_lines(r, ff_fractal_count_rows(r->pic, r->plane) + thread, which, 0);
}

static void find_cells(Strip *s, const FractalRecon *r, int y, int z, int16_t *filtered)
{
    const FractalGrid *grid = &r->pic->grids[r->plane];
    const int palettes      = r->pic->header.planes[r->plane].palettes;
    const int all           = r->pic->header.type == FRACTAL_PACKET_KEY && !palettes;
    const int width         = r->canvas->width;

    s->y        = y;
    s->z        = z;
    s->filtered = filtered;
    memset(s->groups, all ? 15 : 0, (width + GROUP - 1) / GROUP);
    for (int x = 0, w; x < width && !all; x += w) {
        const FractalBlock *b = *ff_fractal_cell(grid, x, y, z);

        w = FFMAX(1 << b->box.log2_w, CELL);
        if (ff_fractal_is_skip(b) || ff_fractal_is_unfiltered(b, palettes))
            continue;
        if (w < GROUP)
            s->groups[x / GROUP] |= (w / 2 - 1) << x % GROUP / CELL;
        for (int i = 0; i < w / GROUP; i++)
            s->groups[x / GROUP + i] = 15;
    }
}

static void filter_run(const FractalRecon *r, const Strip *s, int x, int w)
{
    const int step     = ff_fractal_restore_step(r->pic, r->plane, x, s->y);
    const int16_t *src = ff_fractal_at(r->canvas, x, s->y, s->z);
    const int16_t *aux =
        r->pic->header.planes[r->plane].aux ? ff_fractal_at(&r->work->aux, x, s->y, s->z) : NULL;
    uint8_t classes[FRACTAL_MAX_CLASSIFY / CELL];

    r->dsp->classify(classes, src, r->canvas->stride, w, ff_fractal_classify_gain(step));
    for (int i = 0; i < w; i += GROUP)
        for (int k = i / CELL, rest = s->groups[(x + i) / GROUP] ^ 15; rest; k++, rest >>= 1)
            classes[k] = rest & 1 ? FRACTAL_UNFILTERED : classes[k];
    r->dsp->restore(s->filtered + x, src, aux, r->canvas->stride, w, classes, r->restorer->filters,
                    step >> 8);
}

/** Cut a strip into runs that are filtered with one step, and filter them. */
static void filter_strip(const FractalRecon *r, const Strip *s)
{
    const int width = r->canvas->width;

    for (int x = 0, w; x < width; x += w) {
        int offset;

        w = GROUP;
        if (!s->groups[x / GROUP])
            continue;
        offset = offset_at(r->pic, r->plane, x, s->y);
        while (w < FRACTAL_MAX_CLASSIFY && x + w < width && s->groups[(x + w) / GROUP] &&
               offset_at(r->pic, r->plane, x + w, s->y) == offset)
            w += GROUP;
        filter_run(r, s, x, w);
    }
}

static void put_back(const FractalRecon *r, const Strip *s)
{
    const ptrdiff_t stride = r->canvas->stride;
    int16_t *dst           = ff_fractal_at(r->canvas, 0, s->y, s->z);

    for (int x = 0; x < r->canvas->width; x += GROUP)
        if (s->groups[x / GROUP])
            for (int i = 0; i < CELL; i++)
                memcpy(dst + i * stride + x, s->filtered + i * stride + x, GROUP * sizeof(*dst));
}

void ff_fractal_restore_seam(const FractalRecon *r, int row, av_unused int thread)
{
    const int y = row * FRACTAL_SB_SIZE;
    Strip s;

    if (!row)
        return;
    ff_fractal_plane_extend_rows(r->canvas, y - 2 * CELL, y + 2 * CELL);
    for (int z = 0; z < r->canvas->frames; z++) {
        for (int below = 0; below < 2; below++) {
            find_cells(&s, r, below ? y : y - CELL, z, seam_lines(r, row, below, z));
            filter_strip(r, &s);
        }
    }
}

void ff_fractal_restore_row(const FractalRecon *r, int row, int thread)
{
    const int y0 = row * FRACTAL_SB_SIZE, y1 = FFMIN(y0 + FRACTAL_SB_SIZE, r->canvas->height);
    Strip strips[2];

    av_assert0(y0 < y1);
    ff_fractal_plane_extend_rows(r->canvas, y0, y1);
    for (int z = 0; z < r->canvas->frames; z++) {
        int turn = 0;

        for (int y = y0; y < y1; y += CELL, turn ^= 1) {
            if (y == y0 && row) {
                find_cells(&strips[turn], r, y, z, seam_lines(r, row, 1, z));
            } else if (y + CELL == y1 && y1 < r->canvas->height) {
                find_cells(&strips[turn], r, y, z, seam_lines(r, row + 1, 0, z));
            } else {
                find_cells(&strips[turn], r, y, z, thread_lines(r, thread, turn));
                filter_strip(r, &strips[turn]);
            }
            if (y > y0)
                put_back(r, &strips[!turn]);
        }
        put_back(r, &strips[!turn]);
    }
}

const int16_t *ff_fractal_try_restore(const FractalRecon *r, int y, int z, int thread)
{
    Strip s;

    find_cells(&s, r, y, z, thread_lines(r, thread, 0));
    memcpy(s.filtered, ff_fractal_at(r->canvas, 0, y, z),
           CELL * r->canvas->stride * sizeof(*s.filtered));
    filter_strip(r, &s);
    return s.filtered;
}
