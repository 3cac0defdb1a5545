/*
 * Reading PNG, with libpng
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <png.h>
#include <string.h>

#include "colour.h"

#define MAX_CHUNK_SIZE (1 << 28) ///< after unpacking; libpng's own 8 MB would drop large profiles

typedef struct Png {
    png_structp png;
    png_infop info;
    int passes;
    int has_cicp;
} Png;

static void on_error(png_structp png, const char *message)
{
    const Input *in = png_get_error_ptr(png);

    report_error(in->report, "The PNG is damaged: %s", message);
    png_longjmp(png, 1);
}

static void on_warning(png_structp png, const char *message)
{
    const Input *in = png_get_error_ptr(png);

    report_note(in->report, "libpng: %s", message);
}

static void read_bytes(png_structp png, uint8_t *data, size_t size)
{
    Input *in = png_get_io_ptr(png);

    if (fread(data, 1, size, in->file) < size) {
        input_ended(in);
        png_longjmp(png, 1);
    }
}

static void append_word(Buffer *b, uint32_t word)
{
    uint8_t bytes[4];

    put_be(bytes, 4, word);
    buffer_append(b, bytes, 4);
}

static void take_mastering(Buffer *b, const uint8_t *data)
{
    buffer_free(b);
    for (int i = 0; i < 8; i++) {
        append_word(b, get_be(data + 2 * i, 2));
        append_word(b, PNG_CHROMATICITY_UNIT);
    }
    for (int place = 20; place >= 16; place -= 4) { // PNG has the greatest luminance first
        append_word(b, get_be(data + place, 4));
        append_word(b, PNG_LUMINANCE_UNIT);
    }
    append_word(b, 1);
    append_word(b, 1);
}

/** The chunks that libpng does not know, or only in some builds. */
static int on_chunk(png_structp png, png_unknown_chunkp chunk)
{
    Input *in        = png_get_user_chunk_ptr(png);
    Page *page       = &in->page;
    Png *p           = in->state;
    const char *name = (const char *)chunk->name;

    if (!strcmp(name, "acTL") || !strcmp(name, "fdAT")) {
        if (name[0] == 'a' && chunk->size == 8 && get_be(chunk->data, 4) == 1)
            return 1;
        report_error(in->report, "An animated PNG would lose its frames; FFmpeg reads it whole");
        return -1;
    }
    if (!strcmp(name, "cICP") && chunk->size == 4) {
        p->has_cicp            = 1;
        page->source.primaries = chunk->data[0];
        page->source.transfer  = chunk->data[1];
        page->source.range =
            chunk->data[3] ? FRACTAL_SOURCE_RANGE_FULL : FRACTAL_SOURCE_RANGE_LIMITED;
    } else if ((!strcmp(name, "mDCV") || !strcmp(name, "mDCv")) && chunk->size == 24) {
        take_mastering(&page->metadata.mastering, chunk->data);
    } else if ((!strcmp(name, "cLLI") || !strcmp(name, "cLLi")) && chunk->size == 8) {
        buffer_free(&page->metadata.light_level);
        for (int i = 0; i < LIGHT_LEVEL_WORDS; i++)
            append_word(&page->metadata.light_level,
                        get_be(chunk->data + 4 * i, 4) / PNG_LUMINANCE_UNIT);
    } else if (name[0] < 'a') { // the picture cannot be read without it
        report_error(in->report, "The PNG needs the chunk %s, which is unknown", name);
        return -1;
    } else if (strcmp(name, "fcTL") != 0 && strcmp(name, "iDOT") != 0) { // hints for decoders
        report_note(in->report, "Left out: the chunk %s", name);
    }
    return 1;
}

/** cICP counts first, then a profile, then sRGB, and last gAMA and cHRM. */
static void take_colours(Input *in)
{
    const Png *p = in->state;
    double xy[8], gamma = 0;
    png_uint_32 size;
    png_bytep profile;
    png_charp name;
    int method, has_xy;

    if (png_get_iCCP(p->png, p->info, &name, &method, &profile, &size))
        buffer_append(&in->page.metadata.icc, profile, size);
    if (p->has_cicp || in->page.metadata.icc.size)
        return;
    if (png_get_valid(p->png, p->info, PNG_INFO_sRGB)) {
        in->page.source.primaries = PRIMARIES_SRGB;
        in->page.source.transfer  = TRANSFER_SRGB;
        return;
    }
    png_get_gAMA(p->png, p->info, &gamma);
    has_xy =
        png_get_cHRM(p->png, p->info, xy, xy + 1, xy + 2, xy + 3, xy + 4, xy + 5, xy + 6, xy + 7);
    describe_colours(in, gamma ? 1 / gamma : 0, has_xy ? xy : NULL);
}

