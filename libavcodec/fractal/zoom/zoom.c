/*
 * Fractal codec: any part of a picture, at any size
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "route.h"
#include "texture.h"
#include "zoom.h"

#define ALPHA 3

/*
 * A job takes one tile of output through every stage. A larger tile spends less time on its
 * margins, but needs more cache.
 */
#define TILE_WIDTH     1024
#define TILE_HEIGHT    128
#define MIN_TILE_SIDE  32
#define MAPS_TILE_SIDE 512 ///< zoom by maps has wider margins

/* Sharpening restores texture but amplifies coding noise. At this step it has half strength. */
#define HALF_SHARP_STEP (24 << 8)

/* The pure profile has no coefficients, and leaves as much noise as this many times the step. */
#define PURE_STEP_FACTOR 2

/* A quantisation matrix means -tune visual, which puts coarser steps on edges and fine detail. */
#define QMATRIX_STEP_FACTOR 3

/** All that is the same for every tile of a plane. */
typedef struct Plan {
    FractalZoomColour src;
    FractalZoomRoute route;
    FractalDoubler doublers[FRACTAL_ZOOM_MAX_DOUBLINGS];
    FractalMapDoubler map_doublers[2]; ///< for the first doubling, and for all later ones
    FractalResampler rest, direct;
    FractalTextureZoom texture;
} Plan;

typedef struct Scratch {
    FractalPlane tile[FRACTAL_MAX_PLANES];
    FractalPlane spare, rows;
    FractalResampleScratch resampling;
    FractalAlphaScratch alpha;
    FractalMapScratch maps;
    FractalStoredScratch stored;
    FractalTextureScratch texture;
    int error;
} Scratch;

struct FractalZoom {
    FractalZoomDSP dsp;
    Plan plans[FRACTAL_MAX_PLANES];
    FractalPlane colours[FRACTAL_MAX_PLANES]; ///< from rgb_to_ycocg(); alpha is borrowed
    int threads;
    Scratch scratch[];
};

typedef struct Task {
    FractalZoom *zoom;
    const FractalDSP *dsp;
    const FractalImage *dst;
    const FractalZoomSource *src;
    FractalFormat format; ///< of the planes that are zoomed
    int tile_width, tile_height, columns;
} Task;

FractalRect ff_fractal_zoom_input(const FractalZoomView *view, const FractalFormat *format)
{
    const FractalRect output = { 0, 0, view->part.width, view->part.height };
    FractalRect all          = { 0 };
    int left, top;

    for (int p = 0; p < ff_fractal_nb_planes(format); p++) {
        const int sx = ff_fractal_shift_x(format, p), sy = ff_fractal_shift_y(format, p);
        const FractalZoomRoute route = ff_fractal_zoom_route(view, format, 0, p);
        const FractalRect rect       = ff_fractal_rect_shrink(output, sx, sy);
        FractalRect in[FRACTAL_ZOOM_MAX_DOUBLINGS + 1];

        if (route.method == FRACTAL_ZOOM_STORED && route.doublings)
            return (FractalRect){ 0, 0, format->width, format->height };
        ff_fractal_route_inputs(&route, rect, in);
        if (!ff_fractal_view_is_crop(view)) {
            /* Another chroma location moves the filters by less than an output sample. */
            const FractalRect any_site = ff_fractal_rect_grow(rect, sx);

            in[0] = ff_fractal_rect_join(ff_fractal_rect_grow(in[0], sx),
                                         ff_fractal_resample_input(&route.direct, any_site));
            in[0] = ff_fractal_rect_grow(in[0], format->alpha ? FRACTAL_ZOOM_SPREAD : 0);
        }
        in[0] = ff_fractal_rect_enlarge(in[0], sx, sy);
        all   = p ? ff_fractal_rect_join(all, in[0]) : in[0];
    }
    left = av_clip(all.x, 0, format->width - 1);
    top  = av_clip(all.y, 0, format->height - 1);
    return ff_fractal_rect_between(left, top, av_clip(all.x + all.width, left + 1, format->width),
                                   av_clip(all.y + all.height, top + 1, format->height));
}

static FractalZoomPlane source_plane(const FractalZoomSource *src, int plane)
{
    const FractalFormat *format = &src->format;
    const int sx = ff_fractal_shift_x(format, plane), sy = ff_fractal_shift_y(format, plane);

    return (FractalZoomPlane){ &src->planes[plane], AV_CEIL_RSHIFT(format->width, sx),
                               AV_CEIL_RSHIFT(format->height, sy), sx, sy };
}

