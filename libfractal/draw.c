/*
 * libfractal: from a frame to an image of any part and size
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/recon/maps/iteration.h"
#include "libavcodec/fractal/zoom/resample.h"

#include "draw.h"
#include "heap.h"
#include "orientation.h"
#include "rgba.h"

#define MAX_LEVEL 3 ///< as -lowres has
#define MAX_STEP  64

/** Copies and edges hand detail on by only a block in each round. After these, they may hurry. */
#define STRICT_ROUNDS 8

/** A view, in the terms of the coded picture. */
typedef struct Plan {
    int orientation;
    int width, height; ///< of the whole, when scaled
    FractalRect part;
    int level; ///< of the planes that it is drawn from
} Plan;

static int refuse(const FractalStream *s, const char *cause)
{
    av_log(s->dec.log, AV_LOG_ERROR, "%s\n", cause);
    return AVERROR(EINVAL);
}

static int check_view(const FractalStream *s, const fractal_view *v)
{
    if (v->pixels < 0 || v->pixels > FRACTAL_PIXELS_PLANES ||
        v->flags & ~(FRACTAL_VIEW_QUICK | FRACTAL_VIEW_MAPS | FRACTAL_VIEW_STORED |
                     FRACTAL_VIEW_NO_TEXTURE))
        return refuse(s, "The view has unknown pixels or flags");
    if (v->flags & FRACTAL_VIEW_MAPS && v->flags & FRACTAL_VIEW_STORED)
        return refuse(s, "The view asks for two ways to enlarge, maps and stored: choose one");
    if (v->effort < 0 || v->effort > FRACTAL_MAX_ZOOM_DETAIL + 1)
        return refuse(s, "The view's effort is not from 0 to 4");
    if (v->step < 0 || v->step > MAX_STEP)
        return refuse(s, "The view's step is not from 0 to 64");
    if (v->step && !ff_fractal_stream_can_repeat(s))
        return refuse(s, "Only a still or a key frame of a file can be shown step by step");
    if (v->width < 0 || v->height < 0)
        return refuse(s, "The view has a negative size");
    return 0;
}

static int in_proportion(int length, int num, int den)
{
    return av_clip64((2LL * length * num + den) / (2LL * den), 1, INT_MAX);
}

static int choose_level(const FractalFormat *f, const Plan *plan, const fractal_view *v)
{
    /* Coarser levels know nothing of alpha, and would let clear pixels' colours in. */
    const int quick = v->flags & FRACTAL_VIEW_QUICK && !f->alpha && !v->step;
    int level       = 0;

    while (quick && level < MAX_LEVEL && AV_CEIL_RSHIFT(f->width, level) / 2 >= plan->width &&
           AV_CEIL_RSHIFT(f->height, level) / 2 >= plan->height)
        level++;
    return level;
}

/** The stored maps exist at the coded size alone. */
static int choose_method(const fractal_view *v, int level)
{
    if (v->flags & FRACTAL_VIEW_STORED && !level)
        return FRACTAL_ZOOM_STORED;
    return v->flags & FRACTAL_VIEW_MAPS ? FRACTAL_ZOOM_MAPS : FRACTAL_ZOOM_DETAIL;
}

static int make_plan(const FractalStream *s, Plan *plan, const fractal_view *v)
{
    const int orientation =
        v->pixels == FRACTAL_PIXELS_PLANES ? 0 : ff_fractal_stream_orientation(s);
    const FractalRect own = ff_fractal_to_upright(ff_fractal_stream_whole(s), orientation, 0, 0);
    FractalRect all       = { 0, 0, v->width, v->height };
    FractalRect part      = { v->part.x, v->part.y, v->part.width, v->part.height };

    if (!v->width)
        all.width = v->height ? in_proportion(own.width, v->height, own.height) : own.width;
    if (!v->height)
        all.height = v->width ? in_proportion(own.height, v->width, own.width) : own.height;
    if (!part.width)
        part = all;
    if (part.x < 0 || part.y < 0 || part.width < 1 || part.height < 1 ||
        part.width > all.width - part.x || part.height > all.height - part.y) {
        av_log(s->dec.log, AV_LOG_ERROR, "The part of %dx%d at %d,%d reaches outside %dx%d\n",
               part.width, part.height, part.x, part.y, all.width, all.height);
        return AVERROR(EINVAL);
    }
    *plan = (Plan){ orientation, all.width, all.height };
    if (orientation & FRACTAL_TRANSPOSE)
        FFSWAP(int, plan->width, plan->height);
    plan->part  = ff_fractal_to_coded(part, orientation, plan->width, plan->height);
    plan->level = choose_level(&s->dec.header.seq.format, plan, v);
    return ff_fractal_check_pixels(s, part.width, part.height, "drawn");
}

/** Give an image its shape, as the planes of a format. @return its size in bytes */
static uint64_t shape_planes(fractal_image *image, const FractalFormat *f, FractalRect rect)
{
    uint64_t size = 0;

    *image = (fractal_image){ rect.width, rect.height, ff_fractal_nb_planes(f) };
    for (int p = 0; p < image->planes; p++) {
        image->plane[p].stride = AV_CEIL_RSHIFT(rect.width, ff_fractal_shift_x(f, p))
                                 << (f->depth > 8);
        image->plane[p].height = AV_CEIL_RSHIFT(rect.height, ff_fractal_shift_y(f, p));
        size += (uint64_t)image->plane[p].stride * image->plane[p].height;
    }
    return size;
}

