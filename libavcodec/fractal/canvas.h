/*
 * Fractal codec: the planes that a picture is rebuilt on
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_CANVAS_H
#define AVCODEC_FRACTAL_CANVAS_H

#include "libavutil/mem_internal.h"

#include "dsp.h"
#include "jobs.h"
#include "picture.h"
#include "plane.h"

#define FRACTAL_LEVELS 6 ///< of the pyramid; each has half the size of the one before

#define FRACTAL_MAX_VOLUME (FRACTAL_ROOT_AREA * FRACTAL_MAX_FRAMES)

/** One thread's room for the samples of a block. */
typedef struct FractalScratch {
    DECLARE_ALIGNED(32, int16_t, volume)[FRACTAL_MAX_VOLUME];
    DECLARE_ALIGNED(32, int16_t, spectrum)[2][FRACTAL_MAX_VOLUME / 4];
    DECLARE_ALIGNED(32, int16_t, area)[3][FRACTAL_ROOT_AREA];
    DECLARE_ALIGNED(32, int16_t, window)[2][(FRACTAL_ROOT + 16) * (FRACTAL_ROOT + FRACTAL_TAPS)];
} FractalScratch;

typedef struct FractalCanvas {
    FractalDSP dsp;
    const FractalJobs *jobs;
    FractalScratch *scratch; ///< one for each thread

    /** The plane in the making. Level 0 is its own size, before the last filter. */
    FractalPlane pyramid[FRACTAL_LEVELS];
    FractalPlane completed; ///< level 1 with the mapped blocks that are complete so far
    FractalPlane collage;
    FractalPlane planes[FRACTAL_MAX_PLANES]; ///< finished
    FractalPlane refs[FRACTAL_MAX_REFS][FRACTAL_MAX_PLANES];
} FractalCanvas;

/** What a job that works on one tile of one plane is given. */
typedef struct FractalStage {
    FractalCanvas *canvas;
    const FractalPicture *pic;
    int plane;
    int level;
} FractalStage;

int ff_fractal_canvas_init(FractalCanvas *canvas, const FractalJobs *jobs);
void ff_fractal_canvas_free(FractalCanvas *canvas);

/** Size the planes for rebuilding one plane of a picture. */
int ff_fractal_canvas_prepare(FractalCanvas *canvas, const FractalPicture *pic, int plane);

/** Make the finished picture the newest reference, both its samples and its motion. */
void ff_fractal_advance(FractalCanvas *canvas, FractalPicture *pic);

/** Run a job for each tile. Its argument is a FractalStage. */
static inline void ff_fractal_run_tiles(FractalCanvas *canvas, const FractalPicture *pic, int plane,
                                        int level, FractalJob job)
{
    FractalStage stage = { canvas, pic, plane, level };

    ff_fractal_run(canvas->jobs, job, &stage, pic->nb_tiles);
}

static inline FractalLayer *ff_fractal_stage_layer(const FractalStage *stage, int tile)
{
    return &stage->pic->tiles[tile].layers[stage->plane];
}

static inline void ff_fractal_copy(const FractalDSP *dsp, int16_t *dst, ptrdiff_t stride,
                                   FractalView src, int w, int h)
{
    dsp->average(dst, stride, src.data, src.stride, src.data, src.stride, w, h);
}

#endif /* AVCODEC_FRACTAL_CANVAS_H */
