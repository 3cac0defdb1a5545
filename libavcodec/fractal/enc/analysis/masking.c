/*
 * Fractal encoder: where the eye notices errors
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/syntax/log2.h"

#include "masking.h"

/* Variances count 1/16 of the square of an 8-bit level. */
#define QUIET    (16 * 6)   ///< below it, texture masks no error
#define NEUTRAL  (16 * 450) ///< gets the picture's own step
#define MASKING  14         ///< quantiser indices for each doubling of the variance
#define DARKNESS 10         ///< and from black to white
#define DRAWN    0          ///< the quantiser offset of text, whose edges mask no error

#define MAX_VARIANCE (1 << 22) ///< more than any picture has, unless a gain is overestimated
#define MAX_GAIN     (8 * FRACTAL_QINDEX_PER_OCTAVE)

#define LOG2_KEY_QCELL 5 ///< a finer map costs more than it gains over lambda alone

#define CELL (1 << FRACTAL_LOG2_AQ_CELL)

typedef struct Masking {
    FractalSteps *steps;
    const FractalDSP *dsp;
    const FractalEncDSP *encdsp;
    const FractalMaskingSource *source;
} Masking;

/** @param boost the square of the factor by which contrasts look larger, in 1/65536 */
static int variance(const Masking *m, int x, int y, int log2_side, int64_t boost, int *mean)
{
    static const int16_t zeros[FRACTAL_SB_SIZE];
    const FractalPlane *luma = m->source->luma;
    const int side           = 1 << log2_side;
    const int16_t *at        = ff_fractal_at(luma, x, y, luma->frames / 2);
    const int64_t sum        = m->dsp->sum(at, luma->stride, side, side);
    const int64_t squares =
        m->encdsp->sse(at, luma->stride, zeros, 0, side, side) - (sum * sum >> 2 * log2_side);

    *mean = sum >> 2 * log2_side;
    return FFMIN((squares >> 2 * log2_side) * boost >> (16 + 12), MAX_VARIANCE);
}

static int cell_qoffset(const Masking *m, int x, int y)
{
    const FractalMaskingSource *s = m->source;
    const int gain                = FFMIN(ff_fractal_transfer_gain(s->transfer, s->luma, x, y) +
                                              s->spare_bits * FRACTAL_QINDEX_PER_OCTAVE,
                                          MAX_GAIN);
    const int64_t boost           = ff_fractal_exp2(
                  16 * FRACTAL_LOG2_ONE + gain * (2 * FRACTAL_LOG2_ONE / FRACTAL_QINDEX_PER_OCTAVE));
    int mean, near, wide, octaves;

    wide    = variance(m, x - CELL / 2, y - CELL / 2, FRACTAL_LOG2_AQ_CELL + 1, boost, &mean);
    near    = variance(m, x, y, FRACTAL_LOG2_AQ_CELL, boost, &mean);
    octaves = (ff_fractal_log2_chord(wide + QUIET) + ff_fractal_log2_chord(near + QUIET)) / 2 -
              ff_fractal_log2_chord(NEUTRAL + QUIET);
    return (octaves * MASKING >> 8) + (mean * DARKNESS >> 16);
}

static void offset_row(void *arg, int row, av_unused int thread)
{
    const Masking *m              = arg;
    const FractalContent *content = m->source->content;
    const int mixed               = content && ff_fractal_has_drawings(content);

    for (int i = 0; i < m->steps->columns; i++)
        m->steps->qoffsets[row * m->steps->columns + i] +=
            mixed && ff_fractal_is_drawn(content, &m->source->header->seq.format, 0, i * CELL,
                                         row * CELL)
                ? DRAWN
                : cell_qoffset(m, i * CELL, row * CELL);
}

void ff_fractal_add_masking_offsets(FractalSteps *steps, const FractalWorkspace *work,
                                    const FractalEncDSP *dsp, const FractalMaskingSource *source)
{
    ff_fractal_run(work->jobs, offset_row, &(Masking){ steps, &work->dsp, dsp, source },
                   steps->rows);
    ff_fractal_steps_refine(
        steps, source->header->type == FRACTAL_PACKET_KEY ? LOG2_KEY_QCELL : FRACTAL_LOG2_SB_SIZE);
}
