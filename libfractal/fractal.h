/*
 * libfractal: a decoder for .frac pictures and sequences
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef LIBFRACTAL_FRACTAL_H
#define LIBFRACTAL_FRACTAL_H

/*
 * For a still, fractal_decode() is all it takes. For more:
 *
 *     fractal_create()                                     once
 *     fractal_open(), then fractal_next(), fractal_seek()  to choose a frame of a file
 *     fractal_open_reader(), fractal_append()              or, for a file that is not in memory
 *     fractal_send()                                       or, for packets from another container
 *     fractal_draw()                                       as often as needed, for any view of it
 *
 * Decoders share nothing, so each thread may have its own. One decoder takes one call at a time.
 * A function that returns int gives a negative fractal_error on failure, and the decoder stays fit
 * for use. A forked child may use or destroy any decoder that was not in a call at the fork.
 */

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#ifdef __GNUC__
#pragma GCC visibility push(default)
#endif

enum fractal_error {
    FRACTAL_ERROR_ARGUMENT    = -1, ///< the call makes no sense
    FRACTAL_ERROR_MEMORY      = -2,
    FRACTAL_ERROR_LIMIT       = -3, ///< max_pixels, max_memory or fractal_set_max_samples()
    FRACTAL_ERROR_FORMAT      = -4, ///< not a .frac file
    FRACTAL_ERROR_UNSUPPORTED = -5, ///< of a later version, or RGBA from a rare colour matrix
    FRACTAL_ERROR_DAMAGED     = -6, ///< or cut short
    FRACTAL_ERROR_CANCELLED   = -7, ///< by an encoder's progress function
    FRACTAL_ERROR_READ        = -8, ///< the caller's read function has failed
};

/** What fractal_next() returns after the last frame. */
#define FRACTAL_END 1

/** What fractal_append() returns until the file is complete. */
#define FRACTAL_MORE 2

/** All zero is the defaults. */
typedef struct fractal_settings {
    int threads;        ///< 0 for fractal_default_threads()
    int conceal;        ///< hide damage as well as can be, instead of failing
    int64_t max_pixels; ///< of a picture, coded or drawn; 0 for 2^28, but a mosaic of any size
    size_t max_memory; ///< bytes that a decoder or an encoder holds, without images; 0 for no limit

    /** Both or neither, in place of malloc() and free(). Any of the threads may call them. */
    void *(*allocate)(void *opaque, size_t size);
    void (*release)(void *opaque, void *memory);
    void *opaque;
} fractal_settings;

enum fractal_layout {
    FRACTAL_LAYOUT_GRAY,
    FRACTAL_LAYOUT_YUV420,
    FRACTAL_LAYOUT_YUV422,
    FRACTAL_LAYOUT_YUV444,
    FRACTAL_LAYOUT_GBR,
};

typedef struct fractal_info {
    int width, height;             ///< upright
    int coded_width, coded_height; ///< before rotation
    int orientation;               ///< from coded to upright, as EXIF numbers it: 1 to 8
    int aspect_num, aspect_den;    ///< width to height of an upright pixel; 1:1 if unknown

    int layout; ///< fractal_layout
    int depth;  ///< 8, 10, 12 or 16
    int alpha, premultiplied;
    int full_range;
    int primaries, transfer, matrix; ///< as ITU-T H.273 numbers them; 2 if unknown
    int chroma_location;             ///< H.273's number plus 1; 0 if unknown

    /* Of a file. For packets these are 0. Times are in seconds from the first frame. */
    int frame, frames;
    int cut_short; ///< a sequence lacks its end
    double time, frame_duration, duration;
} fractal_info;

typedef struct fractal_rect {
    int x, y, width, height;
} fractal_rect;

enum fractal_pixels {
    /**
     * Upright and full-range, with straight alpha. The primaries and the transfer function stay
     * those of the picture.
     */
    FRACTAL_PIXELS_RGBA,
    FRACTAL_PIXELS_RGBA16, ///< the same in uint16_t, up to 65535
    /** As coded: not rotated, the layout's planes and then alpha, in uint16_t above 8 bits. */
    FRACTAL_PIXELS_PLANES,
};

enum fractal_view_flags {
    /** Shrink to a half or less by stopping the decoder early: faster, and a little rougher. */
    FRACTAL_VIEW_QUICK = 1,
    /** Enlarge by overlapping contractive maps, found and stored, instead of by trained networks.
     */
    FRACTAL_VIEW_MAPS = 2,
    /** Enlarge by the fixed point of the stored maps, as textbooks do. Not together with MAPS. */
    FRACTAL_VIEW_STORED = 4,
    /** Leave out the texture and grain that the decoder synthesises. */
    FRACTAL_VIEW_NO_TEXTURE = 8,
};

/** The picture is scaled to a size, and a part is cut from that. All zero is all of it, as RGBA. */
typedef struct fractal_view {
    int pixels;        ///< fractal_pixels
    int width, height; ///< a side of 0 keeps the shape. From 1 up to 2^25
    fractal_rect part; ///< all if its width is 0. Only what the part needs is computed
    int flags;         ///< fractal_view_flags
    int effort;        ///< on detail when enlarging, from 1 to 4; 0 chooses by the picture's size
    /** If above 0, show step n of the textbook's decoding: flat grey, then n - 1 rounds of maps. */
    int step;
} fractal_view;

typedef struct fractal_image {
    int width, height;
    int planes; ///< 1 for RGBA
    struct {
        uint8_t *data;
        size_t stride; ///< in bytes. Rows have no gaps between them
        int height;
    } plane[4];
    int concealed; ///< there was damage, which fractal_message() names
} fractal_image;

