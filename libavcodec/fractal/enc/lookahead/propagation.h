/*
 * Fractal encoder: propagation, which gives finer steps to what later frames are predicted from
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
 * Weigh each cell of the planned frames by how much of its error propagates into the others, as
 * x264's macroblock tree does.
 *
 * @param end the frame after the last, which ends a mini-GOP
 * @param base the crf of the stream, in 1/256
 */
void ff_fractal_propagate(FractalLookahead *la, int64_t first, int64_t end, int base);

/** The same for one frame, supposing that the frames to come will change as it did. */
void ff_fractal_propagate_by_guess(FractalLookaheadFrame *la_frame, int base);

/** Instead of either: give every cell the weight that codes it at the stream's crf. */
void ff_fractal_weigh_evenly(FractalLookahead *la, int64_t first, int64_t end);

/** How much higher than the stream's a weighed frame's crf should be, in 1/256. */
int ff_fractal_propagation_offset(const FractalLookaheadFrame *la_frame);

/** Estimate the frame's size, from its cells' prediction errors and weights. */
int64_t ff_fractal_guess_bits(const FractalLookaheadFrame *la_frame, int base);

/** Add each cell's quantiser offset from the frame's mean. */
void ff_fractal_add_propagation_offsets(FractalSteps *steps, const FractalLookaheadFrame *la_frame);

/** Then give novel cells about the steps of an anchor, so that small things do not strobe. */
void ff_fractal_add_novelty_offsets(FractalSteps *steps, const FractalLookaheadFrame *la_frame);

#endif /* AVCODEC_FRACTAL_ENC_LOOKAHEAD_PROPAGATION_H */
