/*
 * fractalinfo: named values as JSON or as text
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "libavutil/avassert.h"

#include "printer.h"

#define INDENT     2
#define LINE_WIDTH 100
#define VALUE_SIZE 64

static void begin_json_member(Printer *p, const char *name)
{
    if (!p->depth)
        return;
    printf("%s\n%*s", p->open[p->depth - 1].count++ ? "," : "", INDENT * p->depth, "");
    if (p->open[p->depth - 1].shape == SHAPE_OBJECT)
        printf("\"%s\": ", name);
}

static void end_line(Printer *p)
{
    if (p->column)
        putchar('\n');
    p->column = 0;
}

static void print_value(Printer *p, const char *name, const char *value)
{
    if (p->json) {
        begin_json_member(p, name);
        fputs(value, stdout);
        return;
    }
    if (p->column + strlen(name) + strlen(value) + strlen("  =") > LINE_WIDTH)
        end_line(p);
    p->column += printf("%*s%s=%s", p->column ? 2 : p->open[p->depth - 1].indent, "", name, value);
}

void print_open(Printer *p, enum Shape shape, const char *name)
{
    int indent = p->depth ? p->open[p->depth - 1].indent : 0;

    av_assert0(p->depth < MAX_DEPTH);
    if (p->json) {
        begin_json_member(p, name);
        putchar(shape == SHAPE_LIST ? '[' : '{');
    } else if (p->depth && shape == SHAPE_OBJECT) {
        end_line(p);
        p->column = printf("%*s%s:", indent, "", name);
        indent += 2 * INDENT;
    }
    p->open[p->depth].shape  = shape;
    p->open[p->depth].count  = 0;
    p->open[p->depth].indent = indent;
    p->depth++;
}

void print_close(Printer *p)
{
    const int depth = --p->depth, list = p->open[depth].shape == SHAPE_LIST;

    if (!p->json) {
        if (!list)
            end_line(p);
        return;
    }
    if (p->open[depth].count)
        printf("\n%*s", INDENT * depth, "");
    printf("%c%s", list ? ']' : '}', depth ? "" : "\n");
}

void print_string(Printer *p, const char *name, const char *value)
{
    char text[VALUE_SIZE];

    snprintf(text, sizeof(text), p->json ? "\"%.60s\"" : "%.60s", value);
    print_value(p, name, text);
}

void print_integer(Printer *p, const char *name, int64_t value)
{
    char text[VALUE_SIZE];

    snprintf(text, sizeof(text), "%" PRId64, value);
    print_value(p, name, text);
}

void print_real(Printer *p, const char *name, double value, int decimals)
{
    char text[VALUE_SIZE];

    snprintf(text, sizeof(text), "%.*f", decimals, value);
    print_value(p, name, text);
}

void print_flag(Printer *p, const char *name, int value)
{
    static const char *const words[2][2] = { { "no", "yes" }, { "false", "true" } };

    print_value(p, name, words[p->json][!!value]);
}

void print_share(Printer *p, const char *name, int64_t part, int64_t whole)
{
    char text[VALUE_SIZE];

    if (p->json) {
        print_integer(p, name, part);
    } else if (part) {
        snprintf(text, sizeof(text), "%" PRId64 " (%.1f%%)", part, 100.0 * part / whole);
        print_value(p, name, text);
    }
}
