/*
 * Fractal encoder: from a tile's blocks to its bytes
 * See doc/format.md, sections 4 and 5.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ENC_WRITE_H
#define AVCODEC_FRACTAL_ENC_WRITE_H

#include "libavcodec/fractal/bytes.h"
#include "libavcodec/fractal/recon/recon.h"
#include "libavcodec/fractal/syntax/neighbours.h"

int ff_fractal_append(FractalBytes *bytes, const FractalBytes *more);

/** Write a tile, starting from the models that it holds, which then learn from it. */
int ff_fractal_write_tile(FractalBytes *out, const FractalPicture *pic, int index);

/** The same for an exact tile, which is then left with the samples that the decoder will have. */
int ff_fractal_write_exact_tile(FractalBytes *out, const FractalRecon *r, FractalScratch *scratch,
                                int index, const FractalPlane *sources);

/**
 * Measure an exact tile's samples without writing them.
 *
 * @param rates for each plane; the rate of each visible superblock of each frame is added there
 */
int ff_fractal_measure_sample_rates(int64_t *const *rates, const FractalRecon *r,
                                    FractalScratch *scratch, int index,
                                    const FractalPlane *sources);

/** Let a model learn from one tree, which starts at the given split and block of a tile plane. */
void ff_fractal_learn_sb(FractalModel *model, const FractalPicture *pic, FractalTilePlane *tp,
                         FractalBox sb, int split, int block, const FractalBlockVectorList *recent);

#endif /* AVCODEC_FRACTAL_ENC_WRITE_H */
