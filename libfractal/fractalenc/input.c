/*
 * A file of any format that fractalenc reads, as pages that come in strips of rows
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <ctype.h>
#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "input.h"

/** Densities that differ by less than this share are of square pixels, and were only rounded. */
#define SQUARE_TOLERANCE 0.001

const char input_extensions[] =
    ".png .jpg .jpeg .jpe .jfif .tif .tiff .btf .pbm .pgm .ppm .pnm .pam .y4m ";

int input_ended(Input *in)
{
    return report_error(in->report, "%s",
                        ferror(in->file) ? strerror(errno) : "The file is cut short");
}

int input_unknown(Input *in)
{
    return report_error(in->report, "Not a PNG, JPEG, TIFF, PNM or Y4M file; FFmpeg reads others");
}

int input_skip_rest(Input *in, const uint8_t *ahead, size_t size)
{
    unsigned long long count = 0;
    int is_padding           = 1;

    for (int byte; (byte = count < size ? ahead[count] : getc_unlocked(in->file)) != EOF; count++)
        is_padding &= !byte || byte == 0xFF || isspace(byte);
    if (!is_padding)
        report_note(in->report, "Left out: %llu bytes after the picture, which may hold others",
                    count);
    return 0;
}

int input_open(Input *in, const char *path, Report *report, int64_t max_pixels)
{
    static const Format *const formats[] = { &png_format, &jpeg_format, &tiff_format, &pnm_format,
                                             &y4m_format };
    int first;

    *in             = (Input){ .report = report, .max_pixels = max_pixels };
    report->subject = path;
    if (!(in->file = strcmp(path, "-") != 0 ? fopen(path, "rb") : stdin))
        return report_error(report, "%s", strerror(errno));
    /* One byte tells them apart, and one byte can be put back into a pipe. */
    if ((first = getc(in->file)) == EOF)
        return ferror(in->file) ? input_ended(in) : report_error(report, "The file is empty");
    ungetc(first, in->file);
    for (size_t i = 0; i < COUNT(formats); i++) {
        if (first && strchr(formats[i]->first_bytes, first)) {
            in->format = formats[i];
            in->state  = allocated(calloc(1, in->format->state_size));
            return 0;
        }
    }
    return input_unknown(in);
}

void input_close(Input *in)
{
    if (in->format && in->format->close)
        in->format->close(in);
    if (in->file && in->file != stdin)
        fclose(in->file);
    free(in->state);
    metadata_free(&in->page.metadata);
    *in = (Input){ 0 };
}

int input_next_page(Input *in)
{
    const fractal_source *s = &in->page.source;
    int ret;

    in->pages += in->row > 0;
    in->row = 0;
    metadata_free(&in->page.metadata);
    in->page = (Page){ .source = { sizeof(fractal_source), .depth = 8 }, .row_unit = 1 };
    if ((ret = in->format->next_page(in)) <= 0)
        return ret || in->pages ? ret : report_error(in->report, "The file holds no picture");
    if (s->width < 1 || s->height < 1 || s->width > MAX_SIDE || s->height > MAX_SIDE)
        return report_error(in->report, "The picture has %ux%u pixels, and a side may have 1 to %d",
                            s->width, s->height, MAX_SIDE);
    if ((int64_t)s->width * s->height > in->max_pixels)
        return report_error(
            in->report, "%dx%d pixels are more than the limit of %lld, which --max-pixels raises",
            s->width, s->height, (long long)in->max_pixels);
    return 1;
}

int input_read_rows(Input *in, const Rows *rows, int count)
{
    const int ret = in->format->read_rows(in, rows, count);

    in->row += count;
    return ret;
}

int page_channels(const Page *page)
{
    static const uint8_t channels[] = {
        [FRACTAL_SOURCE_RGBA] = 4,       [FRACTAL_SOURCE_RGB] = 3,    [FRACTAL_SOURCE_GRAY] = 1,
        [FRACTAL_SOURCE_GRAY_ALPHA] = 2, [FRACTAL_SOURCE_PLANES] = 1,
    };

    return channels[page->source.pixels];
}

size_t page_row_size(const Page *page, int plane)
{
    const fractal_source *s = &page->source;
    const int has_planes = s->pixels == FRACTAL_SOURCE_PLANES && s->layout != FRACTAL_LAYOUT_GRAY;
    const int shift      = (plane == 1 || plane == 2) &&
                      (s->layout == FRACTAL_LAYOUT_YUV420 || s->layout == FRACTAL_LAYOUT_YUV422);

    if (plane > (has_planes ? 2 + page->has_alpha_plane : 0))
        return 0;
    return (size_t)((s->width + shift) >> shift) * page_channels(page) << (s->depth > 8);
}

int page_plane_rows(const Page *page, int plane, int count)
{
    const int shift = (plane == 1 || plane == 2) && page->source.layout == FRACTAL_LAYOUT_YUV420;

    return (count + shift) >> shift;
}

int input_allocate_rows(Input *in, Rows *rows, int count)
{
    uint64_t starts[5] = { 0 };
    uint8_t *memory;

    *rows = (Rows){ 0 };
    for (int p = 0; p < 4; p++) {
        rows->stride[p] = page_row_size(&in->page, p);
        starts[p + 1] =
            starts[p] + (uint64_t)rows->stride[p] * page_plane_rows(&in->page, p, count);
    }
    if (starts[4] > SIZE_MAX || !(memory = malloc(starts[4])))
        return report_error(in->report, "Out of memory");
    for (int p = 0; p < 4 && rows->stride[p]; p++)
        rows->data[p] = memory + starts[p];
    return 0;
}

static int common_divisor(int a, int b)
{
    return b ? common_divisor(b, a % b) : a;
}

void page_set_density(Page *page, double across, double down, int per_inch)
{
    fractal_source *s = &page->source;
    double scale;
    int divisor;

    if (!(across > 0 && down > 0 && across < INT32_MAX && down < INT32_MAX))
        return;
    if (per_inch) {
        page->metadata.dpi[0] = across;
        page->metadata.dpi[1] = down;
    }
    if (fabs(across - down) < SQUARE_TOLERANCE * across)
        across = down = 1;
    /* Whole numbers stay exact, and others keep three decimals. */
    scale         = fmin(1000, floor(INT32_MAX / fmax(across, down)));
    s->aspect_num = fmax(round(down * scale), 1);
    s->aspect_den = fmax(round(across * scale), 1);
    divisor       = common_divisor(s->aspect_num, s->aspect_den);
    s->aspect_num /= divisor;
    s->aspect_den /= divisor;
}

int depth_for(unsigned most)
{
    return most <= 255 ? 8 : most == 1023 ? 10 : most == 4095 ? 12 : 16;
}

void input_set_depth(Input *in, unsigned most)
{
    const unsigned full = (1U << depth_for(most)) - 1;

    in->page.source.depth = depth_for(most);
    if (full % most)
        report_note(in->report, "Samples from 0 to %u are stretched to reach %u", most, full);
}
