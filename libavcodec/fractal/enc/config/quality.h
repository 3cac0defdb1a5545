/*
 * Fractal encoder: from -crf to quantiser steps
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ENC_CONFIG_QUALITY_H
#define AVCODEC_FRACTAL_ENC_CONFIG_QUALITY_H

#include "libavcodec/fractal/syntax/header.h"

/** The quantiser index for a crf given in 1/256. */
int ff_fractal_crf_to_qindex(int crf);

/** The crf, in 1/256, of a quantiser index. */
int ff_fractal_qindex_to_crf(int qindex);

/** Choose what counts as luma in RGB, so that chroma's errors do least harm. */
void ff_fractal_weigh_luma(FractalFormat *format, int visual);

/** Set the planes' step offsets and quantisation matrices for the header's format and quantiser. */
void ff_fractal_balance_planes(FractalHeader *header, int visual, int in_motion);

/**
 * How far the crf of a group lies above the stream's, in 1/256. Frames that are coded together
 * share their coefficients and maps, so one step gives them less error than it gives a still.
 * With this offset they are about as good as they would be with inter frames.
 */
int ff_fractal_group_crf_offset(int frames);

#endif /* AVCODEC_FRACTAL_ENC_CONFIG_QUALITY_H */
