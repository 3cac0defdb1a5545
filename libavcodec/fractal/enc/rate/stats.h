/*
 * What the first pass tells the second
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ENC_RATE_STATS_H
#define AVCODEC_FRACTAL_ENC_RATE_STATS_H

#include "libavcodec/fractal/enc/port.h"

#include "libavcodec/fractal/enc/config/settings.h"

#define FRACTAL_STATS_SIZE 192                     ///< bytes that one frame's text can take
#define FRACTAL_MAX_GAP    (3600LL * AV_TIME_BASE) ///< longer gaps count as this

typedef struct FractalPassRecord {
    int crf;      ///< in 1/256, without the offset from propagation
    int64_t bits; ///< in a group, an equal share
    int64_t gap;  ///< microseconds since the frame before
} FractalPassRecord;

/** Write a frame's line, after a heading if it is the first. */
void ff_fractal_write_stats(char text[FRACTAL_STATS_SIZE], const FractalSettings *settings,
                            int64_t number, const FractalPassRecord *record);

/**
 * @param records set to an array that the caller frees, even after a failure
 * @return how many there are, at least 1, or a negative error code after logging its cause
 */
int ff_fractal_read_stats(FractalPassRecord **records, const FractalSettings *settings);

#endif /* AVCODEC_FRACTAL_ENC_RATE_STATS_H */
