/*
 * fractaldec's command line
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "options.h"

static const char usage[] =
    "Usage: fractaldec [OPTION...] INPUT.frac [OUTPUT]\n"
    "Writes a PNG if the output ends in .png, a TIFF with a page for each frame if it ends in\n"
    ".tif or .tiff, and else every frame as raw planes, as FFmpeg's -f rawvideo does. A name of\n"
    "- is standard input or output. Without an output, it describes the file.\n"
    "  --png, --tiff      write that format, whatever the name\n"
    "  --rgba, --rgba16   write upright RGBA and not planes; in a PNG or TIFF, 8 or 16 bits\n"
    "  --pam              the same as --rgba, with the header of a PAM picture on each frame\n"
    "  --thumbnail N      write the first frame as a PNG that fits in N by N, without EXIF or "
    "text\n"
    "  --size WxH         scale to this size; a side of 0 keeps the shape\n"
    "  --part W:H:X:Y     write only this part of that\n"
    "  --frame N          write only this frame, counting from 0\n"
    "  --effort N         on detail when enlarging, from 1 to 4\n"
    "  --maps             enlarge by overlapping contractive maps, with no trained weights\n"
    "  --stored           enlarge by the fixed point of the stored maps\n"
    "  --quick            shrink by stopping the decoder early\n"
    "  --no-texture       leave out the synthesised texture and grain\n"
    "  --conceal          hide damage instead of failing\n"
    "  --threads N        one for each processor by default\n"
    "  --max-pixels N     refuse larger pictures; 268435456 by default\n"
    "  --max-samples N    refuse more samples in the frames that are decoded together;\n"
    "                     400000000 by default\n";

static int misused(const char *subject, const char *cause)
{
    complain(subject, cause);
    return STATUS_USAGE;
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
    if (!strcmp(name, "--rgba") || !strcmp(name, "--rgba16")) {
        o->view.pixels = strstr(name, "16") ? FRACTAL_PIXELS_RGBA16 : FRACTAL_PIXELS_RGBA;
    } else if (!strcmp(name, "--pam")) {
        o->view.pixels = FRACTAL_PIXELS_RGBA;
        o->writer      = &pam_writer;
    } else if (!strcmp(name, "--png")) {
        o->writer = &png_writer;
    } else if (!strcmp(name, "--tiff")) {
        o->writer = &tiff_writer;
    } else if (!strcmp(name, "--maps")) {
        o->view.flags |= FRACTAL_VIEW_MAPS;
    } else if (!strcmp(name, "--stored")) {
        o->view.flags |= FRACTAL_VIEW_STORED;
    } else if (!strcmp(name, "--quick")) {
        o->view.flags |= FRACTAL_VIEW_QUICK;
    } else if (!strcmp(name, "--no-texture")) {
        o->view.flags |= FRACTAL_VIEW_NO_TEXTURE;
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
    int64_t *limit     = !strcmp(name, "--max-pixels")    ? &o->settings.max_pixels
                         : !strcmp(name, "--max-samples") ? &o->max_samples
                                                          : NULL;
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
        { "--thumbnail", "needs a number", 1, { &o->thumbnail } },
    };

    if (limit)
        return parse_count(limit, value, INT64_MAX) ? 0 : misused(name, "needs a number");
    for (size_t i = 0; i < COUNT(known); i++)
        if (!strcmp(name, known[i].name))
            return read_numbers(known[i].numbers, known[i].count, value, i ? ':' : 'x')
                       ? 0
                       : misused(name, known[i].needs);
    return misused(name, "no such option; see --help");
}

static int choose_writer(Options *o)
{
    const char *name = o->output ? o->output : "";

    if (o->thumbnail) {
        if (o->view.width || o->view.height || o->view.part.width)
            return misused("--thumbnail", "does not go with --size or --part");
        o->view.pixels = FRACTAL_PIXELS_RGBA;
        o->view.flags |= FRACTAL_VIEW_QUICK;
        o->frame += o->frame < 0;
    }
    if (o->writer)
        return 0;
    if (has_extension(name, ".jpg .jpeg .webp .avif .jxl .gif .bmp .mp4 .mkv .y4m "))
        return misused(name,
                       "fractaldec writes PNG, TIFF, PAM and raw samples; FFmpeg writes others");
    o->writer = o->thumbnail || has_extension(name, ".png ") ? &png_writer
                : has_extension(name, ".tif .tiff ")         ? &tiff_writer
                                                             : &raw_writer;
    return 0;
}

int parse_options(Options *o, char **argv)
{
    int ended = 0;

    *o = (Options){ .view.pixels = FRACTAL_PIXELS_PLANES, .frame = -1 };
    for (; *argv; argv++) {
        if (ended || **argv != '-' || !argv[0][1]) {
            if (o->output)
                return misused(*argv, "one input and one output are enough");
            if (o->input)
                o->output = *argv;
            else
                o->input = *argv;
        } else if (!strcmp(*argv, "--")) {
            ended = 1;
        } else if (!strcmp(*argv, "--help") || !strcmp(*argv, "-h")) {
            fputs(usage, stdout);
            o->input = NULL;
            return 0;
        } else if (!read_flag(o, *argv)) {
            if (read_option(o, argv[0], argv[1]))
                return STATUS_USAGE;
            argv++;
        }
    }
    if (!o->input) {
        fputs(usage, stderr);
        return STATUS_USAGE;
    }
    return choose_writer(o);
}
