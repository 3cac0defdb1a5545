/*
 * libfractal: which vector kernels the processor can run
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "host.h"

int ff_fractal_cpu_flags(void)
{
#if ARCH_X86
    const int avx512 = __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vl");
    const int icl = __builtin_cpu_supports("avx512vnni") && __builtin_cpu_supports("avx512vbmi2");

    return (__builtin_cpu_supports("avx2") ? AV_CPU_FLAG_AVX2 : 0) |
           (avx512 ? AV_CPU_FLAG_AVX512 : 0) | (avx512 && icl ? AV_CPU_FLAG_AVX512ICL : 0);
#else
    /* WebAssembly's vectors count as NEON. Neither can be missing where it was compiled in. */
    return AV_CPU_FLAG_NEON;
#endif
}
