/*
 * Fractal codec: motion vectors and quantisers as side data
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_LAVC_SIDE_DATA_H
#define AVCODEC_FRACTAL_LAVC_SIDE_DATA_H

#include "libavutil/frame.h"

#include "libavcodec/fractal/syntax/picture.h"
#include "libavcodec/fractal/zoom/view.h"

/**
 * Attach a picture's motion vectors, if it has any.
 *
 * @param view where the frame lies in the picture
 */
int ff_fractal_export_motion(AVFrame *frame, const FractalPicture *pic, int z,
                             const FractalZoomView *view);

/**
 * Attach the quantisers of a picture's frame z, by macroblocks of 16x16:
 * FFmpeg's filters understand no other grid.
 */
int ff_fractal_export_quantisers(AVFrame *frame, const FractalPicture *pic, int z,
                                 const FractalZoomView *view);

#endif /* AVCODEC_FRACTAL_LAVC_SIDE_DATA_H */
