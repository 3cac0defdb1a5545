/*
 * Fractal encoder: an exact tile, as planes or as indexed colours
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/exact/indexed.h"
#include "libavcodec/fractal/syntax/parse.h"

#include "tile.h"

/*
 * Indices are nearly always smaller than planes where the colours are few and far apart. Both are
 * written only where planes have a chance: by motion, by -max_error, or because the table is a
 * large part of the cost or its colours touch, as in a smooth sky.
 */

#define GIF_COLOURS           257  ///< a palette, and the clear canvas under it
#define MIN_PIXELS_PER_COLOUR 16   ///< with fewer, the table may cost more than it saves
#define MAX_SMALL_CHANGE      1024 ///< pixels of an inter tile, for which motion is not searched

/** Planes are kept untried if they take less than a byte for so many pixels. More is slower. */
#define CHEAP_PIXELS_PER_BYTE 32

enum Verdict {
    USE_PLANES,
    TRY_BOTH,
    USE_INDICES,
};

typedef struct Trial {
    const FractalExactJob *job;
    const FractalRecon *recon;
    FractalScratch *scratch;
    FractalTile *tile;
    int index;

    int64_t changed; ///< pixels that differ from the frame before, in all frames
    int colours;     ///< of the last frame
} Trial;

/** Whether most colours have a neighbour one step brighter, in one plane or in all three. */
static int is_dense(const FractalColourTable *table)
{
    static const FractalColour steps[] = { 0x010101, 0x000001, 0x000100, 0x010000 };
    int touching                       = 0;

    for (int i = 0; i < table->count; i++) {
        int touches = 0;

        for (size_t k = 0; k < FF_ARRAY_ELEMS(steps); k++)
            touches |= ff_fractal_find_colour(table, table->colours[i] + steps[k]) >= 0;
        touching += touches;
    }
    return 3 * touching > 2 * table->count;
}

static int is_grey(const FractalColourTable *table)
{
    for (int c = 1; c < FRACTAL_COMPONENTS; c++)
        if (ff_fractal_colour_extent(table->colours, table->count, c))
            return 0;
    return 1;
}

static enum Verdict examine_colours(Trial *t)
{
    const FractalHeader *h = &t->job->pic->header;
    FractalColourTable table;
    int dense = 0;

    for (int z = 0; z < h->frames; z++) {
        const int changed =
            ff_fractal_collect_colours(&table, t->recon, t->index, t->job->source, z);

        if (changed < 0)
            return USE_PLANES;
        t->changed += changed;
        t->colours = table.count;
        if (is_dense(&table) && (is_grey(&table) || table.count > GIF_COLOURS))
            return USE_PLANES;
        dense |= is_dense(&table);
    }
    if (h->seq.max_error)
        return TRY_BOTH;
    if (h->type == FRACTAL_PACKET_INTER)
        return t->changed <= MAX_SMALL_CHANGE ? USE_INDICES : TRY_BOTH;
    return dense || t->changed < (int64_t)MIN_PIXELS_PER_COLOUR * t->colours * h->frames
               ? TRY_BOTH
               : USE_INDICES;
}

static int write_as(FractalBytes *out, const Trial *t, enum FractalTileCoding coding)
{
    int ret = 0;

    t->tile->coding = coding;
    ff_fractal_reset_models(&t->job->pic->header, t->tile->models);
    if (coding == FRACTAL_AS_PLANES)
        ret = ff_fractal_plan_exact_tile(t->job, t->recon, t->scratch, t->index);
    return ret < 0
               ? ret
               : ff_fractal_write_exact_tile(out, t->recon, t->scratch, t->index, t->job->source);
}

/** @return 1 if another coding is smaller than what was written, and has replaced it */
static int try_coding(FractalBytes *out, const Trial *t, enum FractalTileCoding coding)
{
    const enum FractalTileCoding before = t->tile->coding;
    FractalBytes other                  = { 0 };
    int ret                             = write_as(&other, t, coding);

    if (ret >= 0 && (ret = other.size < out->size))
        FFSWAP(FractalBytes, *out, other);
    else
        t->tile->coding = before;
    av_free(other.data);
    return ret;
}

/** Noise costs a few percent more through a model than as plain indices. */
static int may_be_noise(const FractalBytes *out, const Trial *t)
{
    return ff_fractal_may_have_raw_indices(&t->job->pic->header) &&
           8 * (int64_t)out->size > t->changed * av_log2(t->colours);
}

int ff_fractal_encode_exact_tile(FractalBytes *out, const FractalExactJob *job,
                                 const FractalRecon *r, FractalScratch *scratch, int index)
{
    Trial t                    = { job, r, scratch, &job->pic->tiles[index], index };
    const enum Verdict verdict = job->pic->tools.indexed_tiles ? examine_colours(&t) : USE_PLANES;
    int ret = write_as(out, &t, verdict == USE_INDICES ? FRACTAL_AS_INDICES : FRACTAL_AS_PLANES);

    if (ret >= 0 && verdict == TRY_BOTH && (int64_t)out->size * CHEAP_PIXELS_PER_BYTE > t.changed) {
        ret = try_coding(out, &t, FRACTAL_AS_INDICES);
        /* The trial left the source's samples in the tile, which the decoder would not have. */
        if (!ret && job->pic->header.seq.max_error)
            ret = write_as(out, &t, FRACTAL_AS_PLANES);
    }
    if (ret < 0 || t.tile->coding == FRACTAL_AS_PLANES)
        return FFMIN(ret, 0);
    ff_fractal_make_plain_blocks(job->pic, t.tile);
    if (may_be_noise(out, &t))
        ret = try_coding(out, &t, FRACTAL_AS_RAW_INDICES);
    return FFMIN(ret, 0);
}
