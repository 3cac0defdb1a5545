/*
 * Fractal encoder: what it needs from its host, beyond what the decoder does
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ENC_PORT_H
#define AVCODEC_FRACTAL_ENC_PORT_H

/*
 * These are arithmetic helpers, a sort and the unit of time. In libfractal, host_encoder.h gives
 * them the same names, so a helper that is new to the encoder must be added there too.
 */

#include <inttypes.h>

#include "libavcodec/fractal/port.h"

#ifdef FRACTAL_STANDALONE
#include "libfractal/host_encoder.h"
#else
#include "libavutil/avutil.h"
#include "libavutil/intmath.h"
#include "libavutil/mathematics.h"
#include "libavutil/qsort.h"

#include "libavcodec/mathops.h"
#endif

#endif /* AVCODEC_FRACTAL_ENC_PORT_H */