int ff_fractal_zoom_noise(const FractalSequenceHeader *seq, int plane, int step)
{
    if (seq->format.pure)
        return (step >> 8) * PURE_STEP_FACTOR;
    return (step >> 8) * (seq->qmatrices[plane] ? QMATRIX_STEP_FACTOR : 1);
}

static int choose_sharpness(int step)
{
    const int64_t half = (int64_t)HALF_SHARP_STEP * HALF_SHARP_STEP;

    return FRACTAL_ZOOM_FULL_SHARPNESS * half / (half + (int64_t)step * step);
}

/** The first doubling removes the coding noise, so later ones are told of none. */
static int plan_doublings(Plan *plan, const FractalZoomDSP *dsp, const FractalZoomSource *src,
                          int plane)
{
    const FractalZoomRoute *route  = &plan->route;
    const FractalStoredMaps stored = { src->pic, plane, src->frame };
    const int step                 = src->noise[plane];
    int ret;

    if (route->method == FRACTAL_ZOOM_DETAIL)
        for (int i = 0; i < route->doublings; i++)
            ff_fractal_doubler_init(&plan->doublers[i], dsp, route->networks[i], i ? 0 : step);
    if (route->method != FRACTAL_ZOOM_MAPS)
        return 0;
    ret = ff_fractal_map_doubler_init(&plan->map_doublers[0], stored, step, choose_sharpness(step));
    /* Nor is there any blur left to undo. */
    return ret < 0 ? ret
                   : ff_fractal_map_doubler_init(&plan->map_doublers[1], (FractalStoredMaps){ 0 },
                                                 0, 0);
}

static int make_plan(Plan *plan, const FractalZoomDSP *dsp, const FractalZoomView *view,
                     const FractalZoomSource *src, int plane)
{
    const FractalFormat *format   = &src->format;
    const FractalZoomRoute *route = &plan->route;
    const int step                = src->noise[plane];
    int ret;

    plan->src   = (FractalZoomColour){ .colour = source_plane(src, plane), .depth = format->depth };
    plan->route = ff_fractal_zoom_route(view, format, src->chroma_location, plane);
    ret         = ff_fractal_texture_zoom_init(&plan->texture, src->texture, plane, &route->direct);
    if (ret < 0 || ff_fractal_view_is_crop(view))
        return ret;
    if (format->alpha && !src->premultiplied && plane != ALPHA)
        plan->src.alpha = source_plane(src, ALPHA);
    if ((ret = plan_doublings(plan, dsp, src, plane)) < 0)
        return ret;
    ret = ff_fractal_resampler_init(&plan->rest, &route->rest,
                                    route->doublings ? 0 : choose_sharpness(step));
    if (ret >= 0 && plan->src.alpha.samples)
        ret = ff_fractal_resampler_init(&plan->direct, &route->direct, 0);
    return ret;
}

/** Put inputs[doublings] in the plane's patch. */
static int run_doublings(const Task *t, Scratch *s, int plane, const FractalRect *inputs)
{
    const Plan *plan    = &t->zoom->plans[plane];
    const int doublings = plan->route.doublings, z = t->src->frame;
    FractalPlane *patch = &s->tile[plane];
    int ret;

    if (ff_fractal_grid_shrinks(&plan->route.direct))
        return ff_fractal_patch_load(patch, inputs[0], &plan->src.colour, z);
    if (plan->route.method == FRACTAL_ZOOM_STORED) {
        const FractalFixedPoint f = { &plan->src, &t->src->pic->grids[plane], &s->stored,
                                      &s->alpha };

        return ff_fractal_fixed_point(&f, patch, inputs[doublings], z, doublings);
    }
    ret = ff_fractal_load_visible(patch, inputs[0], &plan->src, z, &s->alpha);
    for (int i = 0; i < doublings && ret >= 0; i++) {
        FFSWAP(FractalPlane, *patch, s->spare);
        if (plan->route.method == FRACTAL_ZOOM_MAPS)
            ret = ff_fractal_double_by_maps(&t->zoom->dsp, &plan->map_doublers[i > 0], patch,
                                            inputs[i + 1], &s->spare, &s->maps);
        else
            ret = ff_fractal_double(&t->zoom->dsp, &plan->doublers[i], patch, inputs[i + 1],
                                    &s->spare, &s->rows);
    }
    return ret;
}

