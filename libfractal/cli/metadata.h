/*
 * What a picture says of itself, on its way between a .frac file and another format
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef LIBFRACTAL_CLI_METADATA_H
#define LIBFRACTAL_CLI_METADATA_H

#include "libfractal/fractal.h"

#include "util.h"

/* Names in a file's text. The first is PNG's own. */
#define XMP_NAME        "XML:com.adobe.xmp"
#define RESOLUTION_NAME "resolution" ///< across and down before rotation, as in "300x300 dpi"

/* Types of metadata beyond fractal_metadata_type, and their sizes: see doc/format.md, 2.2. */
#define METADATA_MASTERING   3
#define METADATA_LIGHT_LEVEL 4
#define MASTERING_WORDS      22
#define LIGHT_LEVEL_WORDS    2

/* PNG's mDCV and cLLI count in these fractions of 1, and of a nit. */
#define PNG_CHROMATICITY_UNIT 50000
#define PNG_LUMINANCE_UNIT    10000

#define INCHES_PER_METRE (1 / 0.0254)

/* As ITU-T H.273 numbers them. */
#define PRIMARIES_SRGB   1
#define PRIMARIES_BT2020 9
#define TRANSFER_SRGB    13
#define TRANSFER_PQ      16
#define TRANSFER_HLG     18
#define UNSPECIFIED      2

typedef struct Metadata {
    Buffer icc;
    Buffer exif; ///< from its TIFF header on
    Buffer text; ///< names and values in turn, each ending in a zero byte
    Buffer mastering, light_level;
    double dpi[2]; ///< across and down; 0 if unknown
} Metadata;

void metadata_free(Metadata *m);

/** Add text, up to its first zero byte. What is not UTF-8 is taken for Latin-1. */
void metadata_add_text(Metadata *m, const char *name, const char *value, size_t size);

/**
 * Step through names and values.
 *
 * @param name NULL to start with
 * @return whether there was another
 */
int next_text(const Buffer *text, const char **name, const char **value);

/** Make EXIF say that the picture is upright. @return the orientation that it had, or 0 */
int exif_take_orientation(Buffer *exif);

/** Read EXIF's resolution, if it has one. */
void exif_get_resolution(const Buffer *exif, double dpi[2]);

/** The x and y of white, red, green and blue, in the order of PNG's cHRM, or NULL if unknown. */
const double *primaries_chromaticities(int primaries);

/** The exponent, from samples to light, of a transfer function that is a pure power, or 0. */
double transfer_gamma(int transfer);

#endif /* LIBFRACTAL_CLI_METADATA_H */
