/*
 * Fractal encoder: where the eye notices errors
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/syntax/log2.h"

#include "libavcodec/fractal/enc/input/frame.h"

#include "masking.h"

/* Variances count 1/16 of the square of an 8-bit level. */
#define QUIET    (16 * 28)  ///< below it, texture masks no error
#define NEUTRAL  (16 * 750) ///< gets the picture's own step
#define MASKING  14         ///< quantiser indices for each doubling of the variance
#define DARKNESS 10         ///< and from black to white
#define DRAWN    0          ///< the quantiser offset of text, whose edges mask no error

#define LOG2_KEY_QCELL 5 ///< a finer map costs more than it gains over lambda alone

#define CELL (1 << FRACTAL_LOG2_AQ_CELL)

typedef struct Masking {
    FractalSteps *steps;
    const FractalDSP *dsp;
    const FractalEncDSP *encdsp;
    const FractalHeader *header;
    const FractalPlane *luma;
    const FractalContent *content;
} Masking;

/** By how many indices a curve's everyday contrasts are smaller than those of a gamma curve. */
static int curve_shortfall(int transfer)
{
    return transfer == FRACTAL_TRANSFER_PQ ? 48 : transfer == FRACTAL_TRANSFER_HLG ? 24 : 0;
}

static int variance(const Masking *m, int x, int y, int log2_side, int *mean)
{
    static const int16_t zeros[FRACTAL_SB_SIZE];
    const int side    = 1 << log2_side;
    const int16_t *at = ff_fractal_at(m->luma, x, y, m->luma->frames / 2);
    const int64_t sum = m->dsp->sum(at, m->luma->stride, side, side);

    *mean = sum >> 2 * log2_side;
    return (m->encdsp->sse(at, m->luma->stride, zeros, 0, side, side) -
            (sum * sum >> 2 * log2_side)) >>
           (2 * log2_side + 12);
}

static int cell_qoffset(const Masking *m, int x, int y)
{
    const int transfer = m->header->seq.display.transfer, shortfall = curve_shortfall(transfer);
    const int quiet =
        QUIET * FRACTAL_QINDEX_PER_OCTAVE / (FRACTAL_QINDEX_PER_OCTAVE + 2 * shortfall);
    int mean, near, wide, octaves;

    wide    = variance(m, x - CELL / 2, y - CELL / 2, FRACTAL_LOG2_AQ_CELL + 1, &mean);
    near    = variance(m, x, y, FRACTAL_LOG2_AQ_CELL, &mean);
    octaves = (ff_fractal_log2_chord(wide + quiet) + ff_fractal_log2_chord(near + quiet)) / 2 -
              ff_fractal_log2_chord(NEUTRAL * quiet / QUIET + quiet);

    /* PQ's levels are already spaced as the eye sees them. */
    return (octaves * MASKING >> 8) - shortfall +
           (transfer == FRACTAL_TRANSFER_PQ ? 0 : mean * DARKNESS >> 16);
}

static void offset_row(void *arg, int row, av_unused int thread)
{
    const Masking *m = arg;
    const int mixed  = m->content && ff_fractal_has_drawings(m->content);

    for (int i = 0; i < m->steps->columns; i++)
        m->steps->qoffsets[row * m->steps->columns + i] +=
            mixed &&
                    ff_fractal_is_drawn(m->content, &m->header->seq.format, 0, i * CELL, row * CELL)
                ? DRAWN
                : cell_qoffset(m, i * CELL, row * CELL);
}

void ff_fractal_add_masking_offsets(FractalSteps *steps, const FractalWorkspace *work,
                                    const FractalEncDSP *dsp, const FractalHeader *header,
                                    const FractalPlane *luma, const FractalContent *content)
{
    ff_fractal_run(work->jobs, offset_row,
                   &(Masking){ steps, &work->dsp, dsp, header, luma, content }, steps->rows);
    ff_fractal_steps_refine(steps, header->type == FRACTAL_PACKET_KEY ? LOG2_KEY_QCELL
                                                                      : FRACTAL_LOG2_SB_SIZE);
}
