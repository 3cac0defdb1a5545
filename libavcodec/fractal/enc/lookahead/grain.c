/*
 * Fractal encoder: measuring film grain and sensor noise in a video
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/enc/analysis/fineness.h"
#include "libavcodec/fractal/recon/texture/gains.h"
#include "libavcodec/fractal/recon/texture/noise.h"
#include "libavcodec/fractal/syntax/log2.h"

#include "grain.h"

/*
 * Grain is the fine detail that is new in each frame. A surface's texture is not: it cancels in the
 * difference of two frames along their motion. So a block has at most as much grain as it has
 * detail, and as that difference has. Edges and wrong motion only raise the two bounds, and so the
 * grain is a low quantile of them. It counts only if many blocks have just that much, and nothing
 * else. Those blocks also give its spectrum.
 */

#define SIDE   16
#define BORDER FRACTAL_DETAIL_BORDER
#define ROOM   (SIDE + 2 * BORDER)
#define KNOTS  FRACTAL_TEXTURE_KNOTS

#define MAX_PROBES 1024 ///< blocks that are looked at in a plane
#define JOB_PROBES 32

/* Amounts of detail are logarithms, in 1/256 of an octave. */
#define STRENGTH      (256 / 8)
#define QUANTILE      4   ///< the inverse of the share of blocks below the estimate
#define QUANTILE_BIAS 22  ///< how far that lies below the truth where all blocks are plain grain
#define SPREAD        80  ///< of plain grain's blocks around it
#define MAX_STEADY    90  ///< how far a plain block's difference may fall short of its detail
#define MAX_BEND      384 ///< of the curve from the level of the whole picture

#define PLAIN_SHARE 10 ///< the inverse of the least share of plain blocks
#define MIN_PLAIN   4  ///< and their least number, for the picture or for a knot

/* Fainter grain is not seen, and not worth its bytes. Once it is on, it may fall a little lower. */
#define MIN_DETAIL 140
#define MIN_KEPT   120

#define FROZEN_SHARE 16 ///< the inverse of the share of the grain's energy below which none is new

typedef struct Probe {
    int is_clean;   ///< it has no detail, and nothing else is measured
    int amount;     ///< the lesser bound
    int is_new;     ///< nearly all its detail is
    int fine, wide; ///< the difference's detail, in samples
    FractalSurface luma;
} Probe;

typedef struct Survey {
    const FractalKernels *kernels;
    const FractalFormat *format;
    const FractalPlane *now, *before;
    const FractalFlow *flow;
    int plane;
    Probe probes[MAX_PROBES];
    int count;
} Survey;

static int log_amount(int detail)
{
    return ff_fractal_log2_q8(detail);
}

/** Vectors are rounded to whole samples, since interpolation would weaken the grain. */
static void measure_probe(Probe *probe, const Survey *s, int plane, int x, int y)
{
    const int sx = ff_fractal_shift_x(s->format, plane), sy = ff_fractal_shift_y(s->format, plane);
    const int centre_x = (x + SIDE / 2) << sx, centre_y = (y + SIDE / 2) << sy;
    const FractalFlowVector *v = ff_fractal_flow_at(s->flow, centre_x / 2, centre_y / 2);
    const int detail           = ff_fractal_detail_at(&s->now[plane], x, y, SIDE, 1);
    int16_t now[ROOM * ROOM], change[ROOM * ROOM];
    const FractalView view = { change + BORDER * (ROOM + 1), ROOM };
    int changed;

    if ((probe->is_clean = detail < FRACTAL_CLEAN_DETAIL))
        return;
    ff_fractal_plane_gather(now, ROOM, &s->now[plane], x - BORDER, y - BORDER, 0, ROOM, ROOM);
    ff_fractal_plane_gather(change, ROOM, &s->before[plane],
                            x - BORDER + ((v->x + (1 << sx)) >> (1 + sx)),
                            y - BORDER + ((v->y + (1 << sy)) >> (1 + sy)), 0, ROOM, ROOM);
    for (int i = 0; i < ROOM * ROOM; i++)
        change[i] = (now[i] - change[i]) >> 1;
    probe->fine = ff_fractal_fine_detail(view, SIDE, 1);
    probe->wide = ff_fractal_fine_detail(view, SIDE, 2);
    /* Half the difference of two frames' grain is half an octave weaker than either. */
    changed       = log_amount(probe->fine) + 128;
    probe->amount = FFMIN(log_amount(detail), changed);
    probe->is_new = changed > log_amount(detail) - MAX_STEADY;
    probe->luma   = s->kernels->work->dsp.survey(ff_fractal_at(s->now, x << sx, y << sy, 0),
                                                 4 * s->now->stride);
}

