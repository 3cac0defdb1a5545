/*
 * Fractal codec: taking the place out of XMP
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <string.h>

#include "place.h"

#define SPACE " \t\r\n"

typedef struct Filter {
    const uint8_t *at, *end;
    FractalBytes *out;
    int hidden; ///< how many open elements are being left out
} Filter;

static int looks_at(const Filter *f, const char *text)
{
    return (size_t)(f->end - f->at) >= strlen(text) && !memcmp(f->at, text, strlen(text));
}

static void skip_space(Filter *f)
{
    while (f->at < f->end && strchr(SPACE, *f->at))
        f->at++;
}

/** @return whether the text was found */
static int skip_past(Filter *f, const char *text)
{
    while (f->at < f->end && !looks_at(f, text))
        f->at++;
    if (f->at == f->end)
        return 0;
    f->at += strlen(text);
    return 1;
}

/** Pass on what has been read since a position, unless it lies in an element that is left out. */
static void keep_from(Filter *f, const uint8_t *start)
{
    if (!f->hidden)
        ff_fractal_put_bytes(f->out, start, f->at - start);
}

/** @return whether it names a place */
static int read_name(Filter *f)
{
    const uint8_t *name      = f->at;
    const int is_declaration = looks_at(f, "xmlns");

    while (f->at < f->end && !strchr(SPACE "=/>", *f->at))
        f->at++;
    return !is_declaration && ff_fractal_names_place((const char *)name, f->at - name);
}

/** @return whether the tag is well formed, as for those below */
static int filter_attributes(Filter *f)
{
    for (;;) {
        const uint8_t *start = f->at;
        char quote[2]        = { 0 };
        int is_place;

        skip_space(f);
        if (looks_at(f, ">") || looks_at(f, "/>"))
            return 1;
        is_place = read_name(f);
        skip_space(f);
        if (!looks_at(f, "="))
            return 0;
        f->at++;
        skip_space(f);
        if (!looks_at(f, "\"") && !looks_at(f, "'"))
            return 0;
        quote[0] = *f->at++;
        if (!skip_past(f, quote))
            return 0;
        if (!is_place)
            keep_from(f, start);
    }
}

static int filter_start_tag(Filter *f)
{
    const uint8_t *start = f->at++;
    int is_empty;

    f->hidden += read_name(f) || f->hidden;
    keep_from(f, start);
    if (!filter_attributes(f))
        return 0;
    start    = f->at;
    is_empty = *start == '/';
    skip_past(f, ">");
    keep_from(f, start);
    f->hidden -= f->hidden && is_empty;
    return 1;
}

static int filter_next(Filter *f)
{
    const uint8_t *start = f->at;
    const int is_end_tag = looks_at(f, "</");

    if (looks_at(f, "<!--"))
        return skip_past(f, "-->");
    if (*start != '<') {
        while (f->at < f->end && *f->at != '<')
            f->at++;
    } else if (!is_end_tag && !looks_at(f, "<?") && !looks_at(f, "<!")) {
        return filter_start_tag(f);
    } else if (!skip_past(f, looks_at(f, "<![CDATA[") ? "]]>" : ">")) {
        return 0;
    }
    keep_from(f, start);
    f->hidden -= f->hidden && is_end_tag;
    return 1;
}

int ff_fractal_is_xml(FractalSpan text)
{
    Filter f = { text.data, text.data + text.size };

    while (f.at < f.end && (*f.at <= ' ' || *f.at > '~')) // white space, or a byte order mark
        f.at++;
    return looks_at(&f, "<?x") || looks_at(&f, "<x:") || looks_at(&f, "<rdf:");
}

void ff_fractal_put_xml_without_place(FractalBytes *out, FractalSpan xml)
{
    Filter f        = { xml.data, xml.data + xml.size, out };
    const int start = out->size;
    int is_sound    = 1;

    while (is_sound && f.at < f.end)
        is_sound = filter_next(&f);
    if (!is_sound || f.hidden)
        out->size = start;
}
