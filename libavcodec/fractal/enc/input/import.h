/*
 * Fractal encoder: from pixels to planes
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ENC_INPUT_IMPORT_H
#define AVCODEC_FRACTAL_ENC_INPUT_IMPORT_H

#include "libavcodec/fractal/port.h"
#include "libavcodec/fractal/syntax/picture.h"
#include "libavcodec/fractal/recon/plane.h"

#include "libavcodec/fractal/enc/dsp.h"

#include "frame.h"

/** One row of one plane of a frame, as samples. */
void ff_fractal_import_row(const FractalEncDSP *dsp, int16_t *dst, const FractalInput *frame,
                           int plane, int y, int w);

/** Fill planes, and the picture's mask, from as many frames as its header says. */
int ff_fractal_import(const FractalEncDSP *dsp, const FractalJobs *jobs, const FractalPicture *pic,
                      FractalPlane *planes, const FractalInput *frames);

#endif /* AVCODEC_FRACTAL_ENC_INPUT_IMPORT_H */
