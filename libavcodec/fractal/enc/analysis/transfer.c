/*
 * Fractal encoder: allowing for the transfer curve
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/enc/input/icc.h"
#include "libavcodec/fractal/syntax/log2.h"

#include "transfer.h"

#define CELL   (1 << FRACTAL_LOG2_AQ_CELL)
#define OCTAVE FRACTAL_QINDEX_PER_OCTAVE

/* Gammas count 1/256. */
#define USUAL_GAMMA 563
#define NEAR_GAMMA  80 ///< so near to that, a curve needs no allowance

/* Near black, a power law's slope has no bounds. sRGB's ends at 13. */
#define MOST_GAIN  (4 * OCTAVE)
#define LEAST_GAIN (-OCTAVE)

#define LOG2_QCELL 5 ///< steps for smaller squares cost as much as they gain

#define LIMITED_BLACK (16 << 8)
#define LIMITED_SPAN  (219 << 8)

/* H.273's codes. */
enum {
    GAMMA_28 = 5,
    LINEAR   = 8,
    LOG_100,
    LOG_316,
    PQ = 16,
    SMPTE_428,
    HLG,
};

#define KNOTS 9

static const int16_t log_100_gains[KNOTS] = { -125, -101, -77, -53, -28, -4, 20, 44, 68 };
static const int16_t log_316_gains[KNOTS] = { -153, -122, -92, -62, -32, -2, 28, 59, 89 };

/*
 * These are for a diffuse white of 203 cd/m2. Above it the eye adapts, so the gains rise no more.
 * Nor do they fall below 0, since such displays show deeper shadows.
 */
static const int16_t pq_gains[KNOTS]  = { 0, 0, 19, 63, 106, 106, 106, 106, 106 };
static const int16_t hlg_gains[KNOTS] = { 0, 0, 2, 5, 8, 52, 96, 96, 96 };

FractalTransfer ff_fractal_find_transfer(const FractalInput *frame)
{
    const int layout = frame->format.layout, range = frame->display.range;
    const int is_yuv  = layout != FRACTAL_GRAY && layout != FRACTAL_RGB;
    FractalTransfer t = {
        .gamma =
            ff_fractal_icc_gamma(ff_fractal_find_chunk(frame->chunks, FRACTAL_CHUNK_ICC_PROFILE)),
        .is_limited = range == FRACTAL_RANGE_UNSPECIFIED ? is_yuv : range != FRACTAL_RANGE_FULL,
    };

    /* clang-format off */
    switch (frame->display.transfer) {
    case LINEAR:    t.gamma = t.gamma ? t.gamma : 256; break;
    case SMPTE_428: t.gamma = t.gamma ? t.gamma : 666; break;
    case GAMMA_28:  t.gamma = t.gamma ? t.gamma : 717; break;
    /* No profile of one power describes these. */
    case LOG_100:   t.knots = log_100_gains; break;
    case LOG_316:   t.knots = log_316_gains; break;
    case PQ:        t.knots = pq_gains;      break;
    case HLG:       t.knots = hlg_gains;     break;
    }
    /* clang-format on */
    if (ff_fractal_is_linear(&t) && !is_yuv && !t.is_limited && !t.knots) {
        t.is_companded = 1;
        t.gamma        = t.gamma * USUAL_GAMMA / 256;
    }
    if (t.knots || FFABS(t.gamma - USUAL_GAMMA) <= NEAR_GAMMA)
        t.gamma = 0;
    return t;
}

static int sample_gain(const FractalTransfer *t, int sample)
{
    const int shifted = sample + 32768;
    const int value   = av_clip(
          t->is_limited ? (shifted - LIMITED_BLACK) * 256 / (LIMITED_SPAN >> 8) : shifted, 1, 65535);
    const int knot = value >> 13, part = value & 8191;
    int log_slope; // in 1/256 octave

    if (t->knots)
        return (t->knots[knot] * (8192 - part) + t->knots[knot + 1] * part) >> 13;
    /* The slope of v^p is p v^(p - 1). */
    log_slope = ff_fractal_log2_chord(t->gamma) - ff_fractal_log2_chord(USUAL_GAMMA) +
                (ff_fractal_log2_chord(value) - 16 * 256) * (t->gamma - USUAL_GAMMA) / USUAL_GAMMA;
    return av_clip(log_slope * OCTAVE / 256, LEAST_GAIN, MOST_GAIN);
}

int ff_fractal_transfer_gain(const FractalTransfer *t, const FractalPlane *luma, int x, int y)
{
    int64_t sum = 0; // of squared slopes, in 1/65536

    if (ff_fractal_is_usual_transfer(t))
        return 0;
    /* One sample of each row and column. */
    for (int i = 0; i < CELL; i++) {
        const int sample = *ff_fractal_at(luma, x + (3 * i + 1) % CELL, y + i, luma->frames / 2);

        sum += ff_fractal_exp2((16 * OCTAVE + 2 * sample_gain(t, sample)) *
                               (FRACTAL_LOG2_ONE / OCTAVE));
    }
    return ff_fractal_log2(sum / CELL) / (2 * FRACTAL_LOG2_ONE / OCTAVE) - 8 * OCTAVE;
}

typedef struct OffsetJob {
    FractalSteps *steps;
    const FractalTransfer *transfer;
    const FractalPlane *luma;
} OffsetJob;

static void offset_row(void *arg, int row, av_unused int thread)
{
    const OffsetJob *j = arg;

    for (int i = 0; i < j->steps->columns; i++)
        j->steps->qoffsets[row * j->steps->columns + i] -=
            ff_fractal_transfer_gain(j->transfer, j->luma, i * CELL, row * CELL);
}

void ff_fractal_add_transfer_offsets(FractalSteps *steps, const FractalJobs *jobs,
                                     const FractalTransfer *t, const FractalPlane *luma)
{
    if (ff_fractal_is_usual_transfer(t))
        return;
    ff_fractal_run(jobs, offset_row, &(OffsetJob){ steps, t, luma }, steps->rows);
    ff_fractal_steps_refine(steps, LOG2_QCELL);
}