static void measure_probes(void *arg, int job, av_unused int thread)
{
    Survey *s         = arg;
    const int columns = s->now[s->plane].width / SIDE, rows = s->now[s->plane].height / SIDE;

    for (int i = job * JOB_PROBES; i < FFMIN((job + 1) * JOB_PROBES, s->count); i++) {
        /* One block from each stretch of them, so that no pattern in the picture is followed. */
        const int first = (int64_t)i * columns * rows / s->count;
        const int block = first + ff_fractal_scramble(i) % (columns * rows / s->count);

        measure_probe(&s->probes[i], s, s->plane, block % columns * SIDE, block / columns * SIDE);
    }
}

static void probe_plane(Survey *s, int plane)
{
    const int blocks = (s->now[plane].width / SIDE) * (s->now[plane].height / SIDE);
    const int count  = FFMIN(blocks, plane ? MAX_PROBES / 4 : MAX_PROBES);

    s->plane = plane;
    s->count = count;
    ff_fractal_run(s->kernels->work->jobs, measure_probes, s,
                   (count + JOB_PROBES - 1) / JOB_PROBES);
    s->count = 0;
    for (int i = 0; i < count; i++)
        if (!s->probes[i].is_clean)
            s->probes[s->count++] = s->probes[i];
}

/** @param knot -1 for all */
static int belongs(const Probe *probe, int knot)
{
    return knot < 0 || knot == ((probe->luma.sum >> 6) + 2048 + 256) >> 9;
}

static int is_plain(const Probe *probe, int amount)
{
    return probe->is_new && abs(probe->amount - amount) <= SPREAD;
}

/** @return the grain's amount in the blocks nearest to a knot, or 0 if they show none */
static int estimate(const Survey *s, int knot)
{
    enum {
        BIN = 8
    };
    uint16_t histogram[17 * 256 / BIN] = { 0 };
    int count = 0, plain = 0, amount = 0;

    for (const Probe *p = s->probes; p < s->probes + s->count; p++) {
        histogram[av_clip(p->amount / BIN, 0, FF_ARRAY_ELEMS(histogram) - 1)] += belongs(p, knot);
        count += belongs(p, knot);
    }
    for (int below = histogram[0]; below * QUANTILE < count; below += histogram[amount / BIN])
        amount += BIN;
    amount += BIN / 2 + QUANTILE_BIAS;
    for (const Probe *p = s->probes; p < s->probes + s->count; p++)
        plain += belongs(p, knot) && is_plain(p, amount);
    return plain >= MIN_PLAIN && plain * PLAIN_SHARE >= count ? amount : 0;
}

static int find_spectrum(const Survey *s, int amount, int before)
{
    int64_t fine = 0, wide = 0;

    for (const Probe *p = s->probes; p < s->probes + s->count; p++) {
        if (is_plain(p, amount)) {
            fine += (int64_t)p->fine * p->fine;
            wide += (int64_t)p->wide * p->wide;
        }
    }
    return ff_fractal_match_spectrum(fine, wide, before);
}

static int amount_to_strength(int amount, int spectrum)
{
    const int gain = ff_fractal_exp2(256 * amount) * 1024 / ff_fractal_noise_detail(spectrum);

    return av_clip((ff_fractal_log2_chord(av_clip(gain, 1, 1 << 20)) + STRENGTH / 2) / STRENGTH -
                       24,
                   1, FRACTAL_MAX_STRENGTH);
}

