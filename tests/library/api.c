/*
 * libfractal: its promises, tried on the files that are named
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#define _GNU_SOURCE // NOLINT(bugprone-reserved-identifier): for sched_setaffinity()

#include <sched.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "libfractal/file.h"
#include "libfractal/fractal.h"

#include "files.h"

#define EXPECT(condition) ((condition) ? (void)0 : fail(#condition, __LINE__))

static const fractal_view planes = { FRACTAL_PIXELS_PLANES };
static const char *path;

static _Noreturn void fail(const char *condition, int line)
{
    fprintf(stderr, "%s: line %d expects %s\n", path, line, condition);
    exit(1);
}

static fractal_decoder *open_file(File file, const fractal_settings *settings, fractal_info *info)
{
    fractal_decoder *d;

    EXPECT(!fractal_create(&d, settings) && !fractal_open(d, file.data, file.size));
    EXPECT(!fractal_describe(d, info));
    return d;
}

static uint64_t hash_image(fractal_image *image)
{
    uint64_t hash = image->width;

    for (int p = 0; p < image->planes; p++)
        for (size_t i = 0; i < image->plane[p].stride * image->plane[p].height; i++)
            hash = hash * 0x100000001B3 + image->plane[p].data[i];
    fractal_image_free(image);
    return hash;
}

static uint64_t hash_view(fractal_decoder *d, const fractal_view *view)
{
    fractal_image image;

    EXPECT(!fractal_draw(d, view, &image) && !image.concealed && !*fractal_message(d));
    return hash_image(&image);
}

static void probe_and_decode_agree_with_a_decoder(File file)
{
    fractal_info probed, info;
    fractal_decoder *d = open_file(file, NULL, &info);
    fractal_image image;

    EXPECT(!fractal_probe(file.data, file.size, &probed) && !info.cut_short);
    EXPECT(!memcmp(&probed, &info, offsetof(fractal_info, cut_short)));
    EXPECT(!fractal_decode(file.data, file.size, NULL, &image));
    EXPECT(image.width == info.width && image.height == info.height && image.planes == 1);
    EXPECT(hash_image(&image) == hash_view(d, NULL));
    fractal_destroy(d);
}

static void seeks_and_packets_give_the_same_frames(File file)
{
    fractal_info info;
    fractal_decoder *d   = open_file(file, NULL, &info), *other;
    const int frames     = info.frames;
    uint64_t *hashes     = calloc(frames, sizeof(*hashes));
    FractalRecord record = { 0 };
    FractalFile packets;

    EXPECT(hashes && !fractal_create(&other, &(fractal_settings){ .threads = 3 }));
    EXPECT(!ff_fractal_file_open(NULL, &packets, (FractalSpan){ file.data, file.size }));
    for (int i = 0; i < frames; i++) {
        uint8_t *copy;

        hashes[i] = hash_view(d, &planes);
        EXPECT(fractal_next(d) == (i < frames - 1 ? 0 : FRACTAL_END));
        ff_fractal_file_next(&packets, &record);
        EXPECT(copy = malloc(record.packet.size));
        memcpy(copy, record.packet.data, record.packet.size);
        EXPECT(!fractal_send(other, copy, record.packet.size));
        free(memset(copy, 0, record.packet.size));
        EXPECT(hash_view(other, &planes) == hashes[i]);
    }
    for (int i = 0; i < 6; i++) {
        const int frame = (i * i * 7 + i) % frames;

        EXPECT(!fractal_seek(d, frame) && hash_view(d, &planes) == hashes[frame]);
        EXPECT(!fractal_describe(d, &info) && info.frame == frame && info.time <= info.duration);
        EXPECT(info.frame_duration <= 0 || fractal_frame_at(d, info.time) == frame);
        EXPECT(!frame || fractal_frame_at(d, info.time - 1e-9) < frame);
        EXPECT(!fractal_frame_at(d, -1) && fractal_frame_at(d, 1e30) == frames - 1);
    }
    EXPECT(fractal_seek(d, frames) == FRACTAL_ERROR_ARGUMENT && *fractal_message(d));
    EXPECT(fractal_next(other) == FRACTAL_ERROR_ARGUMENT);
    fractal_destroy(d);
    fractal_destroy(other);
    free(hashes);
}

/** @param eighths of the picture's size */
static void parts_match_the_whole(File file, int eighths, int flags)
{
    fractal_info info;
    fractal_decoder *d = open_file(file, NULL, &info);
    fractal_view view  = { .width = (info.width * eighths + 7) / 8, .flags = flags, .effort = 2 };
    fractal_image whole;

    EXPECT(!fractal_decode(file.data, file.size, &view, &whole));
    for (int i = 0; i < 4; i++) {
        fractal_rect *r = &view.part;
        fractal_image part;

        r->x      = i == 3 ? whole.width - 1 : whole.width * i / 3;
        r->y      = whole.height * (3 - i) / 4;
        r->width  = FFMIN(whole.width - r->x, 17 + i);
        r->height = FFMIN(whole.height - r->y, 12 + i);
        EXPECT(!fractal_draw(d, &view, &part) && part.width == r->width);
        for (int y = 0; y < r->height; y++)
            EXPECT(!memcmp(part.plane[0].data + y * part.plane[0].stride,
                           whole.plane[0].data + (r->y + y) * whole.plane[0].stride + 4L * r->x,
                           part.plane[0].stride));
        fractal_image_free(&part);
    }
    fractal_image_free(&whole);
    fractal_destroy(d);
}

