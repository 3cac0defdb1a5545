/*
 * Fractal codec: an indexed tile, for reading and for writing
 * See doc/format.md, section 12.6.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "colour_index.h"
#include "indexed.h"

/*
 * A picture that came from a palette costs far more as three planes than as one index for each
 * pixel. So an indexed tile has no blocks: each frame is a table of colours, and then its pixels
 * in raster order. A pixel that is as in the frame before needs no entry, since the frames of a
 * GIF, each with a palette of its own, may pile up any number of colours.
 */

#define REPEAT_SPAN    32 ///< pixels that one flag can repeat. Fewer cost more flags, more take longer
#define LOG2_MIN_MODEL 12
#define LOG2_MAX_MODEL 18 ///< a larger model has fewer collisions, and more cache misses

#define ADAPT_TABLE 1 ///< fast, since these weights see few decisions

typedef struct IndexedScan {
    FractalCoder *coder;
    const FractalRecon *recon;
    const FractalTile *tile;
    const FractalPlane *sources; ///< when writing
    int index;                   ///< of the tile
    int width, height, z;

    FractalColour *buffer;
    FractalColour *frame, *previous; ///< in the buffer, with margins
    ptrdiff_t stride;
    size_t frame_size;
    int has_previous;

    FractalColourTable wanted; ///< when writing: the colours that the frame needs
    FractalColourTable known;  ///< the first colours of the previous frame
    FractalWeight repeat[2][2];
    uint8_t repeats[FRACTAL_MAX_TILE_SIDE / REPEAT_SPAN + 1]; ///< the last flag in each column
    IndexModel model;
} IndexedScan;

/** A byte, in an exponential Golomb code of its distance from another, with an adaptive prefix. */
static int code_byte_near(FractalCoder *c, FractalWeight weights[8], int near, int byte)
{
    const int difference = (int8_t)(byte - near);
    int number = difference > 0 ? 2 * difference : 1 - 2 * difference, octave = 0;

    number = FFMIN(number, 256);
    while (octave < 8 &&
           code_bit_at(c, CONTEXT(&weights[octave]), ADAPT_TABLE, number >= 2 << octave))
        octave++;
    number =
        octave < 8 ? (1 << octave) + code_uniform(c, 1 << octave, number - (1 << octave)) : 256;
    return (near + (number & 1 ? -(number >> 1) : number >> 1)) & 255;
}

/** B and R are expected to change from the last colour as G did. */
static FractalColour code_new_colour(IndexedScan *s, FractalWeight (*weights)[8],
                                     FractalColour last, FractalColour colour)
{
    const int nb_planes  = s->recon->pic->nb_planes;
    FractalColour result = 0;
    int change           = 0;

    for (int p = 0; p < nb_planes; p++) {
        const int shift = ff_fractal_colour_shift(p), before = last >> shift & 255;
        const int byte = code_byte_near(s->coder, weights[p], before + (p < 3 ? change : 0),
                                        colour >> shift & 255);

        change = p ? change : byte - before;
        result |= (FractalColour)byte << shift;
    }
    return nb_planes == 1 ? (result >> 16) * 0x010101 : result;
}

static void find_known_colours(IndexedScan *s)
{
    for (int y = 0; y < s->height && s->known.count < FRACTAL_TABLE_COLOURS; y++) {
        const FractalColour *row = s->previous + y * s->stride;

        for (int x = 0; x < s->width; x++)
            if (!x || row[x] != row[x - 1])
                ff_fractal_add_colour(&s->known, row[x]);
    }
}

/** Flags for the colours that the previous frame has, and then a list of the others. */
static void code_colour_table(IndexedScan *s)
{
    FractalColourTable *table                    = &s->model.table;
    FractalWeight weights[FRACTAL_MAX_PLANES][8] = { { 0 } }, kept = 0;
    FractalColour last = 0;
    int count;

    memset(table, 0, sizeof(*table));
    memset(&s->known, 0, sizeof(s->known));
    if (!code_even(s->coder, s->wanted.count > 0))
        return;
    if (s->has_previous)
        find_known_colours(s);
    for (int i = 0; i < s->known.count; i++)
        if (code_bit_at(s->coder, CONTEXT(&kept), ADAPT_TABLE,
                        ff_fractal_find_colour(&s->wanted, s->known.colours[i]) >= 0))
            ff_fractal_add_colour(table, s->known.colours[i]);

    count = code_uniform(s->coder, FRACTAL_TABLE_COLOURS + 1 - table->count,
                         s->wanted.count - table->count);
    for (const FractalColour *next = s->wanted.colours; count--; next++) {
        while (FRACTAL_OP != FRACTAL_READ && ff_fractal_find_colour(table, *next) >= 0)
            next++;
        last = code_new_colour(s, weights, last, *next);
        ff_fractal_add_colour(table, last);
    }
    ff_fractal_cluster_colours(table);
}

static av_always_inline FractalColour source_colour(const IndexedScan *s, int x, int y)
{
    if (FRACTAL_OP == FRACTAL_READ)
        return 0;
    return ff_fractal_colour_at(s->sources, s->recon->pic->nb_planes, s->tile->planes->x0 + x,
                                s->tile->planes->y0 + y, s->z);
}

/** Whether a span repeats the previous frame, or without one the row above. If so, copy it. */
static int code_repeated_span(IndexedScan *s, int y, int start, int end)
{
    FractalColour *row        = s->frame + y * s->stride;
    const FractalColour *from = s->has_previous ? s->previous + y * s->stride : row - s->stride;
    uint8_t *flag             = s->repeats + 1 + start / REPEAT_SPAN;
    int x                     = start;

    while (FRACTAL_OP != FRACTAL_READ && x < end && source_colour(s, x, y) == from[x])
        x++;
    *flag = code_bit_at(s->coder, CONTEXT(&s->repeat[flag[-1]][*flag]), ADAPT_TABLE, x == end);
    if (*flag)
        memcpy(row + start, from + start, (end - start) * sizeof(*row));
    return *flag;
}

