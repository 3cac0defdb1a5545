/*
 * libfractal: a file whose bytes are not all at hand
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef LIBFRACTAL_SUPPLY_H
#define LIBFRACTAL_SUPPLY_H

#include "libavcodec/fractal/dec/packet.h"

#include "fractal.h"

/**
 * Our own copy of a file. With a read function it has room for all, and is filled in where bytes
 * are asked for; pages that never are take no real memory. Without one it grows at its end.
 */
typedef struct FractalSupply {
    void *log;
    FractalBytes bytes;

    fractal_read_function read;
    void *opaque;
    uint8_t *has_block; ///< for each block of the file, whether it has been read

    int is_growing; ///< more may be appended
} FractalSupply;

/** Start on a file behind a read function, and read as much as opening it takes. */
int ff_fractal_supply_open(FractalSupply *supply, uint64_t size, fractal_read_function read,
                           void *opaque);

/** How a decoder gets at the packets of any file, whether a supply holds it or the caller. */
FractalPacketSource ff_fractal_supply_source(FractalSupply *supply);

/** Leave the supply empty, but for its log. */
void ff_fractal_supply_free(FractalSupply *supply);

#endif /* LIBFRACTAL_SUPPLY_H */
