/*
 * libfractal: an encoder of .frac pictures and sequences
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef LIBFRACTAL_FRACTAL_ENCODER_H
#define LIBFRACTAL_FRACTAL_ENCODER_H

/*
 * For a still, fractal_encode() is all it takes. For more:
 *
 *     fractal_encoder_create()    once for each file
 *     fractal_encoder_set()       for each option
 *     fractal_encoder_add()       for each frame
 *     fractal_encoder_finish()    after the last; one frame makes a still, and more a sequence
 *     fractal_encoder_output()    at the end, or after each frame to write the file as it grows
 *
 * The bytes are those that FFmpeg writes for the same samples, metadata and options, on any
 * processor and with any number of threads.
 *
 * Encoders share nothing, and one takes one call at a time. A function that returns int gives a
 * negative fractal_error on failure. An option or a source that is refused as such leaves the
 * encoder as it was. Once coding has failed or was cancelled, every later frame fails the same way.
 */

#include "fractal.h"

#ifdef __cplusplus
extern "C" {
#endif

#ifdef __GNUC__
#pragma GCC visibility push(default)
#endif

/** How a source's samples lie in memory. All but planes are interleaved, in data[0]. */
enum fractal_source_pixels {
    FRACTAL_SOURCE_RGBA,
    FRACTAL_SOURCE_RGB,
    FRACTAL_SOURCE_GRAY,
    FRACTAL_SOURCE_GRAY_ALPHA, ///< coded as RGBA, since the format has no grey with alpha
    FRACTAL_SOURCE_PLANES,     ///< those of a fractal_layout, and alpha in data[3]
};

enum fractal_source_range {
    FRACTAL_SOURCE_RANGE_DEFAULT, ///< full for RGB and grey, and limited for YUV
    FRACTAL_SOURCE_RANGE_LIMITED,
    FRACTAL_SOURCE_RANGE_FULL,
};

/** A piece of metadata, in the form that fractal_metadata() returns. */
typedef struct fractal_chunk {
    int type; ///< fractal_metadata_type. Tags are the file's, and only the first frame has them
    const void *data;
    size_t size;
} fractal_chunk;

/** A region of interest. Where two overlap, the first counts. */
typedef struct fractal_region {
    fractal_rect rect; ///< before rotation
    double offset;     ///< from -1, the finest quantiser, to 1, the coarsest; as FFmpeg's addroi
} fractal_region;

/**
 * A frame to code. Zero is the default of every field, and later versions only add fields at the
 * end, so start with:
 *
 *     fractal_source source = { sizeof(source) };
 */
typedef struct fractal_source {
    size_t size; ///< of this struct

    int width, height;
    int pixels; ///< fractal_source_pixels
    int layout; ///< fractal_layout, for planes. Subsampled sides are rounded up
    int depth;  ///< 8, or in the low bits of a uint16_t 10, 12 or 16; 0 for 8
    const void *data[4];
    ptrdiff_t stride[4]; ///< in bytes, negative for bottom-up; 0 if rows have no gaps

    int premultiplied;
    int range;                       ///< fractal_source_range
    int primaries, transfer, matrix; ///< as ITU-T H.273 numbers them; 0 or 2 if unknown
    int chroma_location;             ///< H.273's number plus 1; 0 if unknown
    int orientation;            ///< to upright, as EXIF numbers it; a chunk's matrix overrides it
    int aspect_num, aspect_den; ///< width to height of a pixel, before rotation

    int key;          ///< make it a key frame
    int64_t duration; ///< in units of the option time_base; 0 for one frame at the option framerate

    const fractal_chunk *chunks; ///< all that hold for this frame, at most one of each type
    size_t nb_chunks;
    const fractal_region *regions;
    size_t nb_regions;
} fractal_source;

/**
 * Code a still, with the default settings.
 *
 * @param options as for fractal_encoder_set_all(), or NULL
 * @param data    gets the file's bytes, for fractal_free(); NULL on failure
 */
int fractal_encode(const fractal_source *source, const char *options, uint8_t **data, size_t *size);

/** @param data from fractal_encode(), or NULL */
void fractal_free(uint8_t *data);

enum fractal_option_type {
    FRACTAL_OPTION_FLAG,   ///< 0 or 1, false or true
    FRACTAL_OPTION_NUMBER, ///< perhaps with k, M or G after it, or a word that the help names
    FRACTAL_OPTION_TEXT,
};

/** It belongs to the library, and later versions may add fields at the end. */
typedef struct fractal_option {
    const char *name; ///< FFmpeg's, without the dash: "crf", "preset", "g", "b"
    const char *help; ///< one line
    int type;         ///< fractal_option_type
} fractal_option;

/** List the options, from index 0. @return NULL after the last */
const fractal_option *fractal_encoder_option(int index);

typedef struct fractal_encoder fractal_encoder;

/** @param settings the threads, limits and allocator; NULL for the defaults */
int fractal_encoder_create(fractal_encoder **encoder, const fractal_settings *settings);

/** @param encoder may be NULL */
void fractal_encoder_destroy(fractal_encoder *encoder);

/** The cause of the last call's failure, or "". It lasts until the next call. */
const char *fractal_encoder_message(const fractal_encoder *encoder);

/**
 * Set an option before the first frame, as on FFmpeg's command line: "crf" to "28", "b" to "500k".
 * Options that are at odds with each other are refused with the first frame.
 */
int fractal_encoder_set(fractal_encoder *encoder, const char *name, const char *value);

/** Set several: "crf=28:preset=slow". If one is refused, none is set. */
int fractal_encoder_set_all(fractal_encoder *encoder, const char *options);

/**
 * Have a function called as coding goes on, by any of the threads but by one at a time. It must
 * not call the encoder. If it returns other than 0, coding stops with FRACTAL_ERROR_CANCELLED.
 *
 * done counts the frames that are coded, with a fraction for those at hand. It never falls, and a
 * still ends at 1.
 */
void fractal_encoder_on_progress(fractal_encoder *encoder,
                                 int (*progress)(void *opaque, double done), void *opaque);

/** Likewise for warnings, such as of an ICC profile that is left out. Each is one line. */
void fractal_encoder_on_warning(fractal_encoder *encoder,
                                void (*warn)(void *opaque, const char *message), void *opaque);

/**
 * Add a frame, and code those that need wait no longer. Nothing of the source is needed afterwards.
 * A frame that differs from the one before in size or format is kept as it is, as a key frame,
 * unless there are two passes.
 */
int fractal_encoder_add(fractal_encoder *encoder, const fractal_source *source);

/**
 * Add a frame in parts, from the top. The source describes the whole frame each time, but its data
 * points to the next rows. The chunks, orientation and duration that come with the last rows count,
 * and the other fields that come with the first.
 *
 * A still of more than 2^28 pixels, which max_pixels must allow, or with a side above 32768, is
 * coded as its rows come, and never held whole. Its sides may be up to 2^21.
 *
 * @param count of rows; for 4:2:0 even, unless they are the last
 */
int fractal_encoder_add_rows(fractal_encoder *encoder, const fractal_source *source, int count);

/** Code the frames that still wait, and end the file. */
int fractal_encoder_finish(fractal_encoder *encoder);

/**
 * Take the bytes that the file has gained since they were last taken. They last until the next
 * call. Up to 1 GiB can wait to be taken.
 */
const uint8_t *fractal_encoder_output(fractal_encoder *encoder, size_t *size);

/** After an encoder with pass=1 has finished: the value of the option stats for one with pass=2. */
const char *fractal_encoder_stats(const fractal_encoder *encoder);

#ifdef __GNUC__
#pragma GCC visibility pop
#endif

#ifdef __cplusplus
}
#endif

#endif /* LIBFRACTAL_FRACTAL_ENCODER_H */
