/*
 * libfractal: between the coded picture and the upright one
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "orientation.h"

int ff_fractal_orientation(FractalSpan matrix)
{
    int64_t m[5]; // x' = m[0] x + m[3] y, and y' = m[1] x + m[4] y

    if (matrix.size != 9 * sizeof(int32_t))
        return 0;
    for (size_t i = 0; i < FF_ARRAY_ELEMS(m); i++)
        m[i] = (int32_t)AV_RB32(matrix.data + 4 * i);
    if (FFABS(m[1]) > FFABS(m[0]))
        return FRACTAL_TRANSPOSE | (m[3] < 0) * FRACTAL_FLIP_X | (m[1] < 0) * FRACTAL_FLIP_Y;
    return (m[0] < 0) * FRACTAL_FLIP_X | (m[4] < 0) * FRACTAL_FLIP_Y;
}

int ff_fractal_exif_orientation(int orientation)
{
    static const uint8_t numbers[8] = { 1, 2, 4, 3, 5, 6, 8, 7 };

    return numbers[orientation];
}

static FractalRect transpose(FractalRect r, int orientation)
{
    return orientation & FRACTAL_TRANSPOSE ? (FractalRect){ r.y, r.x, r.height, r.width } : r;
}

static FractalRect flip(FractalRect r, int orientation, int width, int height)
{
    const FractalRect all = transpose((FractalRect){ 0, 0, width, height }, orientation);

    if (orientation & FRACTAL_FLIP_X)
        r.x = all.width - r.x - r.width;
    if (orientation & FRACTAL_FLIP_Y)
        r.y = all.height - r.y - r.height;
    return r;
}

FractalRect ff_fractal_to_upright(FractalRect rect, int orientation, int width, int height)
{
    return flip(transpose(rect, orientation), orientation, width, height);
}

FractalRect ff_fractal_to_coded(FractalRect rect, int orientation, int width, int height)
{
    return transpose(flip(rect, orientation, width, height), orientation);
}
