/*
 * Fractal codec: the neural filter
 * See doc/format.md, section 8.5.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_RECON_FILTER_NEURAL_H
#define AVCODEC_FRACTAL_RECON_FILTER_NEURAL_H

#include "libavcodec/fractal/recon/recon.h"

/*
 * A convolutional network looks at all colour planes together, and at how their blocks were coded,
 * and says what to add to each sample. It works on cells of 2x2 luma samples. Each layer filters
 * 2x2 cells of the one before, so that every two layers reach one cell further on each side.
 */

#define FRACTAL_NEURAL_LAYERS   6
#define FRACTAL_NEURAL_CHANNELS 28
#define FRACTAL_NEURAL_SAMPLES  12 ///< of a cell: the first inputs, and the outputs
#define FRACTAL_NEURAL_INPUTS   20

#define FRACTAL_UNIT_NEURAL 8 ///< the strength at which the changes are added as they are

/** A hidden channel. Its bias is in 1/4096 of the quantiser step. */
typedef struct FractalNeuralChannel {
    int16_t bias;
    int16_t octave_bias; ///< added for each octave of that step above one 8-bit level
    int16_t slope;
} FractalNeuralChannel;

/** Layer after layer, as FractalLayer has them. */
extern const int16_t ff_fractal_neural_weights[];
extern const uint8_t ff_fractal_neural_shifts[FRACTAL_NEURAL_LAYERS];
extern const FractalNeuralChannel ff_fractal_neural_channels[FRACTAL_NEURAL_LAYERS - 1]
                                                            [FRACTAL_NEURAL_CHANNELS];

/** The quantiser step that the network goes by, in samples. */
int ff_fractal_neural_step(const FractalHeader *header);

/**
 * Gather the inputs of a row of cells, which may reach outside the planes.
 *
 * @param dst rows of pairs, one for every two inputs
 */
void ff_fractal_neural_inputs(int16_t *dst, ptrdiff_t stride, const FractalPicture *pic,
                              const FractalPlane *planes, FractalRect cells);

/** Run the network on r->dst, and leave its changes in the workspace. */
int ff_fractal_find_neural_changes(const FractalRecon *r);

/** Add them, as strongly as the header says. */
void ff_fractal_add_neural_changes(const FractalRecon *r);

#endif /* AVCODEC_FRACTAL_RECON_FILTER_NEURAL_H */
