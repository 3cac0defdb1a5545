/*
 * Fractal codec: what a run's predictions can know before any of its samples
 * See doc/format.md, section 12.4.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

/*
 * The including file defines Lanes, which holds LANES of int32_t and takes C's operators, and
 * LANES_INLINE, load_samples(), load_lanes(), store_lanes() and magnitude().
 */

static LANES_INLINE Lanes error_at(const int32_t *errors)
{
    return magnitude(load_lanes(errors));
}

/** @return the term's magnitude */
static LANES_INLINE Lanes put_term(FractalRun *run, int i, int k, Lanes term)
{
    store_lanes(&run->terms[i][k], term);
    return magnitude(term);
}

/** What differs from the guide is less correlated with it, so the fit is quicker. */
static LANES_INLINE Lanes unguided(const FractalRows *rows, ptrdiff_t at, int count)
{
    const Lanes own = load_samples(rows->own + at);

    return count > 16 ? own - load_samples(rows->guides[0] + at) : own;
}

static LANES_INLINE Lanes gather_own(FractalRun *run, const FractalRows *rows, int x, int k,
                                     int count)
{
    static const int8_t offsets[][2] = { { -1, -1 }, { 1, -1 }, { 0, -2 },  { -2, -1 }, { 2, -1 },
                                         { -1, -2 }, { 1, -2 }, { -2, -2 }, { 2, -2 } };
    const Lanes above = unguided(rows, x - rows->stride, count), zero = { 0 };
    Lanes activity = zero;

    /* predict_sample() adds the samples to the left. */
    for (int i = 1; i < FRACTAL_LATE_TERMS; i++) {
        const Lanes guide = count > 16 ? load_samples(rows->guides[0] + x - i) : zero;

        store_lanes(&run->terms[i][k], -i * (guide + above));
    }
    for (size_t i = 0; i < FF_ARRAY_ELEMS(offsets); i++) {
        const ptrdiff_t at = x + offsets[i][0] + offsets[i][1] * rows->stride;

        activity +=
            put_term(run, FRACTAL_LATE_TERMS + i, k, 2 * (unguided(rows, at, count) - above));
    }
    return activity;
}

/** Fill the terms from first up to end. */
static LANES_INLINE Lanes gather_guide(FractalRun *run, const uint16_t *at, ptrdiff_t stride, int k,
                                       int first, int end)
{
    static const int8_t offsets[][2] = { { 0, 0 },   { 1, 0 },  { 0, 1 },  { -1, 0 }, { -2, 0 },
                                         { -1, -1 }, { 1, -1 }, { 0, -2 }, { -1, 1 }, { 1, 1 } };
    const Lanes base                 = load_samples(at - 1) + load_samples(at - stride);
    Lanes activity                   = { 0 };

    for (int i = 0; i < end - first; i++)
        activity += put_term(run, first + i, k,
                             2 * load_samples(at + offsets[i][0] + offsets[i][1] * stride) - base);
    return activity;
}

static LANES_INLINE void gather_features(FractalRun *run, const FractalRows *rows, int x, int k,
                                         int count)
{
    const int32_t *above    = rows->errors + x - rows->stride;
    FractalSeries *features = run->features + FRACTAL_LATE_FEATURES;
    const Lanes zero        = { 0 };
    Lanes columns = zero, disagreement = zero;

    for (int i = -2; i <= 2; i++)
        columns += load_lanes(rows->columns + x + i);
    if (count > 24)
        disagreement =
            load_lanes(&run->terms[FRACTAL_GUIDE_TERM][k]) - load_lanes(&run->terms[24][k]);
    store_lanes(&features[0][k], error_at(above));
    store_lanes(&features[1][k], error_at(above - 1) + error_at(above + 1));
    store_lanes(&features[2][k], columns >> 3);
    store_lanes(&features[3][k],
                error_at(rows->errors_before[0] + x) + error_at(rows->errors_before[1] + x));
    store_lanes(&features[4][k], zero + 8);
    store_lanes(&features[5][k], load_lanes(&run->activity[k]) >> 2);
    store_lanes(&features[6][k], 4 * magnitude(disagreement));
}

static LANES_INLINE void gather_lanes(FractalRun *run, const FractalRows *rows, int x, int count)
{
    const Lanes zero = { 0 };

    for (int k = 0; k < FRACTAL_RUN; k += LANES, x += LANES) {
        Lanes activity = gather_own(run, rows, x, k, count);

        for (int i = 0; i < 2; i++)
            activity += put_term(run, FRACTAL_OWN_TERMS + i, k,
                                 load_lanes(rows->errors_before[i] + x) >> 3);
        if (count > 16) {
            activity +=
                gather_guide(run, rows->guides[0] + x, rows->stride, k, FRACTAL_GUIDE_TERM, 24);
        } else {
            put_term(run, FRACTAL_GUIDE_TERM, k, zero);
            put_term(run, FRACTAL_GUIDE_TERM + 1, k, zero);
        }
        if (count > 24)
            activity += gather_guide(run, rows->guides[1] + x, rows->stride, k, 24, 32);
        store_lanes(&run->activity[k], activity);
        gather_features(run, rows, x, k, count);
    }
}

static LANES_INLINE void gather_run(FractalRun *run, const FractalRows *rows, int x, int count)
{
    /* A copy, which the stores to the run cannot be taken to change. */
    const FractalRows own = *rows;

    if (count == 16)
        gather_lanes(run, &own, x, 16);
    else if (count == 24)
        gather_lanes(run, &own, x, 24);
    else
        gather_lanes(run, &own, x, 32);
}
