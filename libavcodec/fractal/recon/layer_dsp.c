/*
 * Fractal codec: a layer of a convolutional network
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/port.h"

#include "layer_dsp.h"

#define BATCH FRACTAL_LAYER_BATCH

static av_always_inline int activate(const FractalLayer *layer, int output, int sum)
{
    const int value = av_clip_int16((sum + layer->biases[output]) >> layer->shift);

    return value < 0 && layer->rectify ? (value * layer->slopes[output] + (1 << 14)) >> 15 : value;
}

/* The loops of fixed length are for compilers to turn into vector code. */
static void convolve_c(int16_t *restrict dst, ptrdiff_t stride, const int16_t *const *sources,
                       const FractalLayer *layer, int width)
{
    for (int x = 0; x < width; x += BATCH) {
        int sums[FRACTAL_MAX_CHANNELS][BATCH] = { { 0 } };
        const int16_t *weights                = layer->weights;

        for (int s = 0; s < layer->nb_sources; s++) {
            int16_t first[BATCH], second[BATCH];

            for (int i = 0; i < BATCH; i++) {
                first[i]  = sources[s][2 * (x + i)];
                second[i] = sources[s][2 * (x + i) + 1];
            }
            for (int o = 0; o < layer->nb_outputs; o++, weights += 2)
                for (int i = 0; i < BATCH; i++)
                    sums[o][i] += first[i] * weights[0] + second[i] * weights[1];
        }
        for (int o = 0; o < layer->nb_outputs; o++)
            for (int i = 0; i < BATCH; i++)
                dst[o / 2 * stride + 2 * (x + i) + o % 2] = activate(layer, o, sums[o][i]);
    }
}

static void add_c(int16_t *restrict dst, const int16_t *changes, int width, int least, int strength)
{
    for (int x = 0; x < width; x++)
        if (FFABS(changes[x]) > least)
            dst[x] = av_clip_int16(dst[x] + ((changes[x] * strength + 4) >> 3));
}

av_cold void ff_fractal_layer_dsp_init(FractalLayerDSP *dsp)
{
    dsp->convolve = convolve_c;
    dsp->add      = add_c;
#if FRACTAL_AVX2
    ff_fractal_layer_dsp_init_x86(dsp);
#elif FRACTAL_SIMD128
    ff_fractal_layer_dsp_init_simd128(dsp);
#endif
}
