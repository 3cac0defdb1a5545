/*
 * Fractal codec: reading a .frac file
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_CONTAINER_READER_H
#define AVCODEC_FRACTAL_CONTAINER_READER_H

#include "record.h"

/** What avpriv_frac_open() returns for any other kind of file. */
#define FRAC_ERROR_FORMAT AVERROR(ENOEXEC)

/** What the reader has met and got past. Each is also logged as an error. */
enum FracDamage {
    FRAC_MENDED = 1, ///< a bit of the header was put right, so nothing is lost
    FRAC_LOSS   = 2, ///< the clock may be wrong, or tags or frames are lost
};

/**
 * Finds the records of a file, and leaves their bodies to the caller, who may skip them. It
 * allocates nothing. The caller zeroes it, and sets log and source.
 */
typedef struct FracReader {
    void *log;
    FracSource source;

    int version; ///< of a sequence; 0 for a still, which is one packet from start to end
    FracClock clock;
    FracRecord tags; ///< its head's size is 0 if there are none
    int64_t start;   ///< position of the first frame's record
    int damage;      ///< FracDamage flags, which stay until the caller clears them
} FracReader;

/** What the trailer says of the whole sequence. */
typedef struct FracTotals {
    int64_t frames, duration;
} FracTotals;

/**
 * Tell a .frac file by its first bytes.
 *
 * @return 0 for another kind of file, 1 for an unknown version, and 2 for one that can be read
 */
int avpriv_frac_probe(FractalSpan start);

/** Read the header, and find the tags. */
int avpriv_frac_open(FracReader *r);

/**
 * Check the body of the tags' record, and take its checksum off. Damaged tags are left empty.
 *
 * @param body as much of it as the file has
 */
int avpriv_frac_check_tags(FracReader *r, FractalSpan *body);

/**
 * Find the next frame of a sequence, past any damage.
 *
 * @param position r->start, the end of the frame before, or the start of a key frame's record
 * @param record   on entry, that of the frame before, if there is one; untouched on failure
 * @return AVERROR_EOF at a sound trailer that ends the file, AVERROR_INVALIDDATA at any other end
 */
int avpriv_frac_next_frame(FracReader *r, int64_t position, FracRecord *record);

/** Log that the file ends too early. @return AVERROR_INVALIDDATA */
int avpriv_frac_report_cut(const FracReader *r, int64_t end);

/**
 * Look for the trailer from the file's end. Without one, nothing is logged.
 *
 * @param add_key gets the position and the time of each key frame in turn, until it fails
 * @return whether the totals were found
 */
int avpriv_frac_read_index(const FracReader *r, int64_t file_size, FracTotals *totals,
                           int (*add_key)(void *opaque, int64_t position, int64_t time),
                           void *opaque);

#endif /* AVCODEC_FRACTAL_CONTAINER_READER_H */
