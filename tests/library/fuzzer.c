/*
 * libfractal: a libFuzzer target that uses only the public functions
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <stdatomic.h>
#include <stdlib.h>

#include "libfractal/fractal.h"

#define MAX_FRAMES 8

/** The last two bytes of an input, after the file. */
typedef struct Choices {
    unsigned pixels : 2, size : 3, flags : 2, window : 1;
    unsigned threads : 1, strict : 1, step : 1, failure : 5;
} Choices;

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/** @param opaque counts down to the one call that fails */
static void *allocate(void *opaque, size_t size)
{
    return atomic_fetch_sub((atomic_int *)opaque, 1) ? malloc(size) : NULL;
}

static void release(void *opaque, void *memory)
{
    free(memory);
}

static int checked(const fractal_decoder *d, int result)
{
    if (result < 0 && !*fractal_message(d))
        abort();
    return result;
}

static void look(fractal_decoder *d, Choices c)
{
    static const int sixteenths[] = { 16, 1, 3, 8, 15, 20, 32, 50 };
    fractal_view view             = { c.pixels % 3, .flags = c.flags, .effort = 1 + c.window,
                                      .step = 2 * c.step };
    fractal_range ranges[16];
    fractal_image image;
    fractal_info info;
    size_t size;

    if (checked(d, fractal_describe(d, &info)) < 0)
        return;
    view.width  = (info.width * sixteenths[c.size] + 15) / 16;
    view.height = (info.height * sixteenths[c.size] + 15) / 16;
    if (c.window)
        view.part = (fractal_rect){ view.width / 2, view.height / 3, 1 + view.width / 3, 1 };
    checked(d, fractal_draw(d, &view, &image));
    fractal_image_free(&image);
    checked(d, fractal_ranges(d, view.part, ranges, sizeof(ranges) / sizeof(*ranges)));
    if (!fractal_metadata(d, FRACTAL_METADATA_TAGS, &size) != !size)
        abort();
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const unsigned a = size < 2 ? 0 : data[size - 2], b = size < 2 ? 0 : data[size - 1];
    const Choices c                 = { a, a >> 2, a >> 5, a >> 7, b, b >> 1, b >> 2, b >> 3 };
    atomic_int countdown            = c.failure * 2 - 1 + (c.failure && c.window);
    const fractal_settings settings = {
        1 + c.threads, !c.strict, 1 << 19, 1 << 27, allocate, release, &countdown,
    };
    fractal_decoder *d;
    fractal_info info;

    size -= size < 2 ? 0 : 2;
    if (fractal_create(&d, &settings) < 0)
        return 0;
    fractal_probe(data, size, &info);
    checked(d, fractal_open(d, data, size));
    for (int i = 0; i < MAX_FRAMES; i++) {
        look(d, c);
        if (checked(d, fractal_next(d)) == FRACTAL_END)
            break;
    }
    checked(d, fractal_seek(d, c.size));
    look(d, c);
    checked(d, fractal_send(d, data, size));
    look(d, c);
    fractal_destroy(d);
    return 0;
}
