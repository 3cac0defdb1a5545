/*
 * Fractal encoder: finding exact repeats, by hashing
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "copies.h"
#include "repeats.h"

#define SIZES  3  ///< squares of 4, 8 and 16 samples
#define BEFORE 16 ///< samples by which they may start before the superblock
#define SIDE   (BEFORE + FRACTAL_SB_SIZE)

#define MAX_LOG2_HEADS 21
#define MAX_SKIPPED    64 ///< links that a search follows in vain

typedef struct Link {
    uint32_t hash, next;
    uint16_t x, y;
} Link;

typedef struct FractalRepeats {
    uint32_t *heads; ///< by hash, the newest link; 0 for none
    Link *links;
    unsigned heads_size, links_size, nb_links;
    int shift;
    uint32_t hashes[SIZES][SIDE][SIDE]; ///< by top left corner; 0 if not worth finding
} FractalRepeats;

void ff_fractal_repeats_free(FractalSearch *s)
{
    if (s->repeats) {
        av_free(s->repeats->heads);
        av_free(s->repeats->links);
    }
    av_freep(&s->repeats);
}

static int is_wanted(const FractalSearch *s)
{
    const FractalPlaneHeader *header = &s->task->pic->header.planes[s->tp->plane];

    return header->copies && header->palettes && !ff_fractal_is_chroma(s->tp->plane);
}

int ff_fractal_repeats_reset(FractalSearch *s)
{
    const int bits =
        FFMIN(av_log2((s->tp->x1 - s->tp->x0) * (s->tp->y1 - s->tp->y0)), MAX_LOG2_HEADS);
    FractalRepeats *r;

    if (!is_wanted(s))
        return 0;
    if (!s->repeats && !(s->repeats = av_mallocz(sizeof(*s->repeats))))
        return AVERROR(ENOMEM);
    r = s->repeats;
    av_fast_malloc(&r->heads, &r->heads_size, sizeof(*r->heads) << bits);
    if (!r->heads)
        return AVERROR(ENOMEM);
    memset(r->heads, 0, sizeof(*r->heads) << bits);
    r->shift    = 32 - bits;
    r->nb_links = 1;
    return 0;
}

static av_always_inline uint32_t combine(uint64_t a, uint64_t b, uint64_t c, uint64_t d)
{
    const uint64_t sum = a * 0x9E3779B97F4A7C15U + b * 0xC2B2AE3D27D4EB4FU +
                         c * 0x165667B19E3779F9U + d * 0xD6E8FEB86659FD93U;

    return (sum ^ sum >> 29) * 0xBF58476D1CE4E5B9U >> 32 | 1;
}

static av_always_inline uint64_t four_samples(const int16_t *at)
{
    const uint64_t samples = (uint16_t)at[0] | (uint32_t)(uint16_t)at[1] << 16 |
                             (uint64_t)(uint16_t)at[2] << 32 | (uint64_t)(uint16_t)at[3] << 48;

    return samples ^ samples >> 37;
}

/** @param area of the table that lies in the tile */
static void hash_squares(FractalRepeats *r, const int16_t *source, ptrdiff_t stride,
                         FractalRect area)
{
    for (int size = 0; size < SIZES; size++) {
        const int side = 4 << size, half = side / 2;

        for (int y = area.y; y <= area.y + area.height - side; y++) {
            uint32_t *row = r->hashes[size][y];

            for (int x = area.x; x <= area.x + area.width - side; x++) {
                const int16_t *at = source + (y - BEFORE) * stride + (x - BEFORE);

                if (size)
                    row[x] = combine(r->hashes[size - 1][y][x], r->hashes[size - 1][y][x + half],
                                     r->hashes[size - 1][y + half][x],
                                     r->hashes[size - 1][y + half][x + half]);
                else
                    row[x] = combine(four_samples(at), four_samples(at + stride),
                                     four_samples(at + 2 * stride), four_samples(at + 3 * stride));
            }
        }
    }
}

