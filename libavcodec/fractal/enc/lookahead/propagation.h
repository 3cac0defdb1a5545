/*
 * Fractal encoder: finer steps for what later frames draw on
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ENC_LOOKAHEAD_PROPAGATION_H
#define AVCODEC_FRACTAL_ENC_LOOKAHEAD_PROPAGATION_H

#include "lookahead.h"
#include "libavcodec/fractal/enc/analysis/steps.h"

/**
 * Weigh each cell of some planned frames by how much of its error the others inherit.
 *
 * @param end  the frame after the last, which ends a run
 * @param base the crf of the stream, in 1/256
 */
void ff_fractal_propagate(FractalLookahead *la, int64_t first, int64_t end, int base);

/** The same for one frame, supposing that the frames to come will change as it did. */
void ff_fractal_propagate_blindly(FractalLookaheadFrame *la_frame, int base);

/** How much higher than the stream's a weighed frame's crf should be, in 1/256. */
int ff_fractal_propagation_offset(const FractalLookaheadFrame *la_frame);

/** About how many bits it will take. */
int64_t ff_fractal_guess_bits(const FractalLookaheadFrame *la_frame, int base);

/** Add the quantiser offsets by which its parts depart from that. */
void ff_fractal_add_propagation_offsets(FractalSteps *steps, const FractalLookaheadFrame *la_frame);

#endif /* AVCODEC_FRACTAL_ENC_LOOKAHEAD_PROPAGATION_H */
