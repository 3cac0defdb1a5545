/*
 * Fractal codec: which coding tools a picture has
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "tools.h"

FractalTools ff_fractal_tools(const FractalSequenceHeader *seq)
{
    FractalTools tools = {
        .log2_min_block    = seq->format.pure ? 1 : 2,
        .coefficients      = !seq->format.pure && !seq->format.exact,
        .chroma_taps       = 8,
        .log2_byte_samples = 13,
        .counted_planes    = ff_fractal_nb_planes(&seq->format),
    };

    tools.pure_ranges = seq->version >= 3 && seq->format.pure;
    if (seq->version >= 2) {
        tools.ref_slots         = 1;
        tools.tile_domains      = 1;
        tools.empty_tiles       = !seq->format.alpha && !seq->format.exact;
        tools.mirrored_delta    = 1;
        tools.residual_dc       = 1;
        tools.slice_contexts    = 1;
        tools.group_priors      = !seq->format.exact;
        tools.chroma_taps       = 4;
        tools.log2_byte_samples = 14;
        tools.counted_planes    = 1;
    }
    if (seq->version >= 3) {
        tools.rounded_taps    = 1;
        tools.max_drift       = 4;
        tools.free_angles     = 1;
        tools.closed_anchors  = 1;
        tools.transform_skip  = 1;
        tools.more_candidates = 1;
    }
    tools.indexed_tiles = seq->version >= 3 && seq->format.exact && seq->format.depth == 8 &&
                          (seq->format.layout == FRACTAL_GRAY || seq->format.layout == FRACTAL_RGB);
    return tools;
}
