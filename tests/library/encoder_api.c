/*
 * libfractal: tests of the encoder's API
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "libfractal/fractal_encoder.h"

#include "files.h"

#define EXPECT(condition) ((condition) ? (void)0 : fail(#condition, __LINE__))
#define COUNT(array)      (sizeof(array) / sizeof(*(array)))

#define WIDTH  136
#define HEIGHT 70
#define FRAMES 6

static uint8_t pictures[FRAMES][HEIGHT][WIDTH][4];

static _Noreturn void fail(const char *condition, int line)
{
    fprintf(stderr, "line %d expects %s\n", line, condition);
    exit(1);
}

/** Shading and rings that drift, with alpha. */
static void draw_pictures(void)
{
    for (int t = 0; t < FRAMES; t++)
        for (int y = 0; y < HEIGHT; y++)
            for (int x = 0, u = 2 * t; x < WIDTH; x++, u++)
                for (int c = 0; c < 4; c++)
                    pictures[t][y][x][c] =
                        c == 3 ? 100 + x : u / 2 + c * y / 2 + (u * u + y * y) / 300 % 2 * 70;
}

/** The top left corner of a picture, as RGBA. */
static fractal_source corner(int frame, int width, int height)
{
    return (fractal_source){ sizeof(fractal_source), width, height, .data = { pictures[frame] },
                             .stride = { sizeof(pictures[0][0]) } };
}

static fractal_encoder *create(const char *options, const fractal_settings *settings)
{
    fractal_encoder *e;

    EXPECT(!fractal_encoder_create(&e, settings) && !fractal_encoder_set_all(e, options));
    return e;
}

static void add(fractal_encoder *e, fractal_source source)
{
    EXPECT(!fractal_encoder_add(e, &source) && !*fractal_encoder_message(e));
}

static File finish(fractal_encoder *e)
{
    const uint8_t *bytes;
    size_t none;
    File file;

    EXPECT(!fractal_encoder_finish(e));
    bytes = fractal_encoder_output(e, &file.size);
    EXPECT(file.size && (file.data = malloc(file.size)));
    memcpy(file.data, bytes, file.size);
    EXPECT(fractal_encoder_output(e, &none) && !none);
    fractal_encoder_destroy(e);
    return file;
}

static File still(fractal_source source, const char *options)
{
    fractal_encoder *e = create(options, NULL);

    add(e, source);
    return finish(e);
}

/** Frees both. */
static int same_files(File a, File b)
{
    const int same = a.size == b.size && !memcmp(a.data, b.data, a.size);

    free(a.data);
    free(b.data);
    return same;
}

static fractal_decoder *open_file(File file, fractal_info *info)
{
    fractal_decoder *d;

    EXPECT(!fractal_create(&d, NULL) && !fractal_open(d, file.data, file.size) &&
           !fractal_describe(d, info));
    return d;
}

/** The mean squared difference between the decoder's frame and a corner of a picture. */
static double error_of(fractal_decoder *d, int frame, int width, int height)
{
    fractal_image image;
    double sum = 0;

    EXPECT(!fractal_draw(d, NULL, &image) && image.width == width && image.height == height);
    for (int y = 0; y < height; y++) {
        for (int i = 0; i < 4 * width; i++) {
            const int difference = image.plane[0].data[y * image.plane[0].stride + i] -
                                   pictures[frame][y][i / 4][i % 4];

            sum += difference * difference;
        }
    }
    fractal_image_free(&image);
    return sum / (4 * width * height);
}

static void refused(fractal_encoder *e, int result, int expected, const char *cause)
{
    if (result != expected || !strstr(fractal_encoder_message(e), cause)) {
        fprintf(stderr, "Got %d, '%s'; expected %d, '%s'\n", result, fractal_encoder_message(e),
                expected, cause);
        exit(1);
    }
}

static void one_call_gives_a_still_like_its_source(void)
{
    const fractal_source source = corner(0, WIDTH, HEIGHT);

    for (int exact = 0; exact < 2; exact++) {
        fractal_decoder *d;
        fractal_info info;
        File file;

        EXPECT(!fractal_encode(&source, exact ? "lossless=1" : NULL, &file.data, &file.size));
        d = open_file(file, &info);
        EXPECT(info.frames == 1 && info.alpha && error_of(d, 0, WIDTH, HEIGHT) <= (exact ? 0 : 25));
        EXPECT(file.size < sizeof(pictures[0]) / 4);
        fractal_destroy(d);
        fractal_free(file.data);
    }
}