typedef struct fractal_decoder fractal_decoder;

/** A sentence that names a fractal_error. */
const char *fractal_error_text(int error);

/** One for each processor that the calling thread may run on. */
int fractal_default_threads(void);

/** Describe a file and its first frame, without decoding or allocating. */
int fractal_probe(const void *data, size_t size, fractal_info *info);

/**
 * Decode a still, or the first frame of a sequence, with the default settings.
 *
 * @param view  NULL for all zero
 * @param image the caller's, for fractal_image_free(); empty on failure
 */
int fractal_decode(const void *data, size_t size, const fractal_view *view, fractal_image *image);

/** Free an image's pixels and empty it. An image may outlive its decoder. */
void fractal_image_free(fractal_image *image);

/** @param settings NULL for the defaults */
int fractal_create(fractal_decoder **decoder, const fractal_settings *settings);

/**
 * Limit the samples, in all planes, of the frames that are decoded together: those of a group, or
 * four of a video. Each takes about 5 bytes. A frame that stands alone is bound by max_pixels.
 *
 * @param max_samples 0 for the default, 400 million
 */
int fractal_set_max_samples(fractal_decoder *decoder, int64_t max_samples);

/** @param decoder may be NULL */
void fractal_destroy(fractal_decoder *decoder);

/** The cause of the last call's failure or concealment, or "". It lasts until the next call. */
const char *fractal_message(const fractal_decoder *decoder);

/** Go to the first frame of a file. Its bytes must stay until the decoder is given others. */
int fractal_open(fractal_decoder *decoder, const void *data, size_t size);

/** Put size bytes of a file, from a position on, in data. @return 0, or anything else on failure */
typedef int (*fractal_read_function)(void *opaque, uint64_t position, void *data, size_t size);

/**
 * Go to the first frame of a file that is read through a function, and no byte of it twice. Of a
 * large still, only the header and what each view needs are read. Any other file is read at once.
 * The function is called within the decoder's calls, on their thread, until it has another file.
 *
 * @param size of the file; under 1 GiB. All of it counts towards max_memory
 */
int fractal_open_reader(fractal_decoder *decoder, uint64_t size, fractal_read_function read,
                        void *opaque);

/**
 * Take the next bytes of a file as they arrive, and copy them. Once fractal_describe() succeeds, a
 * still can be drawn: from its overview at first, then with each tile that has come. Such an image
 * counts as concealed, whatever the settings. A sequence opens when it is complete.
 *
 * @param size 0 says that no more will come, and opens what has, as fractal_open() would
 * @return FRACTAL_MORE while bytes are missing. After any other result, the next bytes start a file
 */
int fractal_append(fractal_decoder *decoder, const void *data, size_t size);

/** Go to the file's next frame, even after one that failed. @return 0, FRACTAL_END or an error */
int fractal_next(fractal_decoder *decoder);

/** Go to any frame of the file, counting from 0. */
int fractal_seek(fractal_decoder *decoder, int frame);

/** Find the file's last frame that starts by a time, or else its first. Nothing is decoded. */
int fractal_frame_at(fractal_decoder *decoder, double time);

/** Go to the frame of a stream's next packet. Its bytes are not kept. */
int fractal_send(fractal_decoder *decoder, const void *packet, size_t size);

/** Describe the frame. */
int fractal_describe(fractal_decoder *decoder, fractal_info *info);

/** Draw the frame. The arguments are as for fractal_decode(). */
int fractal_draw(fractal_decoder *decoder, const fractal_view *view, fractal_image *image);

/** The commonest types of metadata. Section 2.2 of the format's specification has them all. */
enum fractal_metadata_type {
    FRACTAL_METADATA_ICC  = 0,
    FRACTAL_METADATA_EXIF = 1,  ///< from its TIFF header on
    FRACTAL_METADATA_TEXT = 8,  ///< names and values in turn, each ending in a zero byte
    FRACTAL_METADATA_TAGS = 33, ///< likewise; F or S before a name means the file's or the stream's
};

/** @return the frame's metadata of a type, which lasts until the next frame, or NULL */
const uint8_t *fractal_metadata(const fractal_decoder *decoder, int type, size_t *size);

/** What predicts a range. */
enum fractal_range_kind {
    FRACTAL_RANGE_PLAIN,  ///< nothing with a domain: its mean, its border or a palette
    FRACTAL_RANGE_MAP,    ///< a larger domain: 17/16, 9/8 or twice its size, rounded up
    FRACTAL_RANGE_COPY,   ///< a domain of its own size
    FRACTAL_RANGE_MOTION, ///< a domain in another frame
};

/** One of the rectangles that the first plane was coded as, in upright pixels. */
typedef struct fractal_range {
    fractal_rect rect, domain;
    int kind;         ///< fractal_range_kind
    int contrast;     ///< the factor on the domain's, in sixteenths
    int turned;       ///< the domain is flipped or turned
    int coefficients; ///< how many are added to the prediction
} fractal_range;

/**
 * List the frame's ranges that touch a rectangle of upright pixels.
 *
 * @return how many there are, though no more than capacity are written
 */
int fractal_ranges(fractal_decoder *decoder, fractal_rect rect, fractal_range *ranges,
                   int capacity);

#ifdef __GNUC__
#pragma GCC visibility pop
#endif

#ifdef __cplusplus
}
#endif

#endif /* LIBFRACTAL_FRACTAL_H */
