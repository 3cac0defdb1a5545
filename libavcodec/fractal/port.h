/*
 * Fractal codec: all that the decoder's core needs from outside
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_PORT_H
#define AVCODEC_FRACTAL_PORT_H

/*
 * syntax/, recon/, zoom/ and decoder.c reach libavutil through this file alone,
 * and use no more of it than memory, the log, error codes, assertions, a
 * checksum, one-time set-up, locks and arithmetic helpers. In libfractal, which
 * has no libavutil, host.h gives them the same names.
 */

#ifdef FRACTAL_STANDALONE
#include "libfractal/host.h"
#else
#include "config.h"

#include "libavutil/attributes.h"
#include "libavutil/avassert.h"
#include "libavutil/common.h"
#include "libavutil/cpu.h"
#include "libavutil/crc.h"
#include "libavutil/error.h"
#include "libavutil/intreadwrite.h"
#include "libavutil/log.h"
#include "libavutil/mem.h"
#include "libavutil/mem_internal.h"
#include "libavutil/thread.h"

/** Carry the CRC-32 of zlib and PNG on over more bytes. That of no bytes is 0. */
static inline uint32_t ff_fractal_crc_update(uint32_t crc, const uint8_t *data, int size)
{
    return size ? ~av_crc(av_crc_get_table(AV_CRC_32_IEEE_LE), ~crc, data, size) : crc;
}

#if HAVE_THREADS
typedef pthread_t FractalThread;
#define ff_fractal_thread_start(thread, work, arg) pthread_create(thread, NULL, work, arg)
#define ff_fractal_thread_join(thread)             pthread_join(thread, NULL)
#endif

/** It changes in a forked child, where the host lets a codec be used. FFmpeg does not. */
#define ff_fractal_process() 0
#endif

#if !HAVE_THREADS
typedef int FractalThread;
#define ff_fractal_thread_start(thread, work, arg) ((void)(work), -1)
#define ff_fractal_thread_join(thread)             ((void)0)
#endif

static inline uint32_t ff_fractal_crc(const uint8_t *data, int size)
{
    return ff_fractal_crc_update(0, data, size);
}

/** Arrays of vectors stay in registers only if their loops are unrolled. */
#define FRACTAL_UNROLL _Pragma("GCC unroll 16")

/*
 * Which vector kernels are built: those that configure leaves on, if the compiler can give a
 * function an instruction set of its own. Microsoft's headers hide the intrinsics from clang.
 */
#if ARCH_X86 && HAVE_AVX2 && defined(__has_attribute) && defined(__has_include) && \
    !defined(_MSC_VER)
#if __has_attribute(target)
#define FRACTAL_AVX2 1
#if HAVE_AVX512 && HAVE_AVX512ICL && __has_include(<avx512vnniintrin.h>)
#define FRACTAL_AVX512 1
#endif
#endif
#endif
#ifndef FRACTAL_AVX2
#define FRACTAL_AVX2 0
#endif
#ifndef FRACTAL_AVX512
#define FRACTAL_AVX512 0
#endif

/* The 128-bit kernels need the vector types of clang, or of GCC from 12 on. */
#if defined(__has_builtin) && \
    (defined(__wasm_simd128__) || (HAVE_NEON && defined(__AARCH64EL__) && !defined(_MSC_VER)))
#if __has_builtin(__builtin_shufflevector)
#define FRACTAL_SIMD128 1
#endif
#endif
#ifndef FRACTAL_SIMD128
#define FRACTAL_SIMD128 0
#endif

#endif /* AVCODEC_FRACTAL_PORT_H */
