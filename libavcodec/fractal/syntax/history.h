/*
 * Fractal codec: what the syntax knows of earlier frames
 * See doc/format.md, section 10.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_SYNTAX_HISTORY_H
#define AVCODEC_FRACTAL_SYNTAX_HISTORY_H

#include "block.h"

#define FRACTAL_LOG2_FIELD_CELL 3 ///< the motion field keeps one vector for 8x8 samples

struct FractalPicture;

typedef struct FractalHistory {
    int nb_refs;
    int ages[FRACTAL_MAX_REFS]; ///< how many frames ago each reference was
    int keep_newest;            ///< the newest reference asked to be kept

    int follows_inter;    ///< the frame before was no key frame, and so left a field
    FractalVector *field; ///< its motion, over one frame's time
    ptrdiff_t field_stride;
    uint8_t *mask; ///< its FractalOpacity
    unsigned field_size, mask_size;
} FractalHistory;

/**
 * Make a picture the newest reference of the next.
 *
 * @return which reference it replaces, while those before that index move up
 *         by one, or a negative error code
 */
int ff_fractal_history_add(FractalHistory *past, const struct FractalPicture *pic);

void ff_fractal_history_free(FractalHistory *past);

/** The vector of the same speed to another reference. */
FractalVector ff_fractal_retarget_vector(const FractalHistory *past, FractalVector v, int ref);

#endif /* AVCODEC_FRACTAL_SYNTAX_HISTORY_H */
