/*
 * fractalinfo: the ranges over the picture
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavutil/common.h"

#include "overlay.h"
#include "paint.h"

#define TILE_COLOUR    0xFFFFFF
#define FINER_COLOUR   0x0060FF
#define COARSER_COLOUR 0xFF2000

#define DEEPEST_TINT 192

const uint32_t kind_colours[NB_KINDS] = {
    [FRACTAL_FLAT] = 0x2060FF,    [FRACTAL_MAP] = 0xFF8C00,    [FRACTAL_LUMA] = 0x40C020,
    [FRACTAL_MOTION] = 0xC050E0,  [FRACTAL_COPY] = 0xFFF040,   [FRACTAL_INTRA] = 0x00D0B0,
    [FRACTAL_PALETTE] = 0xFF70B0, [KIND_CONCEALED] = 0xFF0000,
};

typedef struct Overlay {
    AVFrame *image;
    FractalDecoder *dec;
    int plane, scale;
} Overlay;

int draw_picture(AVFrame *image, FractalDecoder *dec, int plane, int scale)
{
    const Rect big = scale_rect(plane_rect(&dec->pic->format, plane), scale);
    const FractalPlane *planes;
    int ret;

    if ((ret = paint_start(image, big.w, big.h)) < 0 ||
        (ret = ff_fractal_decoder_planes(dec, 0, &planes)) < 0)
        return ret;
    paint_plane(image, big, &planes[plane], dec->frame, scale);
    return 0;
}

/** Whether a sample above a range or to its left is of the same region. */
static int shares_region(const Overlay *o, const Range *r, int x, int y)
{
    const FractalGrid *grid = &o->dec->pic->grids[o->plane];

    return x >= r->tp->x0 && y >= r->tp->y0 &&
           (*ff_fractal_cell(grid, x, y, o->dec->frame))->head == r->block->head;
}

/** The other two sides are drawn by the neighbours. */
static void outline_top_left(const Overlay *o, const Range *r, Ink ink)
{
    const Rect rect = r->rect;
    const int s     = o->scale;

    for (int x = rect.x; x < rect.x + rect.w; x++)
        if (!shares_region(o, r, x, rect.y - 1))
            paint_rect(o->image, (Rect){ x * s, rect.y * s, s, 1 }, ink);
    for (int y = rect.y; y < rect.y + rect.h; y++)
        if (!shares_region(o, r, rect.x - 1, y))
            paint_rect(o->image, (Rect){ rect.x * s, y * s, 1, s }, ink);
}

static void outline_tiles(const Overlay *o)
{
    const FractalPicture *pic = o->dec->pic;

    for (int i = 0; pic->nb_tiles > 1 && i < pic->nb_tiles; i++) {
        const FractalRect r = ff_fractal_tile_rect(&pic->format, i, o->plane);

        paint_outline(o->image, scale_rect((Rect){ r.x, r.y, r.width, r.height }, o->scale), 1,
                      (Ink){ TILE_COLOUR, 256 });
    }
}

int draw_partition(AVFrame *image, FractalDecoder *dec, int plane, int scale)
{
    const Overlay o = { image, dec, plane, scale };
    const int ret   = draw_picture(image, dec, plane, scale);

    if (ret < 0)
        return ret;
    for (Range r = { 0 }; next_range(dec, plane, &r);) {
        paint_rect(image, scale_rect(r.rect, scale),
                   (Ink){ kind_colours[r.kind], r.block->nb_coeffs ? 104 : 56 });
        outline_top_left(&o, &r, (Ink){ 0x000000, 160 });
    }
    outline_tiles(&o);
    return 0;
}

int draw_steps(AVFrame *image, FractalDecoder *dec, int plane, int scale)
{
    const int usual = ff_fractal_offset_qindex(&dec->pic->header, plane, 0);
    const int ret   = draw_picture(image, dec, plane, scale);

    for (Range r = { 0 }; ret >= 0 && next_range(dec, plane, &r);) {
        const int offset = r.block->qindex - usual;
        const int depth  = FFABS(offset) * DEEPEST_TINT / (2 * FRACTAL_QINDEX_PER_OCTAVE);

        paint_rect(image, scale_rect(r.rect, scale),
                   (Ink){ offset < 0 ? FINER_COLOUR : COARSER_COLOUR, FFMIN(depth, DEEPEST_TINT) });
    }
    return ret;
}
