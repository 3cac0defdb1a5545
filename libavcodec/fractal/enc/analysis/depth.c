/*
 * Fractal encoder: how many bits deep samples really use
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/enc/port.h"
#include "libavcodec/fractal/syntax/chunks.h"

#include "depth.h"

#define LEAST_SPARE 2 ///< bits; one less is any dull picture

/** The same for a picture that is meant for a display, which would then show nothing of it. */
#define LEAST_SHOWN_SPARE 4

/** The values that have been seen. A level is the step of 8 bits, and a gap lies between two. */
typedef struct Survey {
    int least, most;
    int smallest_gap;
    int gaps, small_gaps; ///< how many there are, and how many are under a level
    int occupied;         ///< their sum, with none counting for more than a level
} Survey;

static void note_plane(uint8_t *seen, const FractalInput *frame, int plane)
{
    const int mask = (1 << frame->format.depth) - 1;

    for (int y = 0; y < frame->image.height; y++) {
        const uint16_t *row =
            (const uint16_t *)(frame->image.data[plane] + y * frame->image.linesize[plane]);

        for (int x = 0; x < frame->image.width; x++)
            seen[row[x] & mask] = 1;
    }
}

static Survey survey(const uint8_t *seen, int depth)
{
    const int level = 1 << (depth - 8);
    Survey s        = { .least = -1, .smallest_gap = INT_MAX };

    for (int value = 0; value < 1 << depth; value++) {
        if (!seen[value])
            continue;
        if (s.least < 0) {
            s.least = value;
        } else {
            const int gap = value - s.most;

            s.smallest_gap = FFMIN(s.smallest_gap, gap);
            s.gaps++;
            s.small_gaps += gap < level;
            s.occupied += FFMIN(gap, level);
        }
        s.most = value;
    }
    return s;
}

/** Whether chroma lies far below the middle of its range, as no picture's does. */
static int has_low_chroma(const FractalInput *frame)
{
    return (*(const uint16_t *)frame->image.data[1] | *(const uint16_t *)frame->image.data[2]) >>
               (frame->format.depth - LEAST_SPARE) ==
           0;
}

/** Whether the samples say how bright they are, so that a narrow range means a dark picture. */
static int is_for_display(const FractalInput *frame)
{
    const int layout = frame->format.layout;

    if (layout != FRACTAL_GRAY && layout != FRACTAL_RGB)
        return !has_low_chroma(frame);
    return frame->display.transfer != FRACTAL_COLOUR_UNSPECIFIED ||
           ff_fractal_find_chunk(frame->chunks, FRACTAL_CHUNK_ICC_PROFILE).size;
}

static int spare_bits(int depth, int range)
{
    return depth - FFMAX(av_log2(range) + 1, 8);
}

static int judge(FractalDepthMeter *m, const FractalInput *frame, const FractalTransfer *transfer)
{
    const int depth = frame->format.depth, level = 1 << (depth - 8);
    const Survey s = survey(m->seen, depth);
    int spare;

    if (is_for_display(frame)) {
        spare      = spare_bits(depth, s.most);
        m->is_full = spare < LEAST_SHOWN_SPARE;
        /* Linear light is far brighter than its numbers, and gets finer steps as it is. */
        if (m->is_full || transfer->is_companded || ff_fractal_is_linear(transfer))
            return 0;
    } else {
        m->is_full = spare_bits(depth, s.occupied) < LEAST_SPARE;
        /* Padding, hot pixels and negative numbers lie far from the rest, and take no range. */
        spare = spare_bits(depth, 2 * s.small_gaps > s.gaps ? s.occupied : s.most - s.least);
    }
    /* A flat frame tells nothing, and one that was widened from 8 bits has no finer detail. */
    if (!s.gaps || s.smallest_gap == level || s.smallest_gap == level + 1)
        return 0;
    return spare < LEAST_SPARE ? 0 : spare;
}

int ff_fractal_measure_depth(FractalDepthMeter *m, const FractalInput *frame,
                             const FractalTransfer *transfer)
{
    if (m->is_full || frame->format.depth < 8 + LEAST_SPARE)
        return 0;
    if (!m->seen && !(m->seen = av_mallocz(1 << 16)))
        return AVERROR(ENOMEM);
    for (int p = 0; p < (frame->format.layout == FRACTAL_RGB ? 3 : 1); p++)
        note_plane(m->seen, frame, p);
    m->spare_bits = judge(m, frame, transfer);
    return 0;
}

void ff_fractal_depth_meter_free(FractalDepthMeter *m)
{
    av_freep(&m->seen);
}
