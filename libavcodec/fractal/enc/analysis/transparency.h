/*
 * Fractal encoder: spending nothing on colour that cannot be seen
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ENC_ANALYSIS_TRANSPARENCY_H
#define AVCODEC_FRACTAL_ENC_ANALYSIS_TRANSPARENCY_H

#include "steps.h"
#include "libavcodec/fractal/recon/plane.h"

/** Replace the colour under clear pixels by a smooth fill. */
void ff_fractal_blur_clear(const FractalJobs *jobs, const FractalPicture *pic,
                           const FractalPlane *planes);

/** Set a coarse quantiser offset in superblocks that are all clear, in place of any other. */
void ff_fractal_add_clear_offsets(FractalSteps *steps, const FractalPicture *pic);

#endif /* AVCODEC_FRACTAL_ENC_ANALYSIS_TRANSPARENCY_H */
