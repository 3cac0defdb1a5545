/*
 * libfractal: the threads that run a decoder's jobs
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef LIBFRACTAL_POOL_H
#define LIBFRACTAL_POOL_H

#include "libavcodec/fractal/port.h"

#include "heap.h"

#define FRACTAL_MAX_THREADS 64

/**
 * Threads start only once there are jobs enough for them.
 *
 * @param threads 0 for fractal_default_threads()
 */
int ff_fractal_threads_init(FractalJobs *jobs, FractalHeap *heap, int threads);

/** @param jobs may be zeroed */
void ff_fractal_threads_free(FractalJobs *jobs);

#endif /* LIBFRACTAL_POOL_H */
