/*
 * fractalinfo: where a range takes its samples from
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef FFTOOLS_FRACTALINFO_DOMAINS_H
#define FFTOOLS_FRACTALINFO_DOMAINS_H

#include "ranges.h"

#define QUARTERS 4 ///< a domain may lie between samples

/** Whether a range is predicted from its own plane: by shrinking, as a copy or by intra prediction.
 */
int has_map(const Range *range);

/**
 * The domains of a shrinking map or a copy, in quarters of a sample. They are
 * those of the whole block, and may reach outside the picture.
 *
 * @return how many there are; 0 for any other kind
 */
int find_domains(Rect domains[2], const Range *range);

/**
 * The way from an angular block's samples to the border that they continue.
 * Its longer part is FRACTAL_ANGULAR_PHASES.
 *
 * @return 0 if the range is not an angular block
 */
int find_direction(Point *direction, const Range *range);

#endif /* FFTOOLS_FRACTALINFO_DOMAINS_H */