/** A knot without an estimate of its own takes the nearest. */
static void fit_curve(FractalTextureModel *m, const Survey *s, int overall)
{
    const int level = amount_to_strength(overall, m->spectra[0]);
    int amounts[KNOTS], strengths[KNOTS], is_flat = 1;

    for (int i = 0; i < KNOTS; i++)
        amounts[i] = estimate(s, i);
    for (int i = 0; i < KNOTS; i++) {
        int amount = 0;

        for (int away = 0; away < KNOTS && !amount; away++)
            if (!(amount = amounts[FFMAX(i - away, 0)]))
                amount = amounts[FFMIN(i + away, KNOTS - 1)];
        strengths[i] =
            amount ? amount_to_strength(FFMIN(amount, overall + MAX_BEND), m->spectra[0]) : level;
        is_flat &= abs(strengths[i] - level) <= 1;
    }
    m->strengths[0] = is_flat ? level : strengths[0];
    for (int i = 0; i < KNOTS && !is_flat; i++)
        m->curve[i] = strengths[i] - strengths[0];
}

/** Chroma's grain follows luma's curve, so that is taken out of its amounts first. */
static void measure_chroma(FractalTextureModel *m, Survey *s, int plane, int before)
{
    int amount;

    probe_plane(s, plane);
    if (estimate(s, -1) < log_amount(MIN_KEPT))
        return;
    for (Probe *p = s->probes; p < s->probes + s->count; p++)
        p->amount -= STRENGTH * ff_fractal_curve_at(m, p->luma);
    if (!(amount = estimate(s, -1)))
        return;
    if (!m->spectra[1])
        m->spectra[1] = find_spectrum(s, amount, before);
    m->strengths[plane] = amount_to_strength(amount, m->spectra[1]);
}

static int nearly_agree(const FractalTextureModel *a, const FractalTextureModel *b)
{
    int drift = 0;

    if (memcmp(a->spectra, b->spectra, sizeof(a->spectra)) != 0)
        return 0;
    for (int p = 0; p < FRACTAL_TEXTURE_PLANES; p++) {
        if (!a->strengths[p] != !b->strengths[p])
            return 0;
        for (int i = 0; i < KNOTS && a->strengths[p]; i++)
            drift =
                FFMAX(drift, abs(a->strengths[p] + a->curve[i] - b->strengths[p] - b->curve[i]));
    }
    return drift <= 2;
}

static int find_frozen(FractalGrain *grain, const Survey *s, int amount)
{
    const FractalPlane *now = s->now, *before = s->before;
    const int columns    = ff_fractal_count_nodes(now->width);
    const int rows       = ff_fractal_count_nodes(now->height);
    const uint64_t least = ff_fractal_exp2(512 * amount) * 2 * SIDE * SIDE / FROZEN_SHARE;

    av_fast_malloc(&grain->frozen, &grain->frozen_size, (size_t)columns * rows);
    if (!grain->frozen)
        return AVERROR(ENOMEM);
    for (int i = 0; i < columns * rows; i++) {
        const int x = av_clip(i % columns * SIDE - SIDE / 2, 0, now->width - SIDE);
        const int y = av_clip(i / columns * SIDE - SIDE / 2, 0, now->height - SIDE);

        grain->frozen[i] = s->kernels->dsp->sse(ff_fractal_at(now, x, y, 0), now->stride,
                                                ff_fractal_at(before, x, y, 0), before->stride,
                                                SIDE, SIDE) < least;
    }
    return 0;
}

int ff_fractal_measure_grain(FractalGrain *grain, const FractalKernels *kernels,
                             const FractalFormat *format, const FractalPlane *now,
                             const FractalPlane *before, const FractalFlow *flow)
{
    const FractalTextureModel old = grain->model;
    FractalTextureModel *model    = &grain->model;
    Survey *s                     = av_malloc(sizeof(*s));
    int amount, ret = 0;

    if (!s)
        return AVERROR(ENOMEM);
    *s     = (Survey){ kernels, format, now, before, flow };
    *model = (FractalTextureModel){ 0 };
    probe_plane(s, 0);
    amount = estimate(s, -1);
    if (amount >= log_amount(old.strengths[0] ? MIN_KEPT : MIN_DETAIL) &&
        (ret = find_frozen(grain, s, amount)) >= 0) {
        model->spectra[0] = find_spectrum(s, amount, old.spectra[0]);
        fit_curve(model, s, amount);
        for (int p = 1; p < FFMIN(ff_fractal_nb_planes(format), FRACTAL_TEXTURE_PLANES); p++)
            measure_chroma(model, s, p, old.spectra[1]);
        if (nearly_agree(model, &old))
            *model = old;
    }
    av_free(s);
    return ret;
}
