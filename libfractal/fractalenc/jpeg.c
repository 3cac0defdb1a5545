/*
 * Reading JPEG, with libjpeg. The usual kinds stay in YCbCr, with their chroma as it is
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <setjmp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <jpeglib.h>

#include <jerror.h>

#include "colour.h"

#define MATRIX_BT601  5
#define CHROMA_CENTRE 2

#define MARKER_EXIF  (JPEG_APP0 + 1) ///< and XMP
#define MARKER_ICC   (JPEG_APP0 + 2)
#define MARKER_IPTC  (JPEG_APP0 + 13)
#define MARKER_ADOBE (JPEG_APP0 + 14)

typedef struct Jpeg {
    struct jpeg_decompress_struct jpeg;
    struct jpeg_error_mgr errors;
    jmp_buf failure;
    Converter *converter;
    JSAMPARRAY lines[3]; ///< a row of blocks of each plane, or one row of CMYK
    uint16_t *inks;
} Jpeg;

static void on_error(j_common_ptr jpeg)
{
    Input *in = jpeg->client_data;
    Jpeg *j   = in->state;
    char message[JMSG_LENGTH_MAX];

    jpeg->err->format_message(jpeg, message);
    if (jpeg->err->msg_code == JERR_NO_SOI)
        input_unknown(in);
    else if (jpeg->err->msg_code == JWRN_JPEG_EOF)
        input_ended(in);
    else
        report_error(in->report, "The JPEG cannot be read: %s", message);
    longjmp(j->failure, 1);
}

/** libjpeg only warns of damage, and makes the pixels up. */
static void on_message(j_common_ptr jpeg, int level)
{
    const Input *in = jpeg->client_data;
    const int code  = jpeg->err->msg_code;
    char message[JMSG_LENGTH_MAX];

    if (level >= 0)
        return;
    if (code != JWRN_EXTRANEOUS_DATA && code != JWRN_JFIF_MAJOR && code != JWRN_ADOBE_XFORM &&
        code != JWRN_NOT_SEQUENTIAL && code != JWRN_BOGUS_ICC)
        on_error(jpeg);
    jpeg->err->format_message(jpeg, message);
    report_note(in->report, "libjpeg: %s", message);
}

/** @return how many bytes the name takes, with its zero, if the marker starts with it; else 0 */
static size_t named(jpeg_saved_marker_ptr marker, int code, const char *name)
{
    const size_t size = strlen(name) + 1;

    return marker->marker == code && marker->data_length > size && !memcmp(marker->data, name, size)
               ? size
               : 0;
}

static void take_marker(Input *in, jpeg_saved_marker_ptr marker)
{
    Metadata *m      = &in->page.metadata;
    const char *data = (const char *)marker->data;
    size_t start;

    if (marker->marker == JPEG_COM)
        metadata_add_text(m, "comment", data, marker->data_length);
    else if (!m->exif.size && (start = named(marker, MARKER_EXIF, "Exif")))
        buffer_append(&m->exif, data + start + 1, marker->data_length - start - 1);
    else if ((start = named(marker, MARKER_EXIF, "http://ns.adobe.com/xap/1.0/")))
        metadata_add_text(m, XMP_NAME, data + start, marker->data_length - start);
    else if (named(marker, MARKER_EXIF, "http://ns.adobe.com/xmp/extension/"))
        report_note(in->report, "Left out: the extension of the XMP data");
    else if (named(marker, MARKER_ICC, "MPF"))
        report_note(in->report, "Left out: further pictures, such as a preview or a gain map");
    else if (marker->marker == MARKER_IPTC)
        report_note(in->report, "Left out: IPTC and Photoshop data");
    else if (!named(marker, MARKER_ICC, "ICC_PROFILE"))
        report_note(in->report, "Left out: a segment APP%d", marker->marker - JPEG_APP0);
}

static void take_metadata(Input *in)
{
    struct jpeg_decompress_struct *jpeg = &((Jpeg *)in->state)->jpeg;
    Page *page                          = &in->page;
    const double scale                  = jpeg->density_unit == 2 ? 2.54 : 1;
    double dpi[2];
    JOCTET *profile;
    unsigned size;

    for (jpeg_saved_marker_ptr marker = jpeg->marker_list; marker; marker = marker->next)
        take_marker(in, marker);
    if (jpeg_read_icc_profile(jpeg, &profile, &size)) {
        buffer_append(&page->metadata.icc, profile, size);
        free(profile);
    }
    page->source.orientation = exif_take_orientation(&page->metadata.exif);
    if (jpeg->saw_JFIF_marker)
        page_set_density(page, jpeg->X_density * scale, jpeg->Y_density * scale,
                         jpeg->density_unit);
    exif_get_resolution(&page->metadata.exif, dpi);
    if (!page->metadata.dpi[0] && dpi[0] == dpi[1])
        memcpy(page->metadata.dpi, dpi, sizeof(dpi));
}

/** @return the fractal_layout that has the file's planes, or -1 */
static int find_layout(const struct jpeg_decompress_struct *jpeg)
{
    const jpeg_component_info *c = jpeg->comp_info;

    if (jpeg->jpeg_color_space != JCS_YCbCr || c[1].h_samp_factor != c[2].h_samp_factor ||
        c[1].v_samp_factor != c[2].v_samp_factor)
        return -1;
    if (c[0].h_samp_factor == 2 * c[1].h_samp_factor &&
        c[0].v_samp_factor == 2 * c[1].v_samp_factor)
        return FRACTAL_LAYOUT_YUV420;
    if (c[0].v_samp_factor != c[1].v_samp_factor)
        return -1;
    return c[0].h_samp_factor == 2 * c[1].h_samp_factor ? FRACTAL_LAYOUT_YUV422
           : c[0].h_samp_factor == c[1].h_samp_factor   ? FRACTAL_LAYOUT_YUV444
                                                        : -1;
}

