/*
 * fractaldec: decode a .frac file with libfractal alone
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "libfractal/fractal.h"

static const char usage[] =
    "Usage: fractaldec [OPTION...] INPUT.frac [OUTPUT]\n"
    "Writes every frame as raw planes, as FFmpeg's -f rawvideo does. A name of - is standard\n"
    "input or output. Without an output, it describes the file.\n"
    "  --rgba, --rgba16   write upright RGBA instead\n"
    "  --pam              the same as --rgba, with the header of a PAM picture on each frame\n"
    "  --size WxH         scale to this size; a side of 0 keeps the shape\n"
    "  --part W:H:X:Y     write only this part of that\n"
    "  --frame N          write only this frame, counting from 0\n"
    "  --effort N         on detail when enlarging, from 1 to 4\n"
    "  --maps             enlarge by the stored maps\n"
    "  --quick            shrink by stopping the decoder early\n"
    "  --conceal          hide damage instead of failing\n"
    "  --threads N        one for each processor by default\n";

typedef struct Options {
    fractal_settings settings;
    fractal_view view;
    int frame; ///< or -1 for all
    int pam;
    const char *input, *output;
} Options;

static int fail(const char *subject, const char *cause)
{
    fprintf(stderr, "fractaldec: %s: %s\n", subject, cause);
    return 1;
}

/** @return whether the text is just so many unsigned numbers, with a separator between */
static int read_numbers(int *const numbers[], int count, const char *text, char separator)
{
    for (int i = 0; text && i < count; i++) {
        char *end;
        const long long number = strtoll(text, &end, 10);

        if (*text < '0' || *text > '9' || number > INT_MAX ||
            *end != (i < count - 1 ? separator : '\0'))
            return 0;
        *numbers[i] = number;
        text        = end + 1;
    }
    return !!text;
}

static int read_flag(Options *o, const char *name)
{
    if (!strcmp(name, "--rgba") || !strcmp(name, "--pam") || !strcmp(name, "--rgba16")) {
        o->view.pixels = strstr(name, "16") ? FRACTAL_PIXELS_RGBA16 : FRACTAL_PIXELS_RGBA;
        o->pam         = !strcmp(name, "--pam");
    } else if (!strcmp(name, "--maps")) {
        o->view.flags |= FRACTAL_VIEW_MAPS;
    } else if (!strcmp(name, "--quick")) {
        o->view.flags |= FRACTAL_VIEW_QUICK;
    } else if (!strcmp(name, "--conceal")) {
        o->settings.conceal = 1;
    } else {
        return 0;
    }
    return 1;
}

static int read_option(Options *o, const char *name, const char *value)
{
    fractal_rect *part = &o->view.part;
    const struct {
        const char *name, *needs;
        int count;
        int *numbers[4];
    } known[] = {
        { "--size", "needs WIDTHxHEIGHT", 2, { &o->view.width, &o->view.height } },
        { "--part", "needs W:H:X:Y", 4, { &part->width, &part->height, &part->x, &part->y } },
        { "--frame", "needs a number", 1, { &o->frame } },
        { "--effort", "needs a number", 1, { &o->view.effort } },
        { "--threads", "needs a number", 1, { &o->settings.threads } },
    };

    for (size_t i = 0; i < sizeof(known) / sizeof(*known); i++)
        if (!strcmp(name, known[i].name))
            return read_numbers(known[i].numbers, known[i].count, value, i ? ':' : 'x')
                       ? 0
                       : fail(name, known[i].needs);
    return fail(name, "no such option; see --help");
}

static int read_options(Options *o, char **argv)
{
    for (; *argv; argv++) {
        if (**argv != '-' || !argv[0][1]) {
            if (o->output)
                return fail(*argv, "one input and one output are enough");
            *(o->input ? &o->output : &o->input) = *argv;
        } else if (!read_flag(o, *argv)) {
            if (read_option(o, argv[0], argv[1]))
                return 1;
            argv++;
        }
    }
    return o->input ? 0 : fail("no input", "see --help");
}

