/*
 * Fractal codec: the stages that take a plane to a view's size
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "route.h"

#define SMALL  (&ff_fractal_zoom_small)
#define MEDIUM (&ff_fractal_zoom_medium)
#define LARGE  (&ff_fractal_zoom_large)

enum PlaneClass {
    LUMA,
    CHROMA,
    SUBSAMPLED_CHROMA,
    NB_CLASSES
};

/* Later doublings get smaller networks: each has four times the samples, and gains less. */
static const FractalZoomNetwork *const networks[FRACTAL_MAX_ZOOM_DETAIL +
                                                1][NB_CLASSES][FRACTAL_ZOOM_MAX_DOUBLINGS] = {
    [1] = { { SMALL, SMALL }, { SMALL } },
    [2] = { { MEDIUM, SMALL, SMALL }, { SMALL, SMALL }, { SMALL } },
    [3] = { { LARGE, MEDIUM, MEDIUM, SMALL }, { MEDIUM, SMALL, SMALL }, { MEDIUM, SMALL, SMALL } },
};

const uint8_t ff_fractal_chroma_sites[FRACTAL_MAX_CHROMA_LOCATION + 1][2] = {
    { 1, 1 }, { 0, 1 }, { 1, 1 }, { 0, 0 }, { 1, 0 }, { 0, 2 }, { 1, 2 },
};

/** One axis of a view, for one plane. */
typedef struct Span {
    int from, length; ///< the luma samples that are stretched
    int size, part;   ///< what they become, and where the output starts in that
    int shift, site;
    int64_t unit; ///< what from and length count for one sample
} Span;

/* A doubling splits each sample about its centre, so the chroma location is applied only here. */
static FractalZoomAxis make_axis(Span s, int doublings)
{
    const int spacing = 1 << s.shift, site = s.shift ? s.site : 0;
    /* The first output's distance from the plane's edge, in 1 / (2 * size) of a luma sample. */
    const int64_t first = (2LL * s.from + (spacing - site - 1) * s.unit) * s.size +
                          (2LL * s.part + site + 1) * s.length;

    return (FractalZoomAxis){
        .step   = 2LL * spacing * s.length << doublings,
        .origin = first * (1 << doublings) - spacing * s.unit * s.size,
        .unit   = 2 * spacing * s.unit * s.size,
    };
}

/** As the crop filter with exact=1 does, take a chroma sample that the edge cuts through whole. */
static FractalZoomAxis make_crop(Span s)
{
    return (FractalZoomAxis){ .step = 1, .origin = (s.from + s.part) >> s.shift, .unit = 1 };
}

static int is_reached(Span s, int doublings)
{
    return s.length << doublings >= s.size * s.unit;
}

FractalZoomRoute ff_fractal_zoom_route(const FractalZoomView *v, const FractalFormat *format,
                                       int chroma_location, int plane)
{
    const uint8_t *site = ff_fractal_chroma_sites[chroma_location];
    const Span x        = {
               v->from.x, v->from.width,      v->width, v->part.x, ff_fractal_shift_x(format, plane),
               site[0],   1LL << v->log2_unit
    };
    const Span y = {
        v->from.y, v->from.height,     v->height, v->part.y, ff_fractal_shift_y(format, plane),
        site[1],   1LL << v->log2_unit
    };
    const int class    = x.shift ? SUBSAMPLED_CHROMA : ff_fractal_is_chroma(plane) ? CHROMA : LUMA;
    FractalZoomRoute r = { .method = v->method, .networks = networks[v->detail][class] };

    if (ff_fractal_view_is_crop(v)) {
        r.rest = r.direct = (FractalZoomGrid){ make_crop(x), make_crop(y) };
        return r;
    }
    while (r.doublings < FRACTAL_ZOOM_MAX_DOUBLINGS &&
           (r.method != FRACTAL_ZOOM_DETAIL || r.networks[r.doublings]) &&
           !is_reached(x, r.doublings) && !is_reached(y, r.doublings))
        r.doublings++;
    r.rest   = (FractalZoomGrid){ make_axis(x, r.doublings), make_axis(y, r.doublings) };
    r.direct = (FractalZoomGrid){ make_axis(x, 0), make_axis(y, 0) };
    return r;
}

static FractalRect doubling_input(const FractalZoomRoute *r, int doubling, FractalRect rect)
{
    switch (r->method) {
    case FRACTAL_ZOOM_DETAIL:
        return ff_fractal_double_input(r->networks[doubling], rect);
    case FRACTAL_ZOOM_MAPS:
        return ff_fractal_maps_input(rect, !doubling);
    default: /* and the domains, which may be anywhere */
        return ff_fractal_rect_shrink(rect, 1, 1);
    }
}

void ff_fractal_route_inputs(const FractalZoomRoute *r, FractalRect rect,
                             FractalRect inputs[FRACTAL_ZOOM_MAX_DOUBLINGS + 1])
{
    if (ff_fractal_grid_is_shift(&r->rest)) {
        rect.x += r->rest.x.origin / r->rest.x.unit;
        rect.y += r->rest.y.origin / r->rest.y.unit;
    } else {
        rect = ff_fractal_resample_input(&r->rest, rect);
    }
    inputs[r->doublings] = rect;
    for (int i = r->doublings - 1; i >= 0; i--)
        inputs[i] = doubling_input(r, i, inputs[i + 1]);
}