static void rows_may_lie_in_any_way(void)
{
    static uint8_t tight[HEIGHT][WIDTH - 1][4], flipped[HEIGHT][WIDTH][4],
        odd[1 + sizeof(pictures[0])];
    const fractal_source usual = corner(0, WIDTH - 1, HEIGHT);
    fractal_source s = usual, deep = corner(0, WIDTH / 2, HEIGHT);

    for (int y = 0; y < HEIGHT; y++) {
        memcpy(tight[y], pictures[0][y], sizeof(tight[y]));
        memcpy(flipped[HEIGHT - 1 - y], pictures[0][y], sizeof(flipped[y]));
    }
    s.data[0]   = tight;
    s.stride[0] = 0;
    EXPECT(same_files(still(s, "lossless=1"), still(usual, "lossless=1")));
    s.data[0]   = flipped[HEIGHT - 1];
    s.stride[0] = -usual.stride[0];
    EXPECT(same_files(still(s, "lossless=1"), still(usual, "lossless=1")));
    deep.depth = 16;
    s          = deep;
    s.data[0]  = memcpy(odd + 1, pictures[0], sizeof(pictures[0]));
    EXPECT(same_files(still(s, "lossless=1"), still(deep, "lossless=1")));
}

static void wrong_options_are_named_and_change_nothing(void)
{
    static const char *const cases[][2] = {
        { "crf=40:quality=1", "Unknown option 'quality'" },
        { "preset=slow:crf", "'crf' has no value" },
        { "crf=", "takes a number" },
        { "crf=2,5", "takes a number" },
        { "crf=nan", "takes a number" },
        { "crf=52", "from -48 to 51" },
        { "b=1e30", "out of range" },
        { "g=2.5", "whole number" },
        { "lossless=maybe", "0 or 1" },
        { "profile=high", "main, pure" },
        { "framerate=0", "positive" },
        { "time_base=1/3000000000", "fraction" },
    };
    const fractal_source source = corner(0, 32, 32);
    fractal_encoder *e          = create("preset=sluggish:lossless=1:max_error=1", NULL);

    refused(e, fractal_encoder_add(e, &source), FRACTAL_ERROR_ARGUMENT,
            "Unknown preset 'sluggish'");
    EXPECT(!fractal_encoder_set(e, "preset", "medium"));
    refused(e, fractal_encoder_add(e, &source), FRACTAL_ERROR_ARGUMENT, "both set the quality");
    EXPECT(!fractal_encoder_set_all(e, "lossless=off:max_error=-1"));
    for (size_t i = 0; i < COUNT(cases); i++)
        refused(e, fractal_encoder_set_all(e, cases[i][0]), FRACTAL_ERROR_ARGUMENT, cases[i][1]);
    refused(e, fractal_encoder_set(e, "crf", NULL), FRACTAL_ERROR_ARGUMENT, "NULL");
    refused(e, fractal_encoder_finish(e), FRACTAL_ERROR_ARGUMENT, "No frame");
    add(e, source);
    refused(e, fractal_encoder_set(e, "crf", "9"), FRACTAL_ERROR_ARGUMENT, "before the first");
    EXPECT(same_files(finish(e), still(source, NULL)));
}

#define REFUSES_SOURCE(field, value, error, cause)                \
    do {                                                          \
        fractal_source wrong = good;                              \
        wrong.field          = value;                             \
        refused(e, fractal_encoder_add(e, &wrong), error, cause); \
    } while (0)

static void refuse_sources(fractal_encoder *e, fractal_source good)
{
    const fractal_chunk text = { FRACTAL_METADATA_TEXT, "name", 5 }, ends = { 32, "", 1 },
                        matrix  = { 2, "short", 5 };
    const fractal_region region = { .offset = 2 };

    REFUSES_SOURCE(size, 0, FRACTAL_ERROR_ARGUMENT, "sizeof");
    REFUSES_SOURCE(width, 0, FRACTAL_ERROR_ARGUMENT, "width is 0");
    REFUSES_SOURCE(height, (1 << 21) + 1, FRACTAL_ERROR_ARGUMENT, "height");
    REFUSES_SOURCE(height, 9999, FRACTAL_ERROR_LIMIT, "limit of 9000 pixels");
    REFUSES_SOURCE(pixels, 9, FRACTAL_ERROR_ARGUMENT, "pixels");
    REFUSES_SOURCE(depth, 9, FRACTAL_ERROR_ARGUMENT, "depth");
    REFUSES_SOURCE(depth, 10, FRACTAL_ERROR_ARGUMENT, "does not fit in 10 bits");
    REFUSES_SOURCE(data[0], NULL, FRACTAL_ERROR_ARGUMENT, "data[0]");
    REFUSES_SOURCE(stride[0], -9, FRACTAL_ERROR_ARGUMENT, "stride[0]");
    REFUSES_SOURCE(transfer, -1, FRACTAL_ERROR_ARGUMENT, "transfer");
    REFUSES_SOURCE(aspect_num, 3, FRACTAL_ERROR_ARGUMENT, "aspect ratio");
    REFUSES_SOURCE(duration, INT64_MAX, FRACTAL_ERROR_ARGUMENT, "2^60");
    REFUSES_SOURCE(nb_chunks, 1, FRACTAL_ERROR_ARGUMENT, "does not point to");
    good.nb_regions = 1;
    REFUSES_SOURCE(regions, &region, FRACTAL_ERROR_ARGUMENT, "region 0");
    good.nb_regions = 0;
    good.nb_chunks  = 1;
    REFUSES_SOURCE(chunks, &text, FRACTAL_ERROR_ARGUMENT, "type 8");
    REFUSES_SOURCE(chunks, &matrix, FRACTAL_ERROR_ARGUMENT, "type 2");
    REFUSES_SOURCE(chunks, &ends, FRACTAL_ERROR_ARGUMENT, "32 is no type");
}