static void take_density(Input *in)
{
    const Png *p = in->state;
    png_uint_32 across, down;
    int unit;

    if (png_get_pHYs(p->png, p->info, &across, &down, &unit)) {
        const int in_metres = unit == PNG_RESOLUTION_METER;
        const double scale  = in_metres ? 1 / INCHES_PER_METRE : 1;

        page_set_density(&in->page, across * scale, down * scale, in_metres);
    }
}

/** Text and EXIF may come after the pixels too. */
static void take_rest(Input *in)
{
    const Png *p = in->state;
    Metadata *m  = &in->page.metadata;
    png_uint_32 size;
    png_textp text;
    png_bytep exif;

    png_read_end(p->png, p->info);
    for (int i = 0, count = png_get_text(p->png, p->info, &text, NULL); i < count; i++)
        metadata_add_text(m, text[i].key, text[i].text, strlen(text[i].text));
    if (png_get_eXIf_1(p->png, p->info, &size, &exif)) {
        buffer_append(&m->exif, exif, size);
        in->page.source.orientation = exif_take_orientation(&m->exif);
    }
}

static void read_header(Input *in)
{
    static const char own_chunks[] = "acTL\0fcTL\0fdAT\0cICP\0mDCV\0cLLI\0oFFs\0pCAL\0sCAL";
    static const uint8_t pixels[]  = { FRACTAL_SOURCE_GRAY, FRACTAL_SOURCE_GRAY_ALPHA,
                                       FRACTAL_SOURCE_RGB, FRACTAL_SOURCE_RGBA };
    Png *p                         = in->state;
    fractal_source *s              = &in->page.source;

    png_set_read_fn(p->png, in, read_bytes);
    png_set_sig_bytes(p->png, 8);
    png_set_user_limits(p->png, MAX_SIDE, MAX_SIDE);
    png_set_chunk_malloc_max(p->png, MAX_CHUNK_SIZE);
    png_set_option(p->png, PNG_SKIP_sRGB_CHECK_PROFILE, PNG_OPTION_ON);
    png_set_read_user_chunk_fn(p->png, in, on_chunk);
    png_set_keep_unknown_chunks(p->png, PNG_HANDLE_CHUNK_ALWAYS, (png_const_bytep)own_chunks,
                                sizeof(own_chunks) / 5);
    png_read_info(p->png, p->info);

    png_set_expand(p->png); // palettes, tRNS, and fewer than 8 bits
    if (IS_LITTLE_ENDIAN)
        png_set_swap(p->png);
    p->passes = png_set_interlace_handling(p->png);
    png_read_update_info(p->png, p->info);
    s->width  = png_get_image_width(p->png, p->info);
    s->height = png_get_image_height(p->png, p->info);
    s->depth  = png_get_bit_depth(p->png, p->info);
    s->pixels = pixels[png_get_channels(p->png, p->info) - 1];
    if (p->passes > 1)
        in->page.row_unit = s->height;
    take_colours(in);
    take_density(in);
}

static int next_page(Input *in)
{
    Png *p = in->state;
    uint8_t signature[8];

    if (in->pages)
        return input_skip_rest(in, NULL, 0);
    if (!fread(signature, sizeof(signature), 1, in->file) ||
        png_sig_cmp(signature, 0, sizeof(signature)))
        return input_unknown(in);
    p->png  = allocated(png_create_read_struct(PNG_LIBPNG_VER_STRING, in, on_error, on_warning));
    p->info = allocated(png_create_info_struct(p->png));
    if (setjmp(png_jmpbuf(p->png)))
        return -1;
    read_header(in);
    return 1;
}

static int read_rows(Input *in, const Rows *rows, int count)
{
    const Png *p = in->state;

    if (setjmp(png_jmpbuf(p->png)))
        return -1;
    for (int pass = 0; pass < p->passes; pass++)
        for (int y = 0; y < count; y++)
            png_read_row(p->png, rows->data[0] + y * rows->stride[0], NULL);
    if (in->row + count == in->page.source.height)
        take_rest(in);
    return 0;
}

static void close_png(Input *in)
{
    Png *p = in->state;

    png_destroy_read_struct(&p->png, &p->info, NULL);
}

const Format png_format = { "\211", sizeof(Png), next_page, read_rows, close_png };