void ff_fractal_index_repeats(FractalSearch *s, FractalBox sb)
{
    const FractalTilePlane *tp = s->tp;
    const int left             = sb.x > tp->x0 ? 0 : BEFORE,
              right            = BEFORE + FFMIN(FRACTAL_SB_SIZE, tp->x1 - sb.x);
    const int top              = sb.y > tp->y0 ? 0 : BEFORE,
              bottom           = BEFORE + FFMIN(FRACTAL_SB_SIZE, tp->y1 - sb.y);
    FractalRepeats *r          = s->repeats;
    Link *links;

    s->has_repeats = is_wanted(s) && ff_fractal_is_drawn(s->task->content, &s->task->pic->format,
                                                         tp->plane, sb.x, sb.y);
    if (!s->has_repeats)
        return;
    if (!(links = av_fast_realloc(r->links, &r->links_size,
                                  (r->nb_links + SIZES * FRACTAL_SB_AREA) * sizeof(*links)))) {
        s->error       = AVERROR(ENOMEM);
        s->has_repeats = 0;
        return;
    }
    r->links = links;
    hash_squares(r, ff_fractal_box_at(s->task->source, sb, 0), s->task->source->stride,
                 (FractalRect){ left, top, right - left, bottom - top });

    /* A square that is like the one before it, or above it, is a run. The first of those will do.
     */
    for (int size = 0; size < SIZES; size++) {
        const int side = 4 << size;

        for (int y = FFMAX(top, BEFORE + 1 - side); y <= bottom - side; y++) {
            for (int x = FFMAX(left, BEFORE + 1 - side); x <= right - side; x++) {
                const uint32_t hash = r->hashes[size][y][x];

                if ((x > left && hash == r->hashes[size][y][x - 1]) ||
                    (y > top && hash == r->hashes[size][y - 1][x]))
                    continue;
                links[r->nb_links] = (Link){ hash, r->heads[hash >> r->shift], sb.x + x - BEFORE,
                                             sb.y + y - BEFORE };
                r->heads[hash >> r->shift] = r->nb_links++;
            }
        }
    }
}

static int follow_links(const FractalSearch *s, FractalBox box, int size, int x, int y,
                        FractalBlockVector *found, int wanted)
{
    const FractalRepeats *r = s->repeats;
    const uint32_t hash =
        r->hashes[size][BEFORE + y % FRACTAL_SB_SIZE][BEFORE + x % FRACTAL_SB_SIZE];
    int count = 0, skipped = 0;

    for (uint32_t i = r->heads[hash >> r->shift]; i && count < wanted && skipped < MAX_SKIPPED;
         i          = r->links[i].next) {
        const Link *link = &r->links[i];

        found[count] = (FractalBlockVector){ 4 * (link->x - x), 4 * (link->y - y) };
        if (link->hash == hash && ff_fractal_is_painted(s, box, found[count]))
            count++;
        else
            skipped++;
    }
    return count;
}

/** How much a square varies along the axis on which it varies less. */
static uint64_t detail(const FractalSearch *s, int x, int y, int side)
{
    const FractalPlane *source = s->task->source;
    const int16_t *at          = ff_fractal_at(source, x, y, 0);
    const int across = x ? -1 : 1, down = y ? -1 : 1;

    return FFMIN(s->task->dsp->sse(at, source->stride, at + across, source->stride, side, side),
                 s->task->dsp->sse(at, source->stride, at + down * source->stride, source->stride,
                                   side, side));
}

int ff_fractal_find_repeats(const FractalSearch *s, FractalBox box,
                            FractalBlockVector found[FRACTAL_MAX_REPEATS])
{
    const int wanted = s->task->effort.repeats;
    int count        = 0;

    for (int size = FFMIN3(box.log2_w - 2, box.log2_h - 2, SIZES - 1);
         s->has_repeats && size >= 0 && count < wanted; size--) {
        const int side = 4 << size;
        uint64_t most  = 0;
        int best_x = box.x, best_y = box.y;

        for (int y = box.y; y < box.y + (1 << box.log2_h); y += side) {
            for (int x = box.x; x < box.x + (1 << box.log2_w); x += side) {
                const uint64_t amount = detail(s, x, y, side);

                if (amount > most) {
                    most   = amount;
                    best_x = x;
                    best_y = y;
                }
            }
        }
        count += follow_links(s, box, size, best_x, best_y, found + count, wanted - count);
        if (ff_fractal_log2_volume(box) > 2 * size + 6)
            break; // a smaller square says too little of the box
    }
    return count;
}
