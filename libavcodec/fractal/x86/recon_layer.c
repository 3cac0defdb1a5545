/*
 * Fractal codec: a layer of a network, with AVX2 and AVX-512
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/port.h"

#if FRACTAL_AVX2

#include <string.h>

#include "libavcodec/fractal/recon/layer_dsp.h"

#include "vector.h"

/* Arrays of vectors stay in registers only if their loops are unrolled. */
#define UNROLL _Pragma("GCC unroll 4")

/* Without this, GCC copies every sum to another register on each round. */
#define KEEP(a, b) __asm__("" : "+v"(a), "+v"(b))

/** The byte shuffle that interleaves the two halves of each 128 bits. */
#define PAIR_ORDER 0x0100, 0x0908, 0x0302, 0x0B0A, 0x0504, 0x0D0C, 0x0706, 0x0F0E
static const int16_t pair_order[32] = { PAIR_ORDER, PAIR_ORDER, PAIR_ORDER, PAIR_ORDER };

#define Vector     __m256i
#define TARGET     AVX2
#define NAME(name) name##_avx2
#define OP(name)   _mm256_##name
#include "layer_template.c"

#if FRACTAL_AVX512
#define Vector     __m512i
#define TARGET     __attribute__((target("avx2,avx512f,avx512bw")))
#define NAME(name) name##_avx512
#define OP(name)   _mm512_##name
#include "layer_template.c"
#endif

static AVX2 void add_avx2(int16_t *dst, const int16_t *changes, int width, int least, int strength)
{
    /* A whole change and a part of one have the same sign, so each may saturate. */
    const __m256i whole = _mm256_set1_epi16(-(strength >> 3));
    const __m256i part  = _mm256_set1_epi16((strength & 7) << 12);
    const __m256i high = _mm256_set1_epi16(least), low = _mm256_set1_epi16(-least);

    for (int x = 0; x < width; x += 16) {
        const __m256i all    = load16(changes + x);
        const __m256i change = _mm256_and_si256(
            all, _mm256_or_si256(_mm256_cmpgt_epi16(all, high), _mm256_cmpgt_epi16(low, all)));

        store_part(
            dst + x, 16,
            _mm256_adds_epi16(_mm256_adds_epi16(load16(dst + x), _mm256_and_si256(change, whole)),
                              _mm256_mulhrs_epi16(change, part)));
    }
}

av_cold void ff_fractal_layer_dsp_init_x86(FractalLayerDSP *dsp)
{
    const int flags = av_get_cpu_flags();

    if (!(flags & AV_CPU_FLAG_AVX2))
        return;
    dsp->convolve = convolve_avx2;
    dsp->add      = add_avx2;
#if FRACTAL_AVX512
    if (flags & AV_CPU_FLAG_AVX512)
        dsp->convolve = convolve_avx512;
#endif
}

#endif /* FRACTAL_AVX2 */
