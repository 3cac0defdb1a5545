/*
 * Fractal encoder: finding what frames have in common to the bit
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <stdlib.h>

#include "hashes.h"

#define NB_MARKS    (1 << FRACTAL_LOG2_MARKS)
#define MARK_WIDTH  32   ///< samples of a row that a mark's hash depends on: one for each bit
#define LEAST_VOTES 4    ///< matching marks that make a scroll
#define MAX_SHIFT   8191 ///< in pixels, so that a vector holds it
#define HARD_STEP   48   ///< between neighbouring samples, in 8-bit units
#define SCREEN_ROWS 64   ///< rows that are sampled to tell a screen

typedef struct HashJob {
    FractalFrameHashes *hashes;
    const FractalInput *frame;
} HashJob;

static av_always_inline uint64_t stir(uint64_t hash, uint64_t value)
{
    hash = (hash ^ value) * 0x9E3779B97F4A7C15U;
    return hash ^ hash >> 29;
}

static uint64_t hash_bytes(const uint8_t *data, int size)
{
    uint64_t hash = 1;
    int i         = 0;

    for (; i + 8 <= size; i += 8)
        hash = stir(hash, AV_RN64(data + i));
    for (; i < size; i++)
        hash = stir(hash, data[i]);
    return hash;
}

static void hash_sbs(void *arg, int row, av_unused int thread)
{
    const HashJob *p          = arg;
    const FractalInput *frame = p->frame;
    const FractalFormat *f    = &frame->format;
    uint64_t *sbs             = p->hashes->sbs + (ptrdiff_t)row * p->hashes->columns;

    memset(sbs, 0, p->hashes->columns * sizeof(*sbs));
    for (int plane = 0; plane < ff_fractal_nb_planes(f); plane++) {
        const int sx = ff_fractal_shift_x(f, plane), sy = ff_fractal_shift_y(f, plane);
        const int size = AV_CEIL_RSHIFT(f->width, sx) << (f->depth > 8);
        const int part = FRACTAL_SB_SIZE >> sx << (f->depth > 8);
        const int end = AV_CEIL_RSHIFT(FFMIN((row + 1) * FRACTAL_SB_SIZE, frame->image.height), sy);

        for (ptrdiff_t y = row * FRACTAL_SB_SIZE >> sy; y < end; y++) {
            const uint8_t *line = frame->image.data[plane] + y * frame->image.linesize[plane];

            for (int i = 0, x = 0; x < size; i++, x += part)
                sbs[i] = stir(sbs[i], hash_bytes(line + x, FFMIN(part, size - x)));
        }
    }
}

static av_always_inline int sample_at(const FractalInput *frame, int deep, int x, ptrdiff_t y)
{
    const uint8_t *line = frame->image.data[0] + y * frame->image.linesize[0];

    return deep ? AV_RN16(line + 2 * (ptrdiff_t)x) : line[x];
}

/** A screen has both many equal neighbours and hard edges. Smooth video has only the first. */
static int is_screen(const FractalInput *frame, int depth)
{
    int64_t same = 0, hard = 0, count = 0;

    for (int y = 0; y < frame->image.height; y += frame->image.height / SCREEN_ROWS + 1) {
        for (int x = 1; x < frame->image.width; x++, count++) {
            const int step =
                sample_at(frame, depth > 8, x, y) - sample_at(frame, depth > 8, x - 1, y);

            same += !step;
            hard += FFABS(step) > HARD_STEP << (depth - 8);
        }
    }
    return (2 * same > count && 32 * hard > count) || (4 * same > 3 * count && 256 * hard > count);
}

/** Hash the MARK_WIDTH samples before each edge. A bucket's mark is its least hash. */
static void set_marks(FractalMark *marks, const FractalInput *frame, int deep)
{
    for (int i = 0; i < NB_MARKS; i++)
        marks[i] = (FractalMark){ UINT32_MAX, -1 };
    for (int y = 0; y < frame->image.height; y++) {
        uint32_t rolling = 0, last = 0;

        for (int x = 0; x < frame->image.width; x++) {
            const uint32_t sample = sample_at(frame, deep, x, y);

            rolling = 2 * rolling + sample * 0x9E3779B1U;
            if (sample != last && x >= MARK_WIDTH) {
                const uint32_t hash = stir(0, rolling);
                FractalMark *mark   = &marks[hash % NB_MARKS];

                if (hash <= mark->hash)
                    *mark = (FractalMark){ hash, hash == mark->hash ? -1 : x, y };
            }
            last = sample;
        }
    }
}

int ff_fractal_hash_frame(FractalFrameHashes *hashes, const FractalFrameHashes *before,
                          const FractalJobs *jobs, const FractalInput *frame)
{
    const int depth = frame->format.depth;
    const int rows  = AV_CEIL_RSHIFT(frame->image.height, FRACTAL_LOG2_SB_SIZE);
    int same        = 0;

    hashes->columns = AV_CEIL_RSHIFT(frame->image.width, FRACTAL_LOG2_SB_SIZE);
    hashes->count   = hashes->columns * rows;
    av_fast_malloc(&hashes->sbs, &hashes->sbs_size, hashes->count * sizeof(*hashes->sbs));
    if (!hashes->sbs)
        return AVERROR(ENOMEM);
    ff_fractal_run(jobs, hash_sbs, &(HashJob){ hashes, frame }, rows);
    for (int i = 0; before && i < hashes->count; i++)
        same += hashes->sbs[i] == before->sbs[i];

    hashes->static_frames =
        before && 4 * same > 3 * hashes->count ? av_sat_add32(before->static_frames, 1) : 0;
    hashes->is_screen = is_screen(frame, depth);
    if (hashes->is_screen && before && same == hashes->count)
        memcpy(hashes->marks, before->marks, sizeof(hashes->marks));
    else if (hashes->is_screen)
        set_marks(hashes->marks, frame, depth > 8);
    return 0;
}

static int compare_votes(const void *a, const void *b)
{
    return FFDIFFSIGN(*(const uint32_t *)a, *(const uint32_t *)b);
}

FractalScrolls ff_fractal_find_scrolls(const FractalFrameHashes *now,
                                       const FractalFrameHashes *other)
{
    FractalScrolls scrolls = { 0 };
    uint32_t votes[NB_MARKS];
    int count = 0, tallies[FRACTAL_SCROLLS] = { 0 };

    for (int i = 0; now->is_screen && other->is_screen && i < NB_MARKS; i++) {
        const FractalMark *a = &now->marks[i], *b = &other->marks[i];
        const int x = b->x - a->x, y = b->y - a->y;

        if (a->hash == b->hash && a->x >= 0 && b->x >= 0 && (x || y) &&
            FFMAX(FFABS(x), FFABS(y)) <= MAX_SHIFT)
            votes[count++] = (x + MAX_SHIFT) << 16 | (y + MAX_SHIFT);
    }
    qsort(votes, count, sizeof(*votes), compare_votes);
    for (int i = 0, tally; i < count; i += tally) {
        const int weakest = tallies[1] < tallies[0];

        for (tally = 1; i + tally < count && votes[i + tally] == votes[i];)
            tally++;
        if (tally < LEAST_VOTES || tally <= tallies[weakest])
            continue;
        tallies[weakest]          = tally;
        scrolls.shifts[weakest].x = (int)(votes[i] >> 16) - MAX_SHIFT;
        scrolls.shifts[weakest].y = (int)(votes[i] & 0xFFFF) - MAX_SHIFT;
        scrolls.count             = FFMAX(scrolls.count, weakest + 1);
    }
    return scrolls;
}
