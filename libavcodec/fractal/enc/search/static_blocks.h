/*
 * Fractal encoder: the parts of a frame that have not changed
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ENC_SEARCH_STATIC_BLOCKS_H
#define AVCODEC_FRACTAL_ENC_SEARCH_STATIC_BLOCKS_H

#include "search.h"

/**
 * Decide which static blocks are good enough at a picture's quantiser and quantiser offsets.
 *
 * @return whether all superblocks have such a reference
 */
int ff_fractal_skip_static_blocks(FractalStaticBlock *static_blocks, const FractalHeader *header,
                                  const FractalSteps *steps);

/** The quantiser index that a superblock of luma is due. */
int ff_fractal_sb_qindex(const FractalHeader *header, const FractalSteps *steps, int sb);

/** Whether only held superblocks lie under a box. If so, and block is not NULL, it becomes their
 * copy. */
int ff_fractal_is_static(const FractalSearch *s, FractalBox box, FractalBlock *block);

#endif /* AVCODEC_FRACTAL_ENC_SEARCH_STATIC_BLOCKS_H */
