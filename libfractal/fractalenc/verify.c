/*
 * Comparing a file that has been written with its source
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#include "verify.h"

#define ALPHA 3

#define BAND_PIXELS (1 << 26) ///< that are decoded at a time; fewer decode more tiles twice

typedef struct Comparison {
    Job *job;
    fractal_decoder *decoder;
    int frame;
    fractal_image image; ///< the planes of a band of its rows
    int top;             ///< the first of those
} Comparison;

static int undecodable(const Comparison *c)
{
    return report_error(&c->job->report, "Verification failed: %s", fractal_message(c->decoder));
}

static int differs(const Comparison *c, const char *what)
{
    return report_error(&c->job->report, "Verification failed: frame %d has another %s", c->frame,
                        what);
}

static int has_alpha(const Page *page)
{
    return page->has_alpha_plane || page_channels(page) % 2 == 0;
}

static int coded_layout(const fractal_source *s)
{
    return s->pixels == FRACTAL_SOURCE_PLANES ? s->layout
           : s->pixels == FRACTAL_SOURCE_GRAY ? FRACTAL_LAYOUT_GRAY
                                              : FRACTAL_LAYOUT_GBR;
}

/** Where an interleaved pixel has the sample of one of the coded planes: green, blue, red, alpha.
 */
static int channel_of(const Page *page, int plane)
{
    const int channels = page_channels(page);

    return plane == ALPHA ? channels - 1 : channels < 3 ? 0 : (plane + 1) % 3;
}

/** Compare one plane of a strip that starts at a row of the page. */
static int compare_plane(Comparison *c, const Page *page, const Rows *rows, int first, int count,
                         int plane)
{
    const int deep = page->source.depth > 8, step = page_channels(page);
    const int own     = page->source.pixels == FRACTAL_SOURCE_PLANES ? plane : 0;
    const int channel = channel_of(page, plane), promise = c->job->options->max_error;
    const int allowed   = promise < 0 ? UINT16_MAX : plane == ALPHA ? 0 : promise;
    const size_t stride = c->image.plane[plane].stride;
    const double most   = (1 << page->source.depth) - 1;
    /* Without a promise, the colour under clear pixels is not kept. */
    const int skips_clear = promise < 0 && plane != ALPHA && step % 2 == 0;

    first = page_plane_rows(page, plane, first);
    for (int y = 0; y < page_plane_rows(page, plane, count); y++) {
        const uint8_t *source  = rows->data[own] + y * rows->stride[own];
        const uint8_t *decoded = c->image.plane[plane].data +
                                 (first + y - page_plane_rows(page, plane, c->top)) * stride;
        int64_t sum = 0;

        for (size_t x = 0; x < stride >> deep; x++) {
            const int64_t error = abs((int)get_sample(source, x * step + channel, deep) -
                                      (int)get_sample(decoded, x, deep));

            if (error > allowed)
                return report_error(
                    &c->job->report,
                    "Verification failed: frame %d is off by %d at %zu,%d of plane %d", c->frame,
                    (int)error, x, first + y, plane);
            if (!skips_clear || get_sample(source, x * step + step - 1, deep))
                sum += error * error;
        }
        c->job->squared_error += sum / (most * most);
        c->job->samples += stride >> deep;
    }
    return 0;
}

/** Decode a whole number of strips, from the row that the input is at. */
static int draw_band(Comparison *c, const Input *in)
{
    const fractal_source *s = &in->page.source;
    const int strip = next_strip(in), rows = (BAND_PIXELS / s->width / strip + 1) * strip;
    const fractal_view view = {
        FRACTAL_PIXELS_PLANES, .part = { 0, in->row, s->width, LESSER(rows, s->height - in->row) }
    };

    fractal_image_free(&c->image);
    c->top = in->row;
    return fractal_draw(c->decoder, &view, &c->image) < 0 ? undecodable(c) : 0;
}

static int compare_samples(Comparison *c, Input *in)
{
    Rows rows;
    int ret = input_allocate_rows(in, &rows, next_strip(in));

    for (int count; ret >= 0 && (count = next_strip(in));) {
        if (!in->row || in->row == c->top + c->image.height)
            ret = draw_band(c, in);
        if (ret >= 0)
            ret = input_read_rows(in, &rows, count);
        for (int p = 0; p < c->image.planes && ret >= 0; p++)
            ret = compare_plane(c, &in->page, &rows, in->row - count, count, p);
    }
    free(rows.data[0]);
    return ret;
}

static int compare_page(void *opaque, Input *in)
{
    Comparison *c           = opaque;
    const fractal_source *s = &in->page.source;
    fractal_info info;
    int ret = c->frame ? fractal_next(c->decoder) : 0;

    if (ret == FRACTAL_END)
        return report_error(in->report, "Verification failed: frame %d is missing", c->frame);
    if (ret < 0 || fractal_describe(c->decoder, &info) < 0)
        return undecodable(c);
    if (info.coded_width != s->width || info.coded_height != s->height)
        return differs(c, "size");
    if (info.depth != s->depth || info.layout != coded_layout(s) ||
        info.alpha != has_alpha(&in->page))
        return differs(c, "pixel format");
    ret = compare_samples(c, in);
    fractal_image_free(&c->image);
    if (ret >= 0 && info.orientation != (s->orientation ? s->orientation : 1))
        return differs(c, "rotation");
    c->frame++;
    return ret;
}

static int compare_file(Comparison *c, const void *data)
{
    int ret;

    fractal_set_max_samples(c->decoder, INT64_MAX); // the encoder has kept to the user's
    if (fractal_open(c->decoder, data, c->job->output_size) < 0)
        return undecodable(c);
    if (each_page(c->job, compare_page, c) < 0)
        return -1;
    if ((ret = fractal_next(c->decoder)) < 0)
        return undecodable(c);
    return ret == FRACTAL_END
               ? 0
               : report_error(&c->job->report, "Verification failed: the source has fewer frames");
}

int verify(Job *job, int descriptor)
{
    const fractal_settings settings = { job->threads, .max_pixels = job->options->max_pixels };
    void *data   = mmap(NULL, job->output_size, PROT_READ, MAP_SHARED, descriptor, 0);
    Comparison c = { job };
    int ret;

    if (data == MAP_FAILED)
        return report_error(&job->report, "The result cannot be read back: %s", strerror(errno));
    ret = fractal_create(&c.decoder, &settings);
    ret = ret < 0 ? report_error(&job->report, "%s", fractal_error_text(ret))
                  : compare_file(&c, data);
    fractal_destroy(c.decoder);
    munmap(data, job->output_size);
    return ret;
}
