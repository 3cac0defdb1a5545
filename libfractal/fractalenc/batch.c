/*
 * Running the tasks side by side, and telling the user how they go
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <math.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "batch.h"
#include "job.h"

/** A generous guess at the memory for coding. Less would let more large pictures run at once. */
#define BYTES_PER_PIXEL 64

#define STACK_SIZE (8 << 20) ///< as the first thread has

typedef struct Batch {
    const Tasks *tasks;
    const Options *options;
    int is_many;     ///< one for each input, so that each gets a line and all a count
    int has_display; ///< a terminal shows the progress

    pthread_mutex_t lock; ///< of all below, and of standard error
    pthread_cond_t memory_freed;
    int64_t spare_pixels; ///< that more jobs may take on
    int holders;          ///< jobs that have taken some
    size_t started, finished, failed;
    double fractions; ///< of the files at hand
    uint64_t input_size, output_size;
    char status[64]; ///< what the terminal's last line shows
} Batch;

/** A job, as the batch sees it. */
typedef struct Running {
    Batch *batch;
    int64_t pixels;
    double fraction;
} Running;

static void show_status(Batch *b, const char *status)
{
    if (b->has_display && strcmp(b->status, status) != 0)
        fprintf(stderr, "\r%-*s\r", (int)strlen(b->status), status);
    snprintf(b->status, sizeof(b->status), "%s", status);
}

static int on_progress(void *opaque, double done)
{
    Running *r = opaque;
    Batch *b   = r->batch;
    char status[sizeof(b->status)];

    pthread_mutex_lock(&b->lock);
    b->fractions += fmin(done, 1) - r->fraction;
    r->fraction = fmin(done, 1);
    if (b->tasks->count > 1)
        snprintf(status, sizeof(status), "%3d%%, %zu of %zu files",
                 (int)(100 * (b->finished + b->fractions) / b->tasks->count), b->finished,
                 b->tasks->count);
    else if (done > 1)
        snprintf(status, sizeof(status), "%.0f frames", floor(done));
    else
        snprintf(status, sizeof(status), "%3d%%", (int)(100 * done));
    show_status(b, status);
    pthread_mutex_unlock(&b->lock);
    return 0;
}

/** A job waits only for its first page, since two that both held memory could wait for ever. */
static void on_page(void *opaque, int64_t pixels)
{
    Running *r = opaque;
    Batch *b   = r->batch;

    if (r->pixels)
        return;
    pthread_mutex_lock(&b->lock);
    while (b->holders && pixels > b->spare_pixels)
        pthread_cond_wait(&b->memory_freed, &b->lock);
    b->spare_pixels -= r->pixels = pixels;
    b->holders++;
    pthread_mutex_unlock(&b->lock);
}

static void print_result(const Batch *b, const Job *job)
{
    const Options *o = b->options;

    if (b->is_many)
        fprintf(stderr, "[%zu/%zu] ", b->finished, b->tasks->count);
    fprintf(stderr, "%s: %llu bytes", job->task->output, (unsigned long long)job->output_size);
    if (job->frames > 1)
        fprintf(stderr, ", %d frames", job->frames);
    if (o->verify && !job->squared_error)
        fputs(", verified: exact", stderr);
    else if (o->verify)
        fprintf(stderr, ", verified: %.2f dB", 10 * log10(job->samples / job->squared_error));
    fputc('\n', stderr);
}

/** The lock is held. */
static void finish(Batch *b, const Job *job, const Running *r)
{
    b->spare_pixels += r->pixels;
    b->holders -= r->pixels > 0;
    pthread_cond_broadcast(&b->memory_freed);
    b->fractions -= r->fraction;
    b->finished++;

    show_status(b, "");
    if (job->report.error) {
        b->failed++;
        fputs(job->report.error, stderr);
        return;
    }
    b->input_size += job->input_size;
    b->output_size += job->output_size;
    if (job->report.notes.size)
        fputs((const char *)job->report.notes.data, stderr);
    if (!b->options->quiet && (b->is_many || b->has_display || b->options->verify))
        print_result(b, job);
}

static void *work(void *opaque)
{
    Batch *b             = opaque;
    const size_t threads = b->options->threads;

    pthread_mutex_lock(&b->lock);
    while (b->started < b->tasks->count) {
        /* The last files get more threads each, since the other workers will fall idle. */
        const size_t sharers = LESSER(b->tasks->count - b->started, threads);
        Running running      = { b };
        Job job              = {
                         .options     = b->options,
                         .task        = &b->tasks->list[b->started++],
                         .threads     = (threads + sharers - 1) / sharers,
                         .on_progress = on_progress,
                         .on_page     = on_page,
                         .opaque      = &running,
        };

        pthread_mutex_unlock(&b->lock);
        run_job(&job);
        pthread_mutex_lock(&b->lock);
        finish(b, &job, &running);
        report_free(&job.report);
    }
    pthread_mutex_unlock(&b->lock);
    return NULL;
}

/** This thread is one of the workers, so those that cannot start only cost time. */
static void run_workers(Batch *b, size_t count)
{
    pthread_t *others = allocated(calloc(count + 1, sizeof(*others)));
    pthread_attr_t attributes;
    size_t started = 0;

    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, STACK_SIZE);
    while (started + 1 < count && !pthread_create(&others[started], &attributes, work, b))
        started++;
    pthread_attr_destroy(&attributes);
    work(b);
    while (started)
        pthread_join(others[--started], NULL);
    free(others);
}

static void print_count(const Batch *b)
{
    fprintf(stderr, "%zu coded, %zu failed", b->finished - b->failed, b->failed);
    if (b->tasks->passed_over)
        fprintf(stderr, ", %zu of other kinds passed over", b->tasks->passed_over);
    fprintf(stderr, "; %llu bytes became %llu\n", (unsigned long long)b->input_size,
            (unsigned long long)b->output_size);
}

size_t run_batch(const Tasks *tasks, const Options *o)
{
    Batch b = {
        .tasks        = tasks,
        .options      = o,
        .is_many      = !o->output,
        .has_display  = !o->quiet && isatty(STDERR_FILENO),
        .lock         = PTHREAD_MUTEX_INITIALIZER,
        .memory_freed = PTHREAD_COND_INITIALIZER,
        .spare_pixels = (int64_t)sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE) / BYTES_PER_PIXEL,
    };

    run_workers(&b, LESSER(tasks->count, (size_t)o->threads));
    if (b.is_many && !o->quiet)
        print_count(&b);
    return b.failed;
}
