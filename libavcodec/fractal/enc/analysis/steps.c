/*
 * Fractal encoder: a quantiser step for each part of a picture
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/enc/config/settings.h"
#include "libavcodec/fractal/syntax/log2.h"

#include "steps.h"

#define WEIGHED_RANGE \
    (5 * FRACTAL_QINDEX_PER_OCTAVE) ///< of quantiser offsets; 256 weights then fit in 32 bits
#define INERTIA 6                   ///< a dead zone, in indices, around the step that is predicted

#define MOVING_SHARE 4 ///< sixteenths of masking kept in video, where texture is referenced

#define PEAK_SHARE 12 ///< sixteenths of its largest weight that a box has at least, among peaks

int ff_fractal_steps_reset(FractalSteps *s, const FractalFormat *format)
{
    s->columns    = ff_fractal_coded_width(format, 0) >> FRACTAL_LOG2_AQ_CELL;
    s->rows       = ff_fractal_coded_height(format, 0) >> FRACTAL_LOG2_AQ_CELL;
    s->log2_qcell = s->is_weighed = s->has_peaks = 0;
    av_fast_malloc(&s->qoffsets, &s->qoffsets_size, sizeof(*s->qoffsets) * s->columns * s->rows);
    av_fast_malloc(&s->weights, &s->weights_size, sizeof(*s->weights) * s->columns * s->rows);
    if (!s->qoffsets || !s->weights)
        return AVERROR(ENOMEM);
    memset(s->qoffsets, 0, sizeof(*s->qoffsets) * s->columns * s->rows);
    return 0;
}

void ff_fractal_steps_free(FractalSteps *s)
{
    av_free(s->qoffsets);
    av_free(s->weights);
    *s = (FractalSteps){ 0 };
}

void ff_fractal_soften_steps(FractalSteps *s)
{
    for (int i = 0; s->is_weighed && i < s->columns * s->rows; i++)
        s->qoffsets[i] = s->qoffsets[i] * MOVING_SHARE / 16;
    s->log2_qcell = 0;
}

void ff_fractal_add_roi_offsets(FractalSteps *s, const FractalFormat *f, const FractalInput *frame)
{
    /* An offset of 1 spans the whole range of crf. */
    const int span  = (FRACTAL_MAX_CRF / 256 + 6 * (f->depth - 8)) * FRACTAL_QINDEX_PER_OCTAVE / 6;
    const int shift = FRACTAL_LOG2_AQ_CELL;
    uint32_t *taken = s->weights; // as scratch space, since they are filled in later

    if (!frame->nb_regions)
        return;
    memset(taken, 0, sizeof(*taken) * s->columns * s->rows);
    for (size_t n = 0; n < frame->nb_regions; n++) {
        const FractalInputRegion roi = frame->regions[n];
        const int qoffset =
            av_clip64((int64_t)span * roi.qoffset.num / roi.qoffset.den, -span, span);
        const int x0 = av_clip(roi.left, 0, f->width), x1 = av_clip(roi.right, 0, f->width);
        const int y0 = av_clip(roi.top, 0, f->height), y1 = av_clip(roi.bottom, 0, f->height);

        for (int y = y0 >> shift; x0 < x1 && y0 < y1 && y < AV_CEIL_RSHIFT(y1, shift); y++) {
            for (int i = y * s->columns + (x0 >> shift);
                 i < y * s->columns + AV_CEIL_RSHIFT(x1, shift); i++) {
                s->qoffsets[i] += taken[i] ? 0 : qoffset;
                taken[i] = 1;
            }
            ff_fractal_steps_refine(s, shift + 1);
        }
    }
}

static int qoffset_at(const FractalSteps *s, int i)
{
    return av_clip(s->qoffsets[i], s->least, s->most);
}

/**
 * The quantiser offset of a square: that of its mean weight, or its least offset if that lies
 * outside the weights' range.
 */
static int pool_qoffsets(const FractalSteps *s, int x0, int y0, int side)
{
    int64_t sum = 0;
    int count = 0, least = INT_MAX;

    for (int y = y0; y < FFMIN(y0 + side, s->rows); y++) {
        for (int x = x0; x < FFMIN(x0 + side, s->columns); x++, count++) {
            sum += s->weights[y * s->columns + x];
            least = FFMIN(least, qoffset_at(s, y * s->columns + x));
        }
    }
    if (FFABS(least) >= WEIGHED_RANGE || !count)
        return least;
    return (ff_fractal_log2_chord(FRACTAL_UNIT_WEIGHT) - ff_fractal_log2_chord(sum / count)) *
           FRACTAL_QINDEX_PER_OCTAVE / 512;
}

void ff_fractal_settle_steps(FractalSteps *s, FractalPicture *pic, int least, int most)
{
    const int side = 1 << s->log2_qcell >> FRACTAL_LOG2_AQ_CELL;

    s->least               = least;
    s->most                = most;
    pic->header.log2_qcell = s->log2_qcell;
    if (!s->is_weighed)
        return;
    for (int i = 0; i < s->columns * s->rows; i++) {
        const int qoffset = av_clip(qoffset_at(s, i), -WEIGHED_RANGE, WEIGHED_RANGE);

        s->weights[i] =
            ff_fractal_exp2(av_log2(FRACTAL_UNIT_WEIGHT) * FRACTAL_LOG2_ONE -
                            qoffset * (2 * FRACTAL_LOG2_ONE / FRACTAL_QINDEX_PER_OCTAVE));
    }
    for (int y = 0; side && y * side < s->rows; y++) {
        for (int x = 0; x * side < s->columns; x++) {
            int8_t *at     = pic->qmap.offsets + y * pic->qmap.stride + x;
            const int base = ff_fractal_expected_qoffset(at, x > 0, y ? pic->qmap.stride : 0);
            const int away = pool_qoffsets(s, x * side, y * side, side) - base * FRACTAL_QMAP_UNIT;

            *at = av_clip(base + FFSIGN(away) * ((FFABS(away) + FRACTAL_QMAP_UNIT / 2 - INERTIA) /
                                                 FRACTAL_QMAP_UNIT),
                          -FRACTAL_MAX_QOFFSET, FRACTAL_MAX_QOFFSET);
        }
    }
}

int ff_fractal_box_weight(const FractalSteps *s, const FractalFormat *format, int plane,
                          FractalBox box)
{
    const int sx        = ff_fractal_shift_x(format, plane),
              log2_w    = FFMAX(box.log2_w + sx - FRACTAL_LOG2_AQ_CELL, 0);
    const int sy        = ff_fractal_shift_y(format, plane),
              log2_h    = FFMAX(box.log2_h + sy - FRACTAL_LOG2_AQ_CELL, 0);
    const uint32_t *row = s->weights +
                          (ptrdiff_t)(box.y << sy >> FRACTAL_LOG2_AQ_CELL) * s->columns +
                          (box.x << sx >> FRACTAL_LOG2_AQ_CELL);
    uint32_t sum = 0, most = 0;

    for (int y = 0; y < 1 << log2_h; y++, row += s->columns) {
        for (int x = 0; x < 1 << log2_w; x++) {
            sum += row[x];
            most = FFMAX(most, row[x]);
        }
    }
    /* By the mean alone, a large box would hide a peak's error, and so win over its parts. */
    return FFMAX(sum >> (log2_w + log2_h), s->has_peaks ? most / 16 * PEAK_SHARE : 0);
}
