/*
 * In place of png.c and tiff.c, for a build without their libraries
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "writer.h"

static int refuse(Destination *out, const Frame *frame)
{
    return complain(out->name, "This fractaldec lacks libpng and libtiff; \"make tools\" has them");
}

const Writer png_writer  = { 1, refuse };
const Writer tiff_writer = { 1, refuse };
