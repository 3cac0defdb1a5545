/*
 * A file of any format that fractalenc reads, as pages that come in strips of rows
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef LIBFRACTAL_FRACTALENC_INPUT_H
#define LIBFRACTAL_FRACTALENC_INPUT_H

#include <stdio.h>

#include "libfractal/cli/metadata.h"
#include "libfractal/fractal_encoder.h"

#include "report.h"

#define MAX_SIDE (1 << 21) ///< of the format

/** A picture of a file: the only one, a TIFF's page, or a frame. */
typedef struct Page {
    fractal_source source; ///< without its data and chunks
    int has_alpha_plane;   ///< for planes
    Metadata metadata;     ///< a PNG may add to it, and to the orientation, with its last row
    int row_unit;          ///< rows come in multiples of this many; at worst it is the height
    const char *loss;      ///< why the samples are not all the file's own, or NULL
} Page;

/** Where rows go. Only planes use more than the first of each. */
typedef struct Rows {
    uint8_t *data[4];
    size_t stride[4];
} Rows;

typedef struct Input Input;

/** The functions that return int give -1 on failure, with the cause in the report. */
typedef struct Format {
    const char *first_bytes; ///< a file starts with one of these
    size_t state_size;
    /** Fill in the next page, without memory for its pixels yet. @return 1, or 0 at the end */
    int (*next_page)(Input *in);
    /** Read the next rows, which start at in->row. */
    int (*read_rows)(Input *in, const Rows *rows, int count);
    void (*close)(Input *in); ///< may be NULL
} Format;

extern const Format jpeg_format, png_format, pnm_format, tiff_format, y4m_format;

struct Input {
    const Format *format;
    void *state; ///< the format's own, zeroed at first
    FILE *file;
    Report *report;
    int64_t max_pixels;

    int pages; ///< before this one
    Page page;
    int row;
    char framerate[32]; ///< empty unless the file has one
};

/** The extensions of the files that are taken from a folder, for has_extension(). */
extern const char input_extensions[];

/** Open a file, or - for standard input, whatever its name ends in. Close it even on failure. */
int input_open(Input *in, const char *path, Report *report, int64_t max_pixels);
void input_close(Input *in);

/** Go to the next page, after all rows of the last. @return 1, or 0 at the end, or -1 */
int input_next_page(Input *in);

/**
 * Read the next rows of the page. Only what the format itself needs is held beside them.
 *
 * @param count a multiple of the page's row_unit, or all that are left
 */
int input_read_rows(Input *in, const Rows *rows, int count);

/** The samples in a pixel of interleaved rows, or 1 for planes. */
int page_channels(const Page *page);

/** The bytes in a row of a plane; 0 if there is no such plane. */
size_t page_row_size(const Page *page, int plane);

/** How many rows a plane has for so many of the page. */
int page_plane_rows(const Page *page, int plane, int count);

/** Give rows memory for so many of the page's, without gaps. Free data[0]. */
int input_allocate_rows(Input *in, Rows *rows, int count);

/* For the formats. */

/** Report that the file has ended early, or could not be read. */
int input_ended(Input *in);

/**
 * Name what follows a file's only picture, such as a phone's video, unless it is padding.
 *
 * @param ahead those bytes of it that have been read already
 * @return 0, as next_page() does at the end
 */
int input_skip_rest(Input *in, const uint8_t *ahead, size_t size);

/** Report that the file has none of the formats. */
int input_unknown(Input *in);

/** Set the pixels' shape from their number in a length across and down, which may be an inch. */
void page_set_density(Page *page, double across, double down, int per_inch);

/** The least depth of the codec that holds samples from 0 to most. */
int depth_for(unsigned most);

/** Give the page that depth, and say so if its samples will be stretched by no whole factor. */
void input_set_depth(Input *in, unsigned most);

/** Stretch a sample from 0 to most over the range of a depth. Different ones stay different. */
static inline unsigned stretch(unsigned sample, unsigned most, int depth)
{
    const unsigned full = (1U << depth) - 1;

    return most == full ? sample : (sample * full + most / 2) / most;
}

#endif /* LIBFRACTAL_FRACTALENC_INPUT_H */