static void wrong_sources_are_named_and_change_nothing(void)
{
    fractal_encoder *e     = create("lossless=1", &(fractal_settings){ .max_pixels = 9000 });
    fractal_encoder *clean = create("lossless=1", NULL);

    for (int i = 0; i < 2; i++) {
        refuse_sources(e, corner(i, 32, 32));
        add(e, corner(i, 32, 32));
        add(clean, corner(i, 32, 32));
    }
    EXPECT(same_files(finish(e), finish(clean)));
}

static void a_later_header_works_until_a_new_field_is_used(void)
{
    struct {
        fractal_source source;
        size_t new_field;
    } later            = { corner(0, 32, 32) };
    fractal_encoder *e = create(NULL, NULL);

    later.source.size = sizeof(later);
    EXPECT(!fractal_encoder_add(e, &later.source));
    later.new_field = 1;
    refused(e, fractal_encoder_add(e, &later.source), FRACTAL_ERROR_UNSUPPORTED,
            "later libfractal");
    EXPECT(same_files(finish(e), still(corner(0, 32, 32), NULL)));
}

static void frames_keep_their_sizes_and_times(void)
{
    static const int widths[FRAMES]    = { 48, 48, 48, 33, 33, 48 };
    static const int durations[FRAMES] = { 100, 0, 0, 0, 7, 0 },
                     starts[FRAMES]    = { 0, 100, 133, 167, 200, 207 };
    fractal_encoder *e = create("time_base=0.001:framerate=30:preset=fast:crf=12", NULL);
    fractal_decoder *d;
    fractal_info info;
    File file;

    for (int i = 0; i < FRAMES; i++) {
        fractal_source source = corner(i, widths[i], 40);

        source.duration = durations[i];
        add(e, source);
    }
    d = open_file(file = finish(e), &info);
    for (int i = 0; i < FRAMES; i++) {
        EXPECT(!fractal_describe(d, &info) && (int)(1000 * info.time + 0.5) == starts[i]);
        EXPECT(error_of(d, i, widths[i], 40) < 25);
        EXPECT(fractal_next(d) == (i == FRAMES - 1 ? FRACTAL_END : 0));
    }
    fractal_destroy(d);
    free(file.data);
}

static void count_warning(void *opaque, const char *message)
{
    *(int *)opaque += !!strstr(message, "ICC profile is left out");
}

static int has_chunk(const fractal_decoder *d, fractal_chunk chunk)
{
    size_t size;
    const uint8_t *data = fractal_metadata(d, chunk.type, &size);

    return size == chunk.size && !memcmp(data, chunk.data, size);
}

static void metadata_comes_back(void)
{
    static char profile[132];
    const fractal_chunk chunks[] = {
        { FRACTAL_METADATA_TAGS, "Ftitle\0Rings", 13 },
        { FRACTAL_METADATA_TEXT, "Author\0Zo\xC3\xAB", 12 },
        { FRACTAL_METADATA_EXIF, "II*\0\10\0\0\0\0\0\0\0\0", 14 },
        { FRACTAL_METADATA_ICC, profile, sizeof(profile) },
    };

    /* With a CMYK profile and exif=0, only the tags stay. */
    for (int keeps = 0; keeps < 2; keeps++) {
        fractal_encoder *e    = create(keeps ? "exif=1" : "exif=0", NULL);
        fractal_source source = corner(0, 32, 16);
        int warnings          = 0;
        fractal_decoder *d;
        fractal_info info;
        File file;

        snprintf(profile + 16, 5, keeps ? "RGB " : "CMYK");
        snprintf(profile + 36, 5, "acsp");
        source.chunks      = chunks;
        source.nb_chunks   = COUNT(chunks);
        source.orientation = 6;
        source.primaries   = 12;
        fractal_encoder_on_warning(e, count_warning, &warnings);
        add(e, source);
        d = open_file(file = finish(e), &info);
        EXPECT(info.orientation == 6 && info.width == 16 && info.primaries == 12 &&
               warnings == !keeps);
        for (size_t i = 0; i < COUNT(chunks); i++)
            EXPECT(has_chunk(d, chunks[i]) == (keeps || !i));
        fractal_destroy(d);
        free(file.data);
    }
}

