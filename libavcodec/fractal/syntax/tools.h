/*
 * Fractal codec: which coding tools a picture has
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_SYNTAX_TOOLS_H
#define AVCODEC_FRACTAL_SYNTAX_TOOLS_H

#include "header.h"

/**
 * What follows from a picture's version and profile. Only the header's own syntax looks at the
 * version; everything else asks here.
 */
typedef struct FractalTools {
    int log2_min_block; ///< of a block's side
    int coefficients;   ///< blocks may have transform coefficients

    /* All but version 1 have these. */
    int ref_slots;      ///< references are named slots, not the last few frames
    int tile_domains;   ///< a domain lies in its range's tile
    int empty_tiles;    ///< an inter tile of no bytes repeats the first reference
    int mirrored_delta; ///< one difference may move both vectors of a motion
    int residual_dc;    ///< every predicted block may have a DC coefficient, not only a moved one
    int slice_contexts; ///< earlier slices of a box are a context for its coefficients
    int group_priors;   ///< pictures of several frames have priors of their own
    int chroma_taps;    ///< of the interpolation filter for chroma's motion

    /* Since version 3. */
    int rounded_taps; ///< motion is interpolated by FractalDSP.move()
    int max_drift;   ///< quarters of a sample by which skips' vectors may differ without deblocking
    int free_angles; ///< intra blocks may be angular in a plane without copies too
    int closed_anchors; ///< no picture that only looks back refers to one that looks ahead

    int transform_skip;  ///< is a choice in planes with palettes
    int more_candidates; ///< for motion: from above on the right, and the mean of two

    int indexed_tiles; ///< an exact tile may be a table of colours and an index for each pixel
    int pure_ranges;   ///< pure has scales, contexts and priors that suit its many small ranges

    /* A key tile has a byte for every 2^log2_byte_samples samples of its first counted_planes. */
    int log2_byte_samples, counted_planes;
} FractalTools;

FractalTools ff_fractal_tools(const FractalSequenceHeader *seq);

#endif /* AVCODEC_FRACTAL_SYNTAX_TOOLS_H */