static void steps_start_from_grey_and_leave_no_trace(File file)
{
    fractal_info info;
    fractal_decoder *d  = open_file(file, NULL, &info);
    const uint64_t hash = hash_view(d, &planes);
    fractal_view view   = { FRACTAL_PIXELS_PLANES, .step = 1 };
    fractal_image grey;

    EXPECT(!fractal_draw(d, &view, &grey));
    for (int i = 0; info.depth == 8 && i < grey.width * grey.height; i++)
        EXPECT(grey.plane[0].data[i] == 128);
    fractal_image_free(&grey);
    EXPECT(hash_view(d, &planes) == hash);
    view.step = 3;
    hash_view(d, &view);
    if (info.frames > 1) {
        fractal_decoder *fresh = open_file(file, NULL, &info);

        EXPECT(!fractal_next(d) && !fractal_next(fresh));
        EXPECT(hash_view(d, &planes) == hash_view(fresh, &planes));
        fractal_destroy(fresh);
    }
    fractal_destroy(d);
}

static int has_a_maps_ratio(fractal_rect range, fractal_rect domain)
{
    static const int sixteenths[] = { 17, 18, 32 };

    for (size_t i = 0; i < FF_ARRAY_ELEMS(sixteenths); i++) {
        const int w = (range.width * sixteenths[i] + 15) / 16;
        const int h = (range.height * sixteenths[i] + 15) / 16;

        if ((domain.width == w && domain.height == h) || (domain.width == h && domain.height == w))
            return 1;
    }
    return 0;
}

static void ranges_cover_the_picture_once(File file)
{
    fractal_info info;
    fractal_decoder *d     = open_file(file, NULL, &info);
    const fractal_rect all = { 0, 0, INT_MAX, INT_MAX };

    do {
        const int count       = fractal_ranges(d, all, NULL, 0);
        fractal_range *ranges = count > 0 ? malloc(count * sizeof(*ranges)) : NULL;
        int area              = 0;

        EXPECT(ranges && fractal_ranges(d, all, ranges, count) == count);
        EXPECT(!fractal_describe(d, &info)); // any frame may have a rotation of its own
        for (int i = 0; i < count; i++) {
            const fractal_rect r = ranges[i].rect, from = ranges[i].domain;

            area += (FFMIN(r.x + r.width, info.width) - FFMAX(r.x, 0)) *
                    (FFMIN(r.y + r.height, info.height) - FFMAX(r.y, 0));
            EXPECT(ranges[i].kind != FRACTAL_RANGE_MAP || has_a_maps_ratio(r, from));
        }
        EXPECT(area == info.width * info.height);
        free(ranges);
    } while (!fractal_next(d));
    fractal_destroy(d);
}

