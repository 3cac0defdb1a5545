/*
 * Fractal codec: changing a packet's metadata without coding it again
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_SYNTAX_REWRITE_H
#define AVCODEC_FRACTAL_SYNTAX_REWRITE_H

#include "chunks.h"
#include "header.h"

/**
 * Open a packet, change what its header says of display, fill in its new chunks, and finish. It
 * starts zeroed, and may serve for the packets of a stream in turn.
 */
typedef struct FractalRewrite {
    FractalHeader header;
    FractalSpan old_chunks;
    FractalBytes chunks; ///< empty at first
    FractalSpan body;    ///< what follows the header
} FractalRewrite;

/** @return AVERROR_INVALIDDATA, without a word in the log, unless header and chunks are sound */
int ff_fractal_rewrite_open(FractalRewrite *edit, FractalSpan packet);

/** Append the old chunks to the new. @param unwanted a bit for each type to leave out */
void ff_fractal_rewrite_copy_chunks(FractalRewrite *edit, uint64_t unwanted);

/** Append the new packet to a buffer. */
int ff_fractal_rewrite_finish(FractalRewrite *edit, FractalBytes *out);

void ff_fractal_rewrite_free(FractalRewrite *edit);

#endif /* AVCODEC_FRACTAL_SYNTAX_REWRITE_H */
