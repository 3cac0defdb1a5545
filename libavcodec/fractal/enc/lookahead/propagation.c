/*
 * Fractal encoder: propagation, which gives finer steps to what later frames are predicted from
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/enc/port.h"

#include "propagation.h"
#include "hierarchy.h"
#include "novelty.h"
#include "libavcodec/fractal/enc/config/quality.h"

/*
 * A reference's error carries over into the cells that it predicts, unless they code a residual. So
 * each cell passes a part of its weight back to its references, in reverse coding order. The part
 * is smaller where the prediction's error is large against the step, or against the cell's own
 * contrast.
 */

#define CELL (1 << FRACTAL_LOG2_CELL)

#define UNIT       256 ///< the weight of a cell without dependants
#define MAX_WEIGHT (1 << 20)

#define UNREFERENCED_CRF (8 * 256) ///< how much higher the crf of such a cell is than the stream's
#define STRENGTH         31  ///< quantiser indices for each doubling of the weight; 32 in theory
#define RESIDUAL_SHARE   8   ///< higher passes less weight back from badly predicted cells
#define FLATNESS         256 ///< a cell under step^2 / this in squared contrast counts as flat

/* In quantiser indices. More keeps sparks and small moving things better, and takes more bytes. */
#define NOVELTY_OFFSET  80 ///< of a fully novel cell, from one without dependants
#define STEPPED_NOVELTY 56 ///< from here on lambda alone is too weak, and the frame gets steps

/* Without a lookahead. */
#define GUESSED_KEY_WEIGHT 12
#define SPAN_PER_DEPENDANT 4 ///< divides the span, since every frame is then a reference

/* From these spans on, a frame has a step for each superblock, and for each quarter of one. */
#define STEPPED_SPAN 7
#define FINE_SPAN    16

/*
 * With e its squared error in steps, a cell takes about COARSE_BITS * log2(1 + 4 e), and
 * FINE_BITS * log2(1 + e / 4) for what the thumbnail hides.
 */
#define COARSE_BITS 56
#define FINE_BITS   128
#define HEADER_BITS 80

static int count_cells(const FractalLookaheadFrame *la_frame)
{
    return la_frame->step.columns * la_frame->step.rows;
}

static int64_t squared_step(int base)
{
    const int64_t step = ff_fractal_step(ff_fractal_crf_to_qindex(base + UNREFERENCED_CRF)) >> 8;

    return step * step + 1;
}

/** The part of a cell's weight that goes to its references. */
static int propagated_weight(const FractalLookaheadCell *s, int64_t squared_step)
{
    const int64_t alone = (int64_t)s->contrast * s->contrast, left = (int64_t)s->error * s->error;
    const int64_t flat = squared_step / FLATNESS + 1;
    const int64_t kept =
        s->weight * squared_step / (squared_step + left * RESIDUAL_SHARE / UNIT * s->weight);

    return kept * FFMAX(alone + flat - left, 0) / (alone + flat);
}

/** Add weight to the four cells that a moved cell overlaps, by area. x and y count quarters. */
static void propagate_to(FractalLookaheadFrame *ref, int x, int y, int64_t amount)
{
    const int side = 4 * CELL, shift = FRACTAL_LOG2_CELL + 2;

    for (int i = 0; i < 4; i++) {
        const int column = (x >> shift) + (i & 1), row = (y >> shift) + (i >> 1);
        const int area = (side - FFABS(x - column * side)) * (side - FFABS(y - row * side));

        if (column >= 0 && column < ref->step.columns && row >= 0 && row < ref->step.rows) {
            uint32_t *weight = &ref->cells[row * ref->step.columns + column].weight;

            *weight = FFMIN(*weight + (amount * area >> 2 * shift), MAX_WEIGHT);
        }
    }
}

typedef struct Propagation {
    FractalLookahead *lookahead;
    int64_t first; ///< frames before it are coded already
    int64_t squared_step;
} Propagation;

static void propagate(const Propagation *e, int64_t number)
{
    const FractalLookaheadFrame *la_frame = ff_fractal_lookahead_frame(e->lookahead, number);

    for (int i = 0; la_frame->role.reach[0] && i < count_cells(la_frame); i++) {
        const FractalLookaheadCell *s = &la_frame->cells[i];
        const int amount              = propagated_weight(s, e->squared_step) >> (s->sides == 3);

        for (int side = 0; side < 2; side++) {
            const int64_t other =
                side ? number + la_frame->role.reach[1] : number - la_frame->role.reach[0];

            if (s->sides >> side & 1 && other >= e->first)
                propagate_to(
                    ff_fractal_lookahead_frame(e->lookahead, other),
                    i % la_frame->step.columns * 4 * CELL + la_frame->flows[side].cells[i].x,
                    i / la_frame->step.columns * 4 * CELL + la_frame->flows[side].cells[i].y,
                    amount);
        }
    }
}

static void propagate_between(const Propagation *e, int64_t before, int64_t after)
{
    const int64_t middle = ff_fractal_middle(before, after);

    if (middle == before)
        return;
    propagate_between(e, before, middle);
    propagate_between(e, middle, after);
    propagate(e, middle);
}

void ff_fractal_propagate(FractalLookahead *la, int64_t first, int64_t end, int base)
{
    const Propagation e = { la, first, squared_step(base) };

    for (int64_t n = first; n < end; n++) {
        FractalLookaheadFrame *la_frame = ff_fractal_lookahead_frame(la, n);

        for (int i = 0; i < count_cells(la_frame); i++)
            la_frame->cells[i].weight = UNIT;
    }
    for (int64_t anchor = end - 1, before; anchor >= first; anchor = before) {
        before = anchor - FFMAX(ff_fractal_lookahead_frame(la, anchor)->role.reach[0], 1);
        propagate_between(&e, before, anchor);
        propagate(&e, anchor);
    }
}

