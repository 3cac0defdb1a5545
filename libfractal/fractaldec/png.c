/*
 * Writing PNG, with libpng
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <errno.h>
#include <math.h>
#include <png.h>
#include <string.h>

#include "writer.h"

#define MAX_KEYWORD 79

/** Of zlib. Higher ones make the PNG a little smaller, and take longer than decoding did. */
#define COMPRESSION_LEVEL 4

/** For a pixel's shape, pHYs has two whole numbers: this, and its product with the shape. */
#define ASPECT_UNIT 99000

static void on_error(png_structp png, const char *message)
{
    const Destination *out = png_get_error_ptr(png);

    complain(out->name, ferror(out->file) ? strerror(errno) : message);
    png_longjmp(png, 1);
}

static void on_warning(png_structp png, const char *message)
{
    const Destination *out = png_get_error_ptr(png);

    complain(out->name, message);
}

/** What older readers know. Newer ones go by cICP. */
static void set_colours(png_structp png, png_infop info, const Frame *f)
{
    const Buffer *icc  = &f->metadata.icc;
    const double *xy   = primaries_chromaticities(f->info.primaries);
    const double gamma = transfer_gamma(f->info.transfer);

    if (icc->size) {
        png_set_iCCP(png, info, "ICC profile", PNG_COMPRESSION_TYPE_BASE, icc->data, icc->size);
    } else if (f->info.primaries == PRIMARIES_SRGB && f->info.transfer == TRANSFER_SRGB) {
        png_set_sRGB(png, info, PNG_sRGB_INTENT_PERCEPTUAL);
    } else {
        if (xy)
            png_set_cHRM(png, info, xy[0], xy[1], xy[2], xy[3], xy[4], xy[5], xy[6], xy[7]);
        if (gamma)
            png_set_gAMA(png, info, 1 / gamma);
    }
}

static void set_density(png_structp png, png_infop info, const Frame *f)
{
    const double *dpi   = f->metadata.dpi;
    const double across = round(dpi[0] ? dpi[0] * INCHES_PER_METRE : ASPECT_UNIT);
    const double down   = round(dpi[0] ? dpi[1] * INCHES_PER_METRE : ASPECT_UNIT * f->aspect);

    if ((dpi[0] || across != down) && fmin(across, down) >= 1 && fmax(across, down) <= INT32_MAX)
        png_set_pHYs(png, info, across, down,
                     dpi[0] ? PNG_RESOLUTION_METER : PNG_RESOLUTION_UNKNOWN);
}

/** A keyword is in Latin-1. @return whether the name, in UTF-8, can be one */
static int make_keyword(char keyword[MAX_KEYWORD + 1], const uint8_t *name)
{
    int length = 0, is_blank = 1;

    for (; *name && length < MAX_KEYWORD; name++) {
        const int is_pair = *name == 0xC2 || *name == 0xC3;
        const int c       = is_pair ? (*name & 3) << 6 | (name[1] & 0x3F) : *name;

        if (c < ' ' || (c > '~' && (!is_pair || c <= 0xA0)))
            return 0;
        name += is_pair;
        is_blank &= c == ' ';
        keyword[length++] = c;
    }
    keyword[length] = '\0';
    return !*name && !is_blank;
}

static void set_text(png_structp png, png_infop info, const Buffer *text)
{
    for (const char *name = NULL, *value; next_text(text, &name, &value);) {
        char keyword[MAX_KEYWORD + 1];
        png_text entry = { PNG_TEXT_COMPRESSION_NONE, keyword, (char *)value };

        if (!strcmp(name, XMP_NAME))
            entry.compression = PNG_ITXT_COMPRESSION_NONE;
        for (const char *c = value; *c; c++)
            if (*c & 0x80)
                entry.compression = PNG_ITXT_COMPRESSION_NONE;
        if (make_keyword(keyword, (const uint8_t *)name))
            png_set_text(png, info, &entry, 1);
        else
            png_warning(png, "Left out: text whose name is no PNG keyword");
    }
}

/** Turn one of the mastering display's fractions into PNG's unit. */
static void put_fraction(uint8_t *dst, int bytes, const uint8_t *fraction, int unit)
{
    const uint32_t den = get_be(fraction + 4, 4);

    put_be(dst, bytes, den ? ((uint64_t)get_be(fraction, 4) * unit + den / 2) / den : 0);
}

