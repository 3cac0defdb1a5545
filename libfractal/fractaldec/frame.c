/*
 * Drawing the decoder's frame for a writer
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "frame.h"

#define FIRST_TRANSPOSED 5 ///< of EXIF's orientations

/** With square pixels, and no larger than the picture. */
static void fit_thumbnail(fractal_view *view, const fractal_info *info, int side)
{
    const double width = (double)info->width * info->aspect_num / info->aspect_den;
    const double scale = fmin(side / fmax(width, info->height), 1);

    view->width  = fmax(round(width * scale), 1);
    view->height = fmax(round(info->height * scale), 1);
}

/** Keep only the first channels of each RGBA pixel. */
static void pack(Frame *f)
{
    const size_t size = f->channels * f->depth / 8, full = 4 * f->depth / 8;
    uint8_t *data = f->image.plane[0].data;

    for (size_t i = 0; size < full && i < (size_t)f->image.width * f->image.height; i++)
        for (size_t byte = 0; byte < size; byte++)
            data[i * size + byte] = data[i * full + byte];
    f->image.plane[0].stride = size * f->image.width;
}

static void take_chunk(Buffer *buffer, const fractal_decoder *decoder, int type)
{
    size_t size;
    const uint8_t *data = fractal_metadata(decoder, type, &size);

    buffer_append(buffer, data, size);
}

/** XMP repeats EXIF's orientation, as an attribute or as an element. */
static void make_xmp_upright(char *xmp)
{
    static const char name[] = "tiff:Orientation";

    while ((xmp = strstr(xmp, name))) {
        xmp += strlen(name);
        xmp += strspn(xmp, "=\"'> \t\r\n");
        if (isdigit((unsigned char)*xmp))
            *xmp = '1';
    }
}

static void parse_resolution(double dpi[2], const char *text)
{
    char *end;

    dpi[0] = strtod(text, &end);
    dpi[1] = *end == 'x' ? strtod(end + 1, &end) : 0;
    if (strcmp(end, " dpi") != 0 || !(dpi[0] > 0 && dpi[1] > 0))
        dpi[0] = dpi[1] = 0;
}

/** @param prefix the characters before each name */
static void take_text(Metadata *m, const fractal_decoder *decoder, int type, size_t prefix)
{
    const char *name = NULL, *value;
    Buffer text      = { 0 };

    take_chunk(&text, decoder, type);
    while (next_text(&text, &name, &value)) {
        const char *own = name + LESSER(prefix, strlen(name));
        double dpi[2];

        parse_resolution(dpi, value);
        if (!strcmp(own, XMP_NAME))
            make_xmp_upright((char *)value);
        if (!strcmp(own, RESOLUTION_NAME) && (dpi[0] || !*value))
            memcpy(m->dpi, dpi, sizeof(dpi));
        else
            metadata_add_text(m, own, value, strlen(value));
    }
    buffer_free(&text);
}

/** The printed size stays what it was, however the frame is turned and scaled. */
static void fit_density(Frame *f, const fractal_view *view)
{
    const double by_width  = (double)view->width / f->info.width;
    const double by_height = (double)view->height / f->info.height;
    const double across    = by_width ? by_width : by_height ? by_height : 1;
    const double down      = by_height ? by_height : across;
    const int turned       = f->info.orientation >= FIRST_TRANSPOSED;
    const double dpi[2]    = { f->metadata.dpi[turned], f->metadata.dpi[!turned] };

    f->aspect          = (double)f->info.aspect_num / f->info.aspect_den * down / across;
    f->metadata.dpi[0] = dpi[0] * across;
    f->metadata.dpi[1] = dpi[1] * down;
}

static void take_metadata(Frame *f, const fractal_decoder *decoder, const Options *o)
{
    Metadata *m = &f->metadata;

    take_chunk(&m->icc, decoder, FRACTAL_METADATA_ICC);
    if (o->thumbnail) // it goes into a cache that outlives the file
        return;
    take_chunk(&m->exif, decoder, FRACTAL_METADATA_EXIF);
    exif_take_orientation(&m->exif);
    take_chunk(&m->mastering, decoder, METADATA_MASTERING);
    take_chunk(&m->light_level, decoder, METADATA_LIGHT_LEVEL);
    take_text(m, decoder, FRACTAL_METADATA_TAGS, 1);
    take_text(m, decoder, FRACTAL_METADATA_TEXT, 0);
    fit_density(f, &o->view);
}

int draw_frame(Frame *f, fractal_decoder *decoder, const Options *o)
{
    fractal_view view = o->view;
    int ret;

    *f = (Frame){ .aspect = 1 };
    if ((ret = fractal_describe(decoder, &f->info)) < 0)
        return ret;
    if (o->thumbnail)
        fit_thumbnail(&view, &f->info, o->thumbnail);
    if (o->writer->is_picture && view.pixels == FRACTAL_PIXELS_PLANES)
        view.pixels = f->info.depth > 8 ? FRACTAL_PIXELS_RGBA16 : FRACTAL_PIXELS_RGBA;
    if ((ret = fractal_draw(decoder, &view, &f->image)) < 0)
        return ret;
    f->depth    = view.pixels == FRACTAL_PIXELS_RGBA16 ? 16 : 8;
    f->channels = f->info.alpha ? 4 : f->info.layout == FRACTAL_LAYOUT_GRAY ? 1 : 3;
    if (o->writer->is_picture) {
        pack(f);
        take_metadata(f, decoder, o);
    }
    return 0;
}

void free_frame(Frame *f)
{
    fractal_image_free(&f->image);
    metadata_free(&f->metadata);
}
