/*
 * Fractal encoder: which squares of an exact picture look drawn
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "cells.h"

#define LOG2_SEEN 16
#define ROUGH     8 ///< gradients up to this may be noise, and are not looked up

/** A square may be drawn if the pattern around one in so many of its edges was seen before. */
#define KNOWN_SHARE 12

static uint32_t pattern_at(const uint16_t *at, ptrdiff_t up)
{
    const uint32_t sides   = at[0] | at[-1] << 10 | at[-up] << 20;
    const uint32_t corners = at[-up - 1] | at[1 - up] << 10;

    return ((sides * 0x9E3779B1U + corners) * 0x85EBCA6BU + at[-2]) * 0x2C9277B5U;
}

static int classify_square(const FractalPackedPlane *pp, FractalRect r, int z, uint32_t *seen)
{
    int uneven = 0, rough = 0, known = 0;

    for (int y = r.y; y < r.y + r.height; y++) {
        for (const uint16_t *at = ff_fractal_packed_at(pp, r.x, y, z), *end = at + r.width;
             at < end; at++) {
            const int change = FFABS(at[0] - at[-1]) + FFABS(at[0] - at[-pp->stride]);

            uneven += change > 0;
            if (change > ROUGH) {
                const uint32_t pattern = pattern_at(at, pp->stride);

                rough++;
                known += seen[pattern >> (32 - LOG2_SEEN)] == pattern;
                seen[pattern >> (32 - LOG2_SEEN)] = pattern;
            }
        }
    }
    rough += uneven / 8;
    if (uneven * 8 < r.width * r.height)
        return FRACTAL_BLANK;
    return known * KNOWN_SHARE > rough || uneven * 2 < r.width * r.height ? FRACTAL_PERHAPS_DRAWN
                                                                          : FRACTAL_NOT_DRAWN;
}

int ff_fractal_classify_squares(const FractalCells *c)
{
    const FractalPackedPlane *pp = &c->tp->samples;
    FractalSquare *square        = c->squares;
    uint32_t *seen;

    if (pp->maxval >= FRACTAL_MAX_COLOURS)
        return 0;
    if (!(seen = av_calloc(1 << LOG2_SEEN, sizeof(*seen))))
        return AVERROR(ENOMEM);
    for (int z = 0; z < c->job->pic->header.frames; z++)
        for (int y = 0; y < pp->height; y += FRACTAL_SQUARE)
            for (int x = 0; x < pp->width; x += FRACTAL_SQUARE)
                square++->class = classify_square(
                    pp, ff_fractal_visible_square(pp, x, y, FRACTAL_SQUARE), z, seen);
    av_free(seen);
    return 0;
}
