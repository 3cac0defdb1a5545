/*
 * fractalinfo: counting bits and area
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef FFTOOLS_FRACTALINFO_TALLY_H
#define FFTOOLS_FRACTALINFO_TALLY_H

#include "input.h"
#include "ranges.h"

/** Beside FractalField, what else a packet's bits go to. */
enum {
    FIELD_HEADER = FRACTAL_NB_FIELDS,
    FIELD_METADATA,
    FIELD_FRAMING, ///< the tiles' lengths, checksums, last bits and padding
    FIELD_DAMAGED,
    NB_FIELDS,
};

/** Areas are in samples. */
typedef struct PlaneTally {
    int64_t blocks;
    int64_t samples;
    int64_t area[NB_KINDS];
    int64_t with_coeffs;
    int64_t in_regions; ///< of more than one block
} PlaneTally;

typedef struct Tally {
    int64_t frames, damaged_frames;
    int64_t bytes;
    int64_t bits[NB_FIELDS];
    PlaneTally planes[FRACTAL_MAX_PLANES];
} Tally;

/** Add the frame at hand. */
void tally_frame(Tally *tally, const Input *in);

#endif /* FFTOOLS_FRACTALINFO_TALLY_H */
