/*
 * fractalinfo: the decode, level by level
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/base.h"
#include "libavcodec/fractal/rebuild.h"
#include "libavcodec/fractal/sweep.h"

#include "levels.h"
#include "paint.h"

/** The sweep's levels come first, from the coarsest. */
enum {
    PANEL_UNFILTERED = FRACTAL_LEVELS,
    PANEL_FINISHED,
    NB_PANELS,
};

#define ROWS    2
#define COLUMNS ((NB_PANELS + ROWS - 1) / ROWS)

static Rect panel_rect(const AVFrame *image, int panel)
{
    const int w = image->width / COLUMNS, h = image->height / ROWS;

    return (Rect){ panel % COLUMNS * w, panel / COLUMNS * h, w, h };
}

int draw_levels(AVFrame *image, FractalDecoder *dec, int plane, int scale)
{
    const Rect all        = plane_rect(&dec->pic.format, plane);
    FractalCanvas *canvas = &dec->canvas;
    FractalPicture swept  = dec->pic;
    const FractalPlane *planes;
    int ret;

    /* Chroma may be predicted from the finished luma, so that comes first. */
    if ((ret = paint_start(image, COLUMNS * all.w * scale, ROWS * all.h * scale)) < 0 ||
        (ret = ff_fractal_decoder_planes(dec, 0, &planes)) < 0)
        return ret;
    paint_plane(image, panel_rect(image, PANEL_FINISHED), &planes[plane], dec->frame, scale);

    dec->level = -1; // the canvas no longer holds the finished picture
    if ((ret = ff_fractal_rebuild_unfiltered(canvas, &dec->pic, plane)) < 0)
        return ret;
    paint_plane(image, panel_rect(image, PANEL_UNFILTERED), canvas->pyramid, dec->frame, scale);

    /* The extra passes belong to the full size, and not to wherever the sweep is stopped. */
    swept.header.planes[plane].passes = 0;
    for (int level = 0; level < FRACTAL_LEVELS; level++) {
        ff_fractal_paint_base(canvas, &swept, plane);
        for (int i = 0; i < level; i++)
            ff_fractal_shrink(canvas, &canvas->pyramid[i + 1], &canvas->pyramid[i]);
        ff_fractal_sweep(canvas, &swept, plane, level);
        if (level < FRACTAL_LEVELS - 1)
            ff_fractal_map_level(canvas, &swept, plane, level);
        paint_plane(image, panel_rect(image, FRACTAL_LEVELS - 1 - level), &canvas->pyramid[level],
                    dec->frame, scale << level);
    }
    return 0;
}
