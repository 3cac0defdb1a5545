/*
 * fractalinfo: the command line
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <getopt.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>

#include "libavutil/log.h"

#include "libavcodec/fractal/syntax/budget.h"

#include "options.h"
#include "png.h"
#include "status.h"

#define MAX_SCALE 16

static const char help[] =
    "Usage: fractalinfo [OPTION]... FILE\n"
    "Print a fractal stream's header and, for each frame, bits by kind of field and\n"
    "area by kind of block. FILE is in any container, or - for standard input.\n"
    "\n"
    "  --json           print JSON instead of text\n"
    "  --list-maps      list every shrinking map, copy and edge\n"
    "  --frame N        report and draw frame N alone, counting from 0;\n"
    "                   by default all are reported and the first is drawn\n"
    "  --range X,Y      report the range at this sample, and have --maps show it alone\n"
    "  --partition PNG  draw the ranges: flat blue, map orange, copy yellow, edge teal,\n"
    "                   palette pink, luma green, motion purple, concealed red;\n"
    "                   deeper with coefficients\n"
    "  --maps PNG       draw a choice of ranges (white) with their domains (orange if\n"
    "                   shrunk, yellow if copied), edges (teal) and motion (cyan)\n"
    "  --steps PNG      draw where the quantiser is finer (blue) and coarser (red)\n"
    "  --levels PNG     draw the decode in eight steps: the sweep from 1/32 of the\n"
    "                   size to all of it, before the filters, and finished\n"
    "  --iteration PNG  draw a grey picture, and what more and more rounds of\n"
    "                   all the maps make of it\n"
    "  --start PICTURE  start the iteration from this picture instead\n"
    "  --plane N        draw plane N: 0 luma (default), 1 and 2 chroma, 3 alpha\n"
    "  --scale N        draw at N times the size, from 1 (default) to 16\n"
    "  --max-samples N  refuse more samples in the frames that are decoded together;\n"
    "                   400000000 by default\n"
    "  -h, --help       print this text\n"
    "\n"
    "Exit status: 0 sound, 1 cannot read or write, or past a limit, 2 wrong usage,\n"
    "3 no fractal stream that this version can read, 4 damaged.\n";

static const struct option long_options[] = {
    { "json", no_argument, NULL, 'j' },
    { "list-maps", no_argument, NULL, 'a' },
    { "range", required_argument, NULL, 'r' },
    { "frame", required_argument, NULL, 'f' },
    { "partition", required_argument, NULL, 'p' },
    { "maps", required_argument, NULL, 'm' },
    { "steps", required_argument, NULL, 'q' },
    { "levels", required_argument, NULL, 'l' },
    { "iteration", required_argument, NULL, 'i' },
    { "start", required_argument, NULL, 't' },
    { "plane", required_argument, NULL, 'c' },
    { "scale", required_argument, NULL, 's' },
    { "max-samples", required_argument, NULL, 'x' },
    { "help", no_argument, NULL, 'h' },
    { 0 },
};

static int parse_number(int *number, const char *name, const char *text, int min, int max)
{
    char *end;
    const long long value = strtoll(text, &end, 10);

    if (end == text || *end || value < min || value > max) {
        av_log(NULL, AV_LOG_ERROR, "--%s takes a whole number from %d to %d, not '%s'\n", name, min,
               max, text);
        return STATUS_USAGE;
    }
    *number = value;
    return STATUS_OK;
}

static int parse_limit(int64_t *limit, const char *text)
{
    char *end;

    if ((*limit = strtoll(text, &end, 10)) > 0 && !*end)
        return STATUS_OK;
    av_log(NULL, AV_LOG_ERROR, "--max-samples takes a whole number above 0, not '%s'\n", text);
    return STATUS_USAGE;
}

static int parse_point(Point *point, const char *text)
{
    char *comma, *end;
    const long x = strtol(text, &comma, 10);
    const long y = strtol(comma + (*comma == ','), &end, 10);

    if (comma == text || *comma != ',' || end == comma + 1 || *end || FFMIN(x, y) < 0 ||
        FFMAX(x, y) >= FRACTAL_MAX_SIDE) {
        av_log(NULL, AV_LOG_ERROR, "--range takes a sample's place as X,Y, not '%s'\n", text);
        return STATUS_USAGE;
    }
    *point = (Point){ x, y };
    return STATUS_OK;
}

static int set_option(Options *options, int option, const char *value)
{
    switch (option) {
    case 'j':
        options->json = 1;
        return STATUS_OK;
    case 'a':
        options->list_maps = 1;
        return STATUS_OK;
    case 'r':
        options->picks = 1;
        return parse_point(&options->pick, value);
    case 'p':
        options->drawings[DRAWING_PARTITION] = value;
        return STATUS_OK;
    case 'm':
        options->drawings[DRAWING_MAPS] = value;
        return STATUS_OK;
    case 'q':
        options->drawings[DRAWING_STEPS] = value;
        return STATUS_OK;
    case 'l':
        options->drawings[DRAWING_LEVELS] = value;
        return STATUS_OK;
    case 'i':
        options->drawings[DRAWING_ITERATION] = value;
        return STATUS_OK;
    case 't':
        options->start = value;
        return STATUS_OK;
    case 'f':
        return parse_number(&options->frame, "frame", value, 0, INT_MAX);
    case 'c':
        return parse_number(&options->plane, "plane", value, 0, FRACTAL_MAX_PLANES - 1);
    case 's':
        return parse_number(&options->scale, "scale", value, 1, MAX_SCALE);
    case 'x':
        return parse_limit(&options->max_samples, value);
    default:
        av_log(NULL, AV_LOG_ERROR, "See fractalinfo --help\n");
        return STATUS_USAGE;
    }
}

int parse_options(Options *options, int argc, char **argv)
{
    int option;

    *options = (Options){ .frame = -1, .scale = 1, .max_samples = FRACTAL_DEFAULT_MAX_SAMPLES };
    while ((option = getopt_long(argc, argv, "h", long_options, NULL)) != -1) {
        if (option == 'h') {
            fputs(help, stdout);
            return STATUS_OK;
        }
        if (set_option(options, option, optarg))
            return STATUS_USAGE;
    }
    if (optind != argc - 1) {
        av_log(NULL, AV_LOG_ERROR, "Name one file to inspect. See fractalinfo --help\n");
        return STATUS_USAGE;
    }
    if (options->start && !options->drawings[DRAWING_ITERATION]) {
        av_log(NULL, AV_LOG_ERROR, "--start needs --iteration\n");
        return STATUS_USAGE;
    }
    for (int i = 0; i < NB_DRAWINGS; i++)
        if (options->drawings[i] && check_png_path(options->drawings[i], options->start) < 0)
            return STATUS_USAGE;
    options->input = argv[optind];
    return STATUS_OK;
}
