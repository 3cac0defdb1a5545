/*
 * Fractal codec: doubling a patch with a small trained network
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ZOOM_NETWORK_H
#define AVCODEC_FRACTAL_ZOOM_NETWORK_H

#include "patch.h"

#define FRACTAL_ZOOM_MAX_LAYERS       9
#define FRACTAL_ZOOM_MAX_DOUBLE_WIDTH 2304 ///< of a doubling's output

typedef struct FractalZoomChannel {
    int32_t bias;      ///< in 1/256
    int32_t step_bias; ///< added for each 8-bit level in the quantiser step
    int16_t slope;
} FractalZoomChannel;

/**
 * The first layer filters 4x4 samples into channels, and ignores their mean. Each later layer
 * filters 2x2 places of all channels. The last gives the four new samples around a corner between
 * old ones, and for that it also filters the 4x4 old ones around the corner.
 */
typedef struct FractalZoomNetwork {
    int nb_layers; ///< odd
    int nb_channels;
    uint8_t shifts[FRACTAL_ZOOM_MAX_LAYERS];
    const int16_t *weights;             ///< layer after layer
    const FractalZoomChannel *channels; ///< likewise, but for the last
} FractalZoomNetwork;

extern const FractalZoomNetwork ff_fractal_zoom_small;
extern const FractalZoomNetwork ff_fractal_zoom_medium;
extern const FractalZoomNetwork ff_fractal_zoom_large;

/** A network that is set for one quantiser step. */
typedef struct FractalDoubler {
    FractalLayer layers[FRACTAL_ZOOM_MAX_LAYERS];
    int nb_layers;
    int smooth; ///< the roughness up to which a cell is only interpolated
} FractalDoubler;

/** @param step how coarsely the input was coded, in 1/256 of an 8-bit sample */
void ff_fractal_doubler_init(FractalDoubler *doubler, const FractalZoomDSP *dsp,
                             const FractalZoomNetwork *network, int step);

/** The input that a rectangle of output needs. */
FractalRect ff_fractal_double_input(const FractalZoomNetwork *network, FractalRect rect);

/**
 * Make dst hold at least a rectangle of src doubled.
 *
 * @param rows room to work in
 */
int ff_fractal_double(const FractalZoomDSP *dsp, const FractalDoubler *doubler, FractalPlane *dst,
                      FractalRect rect, const FractalPlane *src, FractalPlane *rows);

#endif /* AVCODEC_FRACTAL_ZOOM_NETWORK_H */
