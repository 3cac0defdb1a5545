/*
 * Fractal codec: a layer of a network, for any width of vector
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

/*
 * The including file defines Vector, TARGET, NAME(), and OP() for an intrinsic
 * without its prefix.
 */

#define PAIRS ((int)sizeof(Vector) / 4)

static av_always_inline TARGET Vector NAME(load)(const int16_t *src)
{
    Vector v;

    memcpy(&v, src, sizeof(v));
    return v;
}

/** From the sums of two outputs to a row of their pairs. */
static av_always_inline TARGET void NAME(finish)(int16_t *dst, Vector first, Vector second,
                                                 const FractalLayer *layer, int output)
{
    const __m128i shift = _mm_cvtsi32_si128(layer->shift);
    const Vector packed =
        OP(packs_epi32)(OP(sra_epi32)(first, shift), OP(sra_epi32)(second, shift));
    Vector pairs = OP(shuffle_epi8)(packed, NAME(load)(pair_order));

    if (layer->rectify)
        pairs = OP(max_epi16)(
            pairs, OP(mulhrs_epi16)(pairs, OP(set1_epi32)(AV_RN32(layer->slopes + output))));
    memcpy(dst, &pairs, sizeof(pairs));
}

static TARGET void NAME(convolve)(int16_t *restrict dst, ptrdiff_t stride,
                                  const int16_t *const *sources, const FractalLayer *layer,
                                  int width)
{
    for (int x = 0; x < 2 * width; x += 4 * PAIRS) {
        for (int o = 0; o < layer->nb_outputs; o += 4) {
            const int16_t *weights = layer->weights + 2 * o;
            Vector left[4], right[4];

            UNROLL
            for (int i = 0; i < 4; i++)
                left[i] = right[i] = OP(set1_epi32)(layer->biases[o + i]);
            for (int s = 0; s < layer->nb_sources; s++, weights += 2 * layer->nb_outputs) {
                const Vector a = NAME(load)(sources[s] + x);
                const Vector b = NAME(load)(sources[s] + x + 2 * PAIRS);

                UNROLL
                for (int i = 0; i < 4; i++) {
                    const Vector pair = OP(set1_epi32)(AV_RN32(weights + 2 * i));

                    left[i]  = OP(add_epi32)(left[i], OP(madd_epi16)(a, pair));
                    right[i] = OP(add_epi32)(right[i], OP(madd_epi16)(b, pair));
                    KEEP(left[i], right[i]);
                }
            }
            UNROLL
            for (int i = 0; i < 4; i += 2) {
                int16_t *row = dst + (o + i) / 2 * stride + x;

                NAME(finish)(row, left[i], left[i + 1], layer, o + i);
                NAME(finish)(row + 2 * PAIRS, right[i], right[i + 1], layer, o + i);
            }
        }
    }
}

#undef PAIRS
#undef Vector
#undef TARGET
#undef NAME
#undef OP