static int choose_pixels(Input *in)
{
    Jpeg *j           = in->state;
    fractal_source *s = &in->page.source;
    const int layout  = find_layout(&j->jpeg);

    if (layout >= 0) {
        j->jpeg.raw_data_out = TRUE;
        in->page.row_unit    = j->jpeg.max_v_samp_factor * DCTSIZE;
        s->pixels            = FRACTAL_SOURCE_PLANES;
        s->layout            = layout;
        s->range             = FRACTAL_SOURCE_RANGE_FULL;
        s->matrix            = MATRIX_BT601;
        s->chroma_location   = CHROMA_CENTRE;
    } else if (j->jpeg.out_color_space == JCS_UNKNOWN) {
        return report_error(in->report, "The JPEG has %d components of no known colours",
                            j->jpeg.num_components);
    } else {
        s->pixels =
            j->jpeg.out_color_space == JCS_GRAYSCALE ? FRACTAL_SOURCE_GRAY : FRACTAL_SOURCE_RGB;
        if (j->jpeg.out_color_space == JCS_CMYK)
            j->converter = converter_create(in, SPACE_CMYK, 4);
    }
    return 1;
}

static int next_page(Input *in)
{
    Jpeg *j = in->state;

    if (in->pages)
        return input_skip_rest(in, j->jpeg.src->next_input_byte, j->jpeg.src->bytes_in_buffer);
    j->jpeg.err            = jpeg_std_error(&j->errors);
    j->jpeg.client_data    = in;
    j->errors.error_exit   = on_error;
    j->errors.emit_message = on_message;
    if (setjmp(j->failure))
        return -1;
    jpeg_create_decompress(&j->jpeg);
    jpeg_stdio_src(&j->jpeg, in->file);
    jpeg_save_markers(&j->jpeg, JPEG_COM, UINT16_MAX);
    for (int code = JPEG_APP0 + 1; code <= JPEG_APP0 + 15; code++)
        if (code != MARKER_ADOBE)
            jpeg_save_markers(&j->jpeg, code, UINT16_MAX);
    jpeg_read_header(&j->jpeg, TRUE);
    in->page.source.width  = j->jpeg.image_width;
    in->page.source.height = j->jpeg.image_height;
    take_metadata(in);
    return choose_pixels(in);
}

/** The memory is libjpeg's, and goes with its decoder. */
static void start(Jpeg *j)
{
    j_common_ptr common = (j_common_ptr)&j->jpeg;
    const size_t inks   = 4 * j->jpeg.image_width;

    jpeg_start_decompress(&j->jpeg);
    for (int p = 0; p < 3 && j->jpeg.raw_data_out; p++) {
        const jpeg_component_info *c = &j->jpeg.comp_info[p];

        j->lines[p] = common->mem->alloc_sarray(common, JPOOL_IMAGE, c->width_in_blocks * DCTSIZE,
                                                c->v_samp_factor * DCTSIZE);
    }
    if (j->converter) {
        j->lines[0] = common->mem->alloc_sarray(common, JPOOL_IMAGE, inks, 1);
        j->inks     = common->mem->alloc_large(common, JPOOL_IMAGE, inks * sizeof(*j->inks));
    }
}

static void read_planes(Jpeg *j, const Page *page, const Rows *rows, int count)
{
    for (int y = 0; y < count; y += page->row_unit) {
        jpeg_read_raw_data(&j->jpeg, j->lines, page->row_unit);
        for (int p = 0; p < 3; p++) {
            const int first = page_plane_rows(page, p, y);
            const int end   = page_plane_rows(page, p, LESSER(y + page->row_unit, count));

            for (int i = first; i < end; i++)
                memcpy(rows->data[p] + i * rows->stride[p], j->lines[p][i - first],
                       page_row_size(page, p));
        }
    }
}

static void read_inks(Jpeg *j, uint8_t *row)
{
    const size_t width = j->jpeg.image_width;
    const int inverted = j->jpeg.saw_Adobe_marker ? 0xFF : 0; // as Photoshop writes them

    jpeg_read_scanlines(&j->jpeg, j->lines[0], 1);
    for (size_t i = 0; i < 4 * width; i++)
        j->inks[i] = (j->lines[0][0][i] ^ inverted) * 257;
    convert_to_rgb(j->converter, j->inks, width);
    for (size_t x = 0; x < width; x++)
        for (int c = 0; c < 3; c++)
            row[3 * x + c] = stretch(j->inks[4 * x + c], UINT16_MAX, 8);
}

static int read_rows(Input *in, const Rows *rows, int count)
{
    Jpeg *j = in->state;

    if (setjmp(j->failure))
        return -1;
    if (!in->row)
        start(j);
    if (j->jpeg.raw_data_out)
        read_planes(j, &in->page, rows, count);
    for (int y = 0; y < count && !j->jpeg.raw_data_out; y++) {
        JSAMPROW row = rows->data[0] + y * rows->stride[0];

        if (j->converter)
            read_inks(j, row);
        else
            jpeg_read_scanlines(&j->jpeg, &row, 1);
    }
    if (in->row + count == in->page.source.height)
        jpeg_finish_decompress(&j->jpeg);
    return 0;
}

static void close_jpeg(Input *in)
{
    Jpeg *j = in->state;

    jpeg_destroy_decompress(&j->jpeg);
    converter_free(j->converter);
}

const Format jpeg_format = { "\377", sizeof(Jpeg), next_page, read_rows, close_jpeg };
