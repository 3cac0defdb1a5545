/*
 * Fractal codec: reading the records of a .frac sequence
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVFORMAT_FRACRECORD_H
#define AVFORMAT_FRACRECORD_H

#include "frac.h"

/**
 * Read the head of a record.
 *
 * @param last the head of the frame before, or NULL if there is none to count from
 * @return AVERROR_INVALIDDATA if it is damaged, AVERROR_EOF if it is cut short; then the
 *         position is as it was
 */
int ff_frac_read_head(AVIOContext *pb, int version, FracHead *head, const FracHead *last);

/** Go on to the next sound head of a marked record, and read it. */
int ff_frac_find_head(AVIOContext *pb, FracHead *head, int64_t *position);

/** Read size bytes, or as many as there are. */
int ff_frac_read_body(AVIOContext *pb, AVPacket *pkt, int size);

/**
 * Read the body of the tags or the trailer, and leave its checksum off.
 *
 * @return AVERROR_INVALIDDATA if it is damaged, AVERROR_EOF if it is cut short
 */
int ff_frac_read_guarded(AVIOContext *pb, AVPacket *pkt, int size);

/**
 * Give the stream the totals and the index of the trailer, if one can be found from the file's
 * end. This moves the position.
 *
 * @param origin byte position of the signature
 */
int ff_frac_read_totals(AVIOContext *pb, int version, AVStream *st, int64_t origin);

#endif /* AVFORMAT_FRACRECORD_H */
