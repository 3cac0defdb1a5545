/*
 * Fractal encoder: where the eye notices errors
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ENC_ANALYSIS_MASKING_H
#define AVCODEC_FRACTAL_ENC_ANALYSIS_MASKING_H

#include "content.h"
#include "libavcodec/fractal/enc/dsp.h"
#include "libavcodec/fractal/recon/workspace.h"

#include "steps.h"
#include "transfer.h"

/** A picture, and what tells how its samples are seen. */
typedef struct FractalMaskingSource {
    const FractalHeader *header;
    const FractalPlane *luma;
    const FractalContent *content; ///< or NULL
    const FractalTransfer *transfer;
    int spare_bits; ///< as in FractalDepthMeter
} FractalMaskingSource;

/**
 * Add quantiser offsets: finer where the source is smooth or dark, and coarser where it is busy.
 */
void ff_fractal_add_masking_offsets(FractalSteps *steps, const FractalWorkspace *work,
                                    const FractalEncDSP *dsp, const FractalMaskingSource *source);

#endif /* AVCODEC_FRACTAL_ENC_ANALYSIS_MASKING_H */
