/*
 * Fractal codec: a heap that the tests can watch and spoil
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <errno.h>
#include <string.h>

#include "heap.h"

/* NOLINTBEGIN(bugprone-reserved-identifier): the linker chooses these names */
int __real_posix_memalign(void **block, size_t alignment, size_t size);
int __wrap_posix_memalign(void **block, size_t alignment, size_t size);
void *__real_realloc(void *block, size_t size);
void *__wrap_realloc(void *block, size_t size);
void *__wrap_malloc(size_t size);
void __real_free(void *block);
void __wrap_free(void *block);

Heap heap;

static int grant(size_t size)
{
    if (++heap.requests == heap.failing || (heap.cap && heap.granted + size > heap.cap))
        return 0;
    heap.granted += size;
    return 1;
}

static void start_block(void *block, size_t size)
{
    heap.blocks++;
    if (heap.junk)
        memset(block, heap.junk, size);
}

int __wrap_posix_memalign(void **block, size_t alignment, size_t size)
{
    if (!grant(size) || __real_posix_memalign(block, alignment, size))
        return ENOMEM;
    start_block(*block, size);
    return 0;
}

void *__wrap_realloc(void *block, size_t size)
{
    void *moved = grant(size) ? __real_realloc(block, size) : NULL;

    if (moved && !block)
        start_block(moved, size);
    return moved;
}

/** Compilers turn realloc(NULL, size) into this. */
void *__wrap_malloc(size_t size)
{
    void *block;

    return __wrap_posix_memalign(&block, 16, size) ? NULL : block;
}

void __wrap_free(void *block)
{
    heap.blocks -= !!block;
    __real_free(block);
}
/* NOLINTEND(bugprone-reserved-identifier) */