static void wrong_views_are_refused(File file)
{
    static const fractal_view wrong[] = {
        { .pixels = 3 },
        { .width = -1 },
        { .flags = FRACTAL_VIEW_NO_TEXTURE << 1 },
        { .flags = FRACTAL_VIEW_MAPS | FRACTAL_VIEW_STORED },
        { .effort = 5 },
        { .step = -1 },
        { .width = INT_MAX, .part = { 0, 0, 1, 1 } },
        { .part = { -1, 0, 1, 1 } },
        { .part = { 0, INT_MAX, 1, INT_MAX } },
        { .part = { 0, 0, 1, 0 } },
    };
    fractal_info info;
    fractal_decoder *d = open_file(file, NULL, &info);
    fractal_image image;

    for (size_t i = 0; i < FF_ARRAY_ELEMS(wrong); i++)
        EXPECT(fractal_draw(d, &wrong[i], &image) == FRACTAL_ERROR_ARGUMENT && !image.planes &&
               *fractal_message(d));
    hash_view(d, NULL);
    fractal_destroy(d);
}

typedef struct Allocator {
    atomic_int countdown; ///< to the one call that fails
    atomic_int live;
} Allocator;

static void *allocate(void *opaque, size_t size)
{
    Allocator *a = opaque;
    void *memory = a->countdown-- ? malloc(size) : NULL;

    a->live += !!memory;
    return memory ? memset(memory, 0xA5, size) : NULL;
}

static void release(void *opaque, void *memory)
{
    ((Allocator *)opaque)->live--;
    free(memory);
}

/** Draw up to three frames. @return the first error */
static int play(fractal_decoder *d, File file, uint64_t *hash)
{
    int ret = fractal_open(d, file.data, file.size);

    *hash = 0;
    for (int i = 0; i < 3 && !ret; i++) {
        fractal_image image;

        if ((ret = fractal_draw(d, &(fractal_view){ .width = 90, .effort = 2 }, &image)) < 0)
            break;
        *hash = *hash * 3 + hash_image(&image);
        ret   = fractal_next(d);
    }
    return FFMIN(ret, 0);
}

static void limits_hold(File file)
{
    fractal_info info;
    fractal_decoder *d;
    uint64_t hash;

    EXPECT(!fractal_probe(file.data, file.size, &info));
    if (info.width * info.height > 1) {
        EXPECT(
            !fractal_create(&d, &(fractal_settings){ .max_pixels = info.width * info.height - 1 }));
        EXPECT(fractal_open(d, file.data, file.size) == FRACTAL_ERROR_LIMIT);
        EXPECT(strstr(fractal_message(d), "pixels"));
        fractal_destroy(d);
    }
    for (size_t limit = 1 << 12;; limit += limit / 2) {
        int ret = fractal_create(&d, &(fractal_settings){ .threads = 1, .max_memory = limit });

        ret = ret ? ret : play(d, file, &hash);
        fractal_destroy(d);
        EXPECT(ret == FRACTAL_ERROR_LIMIT || (!ret && limit > 1 << 12));
        if (!ret)
            break;
    }
}

static void each_allocation_may_fail(File file)
{
    fractal_info info;
    fractal_decoder *d = open_file(file, NULL, &info);
    uint64_t right, hash;

    EXPECT(!play(d, file, &right));
    fractal_destroy(d);
    for (int n = 0, ret = -1; ret; n++) {
        Allocator a = { n };

        ret = fractal_create(
            &d, &(fractal_settings){ 1, .allocate = allocate, .release = release, .opaque = &a });
        ret = ret ? ret : play(d, file, &hash);
        EXPECT(ret == (a.countdown < 0 ? FRACTAL_ERROR_MEMORY : 0));
        a.countdown = -1;
        EXPECT(!d || (!play(d, file, &hash) && hash == right));
        fractal_destroy(d);
        EXPECT(!a.live);
    }
}

