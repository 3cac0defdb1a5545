/*
 * Fractal encoder: which frames are predicted from which
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ENC_LOOKAHEAD_HIERARCHY_H
#define AVCODEC_FRACTAL_ENC_LOOKAHEAD_HIERARCHY_H

#include "lookahead.h"

/*
 * A mini-GOP ends with an anchor, which is coded first and predicted from the anchor before. The
 * frame in the middle is then predicted from both, and so on in each half.
 */

/** The frame between two others that is coded first. */
static inline int64_t ff_fractal_middle(int64_t before, int64_t after)
{
    return before + (after - before) / 2;
}

/**
 * Give the frames of the next mini-GOP their roles, and find their motion and prediction errors.
 *
 * @param first its first frame, which is no key frame
 * @param most how many it may have
 * @return how many it has, or a negative error code
 */
int ff_fractal_plan_minigop(FractalLookahead *la, int64_t first, int most);

/** The same for an anchor, and a bridge of frames that are predicted from it and the one before. */
int ff_fractal_plan_bridge(FractalLookahead *la, int64_t before, int64_t anchor);

/** The same for a key frame. */
int ff_fractal_plan_key(FractalLookahead *la, int64_t number);

/**
 * The same without a lookahead, for a frame that is predicted only from earlier ones. Every few
 * frames get a larger span, and so a finer quantiser, to serve as references.
 *
 * @param index frames since the key frame
 */
int ff_fractal_plan_alone(FractalLookahead *la, int64_t number, int index);

#endif /* AVCODEC_FRACTAL_ENC_LOOKAHEAD_HIERARCHY_H */
