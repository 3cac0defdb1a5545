/*
 * Fractal codec: threads, and the tasks that they share
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <stdatomic.h>
#include <string.h>

#include "scheduler.h"

/*
 * A task takes some microseconds, which is less than waking a thread does. So a thread polls this
 * often, for the lock or for work, before it sleeps.
 */
#define PATIENCE (1 << 16)

typedef struct FractalVertex {
    int job;
    int pending; ///< tasks that it waits for, or -1 once it is done
    struct FractalArc *followers;
    int64_t chain; ///< in a trace: when it can start, and then when it ended
} FractalVertex;

typedef struct FractalArc {
    FractalGraph *from_graph, *to_graph;
    int from, to;
    struct FractalArc *next; ///< with the same origin
} FractalArc;

/** Threads that sleep. */
typedef struct Sleepers {
    AVCond wake;
    int count;
} Sleepers;

typedef struct FractalScheduler {
    AVMutex lock;
    atomic_int is_locked; ///< a hint, for those who would rather poll than block
    atomic_uint news;     ///< changes whenever a task gets ready or a graph ends
    Sleepers idle;        ///< workers
    Sleepers waiting;     ///< for a graph to end

    FractalGraph *graphs; ///< that are running, the most urgent first
    int stop;

    FractalThread *workers;
    int nb_workers, max_workers;
    int numbered;    ///< workers that have taken their number; the caller's thread is 0
    int64_t process; ///< that they run in

    int64_t (*clock)(void);
    FractalTrace trace;
} FractalScheduler;

/** The calling thread's part in a scheduler. */
static _Thread_local struct {
    const FractalScheduler *employer; ///< NULL unless it is a worker
    int number;

    const FractalScheduler *traced; ///< that the times below are for
    int64_t chain, clock;
} self;

static void lock(FractalScheduler *s)
{
    for (int i = 0; i < PATIENCE && atomic_load_explicit(&s->is_locked, memory_order_relaxed); i++)
        ;
    ff_mutex_lock(&s->lock);
    atomic_store_explicit(&s->is_locked, 1, memory_order_relaxed);
}

static void unlock(FractalScheduler *s)
{
    ff_mutex_unlock(&s->lock);
    atomic_store_explicit(&s->is_locked, 0, memory_order_relaxed);
}

/** Tell the other threads of so many new tasks, or of the end of a graph. */
static void announce(FractalScheduler *s, int tasks)
{
    atomic_fetch_add_explicit(&s->news, 1, memory_order_relaxed);
    for (int i = 0; i < FFMIN(tasks, s->idle.count); i++)
        ff_cond_signal(&s->idle.wake);
    if (s->waiting.count && (!tasks || tasks > s->idle.count))
        ff_cond_broadcast(&s->waiting.wake);
}

/** The lock is held before and after. */
static void await_news(FractalScheduler *s, Sleepers *sleepers)
{
    const unsigned known = atomic_load_explicit(&s->news, memory_order_relaxed);

    unlock(s);
    for (int i = 0; i < PATIENCE && atomic_load_explicit(&s->news, memory_order_relaxed) == known;
         i++)
        ;
    lock(s);
    if (atomic_load_explicit(&s->news, memory_order_relaxed) != known)
        return;
    atomic_store_explicit(&s->is_locked, 0, memory_order_relaxed);
    sleepers->count++;
    ff_cond_wait(&sleepers->wake, &s->lock);
    sleepers->count--;
}

/** Add the thread's time since its last look at the clock to the trace. @return its chain */
static int64_t trace_time(FractalScheduler *s)
{
    const int64_t now = s->clock ? s->clock() : 0;

    if (self.traced == s) {
        self.chain += now - self.clock;
        s->trace.work += now - self.clock;
        s->trace.chain = FFMAX(s->trace.chain, self.chain);
    }
    self.clock = now;
    return self.chain;
}

/** Go on from a point of the longest chain. The time since the last look does not count. */
static void trace_from(FractalScheduler *s, int64_t chain)
{
    if (!s->clock)
        return;
    self.traced = s;
    self.chain  = chain;
    self.clock  = s->clock();
}

static void make_ready(FractalGraph *g, int task)
{
    g->ready[task >> 6] |= 1ULL << (task & 63);
    g->first_ready = FFMIN(g->first_ready, task);
    g->nb_ready++;
}

/** A batch has no tasks of its own. Its later jobs tend to be the larger ones, so they go first. */
static int claim_first(FractalGraph *g)
{
    g->nb_ready--;
    if (!g->tasks)
        return g->nb_ready;
    while (!(g->ready[g->first_ready >> 6] >> (g->first_ready & 63) & 1))
        g->first_ready++;
    g->ready[g->first_ready >> 6] ^= 1ULL << (g->first_ready & 63);
    return g->first_ready++;
}

/**
 * Tell the followers of a task that it is done.
 *
 * @return the first of its own graph that can now start, claimed, or -1
 */
