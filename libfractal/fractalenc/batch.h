/*
 * Running the tasks side by side, and telling the user how they go
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef LIBFRACTAL_FRACTALENC_BATCH_H
#define LIBFRACTAL_FRACTALENC_BATCH_H

#include "tasks.h"

/** @return how many failed */
size_t run_batch(const Tasks *tasks, const Options *o);

#endif /* LIBFRACTAL_FRACTALENC_BATCH_H */