/** Put a rectangle of the output in the plane's patch. */
static int make_plane(const Task *t, Scratch *s, int plane, FractalRect rect)
{
    const FractalZoomDSP *dsp     = &t->zoom->dsp;
    const Plan *plan              = &t->zoom->plans[plane];
    const FractalZoomRoute *route = &plan->route;
    FractalRect inputs[FRACTAL_ZOOM_MAX_DOUBLINGS + 1];
    FractalPlane *patch = &s->tile[plane];
    int ret;

    ff_fractal_route_inputs(route, rect, inputs);
    if ((ret = run_doublings(t, s, plane, inputs)) < 0)
        return ret;
    if (ff_fractal_grid_is_shift(&route->rest)) {
        patch->x0 += rect.x - inputs[route->doublings].x;
        patch->y0 += rect.y - inputs[route->doublings].y;
    } else {
        FFSWAP(FractalPlane, *patch, s->spare);
        if (plane == ALPHA && ff_fractal_grid_shrinks(&route->direct))
            ret = ff_fractal_shrink_alpha(dsp, &plan->rest, patch, rect, &s->spare, &s->resampling);
        else
            ret = ff_fractal_resample(dsp, &plan->rest, patch, rect, &s->spare, &s->resampling);
        if (ret < 0)
            return ret;
    }

    if (plan->src.alpha.samples)
        return ff_fractal_weigh_colour(dsp, &plan->direct, patch, rect, &plan->src, t->src->frame,
                                       &s->alpha, &s->resampling);
    /* Clear and opaque areas stay exactly so. */
    if (plane == ALPHA && !ff_fractal_grid_is_shift(&route->direct)) {
        ret = ff_fractal_patch_load(&s->spare, ff_fractal_resample_input(&route->direct, rect),
                                    &plan->src.colour, t->src->frame);
        if (ret >= 0)
            ff_fractal_clip_ringing(&route->direct, patch, rect, &s->spare);
    }
    return ret;
}

static void make_tile(void *arg, int job, int thread)
{
    const Task *t               = arg;
    const FractalFormat *format = &t->src->format;
    Scratch *s                  = &t->zoom->scratch[thread];
    const int x = job % t->columns * t->tile_width, y = job / t->columns * t->tile_height;
    const FractalRect tile = { x, y, FFMIN(t->dst->width - x, t->tile_width),
                               FFMIN(t->dst->height - y, t->tile_height) };

    for (int p = 0; p < ff_fractal_nb_planes(format) && s->error >= 0; p++) {
        const FractalRect rect = ff_fractal_rect_shrink(tile, ff_fractal_shift_x(format, p),
                                                        ff_fractal_shift_y(format, p));

        if ((s->error = make_plane(t, s, p, rect)) >= 0)
            s->error = ff_fractal_zoom_texture(&t->zoom->dsp, &t->zoom->plans[p].texture,
                                               &s->tile[p], rect, &s->texture, &s->resampling);
    }
    if (s->error >= 0)
        ff_fractal_export_rect(t->dsp, &t->format, t->dst, s->tile, 0, tile);
}

/** A tile of a shrunk picture is smaller, to hold down the input that it needs. */
static int tile_side(int most, int size, int from)
{
    return av_clip((int64_t)most * size / from, MIN_TILE_SIDE, most) / MIN_TILE_SIDE *
           MIN_TILE_SIDE;
}

/** Lossless RGB is stored as G, B and R, but zoom works best on luma and chroma. */
static int rgb_to_ycocg(FractalPlane *dst, FractalZoomSource *src, const FractalZoomView *view)
{
    const FractalFormat *f = &src->format;
    const FractalRect rect = ff_fractal_zoom_input(view, f);
    const FractalPlane *in = src->planes;
    int ret;

    for (int p = 0; p < 3; p++) {
        if ((ret = ff_fractal_plane_resize(&dst[p], rect.width, rect.height, in->frames)) < 0)
            return ret;
        dst[p].x0 = rect.x;
        dst[p].y0 = rect.y;
    }
    for (int y = rect.y; y < rect.y + rect.height; y++) {
        for (int x = rect.x; x < rect.x + rect.width; x++) {
            const int g  = *ff_fractal_at(&in[0], x, y, src->frame);
            const int b  = *ff_fractal_at(&in[1], x, y, src->frame);
            const int co = (*ff_fractal_at(&in[2], x, y, src->frame) - b) >> 1;
            const int cg = (g - b - co) >> 1;

            *ff_fractal_at(&dst[0], x, y, src->frame) = b + co + cg;
            *ff_fractal_at(&dst[1], x, y, src->frame) = co;
            *ff_fractal_at(&dst[2], x, y, src->frame) = cg;
        }
    }
    dst[ALPHA]  = in[ALPHA];
    src->planes = dst;
    return 0;
}

