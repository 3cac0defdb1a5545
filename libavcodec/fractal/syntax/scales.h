/*
 * Fractal codec: syntax of the contrast scales of maps
 * See doc/format.md, section 5.3.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_SYNTAX_SCALES_H
#define AVCODEC_FRACTAL_SYNTAX_SCALES_H

#include "coder.h"
#include "neighbours.h"

/* See coder.h: these functions read, write or count bits, as the including file chooses. */

/** How a domain's place is signalled. */
enum FractalOrigin {
    FRACTAL_COPIED, ///< as one of the candidates
    FRACTAL_NEAR,   ///< as an offset from the concentric domain
    FRACTAL_FAR,    ///< as a point of the tile's lattice
    FRACTAL_FROM_LUMA,
};

/** log2 of the steps of evenly spaced scales, in sixteenths. Only the largest need fine ones. */
static inline int scale_shift(FractalBox box)
{
    return ff_fractal_log2_volume(box) < 11;
}

/**
 * A small range has little contrast to get right, so its scale needs only a few steps of equal
 * ratio, however strong its domain is.
 *
 * @return log2 of the number of those steps, or 0 if the box's scales are evenly spaced
 */
static inline int geometric_scale_bits(const FractalPicture *pic, FractalBox box)
{
    return !pic->tools.pure_ranges || !scale_shift(box) ? 0
           : ff_fractal_log2_volume(box) <= 4           ? 3
                                                        : 4;
}

/** Those scales, in sixteenths. */
static inline const uint8_t *geometric_scales(int bits)
{
    static const uint8_t scales[2][16] = {
        { 2, 4, 6, 8, 11, 16, 22, 32 },
        { 1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 14, 16, 19, 23, 27, 32 },
    };

    return scales[bits - 3];
}

/** The index of the one that is nearest to a magnitude, which counts 1/32. */
static inline int nearest_geometric_scale(int bits, int magnitude)
{
    const uint8_t *scales = geometric_scales(bits);
    int index             = 0;

    for (int step = 1 << bits >> 1; step; step >>= 1)
        index += magnitude >= scales[index + step - 1] + scales[index + step] ? step : 0;
    return index;
}

static inline int code_even_scale(FractalCoder *c, FractalWeights *w, FractalBox box, int origin,
                                  int scale)
{
    const int shift    = scale_shift(box);
    const int negative = code_bit(c, CONTEXT(&w->scale_sign[origin]), scale < 0);
    const int steps    = code_tree(c, CONTEXT(w->scale_origin[origin], w->scale_size[shift]),
                                   5 - shift, (FFABS(scale) >> shift) - 1);

    return (negative ? -1 : 1) * ((steps + 1) << shift);
}

/**
 * @param size the box's size class
 * @param like the scale of a neighbour that this one is likely to resemble, or 0
 */
static inline int code_scale(FractalCoder *c, FractalWeights *w, const FractalSite *s, int size,
                             int origin, int like, int scale)
{
    const int bits = geometric_scale_bits(s->pic, s->box), fine = bits > 3;
    int negative, likeness, index;

    if (!bits)
        return code_even_scale(c, w, s->box, origin, scale);
    negative = code_bit(c,
                        CONTEXT(&w->geometric_sign[origin][size],
                                &w->geometric_sign_like[origin][(like > 0) + 2 * (like < 0)]),
                        scale < 0);
    likeness = like && (like < 0) == negative ? 1 + av_log2(like * like / 4) : 0;
    index    = code_tree(c,
                         CONTEXT(w->geometric_origin[fine][origin], w->geometric_size[fine][size],
                                 w->geometric_like[fine][FFMIN(likeness, 7)]),
                         bits, nearest_geometric_scale(bits, 2 * FFABS(scale)));
    return (negative ? -1 : 1) * geometric_scales(bits)[index];
}

#endif /* AVCODEC_FRACTAL_SYNTAX_SCALES_H */