static int release_followers(FractalScheduler *s, FractalGraph *g, FractalVertex *task)
{
    int heir = -1, others = 0;

    task->pending = -1;
    for (const FractalArc *arc = task->followers; arc; arc = arc->next) {
        FractalVertex *follower = &arc->to_graph->tasks[arc->to];
        int ready               = arc->to;

        follower->chain = FFMAX(follower->chain, task->chain);
        if (--follower->pending)
            continue;
        if (arc->to_graph == g && (heir < 0 || ready < heir))
            FFSWAP(int, heir, ready);
        if (ready >= 0) {
            make_ready(arc->to_graph, ready);
            others++;
        }
    }
    if (others)
        announce(s, others);
    return heir;
}

static void remove_graph(FractalScheduler *s, const FractalGraph *g)
{
    FractalGraph **link = &s->graphs;

    while (*link != g)
        link = &(*link)->next;
    *link = g->next;
    announce(s, 0);
}

/** Run a ready task, and then those that it lets start, whose input is now in this core's cache. */
static void run_tasks(FractalScheduler *s, FractalGraph *g)
{
    for (int index = claim_first(g); index >= 0;) {
        FractalVertex *task = g->tasks ? &g->tasks[index] : NULL;
        int64_t end;

        trace_from(s, task ? task->chain : g->start);
        unlock(s);
        g->job(g->arg, task ? task->job : index, self.employer == s ? self.number : 0);
        lock(s);
        end    = trace_time(s);
        g->end = FFMAX(g->end, end);
        if (task)
            task->chain = end;
        index = task ? release_followers(s, g, task) : -1;
        if (!--g->unfinished)
            remove_graph(s, g);
    }
}

static FractalGraph *find_work(const FractalScheduler *s)
{
    FractalGraph *g = s->graphs;

    while (g && !g->nb_ready)
        g = g->next;
    return g;
}

static void *work(void *opaque)
{
    FractalScheduler *s = opaque;

    lock(s);
    self.employer = s;
    self.number   = ++s->numbered;
    while (!s->stop) {
        FractalGraph *g = find_work(s);

        if (g)
            run_tasks(s, g);
        else
            await_news(s, &s->idle);
    }
    unlock(s);
    return NULL;
}

/** Help with any graph until one is done. The lock is held before and after. */
static void finish(FractalScheduler *s, FractalGraph *wanted)
{
    const int64_t chain = trace_time(s);

    while (wanted->unfinished) {
        FractalGraph *g = wanted->nb_ready ? wanted : find_work(s);

        if (g)
            run_tasks(s, g);
        else
            await_news(s, &s->waiting);
    }
    trace_from(s, FFMAX(chain, wanted->end));
}

static av_cold int init_locks(FractalScheduler *s)
{
    int ret = ff_mutex_init(&s->lock, NULL);

    if (ret)
        return AVERROR(ret);
    if (!(ret = ff_cond_init(&s->idle.wake, NULL))) {
        if (!(ret = ff_cond_init(&s->waiting.wake, NULL))) {
            s->process = ff_fractal_process();
            return 0;
        }
        ff_cond_destroy(&s->idle.wake);
    }
    ff_mutex_destroy(&s->lock);
    return AVERROR(ret);
}

/** A forked child has none of the workers, and its copies of the locks still wait for them. */
static void recover_from_fork(FractalScheduler *s)
{
    if (s->process == ff_fractal_process())
        return;
    *s = (FractalScheduler){ .workers = s->workers, .max_workers = s->max_workers };
    init_locks(s);
}

/** Take the lock, to add so many tasks. If the system refuses a thread, the others do its work. */
static void enter(FractalScheduler *s, int tasks)
{
    recover_from_fork(s);
    lock(s);
    while (s->nb_workers < FFMIN(tasks - 1, s->max_workers) &&
           !ff_fractal_thread_start(&s->workers[s->nb_workers], work, s))
        s->nb_workers++;
    if (self.traced != s)
        trace_from(s, s->trace.chain);
}

av_cold int ff_fractal_jobs_init(FractalJobs *jobs, int threads)
{
    FractalScheduler *s;
    int ret = AVERROR(ENOMEM);

    *jobs = (FractalJobs)FRACTAL_SERIAL_JOBS;
    if (!HAVE_THREADS || threads < 2)
        return 0;
    if (!(s = av_mallocz(sizeof(*s))))
        return ret;
    s->max_workers = threads - 1;
    s->workers     = av_malloc_array(s->max_workers, sizeof(FractalThread));
    if (!s->workers || (ret = init_locks(s)) < 0) {
        av_free(s->workers);
        av_free(s);
        return ret;
    }
    *jobs = (FractalJobs){ threads, s };
    return 0;
}

av_cold void ff_fractal_jobs_free(FractalJobs *jobs)
{
    FractalScheduler *s = jobs->scheduler;

    if (!s)
        return;
    enter(s, 0);
    s->stop = 1;
    announce(s, s->nb_workers);
    unlock(s);
    for (int i = 0; i < s->nb_workers; i++)
        ff_fractal_thread_join(s->workers[i]);
    ff_cond_destroy(&s->waiting.wake);
    ff_cond_destroy(&s->idle.wake);
    ff_mutex_destroy(&s->lock);
    self.traced = NULL;
    av_free(s->workers);
    av_freep(&jobs->scheduler);
}

