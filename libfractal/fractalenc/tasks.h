/*
 * The files to write, and what each is made from
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef LIBFRACTAL_FRACTALENC_TASKS_H
#define LIBFRACTAL_FRACTALENC_TASKS_H

#include "options.h"

typedef struct Task {
    char **inputs; ///< only a stack has more than one
    int nb_inputs;
    char *output;
    char *obstacle; ///< why it has failed before it starts, or NULL
} Task;

typedef struct Tasks {
    Task *list;
    size_t count;
    size_t passed_over; ///< files in folders that are no pictures, by their names
} Tasks;

/** Go through the inputs, and through folders in the order of their names. */
void find_tasks(Tasks *tasks, const Options *o);

void free_tasks(Tasks *tasks);

#endif /* LIBFRACTAL_FRACTALENC_TASKS_H */
