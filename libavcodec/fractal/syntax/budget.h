/*
 * Fractal codec: the limit on the samples of frames that are decoded together
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_SYNTAX_BUDGET_H
#define AVCODEC_FRACTAL_SYNTAX_BUDGET_H

#include "header.h"

/** Just over 16 frames of 3840x2160 in RGB. A decoder needs about 5 bytes for each sample. */
#define FRACTAL_DEFAULT_MAX_SAMPLES 400000000

/** What video with motion counts as: fewer frames than may be kept, so that 8K in RGB fits. */
#define FRACTAL_MOTION_FRAMES 4

/** The samples of so many frames, in all planes. */
static inline int64_t ff_fractal_count_samples(const FractalFormat *format, int frames)
{
    int64_t samples = 0;

    for (int p = 0; p < ff_fractal_nb_planes(format); p++)
        samples += (int64_t)AV_CEIL_RSHIFT(format->width, ff_fractal_shift_x(format, p)) *
                   AV_CEIL_RSHIFT(format->height, ff_fractal_shift_y(format, p));
    return samples * frames;
}

/** A frame alone always fits, since the host's limit on pixels bounds it. */
static inline int ff_fractal_fits_budget(const FractalFormat *format, int frames,
                                         int64_t max_samples)
{
    return frames == 1 || ff_fractal_count_samples(format, frames) <= max_samples;
}

#endif /* AVCODEC_FRACTAL_SYNTAX_BUDGET_H */