void ff_fractal_run(const FractalJobs *jobs, FractalJob job, void *arg, int count)
{
    FractalScheduler *s = jobs->scheduler;
    FractalGraph batch  = { s, job, arg, .nb_ready = count, .unfinished = count };

    if (!s || count < 2) {
        for (int i = 0; i < count; i++)
            job(arg, i, s && self.employer == s ? self.number : 0);
        return;
    }
    enter(s, count);
    batch.start = trace_time(s);
    batch.next  = s->graphs;
    s->graphs   = &batch;
    announce(s, count - 1);
    finish(s, &batch);
    unlock(s);
}

void ff_fractal_graph_begin(FractalGraph *g, const FractalJobs *jobs, FractalJob job, void *arg)
{
    g->scheduler = jobs->scheduler;
    g->job       = job;
    g->arg       = arg;
    g->nb_tasks = g->nb_arcs = g->error = 0;
}

/** @return an array with room for one more element; on failure NULL, and the old one stays */
static void *grow(FractalGraph *g, void *array, unsigned *capacity, int count, size_t size)
{
    void *grown = (count + 1) * size <= *capacity
                      ? array
                      : av_fast_realloc(array, capacity, 2 * size * (count + 1));

    if (!grown)
        g->error = AVERROR(ENOMEM);
    return grown;
}

int ff_fractal_graph_add(FractalGraph *g, int job)
{
    FractalVertex *tasks;

    if (!g->scheduler) {
        g->job(g->arg, job, 0);
        return 0;
    }
    if (g->error || !(tasks = grow(g, g->tasks, &g->tasks_size, g->nb_tasks, sizeof(*tasks))))
        return 0;
    g->tasks           = tasks;
    tasks[g->nb_tasks] = (FractalVertex){ job };
    return g->nb_tasks++;
}

void ff_fractal_graph_follow(FractalGraph *g, FractalGraph *other, int task)
{
    FractalArc *arcs;

    if (!g->scheduler || g->error ||
        !(arcs = grow(g, g->arcs, &g->arcs_size, g->nb_arcs, sizeof(*arcs))))
        return;
    g->arcs            = arcs;
    arcs[g->nb_arcs++] = (FractalArc){ other, g, task, g->nb_tasks - 1 };
}

static void link_arc(FractalArc *arc)
{
    FractalVertex *from = &arc->from_graph->tasks[arc->from], *to = &arc->to_graph->tasks[arc->to];

    if (from->pending < 0) {
        to->chain = FFMAX(to->chain, from->chain);
    } else {
        arc->next       = from->followers;
        from->followers = arc;
        to->pending++;
    }
}

int ff_fractal_graph_start(FractalGraph *g)
{
    const size_t ready_size = (g->nb_tasks / 64 + 1) * sizeof(*g->ready);
    FractalScheduler *s     = g->scheduler;
    FractalGraph **last;

    if (g->error || !g->nb_tasks)
        return g->error;
    av_fast_malloc(&g->ready, &g->ready_size, ready_size);
    if (!g->ready)
        return AVERROR(ENOMEM);
    memset(g->ready, 0, ready_size);
    for (int i = 0; i < g->nb_arcs; i++)
        if (g->arcs[i].from_graph == g)
            link_arc(&g->arcs[i]);

    enter(s, g->nb_tasks);
    for (int i = 0; i < g->nb_arcs; i++)
        if (g->arcs[i].from_graph != g)
            link_arc(&g->arcs[i]);
    g->start = g->end = trace_time(s);
    g->first_ready = g->unfinished = g->nb_tasks;
    for (int i = 0; i < g->nb_tasks; i++) {
        g->tasks[i].chain = FFMAX(g->tasks[i].chain, g->start);
        if (!g->tasks[i].pending)
            make_ready(g, i);
    }
    for (last = &s->graphs; *last; last = &(*last)->next)
        ;
    *last   = g;
    g->next = NULL;
    announce(s, g->nb_ready);
    unlock(s);
    return 0;
}

int ff_fractal_graph_is_done(FractalGraph *g)
{
    FractalScheduler *s = g->scheduler;
    int is_done;

    if (!s)
        return 1;
    /* A trace must not depend on how soon this machine gets through its tasks. */
    enter(s, 0);
    is_done = !g->unfinished && !s->clock;
    unlock(s);
    return is_done;
}

void ff_fractal_graph_wait(FractalGraph *g)
{
    if (!g->scheduler)
        return;
    enter(g->scheduler, 0);
    finish(g->scheduler, g);
    unlock(g->scheduler);
}

av_cold void ff_fractal_graph_free(FractalGraph *g)
{
    av_free(g->tasks);
    av_free(g->arcs);
    av_free(g->ready);
    *g = (FractalGraph){ 0 };
}

av_cold void ff_fractal_jobs_trace(const FractalJobs *jobs, int64_t (*clock)(void))
{
    if (jobs->scheduler)
        jobs->scheduler->clock = clock;
}

av_cold FractalTrace ff_fractal_jobs_traced(const FractalJobs *jobs)
{
    return jobs->scheduler ? jobs->scheduler->trace : (FractalTrace){ 0 };
}
