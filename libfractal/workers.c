/*
 * libfractal: starting threads
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "heap.h"
#include "workers.h"

#if HAVE_THREADS

#include <sched.h>
#include <unistd.h>

#define STACK_SIZE (1 << 20) ///< musl's default is too small for the filters

typedef struct Start {
    FractalHeap *heap;
    void *(*work)(void *);
    void *arg;
    atomic_int is_running;
} Start;

static void *enter_heap(void *opaque)
{
    Start *start          = opaque;
    void *(*work)(void *) = start->work;
    void *arg             = start->arg;

    ff_fractal_heap_enter(start->heap);
    start->is_running = 1;
    return work(arg);
}

/* A thread that was still starting when the caller forked could leave the child a lock held. */
int ff_fractal_thread_start(FractalThread *thread, void *(*work)(void *), void *arg)
{
    Start start = { ff_fractal_heap_current(), work, arg };
    pthread_attr_t attributes;
    int ret = pthread_attr_init(&attributes);

    if (ret)
        return ret;
    pthread_attr_setstacksize(&attributes, STACK_SIZE);
    ret = pthread_create(thread, &attributes, enter_heap, &start);
    pthread_attr_destroy(&attributes);
    while (!ret && !start.is_running)
        sched_yield();
    return ret;
}

int64_t ff_fractal_process(void)
{
    return getpid();
}

#endif /* HAVE_THREADS */

int ff_fractal_threads_init(FractalJobs *jobs, int threads)
{
    return ff_fractal_jobs_init(jobs, threads ? FFMIN(threads, FRACTAL_MAX_THREADS)
                                              : fractal_default_threads());
}