/** The chunks of PNG's third edition, which only the newest libpng knows. */
static void write_hdr_chunks(png_structp png, const Frame *f)
{
    const Metadata *m = &f->metadata;
    const int is_srgb = f->info.primaries == PRIMARIES_SRGB && f->info.transfer == TRANSFER_SRGB;
    const int is_hdr  = f->info.transfer == TRANSFER_PQ || f->info.transfer == TRANSFER_HLG;
    uint8_t data[24]  = { f->info.primaries, f->info.transfer, 0, 1 };

    /* cICP overrides a profile, which then stands only for readers that know no HDR. */
    if (f->info.primaries != UNSPECIFIED && f->info.transfer != UNSPECIFIED && !is_srgb &&
        (is_hdr || !m->icc.size))
        png_write_chunk(png, (png_const_bytep) "cICP", data, 4);
    if (m->mastering.size == 4 * MASTERING_WORDS) {
        for (size_t i = 0; i < 8; i++)
            put_fraction(data + 2 * i, 2, m->mastering.data + 8 * i, PNG_CHROMATICITY_UNIT);
        put_fraction(data + 16, 4, m->mastering.data + 8 * 9, PNG_LUMINANCE_UNIT);
        put_fraction(data + 20, 4, m->mastering.data + 8 * 8, PNG_LUMINANCE_UNIT);
        png_write_chunk(png, (png_const_bytep) "mDCV", data, 24);
    }
    if (m->light_level.size == 4 * LIGHT_LEVEL_WORDS) {
        for (size_t i = 0; i < LIGHT_LEVEL_WORDS; i++)
            put_be(data + 4 * i, 4, get_be(m->light_level.data + 4 * i, 4) * PNG_LUMINANCE_UNIT);
        png_write_chunk(png, (png_const_bytep) "cLLI", data, 8);
    }
}

static void write_picture(png_structp png, png_infop info, FILE *file, const Frame *f)
{
    const Buffer *exif = &f->metadata.exif;

    png_init_io(png, file);
    png_set_benign_errors(png, 1); // an unsound profile is left out, with a warning
    png_set_option(png, PNG_SKIP_sRGB_CHECK_PROFILE, PNG_OPTION_ON);
    png_set_user_limits(png, PNG_UINT_31_MAX, PNG_UINT_31_MAX);
    png_set_compression_level(png, COMPRESSION_LEVEL);
    png_set_IHDR(png, info, f->image.width, f->image.height, f->depth,
                 f->channels == 1   ? PNG_COLOR_TYPE_GRAY
                 : f->channels == 3 ? PNG_COLOR_TYPE_RGB
                                    : PNG_COLOR_TYPE_RGBA,
                 PNG_INTERLACE_NONE, PNG_COMPRESSION_TYPE_BASE, PNG_FILTER_TYPE_BASE);
    set_colours(png, info, f);
    set_density(png, info, f);
    set_text(png, info, &f->metadata.text);
    png_write_info(png, info);
    write_hdr_chunks(png, f);
    if (exif->size)
        png_write_chunk(png, (png_const_bytep) "eXIf", exif->data, exif->size);
    if (IS_LITTLE_ENDIAN)
        png_set_swap(png);
    for (int y = 0; y < f->image.height; y++)
        png_write_row(png, f->image.plane[0].data + y * f->image.plane[0].stride);
    png_write_end(png, NULL);
}

static int try_writing(png_structp png, png_infop info, FILE *file, const Frame *frame)
{
    if (setjmp(png_jmpbuf(png)))
        return STATUS_FAILED;
    write_picture(png, info, file, frame);
    return 0;
}

static int write_png(Destination *out, const Frame *frame)
{
    png_structp png;
    png_infop info;
    int status;

    if (out->frames > 1)
        return complain(out->name, "A PNG takes one frame: choose it by --frame, or write a TIFF");
    png    = allocated(png_create_write_struct(PNG_LIBPNG_VER_STRING, out, on_error, on_warning));
    info   = allocated(png_create_info_struct(png));
    status = try_writing(png, info, out->file, frame);
    png_destroy_write_struct(&png, &info);
    return status;
}

const Writer png_writer = { 1, write_png };
