/*
 * Fractal codec: threads that stay awake from one stage to the next
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <stdatomic.h>

#include "team.h"

#define AREA_PER_THREAD (4 * 64 * 64) ///< more threads would only stand by

/** Looks before a thread sleeps: about as long as waking it would take. */
#define PATIENCE (1 << 16)

typedef struct FractalSession {
    int (*task)(void *arg);
    void *task_arg;
    int result;
    atomic_int members;
    int leader; ///< its thread

    FractalJob job;
    void *arg;
    atomic_int unclaimed; ///< jobs, or -1 once the task is over
    atomic_int unfinished;

    atomic_int sleepers;
    AVMutex lock;
    AVCond wake;
} FractalSession;

static void announce(FractalSession *s)
{
    if (!atomic_load(&s->sleepers))
        return;
    ff_mutex_lock(&s->lock);
    ff_cond_broadcast(&s->wake);
    ff_mutex_unlock(&s->lock);
}

/** Wait until a counter is zero, or until it is not. */
static void await(FractalSession *s, atomic_int *counter, int zero)
{
    for (int i = 0; i < PATIENCE; i++)
        if ((atomic_load(counter) == 0) == zero)
            return;
    ff_mutex_lock(&s->lock);
    atomic_fetch_add(&s->sleepers, 1);
    while ((atomic_load(counter) == 0) != zero)
        ff_cond_wait(&s->wake, &s->lock);
    atomic_fetch_sub(&s->sleepers, 1);
    ff_mutex_unlock(&s->lock);
}

/** Run jobs, from the last on, until none is left to start. @return whether more may come */
static int take_jobs(FractalSession *s, int thread)
{
    int left = atomic_load(&s->unclaimed);

    while (left > 0) {
        if (!atomic_compare_exchange_strong(&s->unclaimed, &left, left - 1))
            continue;
        s->job(s->arg, left - 1, thread);
        if (atomic_fetch_sub(&s->unfinished, 1) == 1)
            announce(s);
        left = atomic_load(&s->unclaimed);
    }
    return !left;
}

static void execute(void *opaque, FractalJob job, void *arg, int count)
{
    const FractalTeam *team = opaque;
    FractalSession *s       = team->session;

    if (count == 1) {
        job(arg, 0, 0);
    } else if (!s) {
        ff_fractal_run(team->host, job, arg, count);
    } else {
        s->job = job;
        s->arg = arg;
        atomic_store(&s->unfinished, count);
        atomic_store(&s->unclaimed, count);
        announce(s);
        take_jobs(s, s->leader);
        await(s, &s->unfinished, 1);
    }
}

/** The first to come leads, so the host may run these in any order, or one after the other. */
static void join(void *arg, av_unused int job, int thread)
{
    FractalSession *s = arg;

    if (atomic_fetch_add(&s->members, 1)) {
        while (take_jobs(s, thread))
            await(s, &s->unclaimed, 0);
        return;
    }
    s->leader = thread;
    s->result = s->task(s->task_arg);
    atomic_store(&s->unclaimed, -1);
    announce(s);
}

av_cold void ff_fractal_team_init(FractalTeam *team, const FractalJobs *host)
{
    *team = (FractalTeam){ { execute, team, host->threads }, host };
}

int ff_fractal_lead(FractalTeam *team, int64_t area, int (*task)(void *arg), void *arg)
{
    const int size   = FFMIN(team->host->threads, 1 + area / AREA_PER_THREAD);
    FractalSession s = { .task = task, .task_arg = arg };

    if (size == 1 || team->session || ff_mutex_init(&s.lock, NULL))
        return task(arg);
    if (ff_cond_init(&s.wake, NULL)) {
        s.result = task(arg);
    } else {
        team->session = &s;
        ff_fractal_run(team->host, join, &s, size);
        team->session = NULL;
        ff_cond_destroy(&s.wake);
    }
    ff_mutex_destroy(&s.lock);
    return s.result;
}
