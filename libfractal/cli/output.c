/*
 * Output files that appear whole, or not at all
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "output.h"
#include "util.h"

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static Output *unfinished;
static sigset_t interrupts;

/** The lock is kept, so that no thread starts another file while the program ends. */
static void remove_unfinished(void)
{
    pthread_mutex_lock(&lock);
    for (const Output *out = unfinished; out; out = out->next)
        unlink(out->temporary);
}

static void *await_interrupt(void *unused)
{
    int number;

    if (!sigwait(&interrupts, &number)) {
        remove_unfinished();
        pthread_sigmask(SIG_UNBLOCK, &interrupts, NULL);
        raise(number);
    }
    return NULL;
}

void output_guard(void)
{
    static const int numbers[] = { SIGHUP, SIGINT, SIGQUIT, SIGTERM };
    pthread_t thread;

    sigemptyset(&interrupts);
    for (size_t i = 0; i < COUNT(numbers); i++) {
        struct sigaction action;

        if (!sigaction(numbers[i], NULL, &action) && action.sa_handler != SIG_IGN) // as by nohup
            sigaddset(&interrupts, numbers[i]);
    }
    signal(SIGXFSZ, SIG_IGN); // the write fails instead
    atexit(remove_unfinished);
    pthread_sigmask(SIG_BLOCK, &interrupts, NULL);
    if (pthread_create(&thread, NULL, await_interrupt, NULL))
        pthread_sigmask(SIG_UNBLOCK, &interrupts, NULL);
    else
        pthread_detach(thread);
}

/** @return a descriptor, or -1 with errno set */
static int create_temporary(Output *out)
{
    static unsigned counter;
    const char *slash = strrchr(out->path, '/');
    const int folder  = slash ? slash + 1 - out->path : 0;

    for (;;) {
        char *name = format_string("%.*s.fractal-%ld-%u.part", folder, out->path, (long)getpid(),
                                   __atomic_fetch_add(&counter, 1, __ATOMIC_RELAXED));
        int descriptor, error;

        pthread_mutex_lock(&lock);
        descriptor = open(name, O_RDWR | O_CREAT | O_EXCL, 0666);
        error      = errno;
        if (descriptor >= 0) {
            out->temporary = name;
            out->next      = unfinished;
            unfinished     = out;
        }
        pthread_mutex_unlock(&lock);
        if (descriptor >= 0)
            return descriptor;
        free(name);
        if ((errno = error) != EEXIST)
            return -1;
    }
}

/** /dev/stdout and its like may lead to a regular file, which the shell has opened already. */
static int names_descriptor(const char *path)
{
    return !strncmp(path, "/dev/std", 8) || !strncmp(path, "/dev/fd/", 8) ||
           !strncmp(path, "/proc/", 6);
}

int output_open(Output *out, const char *path, int replace)
{
    struct stat old;
    const int exists = !stat(path, &old);
    int descriptor, error;

    *out = (Output){ .replace = replace };
    if (!strcmp(path, "-")) {
        out->file = stdout;
        return 0;
    }
    if (exists && (!S_ISREG(old.st_mode) || names_descriptor(path)))
        return (out->file = fopen(path, "ab")) ? 0 : errno;
    if (exists && !replace)
        return EEXIST;
    if (exists ? access(path, W_OK) : errno != ENOENT)
        return errno;
    if (!(out->path = exists ? realpath(path, NULL) : strdup(path)))
        return errno;

    descriptor = create_temporary(out);
    if (descriptor >= 0 && exists)
        fchmod(descriptor, old.st_mode & 0777); // what was private stays so
    if (descriptor >= 0 && (out->file = fdopen(descriptor, "w+b")))
        return 0;
    error = errno;
    if (descriptor >= 0)
        close(descriptor);
    output_discard(out);
    return error;
}

static int give_name(const Output *out)
{
    struct stat old;

    /* Unlike rename(), link() fails if the name has been taken meanwhile. FAT has no links. */
    if (!out->replace) {
        if (!link(out->temporary, out->path))
            return 0;
        if (!lstat(out->path, &old))
            return EEXIST;
    }
    return rename(out->temporary, out->path) ? errno : 0;
}

int output_commit(Output *out)
{
    int error = 0;

    if (fflush(out->file) || (out->temporary && fsync(fileno(out->file)) && errno != EINVAL))
        error = errno;
    else if (ferror(out->file))
        error = EIO;
    if (fclose(out->file) && !error)
        error = errno;
    out->file = NULL;
    if (!error && out->temporary)
        error = give_name(out);
    output_discard(out);
    return error;
}

void output_discard(Output *out)
{
    if (out->file)
        fclose(out->file);
    if (out->temporary) {
        Output **entry = &unfinished;

        pthread_mutex_lock(&lock);
        unlink(out->temporary);
        while (*entry != out)
            entry = &(*entry)->next;
        *entry = out->next;
        pthread_mutex_unlock(&lock);
    }
    free(out->temporary);
    free(out->path);
    *out = (Output){ 0 };
}

int is_same_file(const char *a, const char *b)
{
    struct stat first, second;

    return !stat(a, &first) && !stat(b, &second) && S_ISREG(first.st_mode) &&
           first.st_dev == second.st_dev && first.st_ino == second.st_ino;
}
