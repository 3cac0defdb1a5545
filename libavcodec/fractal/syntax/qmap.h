/*
 * Fractal codec: each block's quantiser
 * See doc/format.md, section 2.3.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_SYNTAX_QMAP_H
#define AVCODEC_FRACTAL_SYNTAX_QMAP_H

#include "header.h"

#define FRACTAL_QMAP_UNIT   16 ///< quantiser indices that an offset counts: a quarter of an octave
#define FRACTAL_MAX_QOFFSET 80

/** An offset of the quantiser for each square of the picture, as FractalHeader.log2_qcell says. */
typedef struct FractalQMap {
    int8_t *offsets;
    ptrdiff_t stride;
} FractalQMap;

/**
 * What a square's offset is predicted from: those to its left and above it.
 *
 * @param left,up how far back they lie; 0 for one that is outside the tile
 */
static inline int ff_fractal_expected_qoffset(const int8_t *at, int left, ptrdiff_t up)
{
    const int a = left ? at[-left] : up ? at[-up] : 0, b = up ? at[-up] : a;

    return a + (b - a) / 2;
}

int ff_fractal_varied_qindex(const FractalHeader *header, const FractalQMap *qmap, int plane,
                             FractalBox box);

/** The quantiser index of a box that lies in the picture. */
static inline int ff_fractal_box_qindex(const FractalHeader *header, const FractalQMap *qmap,
                                        int plane, FractalBox box)
{
    return header->log2_qcell || header->nb_rois
               ? ff_fractal_varied_qindex(header, qmap, plane, box)
               : ff_fractal_offset_qindex(header, plane, 0);
}

#endif /* AVCODEC_FRACTAL_SYNTAX_QMAP_H */
