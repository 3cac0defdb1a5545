/*
 * Reading YUV4MPEG2
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <limits.h>
#include <string.h>

#include "input.h"

#define MAX_LINE 1024

/* As fractal_source.chroma_location. */
#define CHROMA_LEFT     1
#define CHROMA_CENTRE   2
#define CHROMA_TOP_LEFT 3

/** The state is the page that the header describes, which every frame repeats. */
typedef Page Y4m;

static int parse_colour_space(Input *in, const char *word)
{
    static const struct {
        const char *name;
        int layout, chroma_location, alpha;
    } kinds[] = {
        { "420jpeg", FRACTAL_LAYOUT_YUV420, CHROMA_CENTRE },
        { "420mpeg2", FRACTAL_LAYOUT_YUV420, CHROMA_LEFT },
        { "420paldv", FRACTAL_LAYOUT_YUV420, CHROMA_TOP_LEFT },
        { "444alpha", FRACTAL_LAYOUT_YUV444, 0, 1 },
        { "420", FRACTAL_LAYOUT_YUV420 },
        { "422", FRACTAL_LAYOUT_YUV422 },
        { "444", FRACTAL_LAYOUT_YUV444 },
        { "mono", FRACTAL_LAYOUT_GRAY },
    };
    Page *page = &in->page;

    for (size_t i = 0; i < COUNT(kinds); i++) {
        const size_t length = strlen(kinds[i].name);
        int64_t depth       = 8;

        if (strncmp(word, kinds[i].name, length) != 0)
            continue;
        if ((word[length] && !parse_count(&depth, word + length + (word[length] == 'p'), 16)) ||
            depth != depth_for((1U << depth) - 1))
            break;
        page->source.layout = kinds[i].layout;
        page->source.depth  = depth;
        page->source.chroma_location =
            !strcmp(word, "420") ? CHROMA_CENTRE : kinds[i].chroma_location;
        page->has_alpha_plane = kinds[i].alpha;
        return 0;
    }
    return report_error(in->report, "The codec has no pixel format for the Y4M's C%s", word);
}

/** @return whether the text is two numbers with a colon between */
static int parse_ratio(int64_t ratio[2], char *text)
{
    char *colon = strchr(text, ':');

    if (colon)
        *colon = '\0';
    return colon && parse_count(ratio, text, INT_MAX) && parse_count(ratio + 1, colon + 1, INT_MAX);
}

static int parse_field(Input *in, char *word)
{
    fractal_source *s = &in->page.source;
    int64_t n[2]      = { 0 };

    if ((strchr("WH", *word) && !parse_count(n, word + 1, INT_MAX)) ||
        (strchr("FA", *word) && !parse_ratio(n, word + 1)))
        return report_error(in->report, "The Y4M header's field %c is damaged", *word);
    if (*word == 'C')
        return parse_colour_space(in, word + 1);
    if (*word == 'W')
        s->width = n[0];
    else if (*word == 'H')
        s->height = n[0];
    else if (*word == 'F' && n[0] && n[1])
        snprintf(in->framerate, sizeof(in->framerate), "%d/%d", (int)n[0], (int)n[1]);
    else if (*word == 'A' && n[0] && n[1])
        s->aspect_num = n[0], s->aspect_den = n[1];
    else if (*word == 'I' && word[1] != 'p' && word[1] != '?')
        report_note(in->report, "Left out: that the frames are interlaced; FFmpeg keeps it");
    else if (!strcmp(word, "XCOLORRANGE=FULL"))
        s->range = FRACTAL_SOURCE_RANGE_FULL;
    else if (!strcmp(word, "XCOLORRANGE=LIMITED"))
        s->range = FRACTAL_SOURCE_RANGE_LIMITED;
    return 0;
}

static int read_header(Input *in)
{
    char line[MAX_LINE], *rest;

    if (!fgets(line, sizeof(line), in->file) || strncmp(line, "YUV4MPEG2 ", 10) != 0)
        return input_unknown(in);
    if (!strchr(line, '\n'))
        return report_error(in->report, "The Y4M header has no end");
    in->page.source.pixels = FRACTAL_SOURCE_PLANES;
    in->page.source.layout = FRACTAL_LAYOUT_YUV420;
    for (char *word = strtok_r(line + 10, " \n", &rest); word; word = strtok_r(NULL, " \n", &rest))
        if (parse_field(in, word) < 0)
            return -1;
    in->page.row_unit = in->page.source.height; // one plane follows the other
    return 0;
}

static int next_page(Input *in)
{
    Y4m *header = in->state;
    char line[MAX_LINE];

    if (!in->pages) {
        if (read_header(in) < 0)
            return -1;
        *header = in->page;
    }
    in->page = *header;
    if (!fgets(line, sizeof(line), in->file))
        return ferror(in->file) ? input_ended(in) : 0;
    if (feof(in->file))
        return input_ended(in);
    if (strncmp(line, "FRAME", 5) != 0 || !strchr(line, '\n'))
        return report_error(in->report, "The Y4M file is damaged after %d frames", in->pages);
    return 1;
}

static int read_rows(Input *in, const Rows *rows, int count)
{
    for (int p = 0; p < 4 && rows->data[p]; p++) {
        const size_t size = page_row_size(&in->page, p);

        for (int y = 0; y < page_plane_rows(&in->page, p, count); y++) {
            uint8_t *row = rows->data[p] + y * rows->stride[p];

            if (fread(row, 1, size, in->file) < size)
                return input_ended(in);
            for (size_t i = 0; !IS_LITTLE_ENDIAN && in->page.source.depth > 8 && i < size; i += 2)
                put_sample(row, i / 2, 1, row[i] | row[i + 1] << 8);
        }
    }
    return 0;
}

const Format y4m_format = { "Y", sizeof(Y4m), next_page, read_rows };
