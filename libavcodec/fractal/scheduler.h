/*
 * Fractal codec: threads, and the tasks that they share
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_SCHEDULER_H
#define AVCODEC_FRACTAL_SCHEDULER_H

#include "port.h"

/**
 * One piece of work.
 *
 * @param job    which piece
 * @param thread below FractalJobs.threads. A job has what belongs to that thread to itself, until
 *               it waits for other jobs.
 */
typedef void (*FractalJob)(void *arg, int job, int thread);

/** The threads of a decoder or an encoder. The thread that calls the codec is one of them. */
typedef struct FractalJobs {
    int threads;                        ///< at least 1
    struct FractalScheduler *scheduler; ///< NULL if there is only one
} FractalJobs;

#define FRACTAL_SERIAL_JOBS \
    {                       \
        .threads = 1        \
    }

/** Threads start only once there is work for them. */
int ff_fractal_jobs_init(FractalJobs *jobs, int threads);

/** No graph may be running. @param jobs may be zeroed */
void ff_fractal_jobs_free(FractalJobs *jobs);

/** Run jobs 0 to count - 1 in any order, and wait for them all. A job may call this too. */
void ff_fractal_run(const FractalJobs *jobs, FractalJob job, void *arg, int count);

/** Jobs that wait for each other, and for those of earlier graphs. It starts zeroed. */
typedef struct FractalGraph {
    struct FractalScheduler *scheduler;
    FractalJob job;
    void *arg;

    struct FractalVertex *tasks;
    struct FractalArc *arcs;
    uint64_t *ready; ///< a bit for each task
    int nb_tasks, nb_arcs;
    unsigned tasks_size, arcs_size, ready_size;
    int error;

    /* Under the scheduler's lock. */
    struct FractalGraph *next;
    int nb_ready, first_ready, unfinished;
    int64_t start, end; ///< on the longest chain, in a trace
} FractalGraph;

/** Begin to build a graph. It must not be running, and must not move while it is. */
void ff_fractal_graph_begin(FractalGraph *graph, const FractalJobs *jobs, FractalJob job,
                            void *arg);

/**
 * Add a task. Earlier ones are preferred, and it may wait only for those. With one thread it
 * therefore runs at once.
 *
 * @return its index, for ff_fractal_graph_follow()
 */
int ff_fractal_graph_add(FractalGraph *graph, int job);

/** Have the last task wait for another. Its graph must not be begun again before this one starts.
 */
void ff_fractal_graph_follow(FractalGraph *graph, FractalGraph *other, int task);

/** Let the tasks run. On failure none does. */
int ff_fractal_graph_start(FractalGraph *graph);

/** Whether waiting would take no time. */
int ff_fractal_graph_is_done(FractalGraph *graph);

/** Run tasks, of any graph, until this one is done. */
void ff_fractal_graph_wait(FractalGraph *graph);

void ff_fractal_graph_free(FractalGraph *graph);

/** Processor time, in the clock's unit. Their ratio is how many threads the work could occupy. */
typedef struct FractalTrace {
    int64_t work;  ///< of all threads
    int64_t chain; ///< of the longest series of tasks that wait for each other
} FractalTrace;

/** Time the tasks, before any has run. @param clock gives the calling thread's processor time */
void ff_fractal_jobs_trace(const FractalJobs *jobs, int64_t (*clock)(void));

/** All zero without a trace, or with one thread. */
FractalTrace ff_fractal_jobs_traced(const FractalJobs *jobs);

#endif /* AVCODEC_FRACTAL_SCHEDULER_H */
