/*
 * libfractal: a libFuzzer target for the encoder's API
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

/*
 * An input is a line of options, and then bytes that choose the settings, the allocation that
 * fails, and each frame with its metadata. Every call may fail, but must then say why. A file that
 * is finished must decode to as many frames as were taken, of the right sizes.
 */

#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#include "libfractal/fractal_encoder.h"

#define MAX_FRAMES  6
#define MAX_SIDE    40
#define MAX_OPTIONS 200 ///< characters
#define MAX_REPORTS 400 ///< of progress, after which a slow search is cancelled

typedef struct Input {
    const uint8_t *data;
    size_t size, at;
} Input;

/** What a source points to. Each plane has a buffer of just its size, so that ASan guards it. */
typedef struct Frame {
    fractal_source source;
    uint8_t *planes[4];
    uint8_t contents[2][UINT8_MAX];
    fractal_chunk chunks[2];
    fractal_region region;
} Frame;

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/** Zeros follow the end. */
static int next(Input *in)
{
    return in->at < in->size ? in->data[in->at++] : 0;
}

/** @param opaque counts down to the one call that fails */
static void *allocate(void *opaque, size_t size)
{
    return atomic_fetch_sub((atomic_int *)opaque, 1) ? malloc(size) : NULL;
}

static void release(void *opaque, void *memory)
{
    free(memory);
}

static int count_down(void *opaque, double done)
{
    if (!(done >= 0 && done <= MAX_FRAMES))
        abort();
    return !--*(int *)opaque;
}

static int checked(const fractal_encoder *e, int result)
{
    if (result < 0 && !*fractal_encoder_message(e))
        abort();
    return result;
}

static void choose_format(fractal_source *s, Input *in)
{
    static const int depths[] = { 0, 10, 12, 16 };
    int bits;

    s->width  = 1 + next(in) % MAX_SIDE;
    s->height = 1 + next(in) % MAX_SIDE;
    bits      = next(in);
    s->pixels = bits % 5;
    s->layout = bits / 5 % 5;
    s->depth  = depths[bits / 25 % 4];
}

/** Most fields stay as they were for the frame before, as in real use. */
static void change_field(Frame *f, Input *in)
{
    fractal_source *s   = &f->source;
    int *const fields[] = { &s->premultiplied,
                            &s->range,
                            &s->primaries,
                            &s->transfer,
                            &s->matrix,
                            &s->chroma_location,
                            &s->orientation,
                            &s->aspect_num,
                            &s->aspect_den,
                            &s->key,
                            &f->region.rect.x,
                            &f->region.rect.y,
                            &f->region.rect.width,
                            &f->region.rect.height,
                            &f->chunks[0].type,
                            &f->chunks[1].type };
    const int which = next(in) % 24, value = next(in) - 8;

    if (which < 16) {
        *fields[which] = value > 240 ? INT32_MAX : value;
    } else if (which < 18) {
        f->chunks[which - 16].size = value + 8;
        for (int i = 0; i < value + 8; i++)
            f->contents[which - 16][i] = next(in);
    } else if (which == 18) {
        s->duration = value * (1LL << next(in) % 55);
    } else if (which == 19) {
        f->region.offset = (value - 120) / 120.0;
    } else {
        choose_format(s, in);
    }
}

static void fill_planes(Frame *f, Input *in, int has_alpha)
{
    static const int channels[] = { 4, 3, 1, 2, 1 };
    fractal_source *s           = &f->source;
    const int is_planar = s->pixels == FRACTAL_SOURCE_PLANES, slope = next(in), noise = next(in);

    for (int p = 0; p < 4; p++) {
        const int chroma = is_planar && (p == 1 || p == 2),
                  sy     = chroma && s->layout == FRACTAL_LAYOUT_YUV420;
        const int sx     = sy || (chroma && s->layout == FRACTAL_LAYOUT_YUV422);
        const size_t size =
            (size_t)((s->width + sx) >> sx) * ((s->height + sy) >> sy) * channels[s->pixels]
            << !!s->depth;

        free(f->planes[p]);
        s->data[p] = f->planes[p] = p < (is_planar ? 3 + has_alpha : 1) ? malloc(size) : NULL;
        for (size_t i = 0; f->planes[p] && i < size; i++)
            f->planes[p][i] = (i * slope / 16 + (in->data[i % in->size] & noise)) >>
                              (s->depth && i % 2 ? 16 - s->depth : 0);
    }
}

static void check_file(fractal_encoder *e, const int *areas, int frames)
{
    size_t size;
    const uint8_t *file = fractal_encoder_output(e, &size);
    fractal_decoder *d;

    if (fractal_create(&d, &(fractal_settings){ .threads = 1 }) || fractal_open(d, file, size))
        abort();
    for (int i = 0; i < frames; i++) {
        fractal_image image;

        if (fractal_draw(d, &(fractal_view){ FRACTAL_PIXELS_PLANES }, &image) ||
            image.width * image.height != areas[i] ||
            fractal_next(d) != (i == frames - 1 ? FRACTAL_END : 0))
            abort();
        fractal_image_free(&image);
    }
    fractal_destroy(d);
}

static void code_frames(fractal_encoder *e, Input *in)
{
    const int bits = next(in);
    int areas[MAX_FRAMES], taken = 0;
    Frame f = {
        .source = { sizeof(f.source), .chunks = f.chunks, .nb_chunks = 2, .regions = &f.region,
                    .nb_regions = 1 },
        .chunks = { { 0, f.contents[0] }, { 1, f.contents[1] } },
    };

    choose_format(&f.source, in);
    for (int i = 0; i <= bits / 2 % MAX_FRAMES; i++) {
        for (int changes = next(in) % 4; changes; changes--)
            change_field(&f, in);
        fill_planes(&f, in, bits & 1);
        if (checked(e, fractal_encoder_add(e, &f.source)) >= 0)
            areas[taken++] = f.source.width * f.source.height;
    }
    for (int p = 0; p < 4; p++)
        free(f.planes[p]);
    if (checked(e, fractal_encoder_finish(e)) >= 0)
        check_file(e, areas, taken);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    Input in                      = { data, size };
    char options[MAX_OPTIONS + 1] = "";
    atomic_int countdown;
    fractal_settings settings = { .allocate = allocate, .release = release, .opaque = &countdown };
    fractal_encoder *e;
    int bits, reports;

    for (int i = 0, c; i < MAX_OPTIONS && (c = next(&in)) && c != '\n'; i++)
        options[i] = (char)c;
    bits             = next(&in);
    settings.threads = 1 + (bits & 1);
    countdown        = bits & 2 ? next(&in) + (bits & 4) * 64 : -1;
    reports          = bits & 8 ? 1 + (bits >> 4) : MAX_REPORTS;
    if (!size || fractal_encoder_create(&e, &settings) < 0)
        return 0;
    fractal_encoder_on_progress(e, count_down, &reports);
    checked(e, fractal_encoder_set_all(e, options));
    code_frames(e, &in);
    fractal_encoder_destroy(e);
    return 0;
}
