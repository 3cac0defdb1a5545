/*
 * libfractal: tests of overviews, of files that come in parts, and of mosaics
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "libfractal/fractal_encoder.h"

#include "files.h"

#define EXPECT(condition) ((condition) ? (void)0 : fail(#condition, __LINE__))

#define WIDTH  2560
#define HEIGHT 1024

static _Noreturn void fail(const char *condition, int line)
{
    fprintf(stderr, "line %d expects %s\n", line, condition);
    exit(1);
}

static int wave(int place, int period)
{
    return abs(place % period * 2 - period) * 90 / period;
}

/** What is left of the test picture without its grain. Samples of 4:2:0 count in their own plane.
 */
static int shading(int x, int y, int plane)
{
    return 30 + wave(x + 100 * plane, 700) + wave(y + x / 3, 500);
}

static int sample(int x, int y, int plane)
{
    const uint32_t hash = (x * 0x9E3779B1U ^ y * 0x85EBCA77U) * 0xC2B2AE3DU;

    return shading(x, y, plane) + (int)((hash ^ hash << 13) >> 28) - 8;
}

/** Code the picture in parts of so many rows. */
static File encode(int width, int height, int layout, const char *options, int step)
{
    const int planes      = layout == FRACTAL_LAYOUT_GRAY ? 1 : 3;
    uint8_t *rows         = malloc((size_t)3 * width * step);
    fractal_source source = { sizeof(source), width, height, FRACTAL_SOURCE_PLANES, layout };
    fractal_encoder *e;
    const uint8_t *bytes;
    File file;

    EXPECT(rows && !fractal_encoder_create(&e, NULL) && !fractal_encoder_set_all(e, options));
    for (int top = 0; top < height; top += step) {
        const int count = height - top < step ? height - top : step;

        for (int p = 0; p < planes; p++) {
            uint8_t *out = rows + (size_t)p * width * step;

            source.data[p] = out;
            for (int y = top >> !!p; y < (top + count + !!p) >> !!p; y++)
                for (int x = 0; x < (width + !!p) >> !!p; x++)
                    *out++ = sample(x, y, p);
        }
        source.orientation = top + count < height ? 3 : 1; // the last counts
        if (top) {
            EXPECT(fractal_encoder_finish(e) == FRACTAL_ERROR_ARGUMENT);
            EXPECT(fractal_encoder_add_rows(e, &source, height) == FRACTAL_ERROR_ARGUMENT);
        }
        EXPECT(!fractal_encoder_add_rows(e, &source, count));
    }
    EXPECT(!fractal_encoder_finish(e));
    bytes = fractal_encoder_output(e, &file.size);
    EXPECT(file.data = malloc(file.size));
    memcpy(file.data, bytes, file.size);
    fractal_encoder_destroy(e);
    free(rows);
    return file;
}

static fractal_image draw(fractal_decoder *d, int width, int height, fractal_rect part)
{
    fractal_image image;

    EXPECT(!fractal_draw(d, &(fractal_view){ FRACTAL_PIXELS_PLANES, width, height, part }, &image));
    return image;
}

/**
 * Free an image, which lies at an even place in the picture shrunk by a factor.
 *
 * @return the mean squared error of its worst plane
 */
static double error_of(fractal_image image, int left, int top, int factor)
{
    double worst = 0;

    for (int p = 0; p < image.planes; p++) {
        double sum = 0;

        for (int j = 0; j < image.plane[p].height; j++) {
            for (int i = 0; i < (int)image.plane[p].stride; i++) {
                const int x     = ((left >> !!p) + i) * factor + factor / 2;
                const int y     = ((top >> !!p) + j) * factor + factor / 2;
                const int error = image.plane[p].data[j * image.plane[p].stride + i] -
                                  (factor > 1 ? shading(x, y, p) : sample(x, y, p));

                sum += error * error;
            }
        }
        sum /= (double)image.plane[p].stride * image.plane[p].height;
        worst = sum > worst ? sum : worst;
    }
    fractal_image_free(&image);
    return worst;
}

typedef struct Reader {
    File file;
    uint8_t *was_read;
    size_t bytes;
    int fails;
} Reader;

static int read_bytes(void *opaque, uint64_t position, void *data, size_t size)
{
    Reader *r = opaque;

    EXPECT(position + size <= r->file.size && !memchr(r->was_read + position, 1, size));
    if (r->fails)
        return -1;
    memset(r->was_read + position, 1, size);
    memcpy(data, r->file.data + position, size);
    r->bytes += size;
    return 0;
}

/** @return the share of a file that a view reads; it must be the view that the whole file gives */
static double share_read(File file, int width, int height, fractal_rect part)
{
    const fractal_view view = { FRACTAL_PIXELS_RGBA, width, height, part };
    Reader r                = { file, calloc(file.size, 1) };
    fractal_image image, expected;
    fractal_decoder *d;

    EXPECT(r.was_read && !fractal_create(&d, NULL));
    EXPECT(!fractal_open_reader(d, file.size, read_bytes, &r));
    r.fails = 1;
    EXPECT(fractal_draw(d, &view, &image) == FRACTAL_ERROR_READ &&
           strstr(fractal_message(d), "Reading"));
    r.fails = 0;
    EXPECT(!fractal_draw(d, &view, &image) && !image.concealed);
    EXPECT(!fractal_decode(file.data, file.size, &view, &expected));
    EXPECT(
        !memcmp(image.plane[0].data, expected.plane[0].data, image.plane[0].stride * image.height));
    fractal_image_free(&image);
    fractal_image_free(&expected);
    fractal_destroy(d);
    free(r.was_read);
    return (double)r.bytes / file.size;
}

