/*
 * What a picture says of itself, on its way between a .frac file and another format
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <string.h>

#include "metadata.h"

enum ExifTag {
    EXIF_ORIENTATION     = 0x112,
    EXIF_X_RESOLUTION    = 0x11A,
    EXIF_Y_RESOLUTION    = 0x11B,
    EXIF_RESOLUTION_UNIT = 0x128,
};

enum ExifType {
    EXIF_SHORT    = 3,
    EXIF_LONG     = 4,
    EXIF_RATIONAL = 5,
};

enum ExifUnit {
    EXIF_INCH       = 2,
    EXIF_CENTIMETRE = 3,
};

#define EXIF_ENTRY_SIZE 12 ///< a tag, a type, a count, and the value or its place

void metadata_free(Metadata *m)
{
    buffer_free(&m->icc);
    buffer_free(&m->exif);
    buffer_free(&m->text);
    buffer_free(&m->mastering);
    buffer_free(&m->light_level);
    *m = (Metadata){ 0 };
}

static int is_utf8(const uint8_t *text, size_t size)
{
    for (size_t i = 0; i < size;) {
        const uint8_t lead = text[i++];

        if (lead >= 0x80 && (lead < 0xC2 || lead > 0xF4))
            return 0;
        for (int more = (lead >= 0xC2) + (lead >= 0xE0) + (lead >= 0xF0); more; more--)
            if (i == size || (text[i++] & 0xC0) != 0x80)
                return 0;
    }
    return 1;
}

static void append_string(Buffer *b, const uint8_t *text, size_t size)
{
    if (is_utf8(text, size)) {
        buffer_append(b, text, size);
    } else {
        for (size_t i = 0; i < size; i++) {
            const uint8_t pair[2] = { 0xC0 | text[i] >> 6, text[i] & 0xBF };

            buffer_append(b, text[i] < 0x80 ? text + i : pair, text[i] < 0x80 ? 1 : 2);
        }
    }
    buffer_append(b, "", 1);
}

void metadata_add_text(Metadata *m, const char *name, const char *value, size_t size)
{
    append_string(&m->text, (const uint8_t *)name, strlen(name));
    append_string(&m->text, (const uint8_t *)value, strnlen(value, size));
}

int next_text(const Buffer *text, const char **name, const char **value)
{
    const char *start = (const char *)text->data;
    size_t place      = *name ? *value - start + strlen(*value) + 1 : 0;

    if (place >= text->size)
        return 0;
    *name = start + place;
    place += strlen(*name) + 1;
    *value = start + LESSER(place, text->size);
    return place < text->size;
}

/** @return a number in EXIF's byte order, or 0 if it lies outside */
static uint32_t exif_get(const Buffer *exif, uint64_t place, int bytes)
{
    uint32_t value = 0;

    for (int i = 0; i < bytes && place + bytes <= exif->size; i++)
        value = value << 8 | exif->data[place + (exif->data[0] == 'I' ? bytes - 1 - i : i)];
    return value;
}

/** @return the place of an entry's value field in the first directory, or 0 */
static size_t exif_find(const Buffer *exif, unsigned tag, unsigned type)
{
    uint64_t entry = exif_get(exif, 4, 4) + 2ULL;

    for (unsigned left = exif_get(exif, entry - 2, 2); left; left--, entry += EXIF_ENTRY_SIZE)
        if (entry + EXIF_ENTRY_SIZE <= exif->size && exif_get(exif, entry, 2) == tag &&
            exif_get(exif, entry + 2, 2) == type)
            return entry + 8;
    return 0;
}

int exif_take_orientation(Buffer *exif)
{
    for (int bytes = 2; bytes <= 4; bytes += 2) {
        const size_t place = exif_find(exif, EXIF_ORIENTATION, bytes == 2 ? EXIF_SHORT : EXIF_LONG);
        const uint32_t orientation = place ? exif_get(exif, place, bytes) : 0;

        if (orientation >= 1 && orientation <= 8) {
            exif->data[exif->data[0] == 'I' ? place : place + bytes - 1] = 1;
            return orientation;
        }
    }
    return 0;
}

static double exif_rational(const Buffer *exif, unsigned tag)
{
    const size_t field   = exif_find(exif, tag, EXIF_RATIONAL);
    const uint64_t place = exif_get(exif, field, 4);
    const uint32_t den   = exif_get(exif, place + 4, 4);

    return field && den ? (double)exif_get(exif, place, 4) / den : 0;
}

void exif_get_resolution(const Buffer *exif, double dpi[2])
{
    const size_t field  = exif_find(exif, EXIF_RESOLUTION_UNIT, EXIF_SHORT);
    const unsigned unit = field ? exif_get(exif, field, 2) : EXIF_INCH;
    const double scale  = unit == EXIF_INCH ? 1 : unit == EXIF_CENTIMETRE ? 2.54 : 0;

    dpi[0] = scale * exif_rational(exif, EXIF_X_RESOLUTION);
    dpi[1] = scale * exif_rational(exif, EXIF_Y_RESOLUTION);
}

const double *primaries_chromaticities(int primaries)
{
    static const double table[][8] = {
        [1]  = { 0.3127, 0.3290, 0.640, 0.330, 0.300, 0.600, 0.150, 0.060 }, // BT.709 and sRGB
        [4]  = { 0.3100, 0.3160, 0.670, 0.330, 0.210, 0.710, 0.140, 0.080 }, // BT.470 M
        [5]  = { 0.3127, 0.3290, 0.640, 0.330, 0.290, 0.600, 0.150, 0.060 }, // BT.470 B and G
        [6]  = { 0.3127, 0.3290, 0.630, 0.340, 0.310, 0.595, 0.155, 0.070 }, // SMPTE 170M
        [9]  = { 0.3127, 0.3290, 0.708, 0.292, 0.170, 0.797, 0.131, 0.046 }, // BT.2020
        [11] = { 0.3140, 0.3510, 0.680, 0.320, 0.265, 0.690, 0.150, 0.060 }, // DCI P3
        [12] = { 0.3127, 0.3290, 0.680, 0.320, 0.265, 0.690, 0.150, 0.060 }, // Display P3
    };

    return (size_t)primaries < COUNT(table) && table[primaries][0] ? table[primaries] : NULL;
}

double transfer_gamma(int transfer)
{
    return transfer == 4 ? 2.2 : transfer == 5 ? 2.8 : transfer == 8 ? 1 : 0;
}
