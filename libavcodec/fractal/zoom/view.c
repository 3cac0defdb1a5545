/*
 * Fractal codec: which part of a picture to show, and at what size
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "view.h"

/** The detail that takes about as long as detail 1 does for 1080p. All windows get the same. */
static int default_detail(const FractalFormat *format)
{
    const int64_t samples = (int64_t)format->width * format->height;

    return samples <= 512 * 384 ? 3 : samples <= 720 * 576 ? 2 : 1;
}

static int scale(int length, int num, int den)
{
    return FFMIN((2LL * length * num + den) / (2LL * den), INT_MAX);
}

static int check_window(void *log, FractalRect window, const FractalFormat *format)
{
    if (window.x >= 0 && window.y >= 0 && window.width > 0 && window.height > 0 &&
        window.width <= format->width - window.x && window.height <= format->height - window.y)
        return 0;
    av_log(log, AV_LOG_ERROR, "The window of %dx%d at %d,%d reaches outside the picture of %dx%d\n",
           window.width, window.height, window.x, window.y, format->width, format->height);
    return AVERROR(EINVAL);
}

/** Scale a window's edges, not its sides, so that neighbours meet. Nothing shrinks to no sample. */
static void scale_span(int *start, int *length, int whole, int num, int den)
{
    const int end = scale(*start + *length, num, den);

    *start  = FFMIN(scale(*start, num, den), whole - 1);
    *length = FFMAX(end - *start, 1);
}

static void view_by_factor(FractalZoomView *view, FractalRect window, const FractalFormat *format,
                           int num, int den)
{
    view->from   = (FractalRect){ 0, 0, format->width, format->height };
    view->width  = FFMAX(scale(format->width, num, den), 1);
    view->height = FFMAX(scale(format->height, num, den), 1);
    view->part   = window;
    scale_span(&view->part.x, &view->part.width, view->width, num, den);
    scale_span(&view->part.y, &view->part.height, view->height, num, den);
}

static void view_by_size(FractalZoomView *view, FractalRect window, int width, int height)
{
    view->from   = window;
    view->width  = width ? width : FFMAX(scale(window.width, height, window.height), 1);
    view->height = height ? height : FFMAX(scale(window.height, width, window.width), 1);
    view->part   = (FractalRect){ 0, 0, view->width, view->height };
}

static int check_size(void *log, const FractalZoomView *v)
{
    if (v->width > FRACTAL_MAX_ZOOM_SIDE || v->height > FRACTAL_MAX_ZOOM_SIDE) {
        av_log(log, AV_LOG_ERROR, "The size %dx%d has a side of more than %d\n", v->width,
               v->height, FRACTAL_MAX_ZOOM_SIDE);
        return AVERROR(ERANGE);
    }
    return 0;
}

FractalZoomView ff_fractal_view_at_level(FractalZoomView view, int level)
{
    FractalRect *r = &view.from;

    view.log2_unit += level;
    for (; view.log2_unit && !((r->x | r->y | r->width | r->height) & 1); view.log2_unit--)
        *r = (FractalRect){ r->x / 2, r->y / 2, r->width / 2, r->height / 2 };
    return view;
}

int ff_fractal_zoom_view(void *log, FractalZoomView *view, const FractalZoomRequest *r,
                         const FractalFormat *format, const FractalRect *visible)
{
    const FractalRect whole  = { 0, 0, format->width, format->height };
    const FractalRect window = r->window.width ? r->window : visible ? *visible : whole;
    const int ret            = check_window(log, window, format);

    if (ret < 0)
        return ret;
    av_assert0(r->width >= 0 && r->height >= 0 && r->detail <= FRACTAL_MAX_ZOOM_DETAIL &&
               r->factor_num <= (int64_t)r->factor_den * FRACTAL_MAX_ZOOM);
    if (r->width || r->height)
        view_by_size(view, window, r->width, r->height);
    else
        view_by_factor(view, window, format, FFMAX(r->factor_num, 1), FFMAX(r->factor_den, 1));
    view->log2_unit = 0;
    view->method    = r->method;
    view->detail    = r->detail < 0 ? default_detail(format) : r->detail;
    return check_size(log, view);
}