/** The grain has a mean square of 21, so an error near that means all but the grain is there. */
static void test_arrival(File file)
{
    const size_t ends[] = { 3, 30, file.size / 20, file.size / 2, file.size - 1, file.size };
    double last         = 30;
    fractal_decoder *d;
    fractal_info info;
    size_t sent = 0;

    EXPECT(!fractal_create(&d, NULL));
    for (size_t i = 0; i < sizeof(ends) / sizeof(*ends); sent = ends[i++]) {
        const int is_whole = ends[i] == file.size;
        fractal_image image;
        double error;

        EXPECT(fractal_append(d, file.data + sent, ends[i] - sent) ==
               (is_whole ? 0 : FRACTAL_MORE));
        EXPECT(!fractal_describe(d, &info) == (i >= 2));
        if (i < 2)
            continue;
        image = draw(d, 0, 0, (fractal_rect){ 0 });
        EXPECT(image.concealed == !is_whole && info.orientation == 1);
        error = error_of(image, 0, 0, 1);
        EXPECT(error < last);
        last = error;
    }
    EXPECT(last < 12);

    /* A file that stops short is an error, unless damage is to be concealed. */
    EXPECT(fractal_append(d, file.data, file.size / 2) == FRACTAL_MORE &&
           !fractal_append(d, NULL, 0));
    EXPECT(fractal_draw(d, NULL, &(fractal_image){ 0 }) == FRACTAL_ERROR_DAMAGED);
    EXPECT(strstr(fractal_message(d), "cut short"));
    EXPECT(fractal_append(d, "This text is not a picture of any kind", 38) == FRACTAL_ERROR_FORMAT);
    fractal_destroy(d);
}

/** No changed bit in the index or the overview changes a thumbnail unseen, or loses it. */
static void test_damage(File file)
{
    const fractal_view view = { FRACTAL_PIXELS_PLANES, WIDTH / 16, HEIGHT / 16, { 0, 0, 16, 16 } };
    fractal_decoder *d;

    EXPECT(!fractal_create(&d, &(fractal_settings){ .threads = 1, .conceal = 1 }));
    for (int bit = 8 * 6; bit < 8 * 200; bit += 29) {
        fractal_image image;

        file.data[bit / 8] ^= 1 << bit % 8;
        EXPECT(!fractal_open(d, file.data, file.size) && !fractal_draw(d, &view, &image));
        EXPECT(image.concealed && error_of(image, 0, 0, 16) < 3);
        file.data[bit / 8] ^= 1 << bit % 8;
    }
    fractal_destroy(d);
}

static void test_still(void)
{
    const char *options = "preset=ultrafast:crf=14:tune=psnr";
    const File file     = encode(WIDTH, HEIGHT, FRACTAL_LAYOUT_GRAY, options, HEIGHT);
    const File by_rows  = encode(WIDTH, HEIGHT, FRACTAL_LAYOUT_GRAY, options, 301);
    fractal_decoder *d;
    fractal_image image;

    EXPECT(file.size == by_rows.size && !memcmp(file.data, by_rows.data, file.size));
    EXPECT(share_read(file, WIDTH / 8, 0, (fractal_rect){ 0 }) < 0.04);
    EXPECT(share_read(file, 0, 0, (fractal_rect){ 1100, 600, 300, 300 }) < 0.11); // one tile of ten

    EXPECT(!fractal_create(&d, NULL) && !fractal_open(d, file.data, file.size));
    for (int factor = 4; factor <= 16; factor *= 2)
        EXPECT(error_of(draw(d, WIDTH / factor, 0, (fractal_rect){ 0 }), 0, 0, factor) < 3);
    image = draw(d, 1, 1, (fractal_rect){ 0 });
    EXPECT(abs(image.plane[0].data[0] - 120) < 6);
    fractal_image_free(&image);
    fractal_destroy(d);

    test_arrival(file);
    test_damage(file);
    free(file.data);
    free(by_rows.data);
}

/** @param part even, and across the edge of a panel */
static void test_mosaic(int width, int height, int layout, const char *options, fractal_rect part,
                        double most)
{
    const File file         = encode(width, height, layout, options, 1000);
    const fractal_rect half = { part.x / 4 * 2, part.y / 4 * 2, part.width / 2, part.height / 2 };
    fractal_decoder *d;
    fractal_info info;

    EXPECT(!fractal_probe(file.data, file.size, &info) && info.width == width &&
           info.height == height);
    EXPECT(!fractal_create(&d, NULL) && !fractal_open(d, file.data, file.size));
    EXPECT(error_of(draw(d, 0, 0, part), part.x, part.y, 1) <= most);
    EXPECT(error_of(draw(d, width / 2, height / 2, half), half.x, half.y, 2) < 12);
    EXPECT(error_of(draw(d, width / 8, height / 8, (fractal_rect){ 0 }), 0, 0, 8) < 4);
    EXPECT(fractal_next(d) == FRACTAL_END);
    fractal_destroy(d);
    EXPECT(share_read(file, 0, 0, part) < 0.1);
    if (most)
        test_arrival(file);

    EXPECT(!fractal_create(&d, &(fractal_settings){ .max_pixels = 1 << 20 }));
    EXPECT(fractal_open(d, file.data, file.size) == FRACTAL_ERROR_LIMIT);
    fractal_destroy(d);
    free(file.data);
}

int main(void)
{
    test_still();
    test_mosaic(32784, 80, FRACTAL_LAYOUT_YUV420, "preset=ultrafast:crf=14:tune=psnr",
                (fractal_rect){ 4000, 10, 200, 60 }, 12);
    test_mosaic(40, 32776, FRACTAL_LAYOUT_GRAY, "preset=ultrafast:lossless=1:overviews=2",
                (fractal_rect){ 2, 30600, 36, 200 }, 0);
    return 0;
}
