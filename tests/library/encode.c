/*
 * libfractal: code raw frames, to compare with FFmpeg and between processors
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "libfractal/fractal_encoder.h"

#include "files.h"

#define MAX_CHUNKS 8

static const char usage[] =
    "Usage: encode [OPTION...] WIDTHxHEIGHT PIXEL-FORMAT NAME=VALUE:... <RAW >FRAC\n"
    "  -t THREADS\n"
    "  -o ORIENTATION\n"
    "  -k FRAME                    make it a key frame\n"
    "  -c RANGE:PRIMARIES:TRANSFER:MATRIX:LOCATION\n"
    "  -m TYPE:FILE                metadata\n"
    "  -r X:Y:WIDTH:HEIGHT:OFFSET  a region of interest\n"
    "  -s FILE                     statistics to write, or with -S to read\n";

/** FFmpeg's pixel formats. A depth may follow the name. The first that matches counts. */
static const struct Format {
    const char *name;
    int pixels, layout;
    int channels; ///< in the first plane
    int planes;
} formats[] = {
    { "rgba", FRACTAL_SOURCE_RGBA, 0, 4, 1 },
    { "rgb", FRACTAL_SOURCE_RGB, 0, 3, 1 },
    { "ya", FRACTAL_SOURCE_GRAY_ALPHA, 0, 2, 1 },
    { "gray", FRACTAL_SOURCE_GRAY, 0, 1, 1 },
    { "gbrp", FRACTAL_SOURCE_PLANES, FRACTAL_LAYOUT_GBR, 1, 3 },
    { "gbrap", FRACTAL_SOURCE_PLANES, FRACTAL_LAYOUT_GBR, 1, 4 },
    { "yuv420p", FRACTAL_SOURCE_PLANES, FRACTAL_LAYOUT_YUV420, 1, 3 },
    { "yuv422p", FRACTAL_SOURCE_PLANES, FRACTAL_LAYOUT_YUV422, 1, 3 },
    { "yuv444p", FRACTAL_SOURCE_PLANES, FRACTAL_LAYOUT_YUV444, 1, 3 },
    { "yuva420p", FRACTAL_SOURCE_PLANES, FRACTAL_LAYOUT_YUV420, 1, 4 },
    { "yuva444p", FRACTAL_SOURCE_PLANES, FRACTAL_LAYOUT_YUV444, 1, 4 },
};

typedef struct Run {
    fractal_settings settings;
    fractal_source source;
    fractal_chunk chunks[MAX_CHUNKS];
    fractal_region region;
    long key;
    const char *stats_in, *stats_out;
} Run;

static void stop(const char *message)
{
    fprintf(stderr, "%s\n", message);
    exit(1);
}

/** Read a number, and move past the character after it. */
static double next_number(char **text)
{
    const double value = strtod(*text, text);

    *text += !!**text;
    return value;
}

static void read_numbers(char **text, int *const *fields, int count)
{
    for (int i = 0; i < count; i++)
        *fields[i] = (int)next_number(text);
}

static void read_option(Run *run, int option, char *text)
{
    fractal_source *s = &run->source;
    fractal_rect *r   = &run->region.rect;

    if (option == 't') {
        run->settings.threads = (int)next_number(&text);
    } else if (option == 'o') {
        s->orientation = (int)next_number(&text);
    } else if (option == 'k') {
        run->key = (long)next_number(&text);
    } else if (option == 'c') {
        read_numbers(
            &text,
            (int *[]){ &s->range, &s->primaries, &s->transfer, &s->matrix, &s->chroma_location },
            5);
    } else if (option == 'm' && s->nb_chunks < MAX_CHUNKS) {
        const int type  = (int)next_number(&text);
        const File file = read_file(text);

        run->chunks[s->nb_chunks++] = (fractal_chunk){ type, file.data, file.size };
    } else if (option == 'r') {
        read_numbers(&text, (int *[]){ &r->x, &r->y, &r->width, &r->height }, 4);
        run->region.offset = next_number(&text);
        s->nb_regions      = 1;
    } else if (option == 's') {
        run->stats_out = text;
    } else if (option == 'S') {
        run->stats_in = text;
    } else {
        stop(usage);
    }
}

