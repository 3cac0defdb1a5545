/*
 * Fractal codec: jobs on a codec context's slice threads
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_LAVC_THREADS_H
#define AVCODEC_FRACTAL_LAVC_THREADS_H

#include "libavcodec/avcodec.h"
#include "libavcodec/fractal/port.h"

typedef struct FractalBatch {
    FractalJob job;
    void *arg;
    int count;
} FractalBatch;

static inline int run_one_job(av_unused AVCodecContext *avctx, void *arg, int job, int thread)
{
    const FractalBatch *batch = arg;

    /* The later tiles are the larger ones, and threads end together if those go first. */
    batch->job(batch->arg, batch->count - 1 - job, thread);
    return 0;
}

static inline void run_batch(void *opaque, FractalJob job, void *arg, int count)
{
    AVCodecContext *avctx = opaque;
    FractalBatch batch    = { job, arg, count };

    avctx->execute2(avctx, run_one_job, &batch, NULL, count);
}

static inline FractalJobs ff_fractal_slice_jobs(AVCodecContext *avctx)
{
    return (FractalJobs){ run_batch, avctx, FFMAX(avctx->thread_count, 1) };
}

#endif /* AVCODEC_FRACTAL_LAVC_THREADS_H */
