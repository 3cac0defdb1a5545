/*
 * Fractal codec: assertions for the tests through the libraries
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "libavutil/log.h"

#include "check.h"

static char attempt[512], messages[4096];

static void keep_message(void *context, int level, const char *format, va_list args)
{
    if (level <= AV_LOG_WARNING) {
        const size_t length = strlen(messages);

        vsnprintf(messages + length, sizeof(messages) - length, format, args);
    }
}

void check_failed(const char *file, int line, const char *condition)
{
    fprintf(stderr, "%s:%d: not true: %s\nwhile trying %s\n%s", file, line, condition, attempt,
            messages);
    _Exit(1); // without a leak checker's list of all that was still in use
}

void trying(const char *format, ...)
{
    va_list args;

    va_start(args, format);
    vsnprintf(attempt, sizeof(attempt), format, args);
    va_end(args);
    messages[0] = 0;
    av_log_set_callback(keep_message);
}

int logged(const char *text)
{
    return !!strstr(messages, text);
}

int logged_nothing(void)
{
    return !messages[0];
}

int random_between(int low, int high)
{
    static uint64_t state = 1;

    state = state * 6364136223846793005ULL + 1442695040888963407ULL;
    return low + (int)((state >> 33) % (high - low + 1U));
}
