/*
 * Fractal codec: what the syntax knows of other frames
 * See doc/format.md, section 10.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_SYNTAX_MOTION_FIELD_H
#define AVCODEC_FRACTAL_SYNTAX_MOTION_FIELD_H

#include "block.h"

#define FRACTAL_LOG2_FIELD_CELL 3 ///< the motion field keeps one vector for 8x8 samples
#define FRACTAL_MAX_AGE         64

struct FractalPicture;

/** A vector that outlives its picture's references. */
typedef struct FractalTimedVector {
    int16_t x, y;
    int16_t age; ///< of the frame that it pointed into
} FractalTimedVector;

/** What a picture leaves beside its samples. */
typedef struct FractalMotionField {
    int has_field; ///< it was an inter picture of one frame
    FractalTimedVector *vectors;
    ptrdiff_t field_stride;
    uint8_t *mask; ///< its FractalOpacity
    unsigned field_size, mask_size;
} FractalMotionField;

/** An inter picture's references. Of several frames, the farthest from each counts. */
typedef struct FractalRefInfo {
    int nb_refs;
    int ages[FRACTAL_MAX_REFS]; ///< how many frames ago each was; negative if it is yet to come
    const FractalMotionField *fields[FRACTAL_MAX_REFS];
    int ahead; ///< the first that is yet to come, or else 0
} FractalRefInfo;

/** Make room for what a picture leaves. Its tiles need not be parsed yet. */
int ff_fractal_motion_field_prepare(FractalMotionField *field, const struct FractalPicture *pic);

void ff_fractal_store_tile_motion(FractalMotionField *field, const struct FractalPicture *pic,
                                  int tile);
void ff_fractal_motion_field_free(FractalMotionField *field);

/** The vector to a reference at a velocity. */
static inline FractalVector ff_fractal_scale_vector(const FractalRefInfo *past,
                                                    FractalTimedVector v, int ref)
{
    const int from = FFABS(v.age), to = v.age < 0 ? -past->ages[ref] : past->ages[ref];

    if (from == FFABS(to))
        return (FractalVector){ to < 0 ? av_clip_int16(-v.x) : v.x,
                                to < 0 ? av_clip_int16(-v.y) : v.y, ref };
    return (FractalVector){ av_clip_int16(ROUNDED_DIV(v.x * to, from)),
                            av_clip_int16(ROUNDED_DIV(v.y * to, from)), ref };
}

/** The vector of the same speed to another reference. */
static inline FractalVector ff_fractal_retarget_vector(const FractalRefInfo *past, FractalVector v,
                                                       int ref)
{
    return ff_fractal_scale_vector(past, (FractalTimedVector){ v.x, v.y, past->ages[v.ref] }, ref);
}

/** The motion at a luma sample if all goes on as it did in a reference. */
FractalMotion ff_fractal_temporal_candidate(const FractalRefInfo *past, int x, int y);

#endif /* AVCODEC_FRACTAL_SYNTAX_MOTION_FIELD_H */
