/*
 * Fractal codec: reading the head of a record in a .frac sequence
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_CONTAINER_RECORD_H
#define AVCODEC_FRACTAL_CONTAINER_RECORD_H

#include "layout.h"
#include "source.h"

#define FRAC_TOTALS_SIZE 16 ///< two numbers of 8 bytes end the trailer of either version

typedef struct FracRecord {
    FracHead head;
    int64_t position, body; ///< where its head and its body start
} FracRecord;

/** Takes numbers byte by byte, since a pipe may have no more yet, and keeps them for a check. */
typedef struct FracFields {
    const FracSource *source;
    int64_t position; ///< of the first byte
    uint8_t bytes[FRAC_MAX_HEAD_SIZE];
    int size;    ///< bytes read so far
    int error;   ///< the source's, or AVERROR_EOF; zeros are read from then on
    int invalid; ///< they break the syntax
} FracFields;

int64_t ff_frac_get_unsigned(FracFields *f);
int64_t ff_frac_get_signed(FracFields *f);

/**
 * Read the head of the record at record->position.
 *
 * @param last the head of the frame before, or NULL if there is none to count from
 * @return AVERROR_INVALIDDATA if it is damaged, or AVERROR_EOF if it is cut short; record->body is
 *         then the file's end
 */
int ff_frac_read_head(const FracSource *source, int version, FracRecord *record,
                      const FracHead *last);

#endif /* AVCODEC_FRACTAL_CONTAINER_RECORD_H */
