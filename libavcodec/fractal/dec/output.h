/*
 * Fractal codec: a whole frame as pixels, a row at a time
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_DEC_OUTPUT_H
#define AVCODEC_FRACTAL_DEC_OUTPUT_H

#include "libavcodec/fractal/recon/texture/synthesis.h"

/** Where all of a frame goes. */
typedef struct FractalExport {
    FractalImage image;
    int frame; ///< of the picture's
    int has_texture;
} FractalExport;

/** Set up the texture, if there is to be one. This reads no samples. */
int ff_fractal_export_begin(const FractalRecon *r, const FractalExport *export,
                            FractalTexture *texture);

/** Write a row of luma's superblocks, with what lies under it. The texture's gains must be found.
 */
void ff_fractal_export_row(const FractalRecon *r, const FractalExport *export,
                           const FractalTexture *texture, int row, int thread);

#endif /* AVCODEC_FRACTAL_DEC_OUTPUT_H */
