/*
 * Fractal codec: the chunks that carry metadata
 * See doc/format.md, section 2.2.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_SYNTAX_CHUNKS_H
#define AVCODEC_FRACTAL_SYNTAX_CHUNKS_H

#include "libavcodec/fractal/bytes.h"

#define FRACTAL_CHUNK_HEAD_SIZE 5 ///< a type and a length

enum FractalChunkType {
    /* These last until a packet says otherwise. */
    FRACTAL_CHUNK_ICC_PROFILE,
    FRACTAL_CHUNK_EXIF,
    FRACTAL_CHUNK_DISPLAY_MATRIX,
    FRACTAL_CHUNK_MASTERING_DISPLAY,
    FRACTAL_CHUNK_LIGHT_LEVEL,
    FRACTAL_CHUNK_STEREO,
    FRACTAL_CHUNK_SPHERICAL,
    FRACTAL_CHUNK_AMBIENCE,
    FRACTAL_CHUNK_TEXT,
    FRACTAL_NB_LASTING_CHUNKS,

    /* These are for one frame. */
    FRACTAL_CHUNK_CAPTIONS = 16,
    FRACTAL_CHUNK_ACTIVE_FORMAT,
    FRACTAL_CHUNK_TIMECODE,
    FRACTAL_CHUNK_HDR_PLUS,

    FRACTAL_CHUNK_ENDS = 32, ///< lists the lasting types whose earlier values end here
    FRACTAL_CHUNK_FILE_TAGS,
};

/**
 * Take the first chunk off a run.
 *
 * @return its type, or -1 at the end or at a wrong length, which leaves the run as it is
 */
int ff_fractal_next_chunk(FractalSpan *run, FractalSpan *contents);

/** @return the contents of the first chunk of a type, or nothing */
FractalSpan ff_fractal_find_chunk(FractalSpan run, int type);

/** @return a bit for each type that the run's FRACTAL_CHUNK_ENDS lists */
unsigned ff_fractal_ended_chunks(FractalSpan run);

/** Append a chunk, unless it would be empty. */
void ff_fractal_put_chunk(FractalBytes *out, int type, FractalSpan contents);

/** Append a chunk of native 32-bit words. */
void ff_fractal_put_words(FractalBytes *out, int type, const uint8_t *words, size_t count);

/**
 * Append what a packet must say to get from one frame's chunks to another's.
 *
 * @param whole also repeat those that are the same, as a key packet must
 */
void ff_fractal_put_changes(FractalBytes *out, FractalSpan before, FractalSpan after, int whole);

#endif /* AVCODEC_FRACTAL_SYNTAX_CHUNKS_H */
