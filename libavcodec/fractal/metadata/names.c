/*
 * Fractal codec: the names of tags that tell a place
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <string.h>

#include "place.h"

/* Names come as GPSLatitude, location-eng, RECORDING_LOCATION or photoshop:City. */

/** A word may go on after these, since Matroska's capitals hide where it ends. */
static const char *const prefixes[] = {
    "gps",      "latitude", "longitude",  "longtitude", "altitude", "location", "sublocation",
    "country",  "province", "coordinate", "geokey",     "geotag",   "geoloc",   "iso6709",
    "tiepoint", "modeltie", "modeltrans", "makernote",  "landmark",
};

static const char *const words[] = { "lat", "lon", "lng",  "city",  "state",
                                     "geo", "xyz", "loci", "place", "iptc" };

/** Whole blocks of EXIF, IPTC or XMP in digits: ImageMagick's, and FFmpeg's of unknown tags. */
static const char *const opaque_starts[] = { "raw profile type", "0x" };

static int is_upper(char c)
{
    return c >= 'A' && c <= 'Z';
}

static int is_lower(char c)
{
    return c >= 'a' && c <= 'z';
}

/** Whether a word starts or ends before a character. */
static int is_boundary(const char *name, size_t length, size_t at)
{
    if (!at || at == length)
        return 1;
    if (is_lower(name[at]))
        return !is_lower(name[at - 1]) && !is_upper(name[at - 1]);
    return !is_upper(name[at]) || !is_upper(name[at - 1]) ||
           (at + 1 < length && is_lower(name[at + 1]));
}

/** @param word in lower case */
static int starts_with(const char *text, size_t length, const char *word)
{
    for (size_t i = 0; word[i]; i++)
        if (i == length || (is_upper(text[i]) ? text[i] + 'a' - 'A' : text[i]) != word[i])
            return 0;
    return 1;
}

int ff_fractal_names_place(const char *name, size_t length)
{
    for (size_t at = 0; at < length; at++) {
        if (!is_boundary(name, length, at))
            continue;
        for (size_t i = 0; (!at || name[at - 1] == '/') && i < FF_ARRAY_ELEMS(opaque_starts); i++)
            if (starts_with(name + at, length - at, opaque_starts[i]))
                return 1;
        for (size_t i = 0; i < FF_ARRAY_ELEMS(prefixes); i++)
            if (starts_with(name + at, length - at, prefixes[i]))
                return 1;
        for (size_t i = 0; i < FF_ARRAY_ELEMS(words); i++)
            if (starts_with(name + at, length - at, words[i]) &&
                is_boundary(name, length, at + strlen(words[i])))
                return 1;
    }
    return 0;
}
