/*
 * Fractal encoder: finding what frames have in common to the bit
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ENC_LOOKAHEAD_HASHES_H
#define AVCODEC_FRACTAL_ENC_LOOKAHEAD_HASHES_H

#include "libavcodec/fractal/enc/input/frame.h"

#include "flow.h"

#define FRACTAL_LOG2_MARKS 10

/**
 * A position that is chosen by the hash of its samples, so that any frame with the same samples
 * marks the same spot. The displacements of matching marks reveal scrolling.
 */
typedef struct FractalMark {
    uint32_t hash; ///< UINT32_MAX if there is none
    int16_t x, y;  ///< x is negative if there is more than one such place
} FractalMark;

/** Hashes of a frame, for finding static blocks and scrolling. */
typedef struct FractalFrameHashes {
    uint64_t *sbs; ///< a hash of all planes under each superblock of luma
    unsigned sbs_size;
    int columns, count;
    int is_screen;     ///< it is flat between hard edges; only then it has marks
    int static_frames; ///< for how many frames most superblocks have stayed as they are
    FractalMark marks[1 << FRACTAL_LOG2_MARKS];
} FractalFrameHashes;

/** @param before of the frame before, or NULL */
int ff_fractal_hash_frame(FractalFrameHashes *hashes, const FractalFrameHashes *before,
                          const FractalJobs *jobs, const FractalInput *frame);

/** Find the commonest non-zero displacements between two frames' marks. */
FractalScrolls ff_fractal_find_scrolls(const FractalFrameHashes *now,
                                       const FractalFrameHashes *other);

#endif /* AVCODEC_FRACTAL_ENC_LOOKAHEAD_HASHES_H */
