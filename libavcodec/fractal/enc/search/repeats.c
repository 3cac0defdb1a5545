/*
 * Fractal encoder: finding exact repeats, by hashing
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/pages.h"

#include "copies.h"
#include "repeats.h"

#define SIZES  3  ///< squares of 4, 8 and 16 samples
#define BEFORE 16 ///< samples by which they may start before the superblock
#define SIDE   (BEFORE + FRACTAL_SB_SIZE)

#define MAX_LOG2_HEADS 21
#define MAX_SKIPPED    64 ///< links that a search follows in vain

#define ALIGNED_SQUARES (16 * 16 + 8 * 8 + 4 * 4) ///< of all sizes, in a superblock

/* A link's number is made of its row of superblocks and of its place there. 0 stands for none. */
#define LOG2_ROW_LINKS 21
#define MAX_ROWS       (FRACTAL_MAX_TILE_SIDE / FRACTAL_SB_SIZE)

typedef struct Link {
    uint32_t hash, next;
    uint16_t x, y;
} Link;

/** Where the search for a square starts: at the newest link once its superblock was indexed. */
typedef struct Start {
    uint32_t hash, link;
} Start;

typedef struct Row {
    Link *links;
    unsigned links_size, nb_links;
    Start (*starts)[ALIGNED_SQUARES]; ///< for each superblock
} Row;

typedef struct FractalRepeats {
    Row rows[MAX_ROWS];

    /* Only indexing uses these. */
    uint32_t *heads; ///< by hash, the newest link
    void *memory;    ///< that they lie in
    int shift;
    uint32_t hashes[SIZES][SIDE][SIDE]; ///< by top left corner
} FractalRepeats;

void ff_fractal_repeats_free(FractalRepeats **repeats)
{
    FractalRepeats *r = *repeats;

    if (!r)
        return;
    for (int i = 0; i < MAX_ROWS; i++) {
        av_free(r->rows[i].links);
        av_free(r->rows[i].starts);
    }
    av_free(r->memory);
    av_freep(repeats);
}

