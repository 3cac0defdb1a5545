/*
 * libfractal: each decoder's memory, and the limit on it
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "heap.h"
#include "host.h"

#define ALIGNMENT 64
#define MAX_SIZE  (SIZE_MAX / 2)

/** Lies just before the memory that a caller gets. */
typedef struct Receipt {
    void *start;
    size_t size;
    FractalHeap *heap; ///< NULL if none counts it
    void (*release)(void *opaque, void *memory);
    void *opaque;
} Receipt;

#if HAVE_THREADS
static _Thread_local FractalHeap *entered;
#else
static FractalHeap *entered;
#endif

void ff_fractal_heap_enter(FractalHeap *heap)
{
    entered = heap;
}

FractalHeap *ff_fractal_heap_current(void)
{
    return entered;
}

static Receipt *receipt_of(void *memory)
{
    return (Receipt *)memory - 1;
}

void *ff_fractal_malloc_apart(const fractal_settings *s, size_t size)
{
    const size_t total = size + sizeof(Receipt) + ALIGNMENT - 1;
    uint8_t *start, *memory;

    if (size > MAX_SIZE || !(start = s->allocate ? s->allocate(s->opaque, total) : malloc(total)))
        return NULL;
    memory = start + sizeof(Receipt);
    memory += -(uintptr_t)memory % ALIGNMENT;
    *receipt_of(memory) = (Receipt){ start, size, NULL, s->release, s->opaque };
    return memory;
}

void *ff_fractal_malloc(size_t count, size_t size)
{
    FractalHeap *heap  = entered;
    const size_t limit = heap->settings->max_memory;
    void *memory       = NULL;

    if (size && count > MAX_SIZE / size)
        return NULL;
    size *= count;
    if (atomic_fetch_add(&heap->used, size) + size > limit && limit)
        heap->was_full = 1;
    else
        memory = ff_fractal_malloc_apart(heap->settings, size);
    if (memory)
        receipt_of(memory)->heap = heap;
    else
        heap->used -= size;
    return memory;
}

void *ff_fractal_calloc(size_t count, size_t size)
{
    void *memory = ff_fractal_malloc(count, size);

    return memory ? memset(memory, 0, count * size) : NULL;
}

void ff_fractal_free(void *memory)
{
    const Receipt *r = memory ? receipt_of(memory) : NULL;

    if (!r)
        return;
    if (r->heap)
        r->heap->used -= r->size;
    if (r->release)
        r->release(r->opaque, r->start);
    else
        free(r->start);
}

/** Put new memory in a pointer of any type, and free what it had. */
static void replace(void *pointer, void *memory)
{
    void *old;

    memcpy(&old, pointer, sizeof(old));
    memcpy(pointer, &memory, sizeof(memory));
    ff_fractal_free(old);
}

void ff_fractal_freep(void *pointer)
{
    replace(pointer, NULL);
}

/** With room to spare, since what has grown once tends to grow again. */
static void *malloc_roomy(unsigned *capacity, size_t size)
{
    void *memory = size > INT_MAX ? NULL : ff_fractal_malloc(1, size + size / 4 + ALIGNMENT);

    *capacity = memory ? receipt_of(memory)->size : 0;
    return memory;
}

void *ff_fractal_grow(void *memory, unsigned *capacity, size_t size)
{
    void *larger;

    if (size <= *capacity)
        return memory;
    larger = malloc_roomy(capacity, size);
    if (larger && memory) {
        memcpy(larger, memory, FFMIN(receipt_of(memory)->size, *capacity));
        ff_fractal_free(memory);
    }
    return larger;
}

void ff_fractal_renew(void *pointer, unsigned *capacity, size_t size)
{
    if (size <= *capacity)
        return;
    replace(pointer, NULL);
    replace(pointer, malloc_roomy(capacity, size));
}
