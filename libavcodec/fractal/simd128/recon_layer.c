/*
 * Fractal codec: a layer of a network, in vectors of 128 bits
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/port.h"

#if FRACTAL_SIMD128

#include "libavcodec/fractal/recon/layer_dsp.h"

#include "vector.h"

/** From the sums of two outputs to their pairs. */
static av_always_inline Shorts activate(Dots first, Dots second, const FractalLayer *layer,
                                        int output)
{
    const Wide sums    = { total(first) + layer->biases[output],
                           total(second) + layer->biases[output + 1] };
    const Shorts apart = descale(sums, layer->shift);
    const Shorts pairs = shuffle(apart, apart, 0, 4, 1, 5, 2, 6, 3, 7);

    return layer->rectify ? max16(pairs, mul15(pairs, splat_pair(layer->slopes + output))) : pairs;
}

static void convolve(int16_t *restrict dst, ptrdiff_t stride, const int16_t *const *sources,
                     const FractalLayer *layer, int width)
{
    for (int x = 0; x < 2 * width; x += 16) {
        for (int o = 0; o < layer->nb_outputs; o += 4) {
            const int16_t *weights = layer->weights + 2 * o;
            Dots left[4] = { 0 }, right[4] = { 0 };

            for (int s = 0; s < layer->nb_sources; s++, weights += 2 * layer->nb_outputs) {
                const Shorts a = load(sources[s] + x), b = load(sources[s] + x + 8);

                FRACTAL_UNROLL
                for (int i = 0; i < 4; i++) {
                    const Shorts pair = splat_pair(weights + 2 * i);

                    left[i]  = add_dots(left[i], a, pair);
                    right[i] = add_dots(right[i], b, pair);
                }
            }
            FRACTAL_UNROLL
            for (int i = 0; i < 4; i += 2) {
                int16_t *row = dst + (o + i) / 2 * stride + x;

                store(row, activate(left[i], left[i + 1], layer, o + i));
                store(row + 8, activate(right[i], right[i + 1], layer, o + i));
            }
        }
    }
}

av_cold void ff_fractal_layer_dsp_init_simd128(FractalLayerDSP *dsp)
{
    if (av_get_cpu_flags() & AV_CPU_FLAG_NEON)
        dsp->convolve = convolve;
}

#endif /* FRACTAL_SIMD128 */
