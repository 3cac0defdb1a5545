/*
 * Fractal codec: differences between the frames of FFmpeg 7.1 and 9.0
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_LAVU_COMPAT_H
#define AVCODEC_FRACTAL_LAVU_COMPAT_H

#include "libavutil/frame.h"
#include "libavutil/version.h"

#if LIBAVUTIL_VERSION_MAJOR > 59
#define FRACTAL_FRAMES_HAVE_EXIF 1

#define ff_fractal_get_alpha_mode(object)       ((object)->alpha_mode)
#define ff_fractal_set_alpha_mode(object, mode) ((object)->alpha_mode = (mode))
#else
#define FRACTAL_FRAMES_HAVE_EXIF 0

#define ff_fractal_get_alpha_mode(object)       0
#define ff_fractal_set_alpha_mode(object, mode) ((void)(mode))
#endif

#endif /* AVCODEC_FRACTAL_LAVU_COMPAT_H */
