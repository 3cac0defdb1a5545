/*
 * Fractal encoder: a still of any size, as panels that are coded one by one
 * See doc/format.md, section 2.5.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ENC_SEQUENCE_MOSAIC_H
#define AVCODEC_FRACTAL_ENC_SEQUENCE_MOSAIC_H

#include "libavcodec/fractal/enc/input/frame.h"

/** Start, add each strip of rows from the top, and finish. It starts zeroed, and must not move. */
typedef struct FractalMosaic {
    FractalSettings settings;
    FractalWorkspace work;
    FractalHeader header;
    FractalInput small; ///< the picture at the size of its first overview, if it is to have one
    int small_shift;
    FractalBytes lengths, panels;
    int row; ///< at which the next strip starts
} FractalMosaic;

/** Whether a picture of the settings' size is coded as a mosaic. */
int ff_fractal_needs_mosaic(const FractalSettings *settings);

/** @param frame only its format and display are read */
int ff_fractal_mosaic_start(FractalMosaic *mosaic, const FractalSettings *settings,
                            const FractalJobs *jobs, FractalInput frame);

/** The rows in every strip but the last. */
static inline int ff_fractal_strip_height(const FractalMosaic *mosaic)
{
    return 1 << mosaic->header.seq.index.log2_panel[1];
}

/** @param strip its regions of interest lie in the whole picture */
int ff_fractal_mosaic_add(FractalMosaic *mosaic, const FractalInput *strip);

/** @param packet empty; it gets the mosaic's */
int ff_fractal_mosaic_finish(FractalMosaic *mosaic, FractalSpan chunks, FractalBytes *packet);

void ff_fractal_mosaic_free(FractalMosaic *mosaic);

#endif /* AVCODEC_FRACTAL_ENC_SEQUENCE_MOSAIC_H */