void ff_fractal_propagate_by_guess(FractalLookaheadFrame *la_frame, int base)
{
    const int64_t step = squared_step(base);
    const int later    = la_frame->role.span - 1;

    for (int i = 0; i < count_cells(la_frame); i++) {
        FractalLookaheadCell *s = &la_frame->cells[i];

        s->weight = UNIT;
        s->weight = la_frame->role.reach[0]
                        ? UNIT + later * propagated_weight(s, step) / SPAN_PER_DEPENDANT
                        : GUESSED_KEY_WEIGHT * UNIT;
    }
}

void ff_fractal_weigh_evenly(FractalLookahead *la, int64_t first, int64_t end)
{
    /* The weight whose offset makes up for UNREFERENCED_CRF. */
    const int octaves = UNREFERENCED_CRF * FRACTAL_QINDEX_PER_OCTAVE / (6 * STRENGTH); // in 1/256
    const int weight  = ff_fractal_exp2(ff_fractal_log2(UNIT) + 256 * octaves);

    for (int64_t n = first; n < end; n++) {
        FractalLookaheadFrame *la_frame = ff_fractal_lookahead_frame(la, n);

        for (int i = 0; i < count_cells(la_frame); i++)
            la_frame->cells[i].weight = weight;
    }
}

/** In quantiser indices. */
static int cell_offset(const FractalLookaheadCell *s)
{
    return (ff_fractal_log2_chord(UNIT) - ff_fractal_log2_chord(s->weight)) * STRENGTH / 256;
}

static int mean_offset(const FractalLookaheadFrame *la_frame)
{
    int64_t sum = 0;

    for (int i = 0; i < count_cells(la_frame); i++)
        sum += cell_offset(&la_frame->cells[i]);
    return sum / count_cells(la_frame);
}

int ff_fractal_propagation_offset(const FractalLookaheadFrame *la_frame)
{
    const int offset =
        UNREFERENCED_CRF + mean_offset(la_frame) * (6 * 256 / FRACTAL_QINDEX_PER_OCTAVE);

    /* A key frame is at least as good as a still. */
    return la_frame->role.reach[0] ? offset : FFMIN(offset, 0);
}

int64_t ff_fractal_guess_bits(const FractalLookaheadFrame *la_frame, int base)
{
    const int qindex = ff_fractal_crf_to_qindex(base + ff_fractal_propagation_offset(la_frame)) -
                       mean_offset(la_frame);
    int64_t bits = 0; // in 1/256

    for (int i = 0; i < count_cells(la_frame); i++) {
        const FractalLookaheadCell *s = &la_frame->cells[i];
        const int step  = ff_fractal_step(av_clip(qindex + cell_offset(s), 0, FRACTAL_MAX_QINDEX));
        const int ratio = FFMIN(FFMIN(s->error, s->contrast) * 65536LL / step, 1 << 14);

        bits += COARSE_BITS * (ff_fractal_log2_chord(256 + (ratio * ratio >> 6)) - 8 * 256) +
                FINE_BITS * (ff_fractal_log2_chord(256 + (ratio * ratio >> 10)) - 8 * 256);
    }
    return HEADER_BITS + bits / 256;
}

void ff_fractal_add_propagation_offsets(FractalSteps *steps, const FractalLookaheadFrame *la_frame)
{
    const int mean = mean_offset(la_frame), shift = FRACTAL_LOG2_CELL + 1 - FRACTAL_LOG2_AQ_CELL;
    int varies = 0;

    for (int y = 0; y < steps->rows; y++) {
        for (int x = 0; x < steps->columns; x++) {
            const int qoffset =
                cell_offset(
                    &la_frame->cells[(y >> shift) * la_frame->step.columns + (x >> shift)]) -
                mean;

            steps->qoffsets[y * steps->columns + x] += qoffset;
            varies |= qoffset;
        }
    }
    steps->is_weighed |= !!varies;
    if (steps->is_weighed && la_frame->role.span >= STEPPED_SPAN)
        ff_fractal_steps_refine(steps, FRACTAL_LOG2_SB_SIZE - (la_frame->role.span >= FINE_SPAN));
}

/** What a cell's novelty takes off its quantiser index, beyond what propagation has. */
static int novelty_offset(const FractalLookaheadCell *s)
{
    return FFMIN(-s->novelty * NOVELTY_OFFSET / FRACTAL_MAX_NOVELTY - cell_offset(s), 0);
}

void ff_fractal_add_novelty_offsets(FractalSteps *steps, const FractalLookaheadFrame *la_frame)
{
    const int shift = FRACTAL_LOG2_CELL + 1 - FRACTAL_LOG2_AQ_CELL;

    for (int y = 0; y < steps->rows; y++) {
        for (int x = 0; x < steps->columns; x++) {
            const int qoffset = novelty_offset(
                &la_frame->cells[(y >> shift) * la_frame->step.columns + (x >> shift)]);

            steps->qoffsets[y * steps->columns + x] += qoffset;
            steps->is_weighed |= !!qoffset;
            steps->has_peaks |= qoffset <= -STEPPED_NOVELTY;
        }
    }
    if (steps->has_peaks && !steps->log2_qcell)
        ff_fractal_steps_refine(steps, FRACTAL_LOG2_SB_SIZE - 1);
}
