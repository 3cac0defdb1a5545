/*
 * Reading Netpbm's PBM, PGM, PPM and PAM, with any number of pictures in a file
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <ctype.h>
#include <limits.h>
#include <string.h>

#include "input.h"

#define MAX_WORD 32

typedef struct Pnm {
    int is_bitmap, is_text;
    int most; ///< the sample that is white
} Pnm;

/** A comment counts as the line's end. */
static int next_character(FILE *file)
{
    int c = getc(file);

    if (c == '#')
        while (c != '\n' && c != '\r' && c != EOF)
            c = getc(file);
    return c;
}

static int skip_space(FILE *file)
{
    int c;

    do
        c = next_character(file);
    while (isspace(c));
    return c;
}

/** Read a word, and one space after it. */
static int read_word(Input *in, char word[MAX_WORD])
{
    int length = 0;

    for (int c = skip_space(in->file); c != EOF && !isspace(c); c = next_character(in->file)) {
        if (length == MAX_WORD - 1)
            return report_error(in->report, "The PNM file is damaged: a word is too long");
        word[length++] = c;
    }
    word[length] = '\0';
    return length ? 0 : input_ended(in);
}

static int read_number(Input *in, int *number)
{
    char word[MAX_WORD];
    int64_t value;

    if (read_word(in, word) < 0)
        return -1;
    if (!parse_count(&value, word, INT_MAX))
        return report_error(in->report, "The PNM file is damaged: a number is expected");
    *number = value;
    return 0;
}

static int read_pam_header(Input *in, int *channels)
{
    fractal_source *s = &in->page.source;
    Pnm *p            = in->state;
    char word[MAX_WORD];
    int ret;

    while ((ret = read_word(in, word)) >= 0 && strcmp(word, "ENDHDR") != 0) {
        int *number = !strcmp(word, "WIDTH")    ? &s->width
                      : !strcmp(word, "HEIGHT") ? &s->height
                      : !strcmp(word, "DEPTH")  ? channels
                      : !strcmp(word, "MAXVAL") ? &p->most
                                                : NULL;

        if (number && read_number(in, number) < 0)
            return -1;
        if (!strncmp(word, "CMYK", 4))
            return report_error(in->report, "A PAM in CMYK cannot be read");
    }
    return ret;
}

static int next_page(Input *in)
{
    static const uint8_t pixels[] = { FRACTAL_SOURCE_GRAY, FRACTAL_SOURCE_GRAY_ALPHA,
                                      FRACTAL_SOURCE_RGB, FRACTAL_SOURCE_RGBA };
    fractal_source *s             = &in->page.source;
    Pnm *p                        = in->state;
    const int first               = skip_space(in->file);
    const int kind                = getc(in->file) - '0';
    int channels                  = kind == 7 ? 0 : kind % 3 ? 1 : 3;

    if (first == EOF)
        return ferror(in->file) ? input_ended(in) : 0;
    if (first != 'P' || kind < 1 || kind > 7)
        return in->pages ? report_error(in->report, "What follows picture %d is no PNM", in->pages)
                         : input_unknown(in);
    *p      = (Pnm){ .is_bitmap = kind == 1 || kind == 4, .is_text = kind < 4 };
    p->most = p->is_bitmap;
    if (kind == 7 ? read_pam_header(in, &channels) < 0
                  : read_number(in, &s->width) < 0 || read_number(in, &s->height) < 0 ||
                        (!p->is_bitmap && read_number(in, &p->most) < 0))
        return -1;
    if (channels < 1 || channels > 4 || p->most < 1 || p->most > UINT16_MAX)
        return report_error(
            in->report,
            "A PNM needs 1 to 4 channels and a largest value of 1 to 65535, not %d and %d",
            channels, p->most);
    s->pixels = pixels[channels - 1];
    input_set_depth(in, p->most);
    return 1;
}

static int read_bitmap_row(Input *in, uint8_t *row)
{
    const Pnm *p = in->state;
    int bits     = 0;

    for (int x = 0; x < in->page.source.width; x++) {
        if ((p->is_text || x % 8 == 0) &&
            (bits = p->is_text ? skip_space(in->file) : getc(in->file)) == EOF)
            return input_ended(in);
        if (p->is_text && bits != '0' && bits != '1')
            return report_error(in->report, "The PNM file is damaged: 0 or 1 is expected");
        row[x] = (p->is_text ? bits : bits >> (7 - x % 8)) & 1 ? 0 : 255;
    }
    return 0;
}

static int read_row(Input *in, uint8_t *row)
{
    const Pnm *p    = in->state;
    const int depth = in->page.source.depth, deep = depth > 8;
    const size_t count = page_row_size(&in->page, 0) >> deep;

    if (!p->is_text && fread(row, 1 + deep, count, in->file) < count)
        return input_ended(in);
    for (size_t i = 0; i < count && (p->is_text || p->most != 255); i++) {
        int sample = p->is_text ? 0 : get_be(row + (i << deep), 1 + deep);

        if (p->is_text && read_number(in, &sample) < 0)
            return -1;
        if (sample > p->most)
            return report_error(in->report, "A sample of %d is above the PNM's largest value, %d",
                                sample, p->most);
        put_sample(row, i, deep, stretch(sample, p->most, depth));
    }
    return 0;
}

static int read_rows(Input *in, const Rows *rows, int count)
{
    const Pnm *p = in->state;

    for (int y = 0; y < count; y++)
        if ((p->is_bitmap ? read_bitmap_row : read_row)(in, rows->data[0] + y * rows->stride[0]) <
            0)
            return -1;
    return 0;
}

const Format pnm_format = { "P", sizeof(Pnm), next_page, read_rows };
