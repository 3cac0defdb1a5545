/*
 * fractalinfo: the ranges that show in a frame
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef FFTOOLS_FRACTALINFO_RANGES_H
#define FFTOOLS_FRACTALINFO_RANGES_H

#include "libavcodec/fractal/decoder.h"

/** Beside those of ff_fractal_reported_kind(), for the blocks that stand in for a damaged tile's.
 */
enum {
    KIND_CONCEALED = FRACTAL_PALETTE + 1,
    NB_KINDS,
};

typedef struct Point {
    int x, y;
} Point;

typedef struct Rect {
    int x, y, w, h;
} Rect;

/** A block of the frame that the decoder has at hand. */
typedef struct Range {
    const FractalTilePlane *tp;
    const FractalBlock *block;
    Rect rect; ///< without what lies in the padding, and never empty
    int kind;

    int tile, next; ///< where next_range() goes on
} Range;

static inline Rect scale_rect(Rect r, int scale)
{
    return (Rect){ r.x * scale, r.y * scale, r.w * scale, r.h * scale };
}

/** A plane without its padding. */
Rect plane_rect(const FractalFormat *format, int plane);

/**
 * Step to a plane's next range, in coding order.
 *
 * @param range zeroed for the first
 * @return 0 if there are no more
 */
int next_range(const FractalDecoder *dec, int plane, Range *range);

/** Find the range that holds a sample. @return 0 if the plane has no such sample */
int find_range(const FractalDecoder *dec, int plane, Point sample, Range *range);

/** The name of a kind, in reports. */
const char *kind_name(int kind);

#endif /* FFTOOLS_FRACTALINFO_RANGES_H */
