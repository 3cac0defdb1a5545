/*
 * Fractal encoder: finding near repeats, by full search
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ENC_SEARCH_BLOCK_MATCHING_H
#define AVCODEC_FRACTAL_ENC_SEARCH_BLOCK_MATCHING_H

#include "search.h"

#define FRACTAL_MAX_MATCHES 12

#define FRACTAL_DETAIL_SCALES 2
#define FRACTAL_MAX_SCAN      512

/** The fine detail of a picture's luma, in 8 bits, at full and at half size. It starts zeroed. */
typedef struct FractalDetails {
    struct FractalDetail {
        uint8_t *buffer, *data;
        unsigned capacity;
        ptrdiff_t stride;
    } scales[FRACTAL_DETAIL_SCALES];
    uint16_t rates[2 * FRACTAL_MAX_SCAN + 1]; ///< of each distance along an axis
} FractalDetails;

/** @param planes luma at each scale, with its margins filled */
int ff_fractal_find_details(FractalDetails *details, const FractalWorkspace *work,
                            const FractalPlane *const *planes, int step);
void ff_fractal_details_free(FractalDetails *details);

int ff_fractal_block_matcher_init(FractalSearch *s);

/** Find the likest domain for each square of a superblock. */
void ff_fractal_scan_sb(FractalSearch *s, FractalBox sb);

/** List the block vectors of the squares that are about a box's size. @return how many */
int ff_fractal_find_matches(FractalSearch *s, FractalBox box,
                            FractalBlockVector found[FRACTAL_MAX_MATCHES]);

#endif /* AVCODEC_FRACTAL_ENC_SEARCH_BLOCK_MATCHING_H */
