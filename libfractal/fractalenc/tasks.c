/*
 * The files to write, and what each is made from
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "input.h"
#include "tasks.h"

static char *copy(const char *text)
{
    return allocated(strdup(text));
}

/** The task takes over the output's name. */
static Task *add_task(Tasks *tasks, const char *const *inputs, int nb_inputs, char *output)
{
    Task *task;

    if (!(tasks->count & (tasks->count + 1))) // the room doubles
        tasks->list = allocated(realloc(tasks->list, (2 * tasks->count + 1) * sizeof(*task)));
    task  = &tasks->list[tasks->count++];
    *task = (Task){ allocated(calloc(nb_inputs, sizeof(*task->inputs))), nb_inputs, output };
    for (int i = 0; i < nb_inputs; i++)
        task->inputs[i] = copy(inputs[i]);
    return task;
}

static char *join(const char *folder, const char *name)
{
    return format_string("%s%s%s", folder, folder[strlen(folder) - 1] == '/' ? "" : "/", name);
}

/** @param folder for the output, or NULL for the input's own */
static void add_file(Tasks *tasks, const char *path, const char *folder)
{
    const char *slash = strrchr(path, '/'), *name = slash ? slash + 1 : path;
    char *place = folder ? join(folder, name) : copy(path);

    if (has_extension(name, input_extensions))
        *strrchr(place, '.') = '\0';
    add_task(tasks, &path, 1, format_string("%s.frac", place));
    free(place);
}

static int is_visible(const struct dirent *entry)
{
    return entry->d_name[0] != '.';
}

/** Links to pictures are followed, but not those to folders, which may lead in a circle. */
static void add_folder(Tasks *tasks, const char *path, const char *folder)
{
    struct dirent **entries;
    const int count = scandir(path, &entries, is_visible, alphasort);

    if (count < 0) {
        char *cause = copy(strerror(errno));

        add_task(tasks, &path, 1, copy(path))->obstacle = cause;
        return;
    }
    for (int i = 0; i < count; i++) {
        const char *name = entries[i]->d_name;
        char *inner      = join(path, name);
        struct stat status;

        if (!lstat(inner, &status) && S_ISDIR(status.st_mode)) {
            char *inner_folder = folder ? join(folder, name) : NULL;

            add_folder(tasks, inner, inner_folder);
            free(inner_folder);
        } else if (has_extension(name, input_extensions) &&
                   (stat(inner, &status) || S_ISREG(status.st_mode))) {
            add_file(tasks, inner, folder);
        } else {
            tasks->passed_over += !has_extension(name, ".frac ");
        }
        free(inner);
        free(entries[i]);
    }
    free(entries);
}

static int by_output(const void *a, const void *b)
{
    const Task *first = *(Task *const *)a, *second = *(Task *const *)b;
    const int order = strcmp(first->output, second->output);

    return order ? order : first < second ? -1 : 1;
}

/** Even with --force, one result must not replace another, as those of a.jpg and a.png would. */
static void refuse_clashes(Tasks *tasks)
{
    Task **sorted = allocated(calloc(tasks->count + 1, sizeof(*sorted)));

    for (size_t i = 0; i < tasks->count; i++)
        sorted[i] = &tasks->list[i];
    qsort(sorted, tasks->count, sizeof(*sorted), by_output);
    for (size_t i = 1, first = 0; i < tasks->count; i++) {
        if (strcmp(sorted[i]->output, sorted[first]->output) != 0)
            first = i;
        else if (!sorted[i]->obstacle)
            sorted[i]->obstacle = format_string("%s is the output of %s already", sorted[i]->output,
                                                sorted[first]->inputs[0]);
    }
    free(sorted);
}

void find_tasks(Tasks *tasks, const Options *o)
{
    *tasks = (Tasks){ 0 };
    if (o->output) {
        add_task(tasks, (const char *const *)o->inputs, o->nb_inputs, copy(o->output));
        return;
    }
    for (int i = 0; i < o->nb_inputs; i++) {
        struct stat status;

        if (!stat(o->inputs[i], &status) && S_ISDIR(status.st_mode))
            add_folder(tasks, o->inputs[i], o->folder);
        else
            add_file(tasks, o->inputs[i], o->folder);
    }
    refuse_clashes(tasks);
}

void free_tasks(Tasks *tasks)
{
    for (Task *task = tasks->list; task < tasks->list + tasks->count; task++) {
        for (int i = 0; i < task->nb_inputs; i++)
            free(task->inputs[i]);
        free(task->inputs);
        free(task->output);
        free(task->obstacle);
    }
    free(tasks->list);
}
