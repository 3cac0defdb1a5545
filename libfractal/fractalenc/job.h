/*
 * Coding one output file
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef LIBFRACTAL_FRACTALENC_JOB_H
#define LIBFRACTAL_FRACTALENC_JOB_H

#include "input.h"
#include "tasks.h"

/** Rows that are read at a time, if the format allows so few. */
#define STRIP_ROWS 64

typedef struct Job {
    const Options *options;
    const Task *task;
    int threads;

    /** Called as coding goes on, with the frames that are done. */
    int (*on_progress)(void *opaque, double done);
    /** Called before a page's memory is taken, and may wait until there is enough. */
    void (*on_page)(void *opaque, int64_t pixels);
    void *opaque;

    /* The results. */
    Report report;
    int frames;
    uint64_t input_size, output_size;
    /* Of --verify, with each sample as a share of its range. */
    double squared_error, samples;
} Job;

/** @return 0, or -1 with the cause in the report; then no file has been made or replaced */
int run_job(Job *job);

/** Call a function for each page of each of the job's inputs, until one gives -1. */
int each_page(Job *job, int (*visit)(void *opaque, Input *in), void *opaque);

/** How many rows to read next: about STRIP_ROWS, or 0 at the page's end. */
int next_strip(const Input *in);

#endif /* LIBFRACTAL_FRACTALENC_JOB_H */
