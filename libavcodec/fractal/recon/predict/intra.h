/*
 * Fractal codec: planar and angular intra prediction
 * See doc/format.md, section 7.1.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_RECON_PREDICT_INTRA_H
#define AVCODEC_FRACTAL_RECON_PREDICT_INTRA_H

#include "libavcodec/fractal/recon/recon.h"

/*
 * A block is predicted from the row above it and the column to its left: either by
 * carrying them on along an angle, or by blending them into a smooth surface.
 */

#define FRACTAL_BORDER_START \
    (FRACTAL_SB_SIZE + 16) ///< room before a line, to lengthen it backwards
#define FRACTAL_BORDER_LENGTH (FRACTAL_BORDER_START + 2 * FRACTAL_SB_SIZE + 32)

/** The row above a box [0] and the column to its left [1], each as long as both sides together. */
typedef struct FractalBorder {
    int16_t lines[2][FRACTAL_BORDER_LENGTH];

} FractalBorder;

void ff_fractal_intra_init_tables(void);

/** Angles turn from the rising diagonal, by the vertical and the falling one, to the horizontal. */
static inline int ff_fractal_is_sideways(int angle)
{
    return angle > FRACTAL_ANGLES / 2;
}

/** How far along the border each further line starts, in 1/FRACTAL_ANGULAR_PHASES of a sample. */
int ff_fractal_angle_slope(int angle);

void ff_fractal_read_border(FractalBorder *border, const FractalRecon *r,
                            const FractalTilePlane *tp, FractalBox box);

/** Write what a FRACTAL_INTRA block predicts to dst, whose stride is the block's width. */
void ff_fractal_predict_intra(const FractalDSP *dsp, FractalScratch *scratch, int16_t *dst,
                              FractalBorder *border, FractalBox box, int angle);

#endif /* AVCODEC_FRACTAL_RECON_PREDICT_INTRA_H */
