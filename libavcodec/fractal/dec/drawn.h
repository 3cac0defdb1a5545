/*
 * Fractal decoder: the current picture's reconstruction, made on demand
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_DEC_DRAWN_H
#define AVCODEC_FRACTAL_DEC_DRAWN_H

#include "pipeline.h"

/** A picture is reconstructed only when asked for, and only once for each size. */
typedef struct FractalDrawn {
    int level;              ///< at which the current frame holds the picture, or -1
    FractalFrame thumbnail; ///< the current frame, shrunk
    int thumbnail_level;    ///< at which that holds the picture, or 0
    FractalPlane placed[FRACTAL_MAX_PLANES]; ///< views of either, offset to the decoded part
} FractalDrawn;

/** Start on another picture. @param level at which its frame holds it already, or -1 */
static inline void ff_fractal_drawn_reset(FractalDrawn *drawn, int level)
{
    drawn->level           = level;
    drawn->thumbnail_level = 0;
}

void ff_fractal_drawn_free(FractalDrawn *drawn);

/**
 * Have the pipeline put the picture into the frame, at 1 / 2^level of its size.
 *
 * @param export NULL, or where its pixels go then
 */
int ff_fractal_draw_level(FractalDrawn *drawn, FractalPipeline *pipeline, FractalRecon recon,
                          int level, const FractalExport *export);

/** Get the picture's samples at a level, directly if its tools allow, or else by shrinking. */
int ff_fractal_drawn_planes(FractalDrawn *drawn, FractalPipeline *pipeline, FractalRecon recon,
                            int level, const FractalPlane **planes);

#endif /* AVCODEC_FRACTAL_DEC_DRAWN_H */
