/*
 * fractalinfo: the partition and the maps over the picture
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavutil/common.h"

#include "overlay.h"
#include "paint.h"

#define DOMAIN_COLOUR 0xFFF040
#define VECTOR_COLOUR 0x40FFFF

static const uint32_t kind_colours[NB_KINDS] = {
    [FRACTAL_FLAT] = 0x2080FF,   [FRACTAL_MAP] = 0xFF8C00,    [FRACTAL_LUMA] = 0x00C070,
    [FRACTAL_MOTION] = 0xC050E0, [KIND_CONCEALED] = 0xFF0000,
};

typedef struct Overlay {
    AVFrame *image;
    FractalDecoder *dec;
    int plane, scale;
} Overlay;

static int draw_picture(const Overlay *o)
{
    const Rect all = plane_rect(&o->dec->pic.format, o->plane);
    const Rect big = { 0, 0, all.w * o->scale, all.h * o->scale };
    const FractalPlane *planes;
    int ret;

    if ((ret = paint_start(o->image, big.w, big.h)) < 0 ||
        (ret = ff_fractal_decoder_planes(o->dec, 0, &planes)) < 0)
        return ret;
    paint_plane(o->image, big, &planes[o->plane], o->dec->frame, o->scale);
    return 0;
}

/** Whether a sample above a range or to its left is of the same region. */
static int shares_region(const Overlay *o, const Range *r, int x, int y)
{
    const FractalGrid *grid = &o->dec->pic.grids[o->plane];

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

/** @param strength of the colours and outlines: 1 for a background, 2 in full */
static void draw_ranges(const Overlay *o, int strength)
{
    const int s = o->scale;

    for (Range r = { 0 }; next_range(o->dec, o->plane, &r);) {
        const Ink tint = { kind_colours[r.kind], strength * (r.block->nb_coeffs ? 52 : 28) };

        paint_rect(o->image, (Rect){ r.rect.x * s, r.rect.y * s, r.rect.w * s, r.rect.h * s },
                   tint);
        outline_top_left(o, &r, (Ink){ 0x000000, strength * 80 });
    }
}

/** A line from the middle of a box, ending in a dot. The offset is in quarters of a sample. */
static void draw_pointer(const Overlay *o, FractalBox box, int dx, int dy, Ink ink)
{
    const int x0 = (box.x + (1 << box.log2_w) / 2) * o->scale, x1 = x0 + dx * o->scale / 4;
    const int y0 = (box.y + (1 << box.log2_h) / 2) * o->scale, y1 = y0 + dy * o->scale / 4;

    paint_line(o->image, x0, y0, x1, y1, ink);
    paint_rect(o->image, (Rect){ x1 - 1, y1 - 1, 3, 3 }, ink);
}

static void point_to_domain(const Overlay *o, const FractalBlock *b)
{
    const int w = 1 << b->box.log2_w, h = 1 << b->box.log2_h;
    const int transposed = b->map.isometry & FRACTAL_TRANSPOSE;
    const int dx         = 2 * b->map.x + (transposed ? h : w) - (b->box.x + w / 2);
    const int dy         = 2 * b->map.y + (transposed ? w : h) - (b->box.y + h / 2);

    /* Small ranges are many, and their lines would hide all else. */
    draw_pointer(o, b->box, 4 * dx, 4 * dy, (Ink){ DOMAIN_COLOUR, FFMIN(16 + 2 * w * h, 256) });
}

/** A region has one map, and so one line, unless its first block lies in another frame. */
static int leads_region(const Range *r, int z)
{
    return !r->block->join || !spans_frame(r->tp->blocks[r->block->head].box, z);
}

int draw_partition(AVFrame *image, FractalDecoder *dec, int plane, int scale)
{
    const Overlay o = { image, dec, plane, scale };
    const int ret   = draw_picture(&o);

    if (ret >= 0)
        draw_ranges(&o, 2);
    return ret;
}

int draw_maps(AVFrame *image, FractalDecoder *dec, int plane, int scale)
{
    const Overlay o = { image, dec, plane, scale };
    const int ret   = draw_picture(&o);

    if (ret < 0)
        return ret;
    paint_rect(image, (Rect){ 0, 0, image->width, image->height }, (Ink){ 0x000000, 96 });
    draw_ranges(&o, 1);
    for (Range r = { 0 }; next_range(dec, plane, &r);) {
        const FractalVector *v = r.block->motion.v;

        if (r.kind == FRACTAL_MAP && leads_region(&r, dec->frame))
            point_to_domain(&o, r.block);
        /* The other planes follow luma, and have no vectors of their own. */
        for (int i = 0; r.kind == FRACTAL_MOTION && !plane && i < 2; i++)
            draw_pointer(&o, r.block->box, v[i].x, v[i].y, (Ink){ VECTOR_COLOUR, 256 });
    }
    return 0;
}
