/*
 * libfractal: each decoder's memory, and the limit on it
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef LIBFRACTAL_HEAP_H
#define LIBFRACTAL_HEAP_H

#include <stdatomic.h>

#include "fractal.h"

#define FRACTAL_DEFAULT_MAX_PIXELS (1 << 28)

typedef struct FractalHeap {
    const fractal_settings *settings;
    atomic_size_t used;
    atomic_int was_full; ///< max_memory has refused a request
} FractalHeap;

/** The core's av_malloc() names no owner, so a thread says beforehand whom it works for. */
void ff_fractal_heap_enter(FractalHeap *heap);

/** Whom this thread works for. */
FractalHeap *ff_fractal_heap_current(void);

/** Memory that no heap counts, and that may therefore outlive it. av_free() takes it too. */
void *ff_fractal_malloc_apart(const fractal_settings *settings, size_t size);

#endif /* LIBFRACTAL_HEAP_H */