static void a_cut_file_is_never_taken_for_whole(File file)
{
    fractal_decoder *d;

    EXPECT(!fractal_create(&d, NULL));
    for (size_t size = 0; size < file.size; size += 1 + (file.size - size) / 3) {
        int ret = fractal_open(d, file.data, size);

        while (!ret) {
            fractal_image image;

            ret = fractal_draw(d, &planes, &image);
            fractal_image_free(&image);
            ret = ret ? ret : fractal_next(d);
        }
        EXPECT(ret == (size ? FRACTAL_ERROR_DAMAGED : FRACTAL_ERROR_FORMAT) || size < 3);
        EXPECT(ret < 0 && *fractal_message(d));
    }
    fractal_destroy(d);
}

static void a_forked_child_may_use_or_destroy_a_decoder(File file)
{
    fractal_info info;
    fractal_decoder *d = open_file(file, &(fractal_settings){ .threads = 3 }, &info);
    uint64_t right, hash;

    EXPECT(!play(d, file, &right));
    for (int uses = 0; uses < 2; uses++) {
        const pid_t child = fork();
        int status;

        if (!child) {
            alarm(120); // ends a child that hangs
            EXPECT(!uses || (!play(d, file, &hash) && hash == right));
            fractal_destroy(d);
            _exit(0);
        }
        EXPECT(waitpid(child, &status, 0) == child && !status);
    }
    fractal_destroy(d);
}

static void threads_follow_the_affinity(void)
{
#ifdef CPU_COUNT
    cpu_set_t all, one;

    CPU_ZERO(&one);
    CPU_SET(sched_getcpu(), &one);
    EXPECT(!sched_getaffinity(0, sizeof(all), &all) && !sched_setaffinity(0, sizeof(one), &one));
    EXPECT(fractal_default_threads() == 1);
    EXPECT(!sched_setaffinity(0, sizeof(all), &all));
    EXPECT(fractal_default_threads() == FFMIN(CPU_COUNT(&all), 64));
#endif
}

/** With --memory first, the slow tests of memory instead of the others. */
/** By a still's features, as doc/format.md has them: 3 is coded as 11000. */
static int is_mosaic(File file)
{
    return !memcmp(file.data, "\237FR\3", 4) && file.data[4] >> 3 == 0x18;
}

static void a_mosaic_has_no_steps_or_ranges(File file)
{
    fractal_info info;
    fractal_decoder *d  = open_file(file, NULL, &info);
    const uint64_t hash = hash_view(d, &planes);
    fractal_image image;

    EXPECT(fractal_draw(d, &(fractal_view){ .step = 1 }, &image) == FRACTAL_ERROR_UNSUPPORTED);
    EXPECT(fractal_ranges(d, (fractal_rect){ 0, 0, 1, 1 }, NULL, 0) == FRACTAL_ERROR_UNSUPPORTED);
    EXPECT(strstr(fractal_message(d), "mosaic") && hash_view(d, &planes) == hash);
    fractal_destroy(d);
}

int main(int argc, char **argv)
{
    const int memory = argc > 1 && !strcmp(argv[1], "--memory");

    for (int i = 1 + memory; i < argc; i++) {
        const File file = read_file(path = argv[i]);

        if (memory) {
            limits_hold(file);
            each_allocation_may_fail(file);
            a_forked_child_may_use_or_destroy_a_decoder(file);
            threads_follow_the_affinity();
        } else {
            probe_and_decode_agree_with_a_decoder(file);
            seeks_and_packets_give_the_same_frames(file);
            parts_match_the_whole(file, 8, 0);
            parts_match_the_whole(file, 11, 0);
            parts_match_the_whole(file, 11, FRACTAL_VIEW_MAPS);
            parts_match_the_whole(file, 3, FRACTAL_VIEW_QUICK);
            if (is_mosaic(file)) {
                a_mosaic_has_no_steps_or_ranges(file);
            } else {
                steps_start_from_grey_and_leave_no_trace(file);
                ranges_cover_the_picture_once(file);
            }
            wrong_views_are_refused(file);
            a_cut_file_is_never_taken_for_whole(file);
        }
        free(file.data);
    }
    return argc < 2 + memory;
}
