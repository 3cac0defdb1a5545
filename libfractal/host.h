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
#define FFMIN3(a, b, c)       FFMIN(a, FFMIN(b, c))
#define FFSIGN(a)             ((a) > 0 ? 1 : -1)
#define FFDIFFSIGN(a, b)      (((a) > (b)) - ((a) < (b)))
#define FFABS(a)              ((a) < 0 ? -(a) : (a))
#define FFALIGN(a, multiple)  (((a) + (multiple)-1) & -(multiple))
#define FF_ARRAY_ELEMS(array) (sizeof(array) / sizeof(*(array)))
#define AV_CEIL_RSHIFT(a, n)  (((a) + (1 << (n)) - 1) >> (n))
#define ROUNDED_DIV(a, b)     (((a) + ((a) < 0 ? -((b) / 2) : (b) / 2)) / (b))
#define FFSWAP(type, a, b)      \
    do {                        \
        type swapped = (a);     \
        (a)          = (b);     \
        (b)          = swapped; \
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

#define av_clip_int8(value)         av_clip_intp2(value, 7)
#define av_clip_int16(value)        av_clip_intp2(value, 15)
#define av_clip_uint8(value)        av_clip(value, 0, UINT8_MAX)
#define av_clip_uint16(value)       av_clip(value, 0, UINT16_MAX)
#define av_clip_uintp2(value, bits) av_clip(value, 0, (1 << (bits)) - 1)
#define av_clipl_int32(value)       ((int32_t)av_clip64(value, INT32_MIN, INT32_MAX))
#define av_sat_add32(a, b)          av_clipl_int32((int64_t)(a) + (b))
#define av_popcount64               __builtin_popcountll
#define av_popcount                 __builtin_popcount

static inline int av_log2(unsigned value)
{
    return 31 ^ __builtin_clz(value | 1);
}

static inline int av_ceil_log2(int value)
{
    return av_log2(2 * (value - 1U));
}

static inline int64_t av_sat_add64(int64_t a, int64_t b)
{
    int64_t sum;

    return __builtin_add_overflow(a, b, &sum) ? (a < 0 ? INT64_MIN : INT64_MAX) : sum;
}

static inline int64_t av_sat_sub64(int64_t a, int64_t b)
{
    int64_t difference;

    return __builtin_sub_overflow(a, b, &difference) ? (a < 0 ? INT64_MIN : INT64_MAX) : difference;
}

/* Bytes. */

static inline uint32_t ff_fractal_big_endian(const uint8_t *bytes, int count)
{
    uint32_t value = 0;

    while (count--)
        value = value << 8 | *bytes++;
    return value;
}

static inline void ff_fractal_set_big_endian(uint8_t *bytes, int count, uint32_t value)
{
    for (; count--; value >>= 8)
        bytes[count] = value;
}

typedef uint16_t __attribute__((aligned(1), may_alias)) FractalLooseHalf;
typedef uint32_t __attribute__((aligned(1), may_alias)) FractalLooseWord;
typedef uint64_t __attribute__((aligned(1), may_alias)) FractalLooseDouble;

#define AV_RB16(p)          ff_fractal_big_endian(p, 2)
#define AV_RB24(p)          ff_fractal_big_endian(p, 3)
#define AV_RB32(p)          ff_fractal_big_endian(p, 4)
#define AV_WB16(p, value)   ff_fractal_set_big_endian(p, 2, value)
#define AV_WB32(p, value)   ff_fractal_set_big_endian(p, 4, value)
#define MKBETAG(a, b, c, d) ((uint32_t)(a) << 24 | (b) << 16 | (c) << 8 | (d))
#define AV_RN16(p)          (*(const FractalLooseHalf *)(p))
#define AV_RN64(p)          (*(const FractalLooseDouble *)(p))
#define AV_RN32(p)          (*(const FractalLooseWord *)(p))
#define AV_WN32(p, value)   (*(FractalLooseWord *)(p) = (value))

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
    AV_LOG_INFO,
    AV_LOG_VERBOSE,
    AV_LOG_DEBUG,
    AV_LOG_TRACE,
};

/** Keeps the first error that it is told, which is the cause of the others. */
typedef struct FractalLog {
    char text[200];
    void (*warn)(void *opaque, const char *message); ///< gets each warning, unless it is NULL
    void *opaque;
} FractalLog;

/** @param log a FractalLog, or NULL */
void ff_fractal_log(void *log, int level, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
#define av_log ff_fractal_log
#define av_log_once(log, first_level, level, said, ...) \
    (ff_fractal_log(log, *(said) ? (level) : (first_level), __VA_ARGS__), (void)(*(said) = 1))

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

static inline void *av_memdup(const void *memory, size_t size)
{
    void *copy = av_malloc(size);

    return copy ? memcpy(copy, memory, size) : NULL;
}

/** Only memory that is new is zeroed. */
static inline void av_fast_mallocz(void *pointer, unsigned *capacity, size_t size)
{
    void *memory;

    if (size <= *capacity)
        return;
    av_fast_malloc(pointer, capacity, size);
    memcpy(&memory, pointer, sizeof(memory));
    if (memory)
        memset(memory, 0, *capacity);
}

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

typedef pthread_t FractalThread;

/** The new thread works for the caller's heap. @return 0 on success */
int ff_fractal_thread_start(FractalThread *thread, void *(*work)(void *), void *arg);
#define ff_fractal_thread_join(thread) pthread_join(thread, NULL)

/** It changes in a forked child. */
int64_t ff_fractal_process(void);
#else
typedef int AVOnce, AVMutex, AVCond;
#define AV_ONCE_INIT 0

#define ff_fractal_process() 0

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
#define ff_cond_signal(...)    FRACTAL_PTHREAD(cond_signal, __VA_ARGS__)
#define ff_cond_broadcast(...) FRACTAL_PTHREAD(cond_broadcast, __VA_ARGS__)

#endif /* LIBFRACTAL_HOST_H */
