/*
 * Fractal codec: the inverse cosine transform
 * See doc/format.md, section 6.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_RECON_TRANSFORM_H
#define AVCODEC_FRACTAL_RECON_TRANSFORM_H

#include "libavcodec/fractal/syntax/picture.h"

#include "workspace.h"

/*
 * Blocks are transformed by multiplying with orthonormal matrices, in block
 * floating point: 16-bit values and one shift, chosen so that the block's
 * Euclidean length is below 2^15. As the transform keeps that length, no value
 * at any stage can exceed it.
 */

#define FRACTAL_MATRIX_SIZE (FRACTAL_SB_SIZE * FRACTAL_MAX_COLUMNS)

/** In samples. With it, a block of 2^14 coefficients needs a shift of at most 15. */
#define FRACTAL_MAX_COEFF ((1 << 23) - 1)

/** An orthonormal transform of one length, in 1/32768. */
typedef struct FractalBasis {
    const int16_t *rows;    ///< one for each frequency
    const int16_t *columns; ///< the same, with a row for each sample
} FractalBasis;

enum FractalBasisType {
    FRACTAL_COSINES,
    FRACTAL_SINES,
    FRACTAL_IDENTITY,
    FRACTAL_NB_BASES,
};

/** By FractalBasisType, and log2 of the length. */
extern FractalBasis ff_fractal_bases[FRACTAL_NB_BASES][FRACTAL_LOG2_SB_SIZE + 1];

/** A block's transform across [0] or down [1]. */
static inline const FractalBasis *ff_fractal_basis(const FractalBlock *b, int axis)
{
    const int log2_length = axis ? b->box.log2_h : b->box.log2_w;
    /* Where a prediction starts from the border, its error grows away from that, as sines do. */
    const int sines = (b->kind == FRACTAL_INTRA || b->kind == FRACTAL_RANKED) &&
                      log2_length <= FRACTAL_MAX_LOG2_SINE;

    return &ff_fractal_bases[b->transform_skip >> axis & 1 ? FRACTAL_IDENTITY
                             : sines                       ? FRACTAL_SINES
                                                           : FRACTAL_COSINES][log2_length];
}

/** A block's quantisation matrix. Without a transform there are no frequencies to weigh. */
static inline int ff_fractal_block_qmatrix(const FractalHeader *h, int plane, const FractalBlock *b)
{
    return b->transform_skip ? 0 : h->seq.qmatrices[plane];
}

/** Along time. A bridge's error is least at both its ends, as these sines are. */
extern const FractalBasis ff_fractal_arches;

static inline const FractalBasis *ff_fractal_time_basis(int kind, int log2_length)
{
    return kind == FRACTAL_MOTION && log2_length == 2
               ? &ff_fractal_arches
               : &ff_fractal_bases[FRACTAL_COSINES][log2_length];
}

/** In 1/1024, how much larger than the block's the step of a frequency is. */
static inline int ff_fractal_qmatrix_weight(int qmatrix, FractalBox box, int u, int v)
{
    return 1024 + qmatrix * ((u << 6 >> box.log2_w) + (v << 6 >> box.log2_h));
}

/** Fill the tables. May be called any number of times, from any thread. */
void ff_fractal_transform_init_tables(void);

/** What a FractalCoeff's value counts, in 1/256 of a sample. Levels lie two of them apart. */
static inline int ff_fractal_coeff_unit(int step)
{
    return step * 5 >> 3;
}

/** The shift for a block whose squares add up to energy. */
static inline int ff_fractal_block_shift(uint64_t energy)
{
    int shift = 0;

    while (energy >> 2 * shift >= 1 << 30)
        shift++;
    return shift;
}

/**
 * Turn a block's coefficients into samples in scratch->volume, row after row.
 *
 * @return how far those must be shifted left
 */
int ff_fractal_inverse_transform(const FractalDSP *dsp, FractalScratch *scratch,
                                 const FractalPicture *pic, const FractalTilePlane *tp,
                                 const FractalBlock *block);

/** Add what ff_fractal_inverse_transform() left in scratch to a box of a plane. */
void ff_fractal_add_residual(const FractalDSP *dsp, const FractalScratch *scratch,
                             const FractalPlane *dst, FractalBox box, int shift);

#endif /* AVCODEC_FRACTAL_RECON_TRANSFORM_H */
