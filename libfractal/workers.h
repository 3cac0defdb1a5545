/*
 * libfractal: starting threads
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef LIBFRACTAL_WORKERS_H
#define LIBFRACTAL_WORKERS_H

#include "libavcodec/fractal/scheduler.h"

#include "heap.h"

#define FRACTAL_MAX_THREADS 64

/** Free them with ff_fractal_jobs_free(). @param threads 0 for fractal_default_threads() */
int ff_fractal_threads_init(FractalJobs *jobs, int threads);

#endif /* LIBFRACTAL_WORKERS_H */
