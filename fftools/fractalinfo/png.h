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

/**
 * Refuse, with a message, a path at which a PNG would take the place of something else, as when a
 * shell's wildcard puts a stream there.
 *
 * @param input a picture that is to be read, or NULL
 */
int check_png_path(const char *path, const char *input);

#endif /* FFTOOLS_FRACTALINFO_PNG_H */