int ff_fractal_repeats_alloc(FractalRepeats **repeats, const FractalSearch *s)
{
    const FractalTilePlane *tp       = s->tp;
    const FractalPlaneHeader *header = &s->task->pic->header.planes[tp->plane];
    const int bits = FFMIN(av_log2((tp->x1 - tp->x0) * (tp->y1 - tp->y0)), MAX_LOG2_HEADS);
    FractalRepeats *r;

    if (!header->copies || !header->palettes || ff_fractal_is_chroma(tp->plane))
        return 0;
    if (!(*repeats = r = av_mallocz(sizeof(*r))) ||
        !(r->heads = ff_fractal_alloc_pages(&r->memory, 1 << bits, sizeof(*r->heads))))
        return AVERROR(ENOMEM);
    memset(r->heads, 0, sizeof(*r->heads) << bits);
    r->shift = 32 - bits;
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

/** @param x,y a multiple of the square's side */
static Start *start_of(const FractalRepeats *r, const FractalTilePlane *tp, int size, int x, int y)
{
    static const uint16_t firsts[SIZES] = { 0, 16 * 16, 16 * 16 + 8 * 8 };
    const int column = x % FRACTAL_SB_SIZE >> (2 + size), row = y % FRACTAL_SB_SIZE >> (2 + size);

    return r->rows[(y - tp->y0) / FRACTAL_SB_SIZE].starts[(x - tp->x0) / FRACTAL_SB_SIZE] +
           firsts[size] + (row << 4 >> size) + column;
}

static int is_blank(const int16_t *source, ptrdiff_t stride, FractalRect area)
{
    const int16_t *first = source + (area.y - BEFORE) * stride + (area.x - BEFORE);

    for (int y = 1; y < area.height; y++)
        if (memcmp(first, first + y * stride, area.width * sizeof(*first)) != 0)
            return 0;
    return !memcmp(first, first + 1, (area.width - 1) * sizeof(*first));
}

/** All squares of a size are then alike, and those before the superblock have links. */
static void index_blank_sb(FractalRepeats *r, const FractalSearch *s, FractalBox sb)
{
    const int16_t *at = ff_fractal_box_at(s->task->source, sb, 0);
    uint32_t hash = combine(four_samples(at), four_samples(at), four_samples(at), four_samples(at));

    for (int size = 0; size < SIZES; size++, hash = combine(hash, hash, hash, hash)) {
        Start *starts = start_of(r, s->tp, size, sb.x, sb.y);

        for (int i = 0; i < 16 * 16 >> 2 * size; i++)
            starts[i] = (Start){ hash, r->heads[hash >> r->shift] };
    }
}

static int index_sb(FractalRepeats *r, const FractalSearch *s, FractalBox sb)
{
    const FractalTilePlane *tp = s->tp;
    const int left             = sb.x > tp->x0 ? 0 : BEFORE,
              right            = BEFORE + FFMIN(FRACTAL_SB_SIZE, tp->x1 - sb.x);
    const int top              = sb.y > tp->y0 ? 0 : BEFORE,
              bottom           = BEFORE + FFMIN(FRACTAL_SB_SIZE, tp->y1 - sb.y);
    const FractalRect area     = { left, top, right - left, bottom - top };
    const int16_t *source      = ff_fractal_box_at(s->task->source, sb, 0);
    const uint32_t number      = (sb.y - tp->y0) / FRACTAL_SB_SIZE;
    Row *row                   = &r->rows[number];
    const size_t needed        = (row->nb_links + SIZES * FRACTAL_SB_AREA) * sizeof(Link);
    Link *links                = needed <= row->links_size
                                     ? row->links
                                     : av_fast_realloc(row->links, &row->links_size, 2 * needed);

    if (!links)
        return AVERROR(ENOMEM);
    row->links = links;
    if (!(left && top) && is_blank(source, s->task->source->stride, area)) {
        index_blank_sb(r, s, sb);
        return 0;
    }
    hash_squares(r, source, s->task->source->stride, area);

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
                links[row->nb_links] = (Link){ hash, r->heads[hash >> r->shift], sb.x + x - BEFORE,
                                               sb.y + y - BEFORE };
                r->heads[hash >> r->shift] = number << LOG2_ROW_LINKS | row->nb_links++;
            }
        }
        for (int y = BEFORE; y <= bottom - side; y += side)
            for (int x = BEFORE; x <= right - side; x += side)
                *start_of(r, tp, size, sb.x + x - BEFORE, sb.y + y - BEFORE) =
                    (Start){ r->hashes[size][y][x], r->heads[r->hashes[size][y][x] >> r->shift] };
    }
    return 0;
}

int ff_fractal_index_repeats(FractalRepeats *r, const FractalSearch *s, int y)
{
    const FractalTilePlane *tp = s->tp;
    Row *row                   = &r->rows[(y - tp->y0) / FRACTAL_SB_SIZE];
    int ret                    = 0;

    row->nb_links = 1;
    row->starts   = av_malloc_array(AV_CEIL_RSHIFT(tp->x1 - tp->x0, FRACTAL_LOG2_SB_SIZE),
                                    sizeof(*row->starts));
    if (!row->starts)
        return AVERROR(ENOMEM);
    for (int x = tp->x0; x < tp->x1 && ret >= 0; x += FRACTAL_SB_SIZE)
        if (ff_fractal_is_drawn(s->task->content, &s->task->pic->format, tp->plane, x, y))
            ret = index_sb(r, s, (FractalBox){ x, y });
    return ret;
}

static int follow_links(const FractalSearch *s, FractalBox box, int size, int x, int y,
                        FractalBlockVector *found, int wanted)
{
    const FractalRepeats *r = s->repeats;
    const Start start       = *start_of(r, s->tp, size, x, y);
    const Link *link;
    int count = 0, skipped = 0;

    for (uint32_t i = start.link; i && count < wanted && skipped < MAX_SKIPPED; i = link->next) {
        link         = &r->rows[i >> LOG2_ROW_LINKS].links[i & ((1 << LOG2_ROW_LINKS) - 1)];
        found[count] = (FractalBlockVector){ 4 * (link->x - x), 4 * (link->y - y) };
        if (link->hash == start.hash && ff_fractal_is_painted(s, box, found[count]))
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
