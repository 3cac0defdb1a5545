/*
 * Fractal encoder: from -crf to quantiser steps
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/syntax/log2.h"

#include "settings.h"

#include "quality.h"

/*
 * With -tune visual. Metrics prefer higher values, but texture and small colour details are lost.
 */
#define LUMA_QMATRIX          8
#define MOVING_QMATRIX        1 ///< luma's in video, where later frames inherit the fine detail
#define CHROMA_QMATRIX        16
#define MOVING_CHROMA_QMATRIX 4 ///< so that small things keep their colour; its step is coarser
#define BLUE_OFFSET           8 ///< errors between blue and yellow show least; twice this for Co
#define CHROMA_LAG            8 ///< chroma's step follows crf 1/8 less than luma's, to keep saturation

/* In place of those, for Co and Cg in pure, whose chroma is mostly a map from luma. */
static const int8_t pure_rgb_offsets[2] = { 32, -16 };

#define PAIR_CRF \
    (5 * 256) ///< above the stream's, for a group of 2 frames; 4 and 8 get 1 and 2 more

int ff_fractal_qindex_to_crf(int qindex)
{
    return ff_fractal_quantiser(ff_fractal_step(qindex));
}

int ff_fractal_crf_to_qindex(int crf)
{
    int qindex = 0;

    for (int bit = 1024; bit; bit >>= 1)
        if (qindex + bit <= FRACTAL_MAX_QINDEX && ff_fractal_qindex_to_crf(qindex + bit) <= crf)
            qindex += bit;
    return qindex;
}

int ff_fractal_group_crf_offset(int frames)
{
    return frames > 1 ? PAIR_CRF + ff_fractal_log2_q8(FFMIN(frames, 8)) - 256 : 0;
}

void ff_fractal_weigh_luma(FractalFormat *format, int visual)
{
    /* About the mean of R, G and B, which is orthogonal to Co and Cg; and about BT.601's luma. */
    static const int8_t weights[2][2] = { { 0, -5 }, { 4, 3 } };

    for (int i = 0; i < 2; i++)
        format->luma_weights[i] =
            format->layout == FRACTAL_RGB && !format->exact ? weights[visual][i] : 0;
}

void ff_fractal_balance_planes(FractalHeader *header, int visual, int in_motion)
{
    /*
     * A subsampled chroma sample covers more of the picture, so for the eye it gets a
     * finer step. In RGB, an error in Co does two thirds of the harm of one in Y or Cg.
     */
    const int offsets[FRACTAL_NB_LAYOUTS][2] = {
        [FRACTAL_YUV420] = { -48, -48 },
        [FRACTAL_YUV422] = { -24, -24 },
        [FRACTAL_RGB]    = { 16, 0 },
    };

    const int coarseness =
        av_clip(header->qindex - ff_fractal_crf_to_qindex(FRACTAL_DEFAULT_CRF), -192, 256);

    /* The higher lambda is, the more often a level is rounded down. */
    header->seq.level_offset = header->seq.format.pure ? 0 : visual ? 1 : 3;
    for (int p = 0; p < FRACTAL_MAX_PLANES; p++) {
        int *offset = &header->seq.qindex_offsets[p], *qmatrix = &header->seq.qmatrices[p];

        *offset  = ff_fractal_is_chroma(p) ? offsets[header->seq.format.layout][p - 1] : 0;
        *qmatrix = 0;
        /* For PSNR and for screens, chroma gets no finer step than luma. */
        if (!visual)
            *offset = FFMAX(*offset, 0);
        else if (header->seq.format.pure && header->seq.format.layout == FRACTAL_RGB &&
                 ff_fractal_is_chroma(p))
            *offset += pure_rgb_offsets[p - 1];
        if (!visual || header->seq.format.pure)
            continue;
        if (in_motion && *offset < 0)
            *offset -= *offset / 3;
        if (ff_fractal_is_chroma(p))
            *offset +=
                ((p == 1 ? BLUE_OFFSET + (header->seq.format.layout == FRACTAL_RGB) * BLUE_OFFSET
                         : 0) -
                 coarseness / CHROMA_LAG) &
                ~7;
        if (p < 3)
            *qmatrix = in_motion ? (p ? MOVING_CHROMA_QMATRIX : MOVING_QMATRIX)
                                 : (p ? CHROMA_QMATRIX : LUMA_QMATRIX);
    }
}
