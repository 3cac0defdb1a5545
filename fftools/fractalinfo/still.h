/*
 * fractalinfo: reading a picture in any format
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef FFTOOLS_FRACTALINFO_STILL_H
#define FFTOOLS_FRACTALINFO_STILL_H

#include "libavutil/frame.h"

/** Decode the first frame of a picture or a video. */
int read_still(AVFrame *frame, const char *path);

#endif /* FFTOOLS_FRACTALINFO_STILL_H */
