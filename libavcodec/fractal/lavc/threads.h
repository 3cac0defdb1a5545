/*
 * Fractal codec: the scheduler's threads, as a codec context asks for them
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_LAVC_THREADS_H
#define AVCODEC_FRACTAL_LAVC_THREADS_H

#include <time.h>

#include "libavutil/time.h"

#include "libavcodec/avcodec.h"
#include "libavcodec/fractal/scheduler.h"

#define FRACTAL_MAX_AUTO_THREADS 16 ///< as for FFmpeg's own threads

static inline int64_t thread_microseconds(void)
{
#if HAVE_CLOCK_GETTIME && defined(CLOCK_THREAD_CPUTIME_ID)
    struct timespec now;

    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return now.tv_sec * 1000000LL + now.tv_nsec / 1000;
#else
    return av_gettime_relative();
#endif
}

static inline av_cold int ff_fractal_threads_open(AVCodecContext *avctx, FractalJobs *jobs)
{
    const int ret = ff_fractal_jobs_init(
        jobs, avctx->thread_count ? avctx->thread_count
                                  : FFMIN(av_cpu_count(), FRACTAL_MAX_AUTO_THREADS));

    if (av_log_get_level() >= AV_LOG_DEBUG)
        ff_fractal_jobs_trace(jobs, thread_microseconds);
    return ret;
}

static inline av_cold void ff_fractal_threads_close(AVCodecContext *avctx, FractalJobs *jobs)
{
    const FractalTrace trace = ff_fractal_jobs_traced(jobs);

    if (trace.chain)
        av_log(avctx, AV_LOG_DEBUG, "Tasks: %.1f ms of work, %.1f times the longest chain\n",
               trace.work / 1000.0, (double)trace.work / trace.chain);
    ff_fractal_jobs_free(jobs);
}

#endif /* AVCODEC_FRACTAL_LAVC_THREADS_H */
