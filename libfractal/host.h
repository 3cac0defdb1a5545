/*
 * libfractal: what stands in for libavutil, under the names that the codec's core uses
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef LIBFRACTAL_HOST_H
#define LIBFRACTAL_HOST_H

#include <errno.h>
#include <limits.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

/* What FFmpeg's configure would find out. */
#if defined(__x86_64__) && !defined(FRACTAL_PLAIN_C)
#define ARCH_X86 1
#else
#define ARCH_X86 0
#endif
#if defined(__aarch64__) && !defined(FRACTAL_PLAIN_C)
#define HAVE_NEON 1
#else
#define HAVE_NEON 0
#endif
#ifdef __wasm__
#define HAVE_THREADS 0
#else
#define HAVE_THREADS 1
#endif
#define HAVE_AVX2      ARCH_X86
#define HAVE_AVX512    ARCH_X86
#define HAVE_AVX512ICL ARCH_X86
#define HAVE_MMAP      HAVE_THREADS

#define av_always_inline inline __attribute__((always_inline))
#define av_noinline      __attribute__((noinline))
#define av_cold          __attribute__((cold))
#define av_unused        __attribute__((unused))

#define DECLARE_ALIGNED(bytes, type, name)         type __attribute__((aligned(bytes))) name
#define LOCAL_ALIGNED_32(type, name, rows, length) DECLARE_ALIGNED(32, type, name) rows length

#define av_assert0(condition) ((condition) ? (void)0 : abort())
#ifdef FRACTAL_ASSERT
#define av_assert1 av_assert0
#else
#define av_assert1(condition) ((void)0)
#endif
#define av_assert2 av_assert1

/* Arithmetic. */

#define FFMIN(a, b)           ((a) < (b) ? (a) : (b))
#define FFMAX(a, b)           ((a) < (b) ? (b) : (a))
#define FFMAX3(a, b, c)       FFMAX(a, FFMAX(b, c))
#define FFABS(a)              ((a) < 0 ? -(a) : (a))
#define FFALIGN(a, multiple)  (((a) + (multiple)-1) & -(multiple))
#define FF_ARRAY_ELEMS(array) (sizeof(array) / sizeof(*(array)))
#define AV_CEIL_RSHIFT(a, n)  (((a) + (1 << (n)) - 1) >> (n))
#define ROUNDED_DIV(a, b)     (((a) + ((a) < 0 ? -((b) / 2) : (b) / 2)) / (b))
#define FFSWAP(type, a, b)            \
    do {                              \
        const type swapped = (a);     \
        (a)                = (b);     \
        (b)                = swapped; \
    } while (0)

static inline int av_clip(int value, int low, int high)
{
    return FFMIN(FFMAX(value, low), high);
}

static inline int64_t av_clip64(int64_t value, int64_t low, int64_t high)
{
    return FFMIN(FFMAX(value, low), high);
}

static inline int av_clip_intp2(int value, int bits)
{
    return av_clip(value, -(1 << bits), (1 << bits) - 1);
}

#define av_clip_int8(value)  av_clip_intp2(value, 7)
#define av_clip_int16(value) av_clip_intp2(value, 15)
#define av_popcount          __builtin_popcount

static inline int av_log2(unsigned value)
{
    return 31 ^ __builtin_clz(value | 1);
}

/* Bytes. */

static inline uint32_t ff_fractal_big_endian(const uint8_t *bytes, int count)
{
    uint32_t value = 0;

    while (count--)
        value = value << 8 | *bytes++;
    return value;
}

typedef uint32_t __attribute__((aligned(1), may_alias)) FractalLooseWord;

#define AV_RB16(p)        ff_fractal_big_endian(p, 2)
#define AV_RB24(p)        ff_fractal_big_endian(p, 3)
#define AV_RB32(p)        ff_fractal_big_endian(p, 4)
#define AV_RN32(p)        (*(const FractalLooseWord *)(p))
#define AV_WN32(p, value) (*(FractalLooseWord *)(p) = (value))