static void code_indexed_row(IndexedScan *s, int y)
{
    FractalColour *row = s->frame + y * s->stride;

    for (int start = 0; start < s->width; start += REPEAT_SPAN) {
        const int end = FFMIN(start + REPEAT_SPAN, s->width);

        if (code_repeated_span(s, y, start, end)) {
            ff_fractal_record_colours(&s->model.prior, row, start, end);
            continue;
        }
        for (int x = start; x < end; x++) {
            const FractalColour *previous =
                s->has_previous ? s->previous + y * s->stride + x : NULL;
            const Pixel pixel = { s->frame, row + x, previous, s->stride, x };

            row[x] = code_pixel(s->coder, &s->model, &pixel, source_colour(s, x, y));
            ff_fractal_record_colours(&s->model.prior, row, x, x + 1);
        }
    }
}

static void code_raw_row(IndexedScan *s, int y)
{
    const FractalColourTable *table = &s->model.table;

    for (int x = 0; x < s->width; x++) {
        const int index = ff_fractal_find_colour(table, source_colour(s, x, y));

        s->frame[y * s->stride + x] = table->colours[code_uniform(s->coder, table->count, index)];
    }
}

static int code_indexed_frame(IndexedScan *s)
{
    IndexModel *m = &s->model;
    int ret;

    if (FRACTAL_OP != FRACTAL_READ) {
        if (ff_fractal_collect_colours(&s->wanted, s->recon, s->index, s->sources, s->z) < 0)
            return AVERROR(EINVAL);
        ff_fractal_sort_colours(&s->wanted);
    }
    code_colour_table(s);

    memset(s->repeat, 0, sizeof(s->repeat));
    memset(s->repeats, 0, sizeof(s->repeats));
    reset_index_model(m);
    ret = ff_fractal_colour_prior_init(&m->prior, &s->recon->work->dsp.fit, &m->table,
                                       s->has_previous ? s->previous : NULL, s->stride, s->width,
                                       s->height);
    for (int y = 0; y < s->height && ret >= 0; y++) {
        if (s->tile->coding == FRACTAL_AS_RAW_INDICES)
            code_raw_row(s, y);
        else
            code_indexed_row(s, y);
        if (FRACTAL_OP == FRACTAL_READ && s->coder->position > s->coder->size + 3)
            ret = AVERROR_INVALIDDATA;
    }
    ff_fractal_colour_prior_free(&m->prior);
    return ret;
}

static int start_indexed_scan(IndexedScan *s)
{
    const FractalPicture *pic  = s->recon->pic;
    const FractalTilePlane *tp = s->tile->planes;
    const int bits = av_clip(av_log2(s->width * s->height) + 4, LOG2_MIN_MODEL, LOG2_MAX_MODEL);
    IndexModel *m  = &s->model;

    s->stride      = s->width + FRACTAL_COLOUR_MARGIN;
    s->frame_size  = s->stride * (s->height + FRACTAL_COLOUR_MARGIN);
    m->shift       = 32 - bits;
    m->corrections = av_malloc(sizeof(*m->corrections) << bits);
    m->matches     = av_malloc(sizeof(*m->matches) << bits >> 2);
    s->buffer      = av_calloc(2 * s->frame_size, sizeof(*s->buffer));
    if (!m->corrections || !m->matches || !s->buffer)
        return AVERROR(ENOMEM);
    s->frame    = s->buffer + FRACTAL_COLOUR_MARGIN * (s->stride + 1);
    s->previous = s->frame + s->frame_size;

    s->has_previous = pic->header.type == FRACTAL_PACKET_INTER;
    for (int y = 0; s->has_previous && y < s->height; y++)
        for (int x = 0; x < s->width; x++)
            s->previous[y * s->stride + x] = ff_fractal_colour_at(
                s->recon->refs[0]->planes, pic->nb_planes, tp->x0 + x, tp->y0 + y, 0);
    return 0;
}

/**
 * Code an indexed tile, and leave its samples in its planes.
 *
 * @param sources the planes to write, or NULL when reading
 */
static int code_indexed_tile(FractalCoder *c, const FractalRecon *r, int index,
                             const FractalPlane *sources)
{
    FractalTile *tile = &r->pic->tiles[index];
    IndexedScan *s    = av_mallocz(sizeof(*s));
    int ret;

    if (!s)
        return AVERROR(ENOMEM);
    s->coder   = c;
    s->recon   = r;
    s->tile    = tile;
    s->index   = index;
    s->sources = sources;
    s->width   = tile->planes->samples.width;
    s->height  = tile->planes->samples.height;
    if ((ret = ff_fractal_prepare_indexed_samples(r->pic, tile)) >= 0)
        ret = start_indexed_scan(s);
    for (; s->z < r->pic->header.frames && ret >= 0; s->z++) {
        if ((ret = code_indexed_frame(s)) < 0)
            break;
        ff_fractal_store_colours(r->pic, tile, s->z, s->frame, s->stride);
        FFSWAP(FractalColour *, s->frame, s->previous);
        s->has_previous = 1;
    }
    tile->has_samples = ret >= 0;

    av_free(s->model.corrections);
    av_free(s->model.matches);
    av_free(s->buffer);
    av_free(s);
    return ret;
}
