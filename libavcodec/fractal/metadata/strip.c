/*
 * Fractal codec: leaving out metadata on request
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <string.h>

#include "place.h"
#include "strip.h"

int ff_fractal_put_value_without_place(FractalBytes *out, const char *name, const char *value)
{
    const FractalSpan text = { (const uint8_t *)value, strlen(value) };
    const int start        = out->size;

    if (ff_fractal_names_place(name, strlen(name)))
        return 0;
    if (ff_fractal_is_xml(text))
        ff_fractal_put_xml_without_place(out, text);
    else
        ff_fractal_put_bytes(out, text.data, text.size);
    if (text.size && out->size == start)
        return 0;
    ff_fractal_put_be(out, 1, 0);
    return 1;
}

/** @param prefix bytes before each name */
static void put_pairs_without_place(FractalBytes *out, FractalSpan pairs, size_t prefix)
{
    const char *name = (const char *)pairs.data, *end = name + pairs.size;

    while (name < end && !end[-1]) {
        const char *value = name + strlen(name) + 1;
        const int start   = out->size;

        if (value == end || strlen(name) < prefix)
            return;
        ff_fractal_put_string(out, name);
        if (!ff_fractal_put_value_without_place(out, name + prefix, value))
            out->size = start;
        name = value + strlen(value) + 1;
    }
}

void ff_fractal_put_tags_without_place(FractalBytes *out, FractalSpan tags)
{
    if (tags.size)
        put_pairs_without_place(out, tags, 1);
}

void ff_fractal_put_stripped_chunk(FractalBytes *out, int type, FractalSpan contents, int exif)
{
    FractalBytes rest = { 0 };

    /* Text is the other form that EXIF takes, and XMP repeats it. */
    if (exif == FRACTAL_EXIF_ALL || (type != FRACTAL_CHUNK_EXIF && type != FRACTAL_CHUNK_TEXT &&
                                     type != FRACTAL_CHUNK_FILE_TAGS)) {
        ff_fractal_put_chunk(out, type, contents);
        return;
    }
    if (type == FRACTAL_CHUNK_FILE_TAGS)
        ff_fractal_put_tags_without_place(&rest, contents);
    else if (exif == FRACTAL_EXIF_NO_PLACE && type == FRACTAL_CHUNK_TEXT)
        put_pairs_without_place(&rest, contents, 0);
    else if (exif == FRACTAL_EXIF_NO_PLACE)
        ff_fractal_put_exif_without_place(&rest, contents);
    ff_fractal_put_chunk(out, type, ff_fractal_span(&rest));
    if (rest.error)
        out->error = rest.error;
    ff_fractal_bytes_free(&rest);
}
