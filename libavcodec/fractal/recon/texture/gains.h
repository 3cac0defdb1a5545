/*
 * Fractal codec: how strong the texture is at each node
 * See doc/format.md, section 9.1.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_RECON_TEXTURE_GAINS_H
#define AVCODEC_FRACTAL_RECON_TEXTURE_GAINS_H

#include "libavcodec/fractal/recon/dsp.h"
#include "libavcodec/fractal/recon/plane.h"
#include "libavcodec/fractal/syntax/picture.h"

#define FRACTAL_STRENGTHS_PER_LEVEL 5
#define FRACTAL_UNIT_GAIN           64 ///< gives noise the deviation of one 8-bit level

/** How far from a sample, in luma samples, others can change its texture. */
#define FRACTAL_SURVEY_REACH 64

/** A reconstructed frame. Each plane has a node at every 16th of its own samples. */
typedef struct FractalTextureSource {
    const FractalDSP *dsp;
    const FractalPicture *pic;
    const FractalPlane *planes;
    int frame; ///< which one of the planes'
} FractalTextureSource;

static inline int ff_fractal_strength_to_gain(int strength)
{
    strength = FFMIN(strength, FRACTAL_MAX_STRENGTH);
    return strength > 0 ? (8 + (strength & 7)) << (strength >> 3) : 0;
}

/** Whether a picture's texture depends on its samples. */
int ff_fractal_texture_surveys(const FractalTextureHeader *texture);

/** Measure the samples around a node. */
FractalSurface ff_fractal_survey_node(const FractalTextureSource *src, int plane, int column,
                                      int row);

/** What the model's curve adds to the strengths, for a surface of luma. */
int ff_fractal_curve_at(const FractalTextureModel *model, FractalSurface luma);

/** The map's level for a node of any plane. */
int ff_fractal_node_level(const FractalPicture *pic, int plane, int column, int row);

/** The gain that is still wanted where a picture has its own detail, given as a gain. */
int ff_fractal_top_up(int gain, int own, int overlap);

/** From 0 to FRACTAL_MAX_GAIN. */
int ff_fractal_node_gain(const FractalTextureSource *src, int surveys, int plane, int column,
                         int row);

#endif /* AVCODEC_FRACTAL_RECON_TEXTURE_GAINS_H */
