/*
 * What the first pass tells the second
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "stats.h"

#define SIGNATURE "fractal stats 1:"
#define MAX_CRF   (128 * 256)
#define MAX_BITS  (8LL * INT_MAX)

static int write_heading(char text[FRACTAL_STATS_SIZE], const FractalSettings *s)
{
    return snprintf(text, FRACTAL_STATS_SIZE, SIGNATURE " %dx%d cube %d", s->width, s->height,
                    s->cube);
}

void ff_fractal_write_stats(char text[FRACTAL_STATS_SIZE], const FractalSettings *s, int64_t number,
                            const FractalPassRecord *r)
{
    const int start = number ? 0 : write_heading(text, s);

    snprintf(text + start, FRACTAL_STATS_SIZE - start,
             "%sframe:%" PRId64 " crf:%d bits:%" PRId64 " gap:%" PRId64 ";\n", number ? "" : ";\n",
             number, r->crf, r->bits, r->gap);
}

/** @return what follows a prefix, or NULL if the text is NULL or does not start with it */
static const char *after(const char *text, const char *prefix)
{
    return text && !strncmp(text, prefix, strlen(prefix)) ? text + strlen(prefix) : NULL;
}

/** Read a named number and move past it, or set the text to NULL. */
static int64_t read_field(const char **text, const char *name, int64_t min, int64_t max)
{
    char *end;
    int64_t value;

    if (!(*text = after(*text, name)))
        return 0;
    value = strtoll(*text, &end, 10);
    *text = end > *text && value >= min && value <= max ? end : NULL;
    return av_clip64(value, min, max);
}

/** @return the start of the next line, or NULL if this one does not end here */
static const char *end_line(const char *text)
{
    return text && *text == ';' ? text + 1 + strspn(text + 1, " \r\n") : NULL;
}

av_cold int ff_fractal_read_stats(FractalPassRecord **records, const FractalSettings *s)
{
    char heading[FRACTAL_STATS_SIZE];
    const char *text  = s->stats;
    unsigned capacity = 0;
    int count         = 0;

    if (!after(text, SIGNATURE)) {
        av_log(s->log, AV_LOG_ERROR,
               "The first pass's stats are missing or another encoder's: run -pass 1\n");
        return AVERROR_INVALIDDATA;
    }
    write_heading(heading, s);
    if (!(text = end_line(after(text, heading)))) {
        av_log(s->log, AV_LOG_ERROR, "The first pass's stats are for another size or -cube\n");
        return AVERROR_INVALIDDATA;
    }
    do {
        FractalPassRecord r, *grown;

        read_field(&text, "frame:", count, count);
        r.crf  = read_field(&text, " crf:", -MAX_CRF, MAX_CRF);
        r.bits = read_field(&text, " bits:", 1, MAX_BITS);
        r.gap  = read_field(&text, " gap:", 1, FRACTAL_MAX_GAP);
        if (!(text = end_line(text))) {
            av_log(s->log, AV_LOG_ERROR, "The first pass's stats are damaged at frame %d\n", count);
            return AVERROR_INVALIDDATA;
        }
        if (!(grown = av_fast_realloc(*records, &capacity, (count + 1) * sizeof(r))))
            return AVERROR(ENOMEM);
        grown[count++] = r;
        *records       = grown;
    } while (*text);
    return count;
}