int ff_fractal_zoom(FractalZoom **state, const FractalWorkspace *work, const FractalImage *dst,
                    const FractalZoomView *view, const FractalZoomSource *src)
{
    const int threads        = work->jobs->threads;
    const int by_maps        = view->method == FRACTAL_ZOOM_MAPS;
    FractalZoom *zoom        = *state;
    FractalZoomSource source = *src;
    int ret                  = 0;
    Task task                = {
                       .dsp         = &work->dsp,
                       .dst         = dst,
                       .src         = &source,
                       .format      = src->format,
                       .tile_width  = tile_side(by_maps ? MAPS_TILE_SIDE : TILE_WIDTH, view->width,
                                               AV_CEIL_RSHIFT(view->from.width, view->log2_unit)),
                       .tile_height = tile_side(by_maps ? MAPS_TILE_SIDE : TILE_HEIGHT, view->height,
                                                AV_CEIL_RSHIFT(view->from.height, view->log2_unit)),
    };

    if (!zoom) {
        zoom = *state = av_mallocz(sizeof(*zoom) + threads * sizeof(*zoom->scratch));
        if (!zoom)
            return AVERROR(ENOMEM);
        zoom->threads = threads;
        ff_fractal_zoom_dsp_init(&zoom->dsp);
    }
    av_assert0(zoom->threads == threads && dst->width == view->part.width &&
               dst->height == view->part.height);
    if (task.format.exact && task.format.layout == FRACTAL_RGB && !ff_fractal_view_is_crop(view)) {
        if ((ret = rgb_to_ycocg(zoom->colours, &source, view)) < 0)
            return ret;
        task.format.exact = 0;
    }
    for (int p = 0; p < ff_fractal_nb_planes(&src->format); p++)
        if ((ret = make_plan(&zoom->plans[p], &zoom->dsp, view, &source, p)) < 0)
            return ret;

    task.zoom    = zoom;
    task.columns = (dst->width + task.tile_width - 1) / task.tile_width;
    ff_fractal_run(work->jobs, make_tile, &task,
                   task.columns * ((dst->height + task.tile_height - 1) / task.tile_height));
    for (int i = 0; i < threads; i++) {
        ret                    = FFMIN(ret, zoom->scratch[i].error);
        zoom->scratch[i].error = 0;
    }
    return ret;
}

void ff_fractal_zoom_free(FractalZoom **state)
{
    FractalZoom *zoom = *state;

    for (int p = 0; zoom && p < FRACTAL_MAX_PLANES; p++) {
        ff_fractal_resampler_free(&zoom->plans[p].rest);
        ff_fractal_resampler_free(&zoom->plans[p].direct);
        ff_fractal_texture_zoom_free(&zoom->plans[p].texture);
        for (int i = 0; i < 2; i++)
            ff_fractal_map_doubler_free(&zoom->plans[p].map_doublers[i]);
        if (p != ALPHA)
            ff_fractal_plane_free(&zoom->colours[p]);
    }
    for (int i = 0; zoom && i < zoom->threads; i++) {
        Scratch *s = &zoom->scratch[i];

        for (int p = 0; p < FRACTAL_MAX_PLANES; p++)
            ff_fractal_plane_free(&s->tile[p]);
        ff_fractal_plane_free(&s->spare);
        ff_fractal_plane_free(&s->rows);
        ff_fractal_resample_scratch_free(&s->resampling);
        ff_fractal_alpha_scratch_free(&s->alpha);
        ff_fractal_map_scratch_free(&s->maps);
        ff_fractal_stored_scratch_free(&s->stored);
        ff_fractal_texture_scratch_free(&s->texture);
    }
    av_freep(state);
}