typedef struct Watch {
    double done;
    int calls, stop_at; ///< the call that cancels, or 0
} Watch;

static int watch(void *opaque, double done)
{
    Watch *w = opaque;

    EXPECT(done >= w->done && (!w->stop_at || w->calls < w->stop_at));
    w->done = done;
    return ++w->calls == w->stop_at;
}

/** Code some frames, and destroy the encoder. @return the first failure, which must last */
static int run(fractal_encoder *e, int frames, int width, int height)
{
    const fractal_source first = corner(0, width, height);
    int ret                    = 0;

    for (int i = 0; i < frames && !ret; i++) {
        const fractal_source source = corner(i, width, height);

        ret = fractal_encoder_add(e, &source);
    }
    ret = ret ? ret : fractal_encoder_finish(e);
    EXPECT(!ret == !*fractal_encoder_message(e));
    EXPECT(ret != FRACTAL_ERROR_CANCELLED ||
           (fractal_encoder_add(e, &first) == ret && fractal_encoder_finish(e) == ret));
    fractal_encoder_destroy(e);
    return ret;
}

static const struct {
    const char *options;
    int frames;
} modes[] = {
    { "preset=medium", 1 },
    { "preset=veryfast:profile=pure", 1 },
    { "preset=ultrafast:target_psnr=35", 1 },
    { "lossless=1", 2 },
    { "preset=veryfast:b=200k", 4 },
    { "preset=veryfast:cube=4", 4 },
};

static void progress_rises_to_the_end_and_can_cancel(void)
{
    const fractal_settings threads = { .threads = 3 };

    for (size_t i = 0; i < COUNT(modes); i++) {
        fractal_encoder *e = create(modes[i].options, &threads);
        Watch all          = { 0 };

        fractal_encoder_on_progress(e, watch, &all);
        EXPECT(!run(e, modes[i].frames, WIDTH, HEIGHT) && all.done == modes[i].frames &&
               all.calls > modes[i].frames);
        for (int half = 0; half <= 2; half++) {
            Watch some = { .stop_at = 1 + half * (all.calls - 1) / 2 };

            e = create(modes[i].options, &threads);
            fractal_encoder_on_progress(e, watch, &some);
            EXPECT(run(e, modes[i].frames, WIDTH, HEIGHT) == FRACTAL_ERROR_CANCELLED);
        }
    }
}

typedef struct Allocator {
    atomic_int countdown; ///< to the one call that fails
    atomic_int held;
} Allocator;

static void *allocate(void *opaque, size_t size)
{
    Allocator *a = opaque;

    if (!atomic_fetch_sub(&a->countdown, 1))
        return NULL;
    a->held++;
    return malloc(size);
}

static void release(void *opaque, void *memory)
{
    ((Allocator *)opaque)->held--;
    free(memory);
}

static void each_allocation_may_fail(void)
{
    for (size_t i = 0; i < COUNT(modes); i++) {
        for (int n = 0, ret = -1; ret; n++) {
            Allocator a                     = { n };
            const fractal_settings settings = { 1, .allocate = allocate, .release = release,
                                                .opaque = &a };
            fractal_encoder *e;

            if (!(ret = fractal_encoder_create(&e, &settings)) &&
                !(ret = fractal_encoder_set_all(e, modes[i].options)))
                ret = run(e, modes[i].frames, 24, 16);
            else
                fractal_encoder_destroy(e);
            EXPECT(!a.held && ret == (a.countdown < 0 ? FRACTAL_ERROR_MEMORY : 0));
        }
    }
    EXPECT(run(create(NULL, &(fractal_settings){ .max_memory = 100000 }), 1, WIDTH, HEIGHT) ==
           FRACTAL_ERROR_LIMIT);
}

/** With --options, list their names instead. */
int main(int argc, char **argv)
{
    if (argc > 1 && !strcmp(argv[1], "--options")) {
        for (int i = 0; fractal_encoder_option(i); i++)
            puts(fractal_encoder_option(i)->name);
        return 0;
    }
    draw_pictures();
    one_call_gives_a_still_like_its_source();
    rows_may_lie_in_any_way();
    wrong_options_are_named_and_change_nothing();
    wrong_sources_are_named_and_change_nothing();
    a_later_header_works_until_a_new_field_is_used();
    frames_keep_their_sizes_and_times();
    metadata_comes_back();
    progress_rises_to_the_end_and_can_cancel();
    each_allocation_may_fail();
    return 0;
}
