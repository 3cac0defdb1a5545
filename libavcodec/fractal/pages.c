/*
 * Fractal codec: memory that is large, and all used
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#define _DEFAULT_SOURCE // NOLINT: it asks the C library for madvise()

#include "pages.h"
#include "port.h"

#if HAVE_MMAP
#include <sys/mman.h>
#endif

#define HUGE_PAGE ((size_t)2 << 20)

#define LARGEST_PAGE ((uintptr_t)64 << 10) ///< of the ordinary ones, on any processor

void ff_fractal_release_pages(av_unused void *start, av_unused void *end)
{
#ifdef MADV_DONTNEED
    uint8_t *first = (uint8_t *)start + -(uintptr_t)start % LARGEST_PAGE;
    uint8_t *last  = (uint8_t *)end - (uintptr_t)end % LARGEST_PAGE;

    if (first < last)
        madvise(first, last - first, MADV_DONTNEED);
#endif
}

void *ff_fractal_alloc_pages(void **memory, size_t count, size_t size)
{
#ifdef MADV_HUGEPAGE
    const size_t pages =
        count < SIZE_MAX / 2 / size ? (count * size + HUGE_PAGE / 4) / HUGE_PAGE : 0;
    uint8_t *start;

    if (pages) {
        if (!(*memory = av_malloc(FFMAX(count * size, pages * HUGE_PAGE) + HUGE_PAGE)))
            return NULL;
        start = (uint8_t *)*memory + -(uintptr_t)*memory % HUGE_PAGE;
        madvise(start, pages * HUGE_PAGE, MADV_HUGEPAGE);
        return start;
    }
#endif
    return *memory = av_malloc_array(count, size);
}