/** Carry the CRC-32 of zlib and PNG on over more bytes. That of no bytes is 0. */
uint32_t ff_fractal_crc_update(uint32_t crc, const uint8_t *data, int size);

/* Errors. */

#define AVERROR(number)      (-(number))
#define AVERROR_EOF          AVERROR(EPIPE)
#define AVERROR_INVALIDDATA  AVERROR(EILSEQ)
#define AVERROR_PATCHWELCOME AVERROR(ENOSYS)

enum {
    AV_LOG_ERROR,
    AV_LOG_WARNING,
    AV_LOG_VERBOSE,
    AV_LOG_TRACE,
};

/** Keeps the first error that it is told, which is the cause of the others. */
typedef struct FractalLog {
    char text[160];
} FractalLog;

/** @param log a FractalLog, or NULL */
void ff_fractal_log(void *log, int level, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
#define av_log ff_fractal_log

/* Memory, from the heap that the calling thread has entered: see heap.h. */

void *ff_fractal_malloc(size_t count, size_t size);
void *ff_fractal_calloc(size_t count, size_t size);
void *ff_fractal_grow(void *memory, unsigned *capacity, size_t size);
void ff_fractal_renew(void *pointer, unsigned *capacity, size_t size);
void ff_fractal_free(void *memory);
void ff_fractal_freep(void *pointer);

#define av_malloc(size)  ff_fractal_malloc(1, size)
#define av_mallocz(size) ff_fractal_calloc(1, size)
#define av_malloc_array  ff_fractal_malloc
#define av_calloc        ff_fractal_calloc
#define av_fast_realloc  ff_fractal_grow
#define av_fast_malloc   ff_fractal_renew
#define av_free          ff_fractal_free
#define av_freep         ff_fractal_freep

/* The processor. */

enum {
    AV_CPU_FLAG_AVX2      = 1,
    AV_CPU_FLAG_AVX512    = 2,
    AV_CPU_FLAG_AVX512ICL = 4,
    AV_CPU_FLAG_NEON      = 8,
};

int ff_fractal_cpu_flags(void);
#define av_get_cpu_flags ff_fractal_cpu_flags

#if HAVE_THREADS
#include <pthread.h>

typedef pthread_once_t AVOnce;
#define AV_ONCE_INIT   PTHREAD_ONCE_INIT
#define ff_thread_once pthread_once

typedef pthread_mutex_t AVMutex;
typedef pthread_cond_t AVCond;
#define FRACTAL_PTHREAD(call, object, ...) pthread_##call(object, ##__VA_ARGS__)
#else
typedef int AVOnce, AVMutex, AVCond;
#define AV_ONCE_INIT 0

#define FRACTAL_PTHREAD(call, object, ...) ff_fractal_succeed(object)

static inline int ff_fractal_succeed(av_unused int *object)
{
    return 0;
}

static inline void ff_thread_once(AVOnce *done, void (*function)(void))
{
    if (!*done)
        function();
    *done = 1;
}
#endif

#define ff_mutex_init(...)     FRACTAL_PTHREAD(mutex_init, __VA_ARGS__)
#define ff_mutex_destroy(...)  FRACTAL_PTHREAD(mutex_destroy, __VA_ARGS__)
#define ff_mutex_lock(...)     FRACTAL_PTHREAD(mutex_lock, __VA_ARGS__)
#define ff_mutex_unlock(...)   FRACTAL_PTHREAD(mutex_unlock, __VA_ARGS__)
#define ff_cond_init(...)      FRACTAL_PTHREAD(cond_init, __VA_ARGS__)
#define ff_cond_destroy(...)   FRACTAL_PTHREAD(cond_destroy, __VA_ARGS__)
#define ff_cond_wait(...)      FRACTAL_PTHREAD(cond_wait, __VA_ARGS__)
#define ff_cond_broadcast(...) FRACTAL_PTHREAD(cond_broadcast, __VA_ARGS__)

#endif /* LIBFRACTAL_HOST_H */
