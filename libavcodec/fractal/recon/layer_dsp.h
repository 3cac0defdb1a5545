/*
 * Fractal codec: a layer of a convolutional network
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_RECON_LAYER_DSP_H
#define AVCODEC_FRACTAL_RECON_LAYER_DSP_H

#include <stddef.h>
#include <stdint.h>

/** The kernel may round its width up to a multiple of this, both to read and to write. */
#define FRACTAL_LAYER_BATCH 32

#define FRACTAL_MAX_CHANNELS 32

/* Within these, no sum overflows, whatever the samples. */
#define FRACTAL_MAX_WEIGHT_SUM 48000 ///< of the magnitudes of one output's weights or taps
#define FRACTAL_MAX_BIAS       (1 << 29)

/**
 * A layer of a network. Its input and output are rows of pairs: the two values of one place lie
 * side by side.
 */
typedef struct FractalLayer {
    const int16_t *weights; ///< for each source, for each output, a pair
    int nb_sources;
    int nb_outputs; ///< a multiple of 4
    int shift;      ///< of the sums, which then saturate
    int rectify;    ///< multiply negative outputs by their slopes
    int32_t biases[FRACTAL_MAX_CHANNELS];
    int16_t slopes[FRACTAL_MAX_CHANNELS]; ///< in 1/32768, and above -1
} FractalLayer;

typedef struct FractalLayerDSP {
    /** Run a layer along a row. Outputs 2i and 2i + 1 go to the pairs at dst + i * stride. */
    void (*convolve)(int16_t *dst, ptrdiff_t stride, const int16_t *const *sources,
                     const FractalLayer *layer, int width);

    /**
     * Add the changes whose magnitude is above least, times a strength in eighths, up to 15. width
     * is rounded up to a multiple of 16.
     */
    void (*add)(int16_t *dst, const int16_t *changes, int width, int least, int strength);
} FractalLayerDSP;

void ff_fractal_layer_dsp_init(FractalLayerDSP *dsp);
void ff_fractal_layer_dsp_init_x86(FractalLayerDSP *dsp);
void ff_fractal_layer_dsp_init_simd128(FractalLayerDSP *dsp);

#endif /* AVCODEC_FRACTAL_RECON_LAYER_DSP_H */