/** @return all of a file, or NULL with errno set */
static uint8_t *read_file(const char *name, size_t *size)
{
    FILE *file    = strcmp(name, "-") != 0 ? fopen(name, "rb") : stdin;
    uint8_t *data = NULL;

    *size = 0;
    for (size_t capacity = 1 << 16; file && !feof(file); capacity *= 2) {
        uint8_t *larger = realloc(data, capacity);

        if (larger) {
            data = larger;
            *size += fread(data + *size, 1, capacity - *size, file);
        }
        if (!larger || ferror(file)) {
            free(data);
            data = NULL;
            break;
        }
    }
    if (file)
        fclose(file);
    return data;
}

static void describe(fractal_decoder *decoder)
{
    static const char *const layouts[] = { "gray", "yuv420", "yuv422", "yuv444", "gbr" };
    fractal_info i;

    fractal_describe(decoder, &i);
    printf("width=%d\nheight=%d\norientation=%d\naspect=%d:%d\n", i.width, i.height, i.orientation,
           i.aspect_num, i.aspect_den);
    printf("layout=%s\ndepth=%d\nalpha=%d\nfull_range=%d\n", layouts[i.layout], i.depth, i.alpha,
           i.full_range);
    printf("primaries=%d\ntransfer=%d\nmatrix=%d\nframes=%d\nduration=%g\n", i.primaries,
           i.transfer, i.matrix, i.frames, i.duration);
}

static int write_frames(fractal_decoder *decoder, const Options *o, FILE *out)
{
    int ret = o->frame > 0 ? fractal_seek(decoder, o->frame) : 0;

    while (!ret && !ferror(out)) {
        fractal_image image;

        if ((ret = fractal_draw(decoder, &o->view, &image)) < 0)
            break;
        if (image.concealed)
            fail(o->input, fractal_message(decoder));
        if (o->pam)
            fprintf(out,
                    "P7\nWIDTH %d\nHEIGHT %d\nDEPTH 4\nMAXVAL 255\nTUPLTYPE RGB_ALPHA\nENDHDR\n",
                    image.width, image.height);
        for (int p = 0; p < image.planes; p++)
            fwrite(image.plane[p].data, image.plane[p].stride, image.plane[p].height, out);
        fractal_image_free(&image);
        if (o->frame >= 0)
            return 0;
        ret = fractal_next(decoder);
    }
    if (*fractal_message(decoder))
        fail(o->input, fractal_message(decoder));
    return ret < 0;
}

static int run(fractal_decoder *decoder, const Options *o, const uint8_t *data, size_t size)
{
    FILE *out;
    int failed, unwritten;

    if (fractal_open(decoder, data, size) < 0)
        return fail(o->input, fractal_message(decoder));
    if (!o->output) {
        describe(decoder);
        return 0;
    }
    if (!(out = strcmp(o->output, "-") != 0 ? fopen(o->output, "wb") : stdout))
        return fail(o->output, strerror(errno));
    failed    = write_frames(decoder, o, out);
    unwritten = ferror(out);
    return fclose(out) || unwritten ? fail(o->output, strerror(errno)) : failed;
}

int main(int argc, char **argv)
{
    Options o = { .view.pixels = FRACTAL_PIXELS_PLANES, .frame = -1 };
    fractal_decoder *decoder;
    uint8_t *data;
    size_t size;
    int ret;

    if (argc < 2 || !strcmp(argv[1], "--help") || !strcmp(argv[1], "-h")) {
        fputs(usage, argc < 2 ? stderr : stdout);
        return argc < 2 ? 2 : 0;
    }
    if (read_options(&o, argv + 1))
        return 2;
    if (!(data = read_file(o.input, &size)))
        return fail(o.input, strerror(errno));
    ret = fractal_create(&decoder, &o.settings);
    ret = ret < 0 ? fail(o.input, fractal_error_text(ret)) : run(decoder, &o, data, size);
    fractal_destroy(decoder);
    free(data);
    return ret;
}
