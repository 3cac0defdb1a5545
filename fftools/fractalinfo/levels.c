/*
 * fractalinfo: the decode, level by level
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/recon/maps/sweep.h"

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

typedef struct Levels {
    AVFrame *image;
    int plane, frame, scale;
} Levels;

static void paint_panel(const Levels *l, int panel, const FractalPlane *plane, int level)
{
    paint_plane(l->image, panel_rect(l->image, panel), plane, l->frame, l->scale << level);
}

/** Draw the plain sweep, down to level 0, and leave the base as it was. */
static int draw_sweep(const Levels *l, const FractalRecon *recon)
{
    FractalPicture pic = *recon->pic;
    FractalRecon plain = *recon;

    pic.header.planes[l->plane].maps   = 1;
    pic.header.planes[l->plane].passes = 0;
    plain.pic                          = &pic;
    ff_fractal_sweep(&plain);
    ff_fractal_map_level(&plain, 0);
    for (int level = 0; level < FRACTAL_LEVELS; level++)
        paint_panel(l, FRACTAL_LEVELS - 1 - level, &recon->work->pyramid[level], level);
    return ff_fractal_run_stage(recon, FRACTAL_STAGE_BASE);
}

static int watch_stage(void *opaque, const FractalRecon *recon, int stage)
{
    const Levels *l = opaque;
    const int ret   = ff_fractal_run_stage(recon, stage);

    if (ret < 0 || recon->plane != l->plane)
        return ret;
    if (stage == FRACTAL_STAGE_COMPLETION)
        paint_panel(l, PANEL_UNFILTERED, recon->canvas, 0);
    return stage == FRACTAL_STAGE_BASE ? draw_sweep(l, recon) : 0;
}

int draw_levels(AVFrame *image, FractalDecoder *dec, int plane, int scale)
{
    const Rect all = plane_rect(&dec->pic->format, plane);
    Levels levels  = { image, plane, dec->frame, scale };
    int ret        = paint_start(image, COLUMNS * all.w * scale, ROWS * all.h * scale);

    if (ret >= 0 && (ret = ff_fractal_decoder_watch(dec, watch_stage, &levels)) >= 0)
        paint_panel(&levels, PANEL_FINISHED, &dec->store.current->planes[plane], 0);
    return ret;
}
