/*
 * Fractal codec: parallel jobs
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_JOBS_H
#define AVCODEC_FRACTAL_JOBS_H

/**
 * One piece of a stage.
 *
 * @param job    which piece, from 0
 * @param thread below FractalJobs.threads; jobs that run at once differ in it
 */
typedef void (*FractalJob)(void *arg, int job, int thread);

/** FFmpeg's slice threads, as much of them as a stage needs to see. */
typedef struct FractalJobs {
    void (*execute)(void *opaque, FractalJob job, void *arg, int count);
    void *opaque;
    int threads; ///< at least 1
} FractalJobs;

/** Run jobs 0 to count - 1 in any order, and wait for them all. */
static inline void ff_fractal_run(const FractalJobs *jobs, FractalJob job, void *arg, int count)
{
    if (count > 0)
        jobs->execute(jobs->opaque, job, arg, count);
}

#endif /* AVCODEC_FRACTAL_JOBS_H */