/** Point a source into a new buffer for one frame. @return the buffer */
static File lay_out(fractal_source *s, const char *name)
{
    const struct Format *f = formats;
    size_t starts[4], size = 0;
    uint8_t *data;

    while (strncmp(name, f->name, strlen(f->name)) != 0)
        if (++f == formats + sizeof(formats) / sizeof(*formats))
            stop(usage);
    s->pixels = f->pixels;
    s->layout = f->layout;
    s->depth  = (int)strtol(name + strlen(f->name), NULL, 10) / (f->channels > 2 ? f->channels : 1);
    for (int p = 0; p < f->planes; p++) {
        const int chroma = p == 1 || p == 2, sy = chroma && f->layout == FRACTAL_LAYOUT_YUV420;
        const int sx = sy || (chroma && f->layout == FRACTAL_LAYOUT_YUV422);

        starts[p] = size;
        size += (size_t)((s->width + sx) >> sx) * ((s->height + sy) >> sy) * f->channels
                << (s->depth > 8);
    }
    if (!size || !(data = malloc(size)))
        stop("No memory for a frame");
    for (int p = 0; p < f->planes; p++)
        s->data[p] = data + starts[p];
    return (File){ data, size };
}

/** Check the result of a call, and write what it added to the file. */
static void drain(fractal_encoder *encoder, int result)
{
    const uint8_t *bytes;
    size_t size;

    if (result < 0)
        stop(fractal_encoder_message(encoder));
    bytes = fractal_encoder_output(encoder, &size);
    fwrite(bytes, 1, size, stdout);
}

static void load_stats(fractal_encoder *encoder, const char *path)
{
    const File file = read_file(path);
    char *text      = strndup((const char *)file.data, file.size);

    drain(encoder, fractal_encoder_set(encoder, "stats", text));
    free(text);
    free(file.data);
}

static void save_stats(const fractal_encoder *encoder, const char *path)
{
    FILE *file = fopen(path, "w");

    if (!file || fputs(fractal_encoder_stats(encoder), file) < 0 || fclose(file))
        stop("The statistics cannot be written");
}

static void print_warning(void *opaque, const char *message)
{
    fprintf(opaque, "%s\n", message);
}

int main(int argc, char **argv)
{
    static Run run = { .settings.threads = 1,
                       .source           = { sizeof(fractal_source), .chunks = run.chunks,
                                             .regions = &run.region } };
    fractal_encoder *encoder;
    File frame;
    int option;

    while ((option = getopt(argc, argv, "t:o:k:c:m:r:s:S:")) >= 0)
        read_option(&run, option, optarg);
    if (argc - optind != 3)
        stop(usage);
    read_numbers(&argv[optind], (int *[]){ &run.source.width, &run.source.height }, 2);
    frame = lay_out(&run.source, argv[optind + 1]);

    if (fractal_encoder_create(&encoder, &run.settings) < 0)
        stop("No encoder");
    fractal_encoder_on_warning(encoder, print_warning, stderr);
    drain(encoder, fractal_encoder_set_all(encoder, argv[optind + 2]));
    if (run.stats_in)
        load_stats(encoder, run.stats_in);
    for (long i = 0; fread(frame.data, frame.size, 1, stdin); i++) {
        run.source.key = i == run.key;
        drain(encoder, fractal_encoder_add(encoder, &run.source));
    }
    drain(encoder, fractal_encoder_finish(encoder));
    if (run.stats_out)
        save_stats(encoder, run.stats_out);
    fractal_encoder_destroy(encoder);
    free(frame.data);
    return fclose(stdout) != 0;
}
