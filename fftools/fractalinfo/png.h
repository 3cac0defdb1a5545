/*
 * fractalinfo: writing an image as PNG
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef FFTOOLS_FRACTALINFO_PNG_H
#define FFTOOLS_FRACTALINFO_PNG_H

#include "libavutil/frame.h"

int write_png(const char *path, const AVFrame *image);

#endif /* FFTOOLS_FRACTALINFO_PNG_H */
