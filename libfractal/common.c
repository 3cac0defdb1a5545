/*
 * libfractal: the public functions that its decoder and its encoder both need
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#define _GNU_SOURCE // NOLINT(bugprone-reserved-identifier): for sched_getaffinity()

#include "workers.h"

#if HAVE_THREADS
#include <sched.h>
#include <unistd.h>
#endif

const char *fractal_error_text(int error)
{
    static const char *const texts[] = {
        [-FRACTAL_ERROR_ARGUMENT]    = "Invalid argument",
        [-FRACTAL_ERROR_MEMORY]      = "Out of memory",
        [-FRACTAL_ERROR_LIMIT]       = "The picture needs more pixels or memory than is allowed",
        [-FRACTAL_ERROR_FORMAT]      = "Not a .frac file",
        [-FRACTAL_ERROR_UNSUPPORTED] = "The file uses a version or a feature that is not supported",
        [-FRACTAL_ERROR_DAMAGED]     = "The file is damaged or cut short",
        [-FRACTAL_ERROR_CANCELLED]   = "Encoding was cancelled",
        [-FRACTAL_ERROR_READ]        = "The file could not be read",
    };

    return error >= 0 ? "No error" : error < FRACTAL_ERROR_READ ? "Unknown error" : texts[-error];
}

int fractal_default_threads(void)
{
#if HAVE_THREADS
#ifdef CPU_COUNT
    cpu_set_t allowed;

    if (!sched_getaffinity(0, sizeof(allowed), &allowed))
        return av_clip(CPU_COUNT(&allowed), 1, FRACTAL_MAX_THREADS);
#endif
    return av_clip(sysconf(_SC_NPROCESSORS_ONLN), 1, FRACTAL_MAX_THREADS);
#else
    return 1;
#endif
}
