/*
 * fractalinfo: drawing ranges with their domains
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavutil/common.h"

#include "libavcodec/fractal/recon/predict/motion.h"

#include "domains.h"
#include "maps.h"
#include "overlay.h"
#include "paint.h"

#define RANGE_COLOUR  0xFFFFFF
#define VECTOR_COLOUR 0x40FFFF

/* All the maps of a real picture would hide it, so each zone shows the domains of one. */
#define MAX_ZONES     8  ///< along a side
#define MIN_ZONE_SIDE 64 ///< in pixels
#define MIN_STROKE    8  ///< the side in pixels of the smallest angular block whose direction shows

typedef struct Sheet {
    AVFrame *image;
    const FractalDecoder *dec;
    int plane, scale;
} Sheet;

static Rect range_pixels(const Sheet *s, const Range *r)
{
    const FractalBox box = r->block->box;

    return scale_rect((Rect){ box.x, box.y, 1 << box.log2_w, 1 << box.log2_h }, s->scale);
}

static Point middle(Rect rect)
{
    return (Point){ rect.x + rect.w / 2, rect.y + rect.h / 2 };
}

/** A line that ends in a dot. */
static void draw_pointer(const Sheet *s, Point from, Point to, uint32_t colour)
{
    paint_line(s->image, from.x, from.y, to.x, to.y, (Ink){ colour, 256 });
    paint_rect(s->image, (Rect){ to.x - 1, to.y - 1, 3, 3 }, (Ink){ colour, 256 });
}

/** An outline around a rectangle that shows on light and on dark. */
static void draw_frame(const Sheet *s, Rect r, int depth, uint32_t colour)
{
    r = (Rect){ r.x - depth, r.y - depth, r.w + 2 * depth, r.h + 2 * depth };
    paint_outline(s->image, (Rect){ r.x - 1, r.y - 1, r.w + 2, r.h + 2 }, 1,
                  (Ink){ 0x000000, 160 });
    paint_outline(s->image, r, depth, (Ink){ colour, 256 });
}

static void draw_domains(const Sheet *s, const Range *r, int depth)
{
    const Rect range = range_pixels(s, r);
    Rect domains[2];
    const int count = find_domains(domains, r);

    for (int i = 0; i < count; i++) {
        const Rect d      = scale_rect(domains[i], s->scale);
        const Rect domain = { d.x / QUARTERS, d.y / QUARTERS, d.w / QUARTERS, d.h / QUARTERS };

        draw_frame(s, domain, depth, kind_colours[r->kind]);
        draw_pointer(s, middle(range), middle(domain), kind_colours[r->kind]);
    }
    draw_frame(s, range, depth, RANGE_COLOUR);
}

/** A stroke along an angular block, or the vectors of motion. */
static void draw_directions(const Sheet *s, const Range *r, int min_stroke)
{
    const Rect range = range_pixels(s, r);
    const Point at   = middle(range);
    const int side   = FFMIN(range.w, range.h);
    Point way;

    if (side >= min_stroke && find_direction(&way, r)) {
        const int dx = way.x * (side - 2) / (2 * FRACTAL_ANGULAR_PHASES);
        const int dy = way.y * (side - 2) / (2 * FRACTAL_ANGULAR_PHASES);

        paint_line(s->image, at.x - dx, at.y - dy, at.x + dx, at.y + dy,
                   (Ink){ kind_colours[FRACTAL_INTRA], 224 });
    }
    /* The other planes follow luma, and have no vectors of their own. */
    for (int i = 0; r->kind == FRACTAL_MOTION && !s->plane && i < 2; i++) {
        const FractalVector v =
            ff_fractal_vector_at(s->dec->pic, r->block->motion.v[i], s->dec->frame);

        draw_pointer(s, at,
                     (Point){ at.x + v.x * s->scale / QUARTERS, at.y + v.y * s->scale / QUARTERS },
                     VECTOR_COLOUR);
    }
}

/** How much a range has to show: its area, by how far its samples lie from their mean. */
static int64_t interest(const Sheet *s, const Range *r)
{
    const Rect rect        = scale_rect(r->rect, s->scale);
    const ptrdiff_t stride = s->image->linesize[0];
    const uint8_t *grey    = s->image->data[0] + rect.y * stride + 3L * rect.x;
    int64_t sum = 0, squares = 0;

    for (int y = 0; y < rect.h; y++) {
        for (int x = 0; x < rect.w; x++) {
            const int64_t value = grey[y * stride + 3L * x];

            sum += value;
            squares += value * value;
        }
    }
    return 1 + squares - sum * sum / rect.w / rect.h;
}

static void draw_choice(const Sheet *s)
{
    const int side = FFMAX(FFMAX(s->image->width, s->image->height) / MAX_ZONES + 1, MIN_ZONE_SIDE);
    struct {
        Range range;
        int64_t interest;
    } zones[MAX_ZONES * MAX_ZONES] = { 0 };

    for (Range r = { 0 }; next_range(s->dec, s->plane, &r);) {
        if (r.kind == FRACTAL_MAP || r.kind == FRACTAL_COPY) {
            const Point at      = middle(scale_rect(r.rect, s->scale));
            const int zone      = at.y / side * MAX_ZONES + at.x / side;
            const int64_t value = interest(s, &r);

            if (value > zones[zone].interest) {
                zones[zone].range    = r;
                zones[zone].interest = value;
            }
            paint_rect(s->image, scale_rect(r.rect, s->scale), (Ink){ kind_colours[r.kind], 32 });
        }
    }
    for (Range r = { 0 }; next_range(s->dec, s->plane, &r);)
        draw_directions(s, &r, MIN_STROKE);
    for (size_t i = 0; i < FF_ARRAY_ELEMS(zones); i++)
        if (zones[i].interest)
            draw_domains(s, &zones[i].range, 1);
}

int draw_maps(AVFrame *image, FractalDecoder *dec, int plane, int scale, const Point *pick)
{
    const Sheet sheet = { image, dec, plane, scale };
    const int ret     = draw_picture(image, dec, plane, scale);
    Range picked;

    if (ret < 0)
        return ret;
    paint_rect(image, (Rect){ 0, 0, image->width, image->height }, (Ink){ 0x000000, 96 });
    if (pick && find_range(dec, plane, *pick, &picked)) {
        draw_directions(&sheet, &picked, 0);
        draw_domains(&sheet, &picked, 2);
    } else {
        draw_choice(&sheet);
    }
    return 0;
}
