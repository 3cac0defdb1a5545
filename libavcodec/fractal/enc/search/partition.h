/*
 * Fractal encoder: choosing the partition
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ENC_SEARCH_PARTITION_H
#define AVCODEC_FRACTAL_ENC_SEARCH_PARTITION_H

#include "search.h"

/** The best way found to code a box. */
typedef struct FractalNode {
    FractalChoice whole; ///< as one block
    int64_t cost;        ///< with the split
    FractalMap map;      ///< its best map, whether chosen or not; none if the scale is 0
    FractalCopy copy;    ///< likewise; none if all 0
    int angle;           ///< or -1
    int may_repeat;      ///< a ranked map came close to winning here, or else in the parent
    unsigned sb;         ///< the number of the search that filled it in
    int split;
} FractalNode;

int ff_fractal_partition_init(FractalSearch *s, int pure, int max_frames);

/** Search a superblock box. Until the next call, ff_fractal_node() then tells what was chosen. */
void ff_fractal_partition(FractalSearch *s, FractalBox sb);

/** Choose again how to code a leaf, now that all before it is painted. */
void ff_fractal_reconsider(FractalSearch *s, const FractalSite *site, FractalNode *node);

FractalNode *ff_fractal_node(const FractalSearch *s, FractalBox box);

#endif /* AVCODEC_FRACTAL_ENC_SEARCH_PARTITION_H */