/** Share memory out among an image's planes. */
static FractalImage place_planes(fractal_image *image, uint8_t *memory)
{
    FractalImage planes = { .width = image->width, .height = image->height };

    for (int p = 0; p < image->planes; p++) {
        planes.data[p] = image->plane[p].data = memory;
        planes.linesize[p]                    = image->plane[p].stride;
        memory += image->plane[p].stride * image->plane[p].height;
    }
    return planes;
}

static int iterate(void *opaque, const FractalRecon *r, int stage)
{
    const int *step     = opaque;
    FractalIteration it = { 0 };
    int ret             = ff_fractal_run_stage(r, stage);

    if (ret < 0 || stage != FRACTAL_STAGE_COMPLETION || r->plane == FRACTAL_MAX_PLANES - 1)
        return ret;
    if ((ret = ff_fractal_iteration_start(&it, r)) >= 0) {
        for (int round = 1; round < *step; round++)
            ff_fractal_iterate(&it, r, round > STRICT_ROUNDS);
        ff_fractal_plane_copy(r->work->jobs, r->canvas, &it.current);
    }
    ff_fractal_iteration_free(&it);
    return ret;
}

static int draw_step(FractalStream *s, const FractalImage *dst, FractalOutput out, int step)
{
    const FractalZoomView *v = out.view;
    int ret;

    if (v->from.width > (int64_t)v->width * FRACTAL_ZOOM_MAX_STRETCH ||
        v->from.height > (int64_t)v->height * FRACTAL_ZOOM_MAX_STRETCH)
        return refuse(s, "A step cannot be shown at less than 1/64 of the picture's size");
    if ((ret = ff_fractal_stream_need(s, ff_fractal_zoom_input(v, &s->dec.header.seq.format), 0)) <
        0)
        return ret;
    s->parsed     = (FractalRect){ 0 }; // what the decoder will hold is not the frame
    s->is_located = 0;
    if ((ret = ff_fractal_decoder_watch(&s->dec, iterate, &step)) < 0 ||
        (ret = ff_fractal_decoder_planes(&s->dec, 0, &out.planes)) < 0)
        return ret;
    return ff_fractal_decoder_output(&s->dec, dst, &out);
}

/** Fill dst with the native pixels of a rectangle of the scaled picture. */
static int draw_planes(FractalStream *s, const FractalImage *dst, FractalZoomView view, int level,
                       const fractal_view *v)
{
    const FractalOutput out = {
        .level           = level,
        .view            = &view,
        .chroma_location = s->dec.header.seq.display.chroma_location,
        .has_texture     = !(v->flags & FRACTAL_VIEW_NO_TEXTURE) && !v->step,
    };

    view.from = ff_fractal_rect_enlarge(view.from, level, level);
    return v->step ? draw_step(s, dst, out, v->step) : ff_fractal_stream_draw(s, dst, &out);
}

static int draw_rgba(FractalStream *s, fractal_image *image, const FractalImage *planes,
                     FractalRect part, int orientation, int deep)
{
    const fractal_info info = ff_fractal_describe_picture(&s->dec.header, orientation);
    const FractalRect shape = ff_fractal_to_upright(part, orientation, 0, 0);
    const size_t stride     = (size_t)shape.width * (4 << deep);
    const uint64_t size     = (uint64_t)stride * shape.height;

    *image = (fractal_image){ shape.width, shape.height, 1, { { NULL, stride, shape.height } } };
    if (size > SIZE_MAX || !(image->plane[0].data = ff_fractal_malloc_apart(s->settings, size)))
        return AVERROR(ENOMEM);
    return ff_fractal_to_rgba(s->dec.log, s->dec.work.jobs,
                              &(FractalRGBA){ &info, planes, part, orientation, deep, image });
}

int ff_fractal_draw(FractalStream *s, const fractal_view *v, fractal_image *image)
{
    const int is_rgba = v->pixels != FRACTAL_PIXELS_PLANES;
    FractalFormat format;
    FractalZoomRequest request;
    FractalZoomView view;
    FractalImage planes;
    fractal_image native;
    uint8_t *memory = NULL;
    uint64_t size;
    Plan plan;
    int ret;

    if ((ret = check_view(s, v)) < 0 || (ret = make_plan(s, &plan, v)) < 0)
        return ret;
    format  = ff_fractal_format_at_level(&s->dec.header.seq.format, plan.level);
    request = (FractalZoomRequest){
        .width  = plan.width,
        .height = plan.height,
        .method = choose_method(v, plan.level),
        .detail = v->effort - 1,
    };
    if ((ret = ff_fractal_zoom_view(s->dec.log, &view, &request, &format, NULL)) < 0)
        return ret;
    view.part =
        is_rgba ? ff_fractal_rgba_input(&format, plan.part, plan.width, plan.height) : plan.part;

    if ((size = shape_planes(&native, &format, view.part)) <= SIZE_MAX)
        memory = is_rgba ? av_malloc(size) : ff_fractal_malloc_apart(s->settings, size);
    if (!memory)
        return AVERROR(ENOMEM);
    planes = place_planes(&native, memory);
    ret    = draw_planes(s, &planes, view, plan.level, v);
    if (is_rgba) {
        plan.part.x -= view.part.x;
        plan.part.y -= view.part.y;
        if (ret >= 0)
            ret = draw_rgba(s, image, &planes, plan.part, plan.orientation,
                            v->pixels == FRACTAL_PIXELS_RGBA16);
        av_free(memory);
    } else {
        *image = native;
    }
    image->concealed = !!s->damage.text[0];
    return ret;
}
