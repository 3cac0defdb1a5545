/*
 * libfractal: the threads that run a decoder's jobs
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "pool.h"

#if HAVE_THREADS

#include <unistd.h>

#define STACK_SIZE (1 << 20) ///< musl's default is too small for the filters

typedef struct Pool {
    FractalHeap *heap;
    pid_t process; ///< that the workers run in
    pthread_mutex_t lock;
    pthread_cond_t has_work, is_done;
    pthread_t workers[FRACTAL_MAX_THREADS];
    int nb_workers, max_workers;
    int numbered; ///< workers that have taken their number; the caller's thread is 0
    int stop;

    FractalJob job;
    void *arg;
    int count, started, finished;
} Pool;

static void reset(Pool *p, FractalHeap *heap, int max_workers)
{
    *p = (Pool){
        .heap        = heap,
        .process     = getpid(),
        .lock        = PTHREAD_MUTEX_INITIALIZER,
        .has_work    = PTHREAD_COND_INITIALIZER,
        .is_done     = PTHREAD_COND_INITIALIZER,
        .max_workers = max_workers,
    };
}

/** A forked child has none of the workers, and its copies of the locks still wait for them. */
static void recover_from_fork(Pool *p)
{
    if (p->process != getpid())
        reset(p, p->heap, p->max_workers);
}

/** Run jobs until none is left to start. The lock is held before and after. */
static void take_jobs(Pool *p, int thread)
{
    while (p->started < p->count) {
        const int index = p->started++;

        pthread_mutex_unlock(&p->lock);
        p->job(p->arg, index, thread);
        pthread_mutex_lock(&p->lock);
        if (++p->finished == p->count)
            pthread_cond_signal(&p->is_done);
    }
}

static void *work(void *opaque)
{
    Pool *p = opaque;
    int thread;

    ff_fractal_heap_enter(p->heap);
    pthread_mutex_lock(&p->lock);
    thread = ++p->numbered;
    for (take_jobs(p, thread); !p->stop; take_jobs(p, thread))
        pthread_cond_wait(&p->has_work, &p->lock);
    pthread_mutex_unlock(&p->lock);
    return NULL;
}

/** If the system refuses a thread, those that there are do its work. */
static void start_workers(Pool *p, int count)
{
    pthread_attr_t attributes;

    if (p->nb_workers >= count || pthread_attr_init(&attributes))
        return;
    pthread_attr_setstacksize(&attributes, STACK_SIZE);
    while (p->nb_workers < count &&
           !pthread_create(&p->workers[p->nb_workers], &attributes, work, p))
        p->nb_workers++;
    pthread_attr_destroy(&attributes);
}

static void execute(void *opaque, FractalJob job, void *arg, int count)
{
    Pool *p = opaque;

    recover_from_fork(p);
    start_workers(p, FFMIN(count - 1, p->max_workers));
    pthread_mutex_lock(&p->lock);
    p->job     = job;
    p->arg     = arg;
    p->count   = count;
    p->started = p->finished = 0;
    if (count > 1)
        pthread_cond_broadcast(&p->has_work);
    take_jobs(p, 0);
    while (p->finished < count)
        pthread_cond_wait(&p->is_done, &p->lock);
    pthread_mutex_unlock(&p->lock);
}

int ff_fractal_threads_init(FractalJobs *jobs, FractalHeap *heap, int threads)
{
    Pool *p;

    threads = threads ? FFMIN(threads, FRACTAL_MAX_THREADS) : fractal_default_threads();
    *jobs   = (FractalJobs)FRACTAL_SERIAL_JOBS;
    if (threads == 1)
        return 0;
    if (!(p = av_malloc(sizeof(*p))))
        return AVERROR(ENOMEM);
    reset(p, heap, threads - 1);
    *jobs = (FractalJobs){ execute, p, threads };
    return 0;
}

void ff_fractal_threads_free(FractalJobs *jobs)
{
    Pool *p = jobs->opaque;

    if (!p)
        return;
    recover_from_fork(p);
    pthread_mutex_lock(&p->lock);
    p->stop = 1;
    pthread_cond_broadcast(&p->has_work);
    pthread_mutex_unlock(&p->lock);
    for (int i = 0; i < p->nb_workers; i++)
        pthread_join(p->workers[i], NULL);
    pthread_cond_destroy(&p->is_done);
    pthread_cond_destroy(&p->has_work);
    pthread_mutex_destroy(&p->lock);
    av_freep(&jobs->opaque);
}

#else

int ff_fractal_threads_init(FractalJobs *jobs, FractalHeap *heap, int threads)
{
    *jobs = (FractalJobs)FRACTAL_SERIAL_JOBS;
    return 0;
}

void ff_fractal_threads_free(FractalJobs *jobs)
{
    *jobs = (FractalJobs){ 0 };
}

#endif /* HAVE_THREADS */
