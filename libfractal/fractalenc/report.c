/*
 * What there is to say about one file
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "report.h"

#define MAX_MESSAGE 512

static char *make_line(const Report *report, const char *format, va_list arguments)
{
    char text[MAX_MESSAGE];

    vsnprintf(text, sizeof(text), format, arguments);
    return format_string("fractalenc: %s: %s\n", report->subject, text);
}

int report_error(Report *report, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    if (!report->error)
        report->error = make_line(report, format, arguments);
    va_end(arguments);
    return -1;
}

void report_note(Report *report, const char *format, ...)
{
    va_list arguments;
    char *line;

    va_start(arguments, format);
    line = make_line(report, format, arguments);
    va_end(arguments);
    if (!report->notes.size || !strstr((const char *)report->notes.data, line))
        buffer_append(&report->notes, line, strlen(line));
    free(line);
}

void report_free(Report *report)
{
    buffer_free(&report->notes);
    free(report->error);
    *report = (Report){ 0 };
}
