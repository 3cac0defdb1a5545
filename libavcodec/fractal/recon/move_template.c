/*
 * Fractal codec: the kernel that moves a block, for vectors of any width
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

/*
 * The includer defines these, and may include this file again for another width:
 * NAME(name), which makes a name its own; INLINE, for helpers; Vector; SPLAT(), LOAD(), STORE(),
 * MUL15(), ADD(), ADD_SATURATED() and AVERAGE() on it, with count samples where it is not full;
 * and FETCH_AHEAD(), a hint that samples to the right of these will be wanted soon.
 */

/** The sum in the order of FractalDSP.move(). */
static INLINE Vector NAME(weigh)(const Vector *v, const Vector *taps, int nb_taps)
{
    const int middle = nb_taps / 2;
    Vector sum       = ADD(MUL15(v[0], taps[0]), MUL15(v[nb_taps - 1], taps[nb_taps - 1]));

    FRACTAL_UNROLL
    for (int k = 1; k < middle - 1; k++)
        sum = ADD(sum, ADD(MUL15(v[k], taps[k]), MUL15(v[nb_taps - 1 - k], taps[nb_taps - 1 - k])));
    sum = ADD_SATURATED(sum, MUL15(v[middle - 1], taps[middle - 1]));
    return ADD_SATURATED(sum, MUL15(v[middle], taps[middle]));
}

/** @param nb_taps 1 for none */
static INLINE Vector NAME(filter_line)(const int16_t *src, int count, const Vector *taps,
                                       int nb_taps)
{
    Vector v[FRACTAL_TAPS];

    FETCH_AHEAD(src, count, 0);
    FRACTAL_UNROLL
    for (int k = 0; k < nb_taps; k++)
        v[k] = LOAD(src + k, count);
    return nb_taps > 1 ? NAME(weigh)(v, taps, nb_taps) : v[0];
}

/** Go down strips of count columns, with the last lines that were filtered across in registers. */
static INLINE void NAME(move_strips)(int16_t *dst, ptrdiff_t stride, const FractalMove *m, int w,
                                     int h, int count, int across, int down)
{
    const ptrdiff_t src_stride = m->src.stride, other_stride = m->other.stride;
    Vector taps[2][FRACTAL_TAPS], lines[FRACTAL_TAPS];

    FRACTAL_UNROLL
    for (int k = 0; k < FRACTAL_TAPS; k++) {
        taps[0][k] = SPLAT(across > 1 && k < across ? m->taps[0][k] : 0);
        taps[1][k] = SPLAT(down > 1 && k < down ? m->taps[1][k] : 0);
    }
    for (int x = 0; x < w; x += count) {
        const int16_t *src = m->src.data + x, *other = m->other.data ? m->other.data + x : NULL;
        int16_t *out = dst + x;

        FRACTAL_UNROLL
        for (int k = 1; k < down; k++, src += src_stride)
            lines[k] = NAME(filter_line)(src, count, taps[0], across);
        for (int y = 0; y < h; y++, src += src_stride, out += stride) {
            Vector result;

            FRACTAL_UNROLL
            for (int k = 1; k < down; k++)
                lines[k - 1] = lines[k];
            result = lines[down - 1] = NAME(filter_line)(src, count, taps[0], across);
            if (down > 1)
                result = NAME(weigh)(lines, taps[1], down);
            if (other) {
                FETCH_AHEAD(other + y * other_stride, count, 0);
                result = AVERAGE(result, LOAD(other + y * other_stride, count));
            }
            FETCH_AHEAD(out, count, 1);
            STORE(out, count, result);
        }
    }
}

static INLINE void NAME(move_with)(int16_t *dst, ptrdiff_t stride, const FractalMove *m, int w,
                                   int h, int count, int nb_taps)
{
    if (m->taps[0] && m->taps[1])
        NAME(move_strips)(dst, stride, m, w, h, count, nb_taps, nb_taps);
    else if (m->taps[0])
        NAME(move_strips)(dst, stride, m, w, h, count, nb_taps, 1);
    else
        NAME(move_strips)(dst, stride, m, w, h, count, 1, nb_taps);
}

/** @param count columns that are taken at a time; a constant */
static INLINE void NAME(move)(int16_t *dst, ptrdiff_t stride, const FractalMove *m, int w, int h,
                              int count)
{
    if (!m->taps[0] && !m->taps[1])
        NAME(move_strips)(dst, stride, m, w, h, count, 1, 1);
    else if (m->nb_taps == FRACTAL_TAPS)
        NAME(move_with)(dst, stride, m, w, h, count, FRACTAL_TAPS);
    else
        NAME(move_with)(dst, stride, m, w, h, count, FRACTAL_CHROMA_TAPS);
}

#undef NAME
#undef INLINE
#undef Vector
#undef SPLAT
#undef LOAD
#undef STORE
#undef MUL15
#undef ADD
#undef ADD_SATURATED
#undef AVERAGE
