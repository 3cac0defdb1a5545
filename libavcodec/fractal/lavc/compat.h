/*
 * Fractal codec: differences between FFmpeg 7.1 and 9.0
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_LAVC_COMPAT_H
#define AVCODEC_FRACTAL_LAVC_COMPAT_H

#include "libavcodec/codec_internal.h"
#include "libavcodec/encode.h"
#include "libavcodec/fractal/lavu/compat.h"
#include "libavcodec/packet_internal.h"
#include "libavcodec/version.h"

#if LIBAVCODEC_VERSION_MAJOR > 61

#define FRACTAL_PIXFMTS(array) CODEC_PIXFMTS_ARRAY(array)
#define FRACTAL_ALPHA_MODES    .alpha_modes = AVALPHA_MODE_PREMULTIPLIED | AVALPHA_MODE_STRAIGHT,

#define FRACTAL_ENCODER_CONST const

#define ff_fractal_add_stats ff_encode_add_stats_side_data

#else

#define FRACTAL_PIXFMTS(array) .p.pix_fmts = (array)
#define FRACTAL_ALPHA_MODES

/* An encoder with get_supported_config() has its public lists written to at start-up. */
#define FRACTAL_ENCODER_CONST

#define ff_fractal_add_stats ff_side_data_set_encoder_stats

#endif

#endif /* AVCODEC_FRACTAL_LAVC_COMPAT_H */
