/*
 * Lets fractal.wasm read a file through JavaScript, which cannot give it a function's address
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libfractal/fractal.h"

#ifdef __wasm__
__attribute__((import_name("read_piece")))
#endif
int read_piece(fractal_decoder *decoder, double position, void *data, size_t size);

int open_pieces(fractal_decoder *decoder, double size);

static int forward(void *decoder, uint64_t position, void *data, size_t size)
{
    return read_piece(decoder, (double)position, data, size);
}

int open_pieces(fractal_decoder *decoder, double size)
{
    return fractal_open_reader(decoder, (uint64_t)size, forward, decoder);
}
