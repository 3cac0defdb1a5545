/*
 * fractalinfo: printing single ranges and their maps
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef FFTOOLS_FRACTALINFO_LISTING_H
#define FFTOOLS_FRACTALINFO_LISTING_H

#include "printer.h"
#include "ranges.h"

void print_range(Printer *p, const FractalDecoder *dec, const Range *range);

/** List every range of a plane that has a map, in coding order. */
void print_maps(Printer *p, const FractalDecoder *dec, int plane);

#endif /* FFTOOLS_FRACTALINFO_LISTING_H */
