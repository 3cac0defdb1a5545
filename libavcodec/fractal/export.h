/*
 * Fractal codec: from planes to an AVFrame
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_EXPORT_H
#define AVCODEC_FRACTAL_EXPORT_H

#include "libavutil/frame.h"

#include "canvas.h"

/** Fill dst, whose size may be less than the planes', with their frame z. */
void ff_fractal_export(const FractalCanvas *canvas, const FractalFormat *format, AVFrame *dst,
                       const FractalPlane *planes, int z);

#endif /* AVCODEC_FRACTAL_EXPORT_H */
