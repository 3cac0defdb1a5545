/*
 * fractalinfo: exit statuses
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef FFTOOLS_FRACTALINFO_STATUS_H
#define FFTOOLS_FRACTALINFO_STATUS_H

/** Scripts rely on these numbers. Whoever returns one has logged its cause. */
enum Status {
    STATUS_OK,
    STATUS_FAILED,      ///< a file could not be read or written, or memory ran out
    STATUS_USAGE,       ///< the command line is wrong, or names what the stream lacks
    STATUS_NOT_FRACTAL, ///< no fractal stream, or one of a later version
    STATUS_DAMAGED,
};

#endif /* FFTOOLS_FRACTALINFO_STATUS_H */
