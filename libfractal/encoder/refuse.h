/*
 * libfractal: refusing what a caller gave
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef LIBFRACTAL_ENCODER_REFUSE_H
#define LIBFRACTAL_ENCODER_REFUSE_H

#include "libfractal/host.h"

/** Log the cause, and give the error. */
#define REFUSE(log, ...) (av_log(log, AV_LOG_ERROR, __VA_ARGS__), AVERROR(EINVAL))

#endif /* LIBFRACTAL_ENCODER_REFUSE_H */
