/*
 * Fractal codec: moving blocks with AVX2 and AVX-512
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/port.h"

#if FRACTAL_AVX2

#include "libavcodec/fractal/recon/dsp.h"

#include "vector.h"

/*
 * Frames do not fit the cache, and each line of a block lies in another page, where the processor
 * does not look ahead by itself. The next superblock most likely moves as this one does.
 */
#define FETCH_AHEAD(p, count, writes) \
    ((count) > 8 ? __builtin_prefetch((const void *)((uintptr_t)(p) + 128), writes) : (void)0)

#define NAME(name)         name##_128
#define INLINE             AVX2_INLINE
#define Vector             __m128i
#define SPLAT              _mm_set1_epi16
#define LOAD(p, count)     ((count) == 8 ? load8(p) : load4(p))
#define STORE(p, count, v) store_part(p, count, _mm256_castsi128_si256(v))
#define MUL15              _mm_mulhrs_epi16
#define ADD                _mm_add_epi16
#define ADD_SATURATED      _mm_adds_epi16
#define AVERAGE(a, b)      _mm_sub_epi16((a) | (b), _mm_srai_epi16((a) ^ (b), 1))
#include "libavcodec/fractal/recon/move_template.c"

#define NAME(name)     name##_256
#define INLINE         AVX2_INLINE
#define Vector         __m256i
#define SPLAT          _mm256_set1_epi16
#define LOAD(p, count) load16(p)
#define STORE          store_part
#define MUL15          _mm256_mulhrs_epi16
#define ADD            _mm256_add_epi16
#define ADD_SATURATED  _mm256_adds_epi16
#define AVERAGE(a, b)  _mm256_sub_epi16((a) | (b), _mm256_srai_epi16((a) ^ (b), 1))
#include "libavcodec/fractal/recon/move_template.c"

static AVX2_INLINE void move_narrow(int16_t *dst, ptrdiff_t stride, const FractalMove *m, int w,
                                    int h)
{
    if (w == 8)
        move_128(dst, stride, m, 8, h, 8);
    else if (w == 4)
        move_128(dst, stride, m, 4, h, 4);
    else
        ff_fractal_move_c(dst, stride, m, w, h);
}

static AVX2 void move_avx2(int16_t *dst, ptrdiff_t stride, const FractalMove *m, int w, int h)
{
    if (w >= 16)
        move_256(dst, stride, m, w, h, 16);
    else
        move_narrow(dst, stride, m, w, h);
}

#if FRACTAL_AVX512

#define NAME(name)         name##_512
#define INLINE             AVX512_INLINE
#define Vector             __m512i
#define SPLAT              _mm512_set1_epi16
#define LOAD(p, count)     _mm512_loadu_si512(p)
#define STORE(p, count, v) _mm512_storeu_si512(p, v)
#define MUL15              _mm512_mulhrs_epi16
#define ADD                _mm512_add_epi16
#define ADD_SATURATED      _mm512_adds_epi16
#define AVERAGE(a, b)      _mm512_sub_epi16((a) | (b), _mm512_srai_epi16((a) ^ (b), 1))
#include "libavcodec/fractal/recon/move_template.c"

/** Narrow blocks gain too, since all taps and lines now fit the registers. */
static AVX512 void move_avx512(int16_t *dst, ptrdiff_t stride, const FractalMove *m, int w, int h)
{
    if (w >= 32)
        move_512(dst, stride, m, w, h, 32);
    else if (w == 16)
        move_256(dst, stride, m, 16, h, 16);
    else
        move_narrow(dst, stride, m, w, h);
}

#endif /* FRACTAL_AVX512 */

av_cold void ff_fractal_move_init_x86(FractalDSP *dsp)
{
    dsp->move = move_avx2;
#if FRACTAL_AVX512
    if (av_get_cpu_flags() & AV_CPU_FLAG_AVX512ICL)
        dsp->move = move_avx512;
#endif
}

#endif /* FRACTAL_AVX2 */
