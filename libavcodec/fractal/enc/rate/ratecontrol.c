/*
 * Rate control: quantisers from a bit rate and a buffer
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavutil/mathematics.h"
#include "libavutil/mem.h"

#include "libavcodec/fractal/syntax/log2.h"

#include "ratecontrol.h"

#define SECOND      ((int64_t)AV_TIME_BASE)
#define HALVING_CRF (5 * 256)              ///< this much more halves the size of typical video
#define COST_SCALE  (8 * FRACTAL_LOG2_ONE) ///< keeps the costs of tiny frames above 1

/*
 * One pass makes up for a surplus or a debt over a horizon, which is a share of
 * the time so far. Longer gives steadier quality, shorter a more exact rate.
 */
#define HORIZON_SHARE 6
#define MIN_HORIZON   SECOND
#define MAX_HORIZON   (8 * SECOND)
#define MIN_FRAMES    16 ///< in the horizon, at low frame rates

/* With an outlook, the horizon lies beyond that, by as much as has passed but within these. */
#define MIN_BEYOND (2 * SECOND)
#define MAX_BEYOND (10 * SECOND)

#define KEY_FRAMES  8         ///< a first key frame gets the bits of this many frames
#define FAR_OFF     3         ///< times its aim, a picture is coded again rather than paid off
#define MAX_FALL    (3 * 256) ///< of the base at a time: cheap frames say little of finer ones
#define PASS_MEMORY 8 ///< the second pass judges the first by about this fraction of the stream

static int crf_to_log2(int crf)
{
    return (int64_t)crf * FRACTAL_LOG2_ONE / HALVING_CRF + COST_SCALE;
}

int64_t ff_fractal_cost_of(int64_t bits, int base)
{
    return ff_fractal_exp2(ff_fractal_log2(bits) + crf_to_log2(base));
}

static int64_t bits_of(int64_t cost, int base)
{
    return ff_fractal_exp2(ff_fractal_log2(cost) - crf_to_log2(base));
}

/** The base at which a cost, in octaves, comes to a number of bits. */
static int base_for(int cost, int64_t bits)
{
    return (int64_t)(cost - COST_SCALE - ff_fractal_log2(bits)) * HALVING_CRF / FRACTAL_LOG2_ONE;
}

static int64_t bits_in(int64_t time, int64_t bit_rate)
{
    return av_rescale_rnd(time, bit_rate, SECOND, AV_ROUND_DOWN);
}

/** Shrink a sum that remembers about memory, to make room for part. */
static int64_t fade(int64_t sum, int64_t part, int64_t memory)
{
    return av_rescale(sum, memory, av_sat_add64(memory, part));
}

static int64_t refill(const FractalSettings *s, int64_t fill, int64_t gap)
{
    return FFMIN(fill + bits_in(gap, s->max_rate), s->buffer_size);
}

/** The size of the stream at one base, as far as the buffer allows; keep notes it in the records.
 */
static int64_t rehearse(FractalRate *r, int base, int keep)
{
    const FractalSettings *s = r->settings;
    int64_t fill = s->initial_fill, total = 0;

    for (int i = 0; i < r->nb_records; i++) {
        FractalRecord *record = &r->records[i];
        int64_t bits          = bits_of(ff_fractal_cost_of(record->bits, record->crf), base);

        fill = refill(s, fill, record->gap);
        bits = FFMIN(bits, fill);
        fill -= bits;
        total = av_sat_add64(total, bits);
        if (keep)
            *record = (FractalRecord){ base, bits, record->gap };
    }
    return total;
}

/** Count scenes that the buffer will hold back as cheaper, so that the others get their bits. */
static void allow_for_buffer(FractalRate *r)
{
    int fine = r->settings->min_crf, coarse = r->settings->max_crf;

    while (coarse - fine > 16) {
        const int middle = fine + (coarse - fine) / 2;

        /* A rate equal to the most allowed is reached only with the finest base. */
        *(rehearse(r, middle, 0) > r->budget - r->budget / 64 ? &fine : &coarse) = middle;
    }
    rehearse(r, coarse, 1);
}

static int64_t recorded_cost(const FractalRate *r, int64_t first, int count)
{
    int64_t cost = 0;

    for (int64_t i = first; i < first + count; i++)
        cost = av_sat_add64(cost, ff_fractal_cost_of(r->records[i].bits, r->records[i].crf));
    return cost;
}

av_cold int ff_fractal_rate_init(FractalRate *r, const FractalSettings *s)
{
    *r = (FractalRate){ .settings = s, .base = s->crf, .wish = s->crf, .fill = s->initial_fill };
    if (!s->second_pass)
        return 0;
    if ((r->nb_records = ff_fractal_read_stats(&r->records, s)) < 0)
        return r->nb_records;
    for (int i = 0; i < r->nb_records; i++)
        r->budget = av_sat_add64(r->budget, bits_in(r->records[i].gap, s->bit_rate));
    if (s->max_rate)
        allow_for_buffer(r);
    r->total_cost = r->later_cost = recorded_cost(r, 0, r->nb_records);
    r->foreseen = r->found = r->total_cost / PASS_MEMORY;
    return 0;
}

av_cold void ff_fractal_rate_free(FractalRate *r)
{
    av_freep(&r->records);
}

void ff_fractal_rate_wait(FractalRate *r, int64_t gap)
{
    if (r->frames)
        r->fill = refill(r->settings, r->fill, gap);
}

void ff_fractal_rate_spend(FractalRate *r, int64_t bits)
{
    r->fill = FFMAX(r->fill - bits, 0);
}

static int64_t mean_gap(const FractalRate *r, const FractalLoad *load)
{
    return (r->time + load->time) / (r->frames + load->frames);
}

static int64_t horizon(const FractalRate *r, const FractalLoad *load)
{
    return FFMAX3(av_clip64(r->time / HORIZON_SHARE, MIN_HORIZON, MAX_HORIZON),
                  MIN_FRAMES * mean_gap(r, load), 2 * load->time);
}

/** The rate that would bring one pass back to its average over the horizon. */
static int64_t wanted_rate(const FractalRate *r, const FractalLoad *load)
{
    const int64_t rate = r->settings->bit_rate, time = horizon(r, load);
    const int64_t span = bits_in(time, rate);
    const int64_t debt = av_clip64(r->bits - bits_in(r->time, rate), -span, span * 3 / 4);

    return FFMAX(rate - debt / time * SECOND - debt % time * SECOND / time, 1);
}

/** The share of the next key frames that falls to a time, if each frame saves up for them. */
static int64_t key_share(const FractalRate *r, const FractalLoad *load, int64_t cost, int64_t time)
{
    return av_rescale(cost, time / r->settings->key_interval, mean_gap(r, load));
}

/** The base at which frames like the recent ones come to a bit rate. */
static int base_at_rate(const FractalRate *r, const FractalLoad *load, int64_t bit_rate)
{
    const int64_t cost =
        av_sat_add64(r->recent_cost, key_share(r, load, r->key_cost, r->recent_time));

    return base_for(ff_fractal_log2(cost), bits_in(r->recent_time, bit_rate));
}

/** A guess, put right by how those for its rank, or else for the nearest, have turned out. */
static int64_t likely_cost(const FractalRate *r, const FractalProspect *p)
{
    int rank = p->rank;

    while (rank && !r->guessed[rank])
        rank--;
    return r->guessed[rank] ? av_rescale(p->cost, r->taken[rank], r->guessed[rank]) : p->cost;
}

/** The base at which the outlook, and a time like it beyond, leave neither debt nor surplus. */
static int foreseen_base(const FractalRate *r, const FractalLoad *load)
{
    const FractalSettings *s = r->settings;
    const FractalOutlook *o  = load->outlook;
    const int64_t gap        = mean_gap(r, load);
    const int64_t beyond =
        o->ends ? 0 : FFMAX(av_clip64(r->time, MIN_BEYOND, MAX_BEYOND), MIN_FRAMES * gap);
    int64_t costs[2] = { 0 }, time = 0, key = r->key_cost, span, cost, debt;

    for (const FractalProspect *p = o->prospects; p < o->prospects + o->count; p++) {
        costs[!p->rank] = av_sat_add64(costs[!p->rank], likely_cost(r, p));
        time += p->cost ? p->gap : 0;
        if (p->cost && !p->rank)
            key = likely_cost(r, p);
    }
    cost = av_sat_add64(costs[0], costs[1]);
    cost = av_sat_add64(
        cost, av_rescale(av_sat_add64(costs[0], r->recent_cost), beyond, time + r->recent_time));
    /* Half of a key frame is saved up before it, and half is paid off after it. */
    if (!o->ends)
        cost =
            av_sat_add64(cost, key_share(r, load, key,
                                         FFMAX(beyond + av_rescale(o->phase - s->key_interval / 2,
                                                                   FFMIN(gap, SECOND), 1),
                                               0)));
    span = bits_in(time + beyond, s->bit_rate);
    debt = av_clip64(r->bits - bits_in(r->time, s->bit_rate), -span, span * 3 / 4);
    return base_for(ff_fractal_log2(cost), span - debt);
}

/** Whether the buffer keeps a margin throughout the outlook, and is then about half full. */
static int buffer_holds(const FractalRate *r, const FractalOutlook *o, int base)
{
    const FractalSettings *s         = r->settings;
    int64_t costs[FRACTAL_MAX_QUEUE] = { 0 }, fill = r->fill;

    for (const FractalProspect *p = o->prospects; p < o->prospects + o->count; p++)
        costs[p->packet] = av_sat_add64(costs[p->packet], likely_cost(r, p));
    for (int i = 0; i < o->count; i++) {
        const int64_t there = i ? refill(s, fill, o->prospects[i].gap) : fill;

        fill = there - (costs[i] ? bits_of(costs[i], base) : 0);
        if (fill < there / 8)
            return 0;
    }
    return o->ends || fill >= FFMIN(s->buffer_size / 2, r->fill);
}

static int wished_base(const FractalRate *r, const FractalLoad *load)
{
    const FractalSettings *s = r->settings;
    int base;

    if (!s->bit_rate)
        return s->crf;
    if (s->second_pass)
        base = base_for(ff_fractal_log2(r->later_cost) + ff_fractal_log2(r->found) -
                            ff_fractal_log2(r->foreseen),
                        r->budget - r->bits);
    else if (load->outlook)
        base = foreseen_base(r, load);
    else
        base = base_at_rate(r, load, wanted_rate(r, load));
    /* Near the end, a small debt would otherwise ruin the last frames. */
    if (r->frames && (s->second_pass || (load->outlook && load->outlook->ends)))
        base = FFMIN(base, r->wish + MAX_FALL * (s->second_pass ? 1 : 2));
    if (r->frames)
        base = FFMAX(base,
                     r->wish - MAX_FALL *
                                   (load->outlook && load->steers && !load->outlook->ends ? 3 : 1));
    return av_clip(base, s->min_crf - load->offset, s->max_crf);
}

/** The finest base that steers the buffer towards half full, and lets a group fit. */
static int buffered_base(const FractalRate *r, const FractalLoad *load)
{
    const FractalSettings *s = r->settings;
    const int64_t steady =
        av_rescale(s->max_rate, FFMAX(2 * r->fill, s->buffer_size / 4), s->buffer_size);
    const int64_t burst = av_rescale(r->fill - r->fill / 8, SECOND, load->time);

    return base_at_rate(r, load, FFMIN(steady, burst));
}

void ff_fractal_rate_steer(FractalRate *r, const FractalLoad *load)
{
    int fine = wished_base(r, load), coarse = r->settings->max_crf;

    r->base = r->intent = fine;
    if (!r->settings->max_rate || buffer_holds(r, load->outlook, fine))
        return;
    while (coarse - fine > 16) {
        const int middle = fine + (coarse - fine) / 2;

        *(buffer_holds(r, load->outlook, middle) ? &coarse : &fine) = middle;
    }
    r->base = coarse;
}

int ff_fractal_rate_wants_shorter(const FractalRate *r, const FractalLoad *load, int64_t bits)
{
    const FractalSettings *s = r->settings;

    if (!s->max_rate || load->frames == 1 || bits_in(load->time, s->max_rate) <= s->buffer_size)
        return 0;
    if (!bits && s->bit_rate)
        bits = bits_in(load->time, s->bit_rate);
    else if (!bits && r->recent_time)
        bits = bits_of(av_rescale(r->recent_cost, load->time, r->recent_time), r->wish);
    return bits > r->fill;
}

int ff_fractal_rate_plan(FractalRate *r, const FractalLoad *load, FractalPlan *plan)
{
    const FractalSettings *s = r->settings;

    if (s->second_pass && load->number + load->frames > r->nb_records) {
        av_log(s->log, AV_LOG_ERROR, "The first pass had only %d frames, and this one has more\n",
               r->nb_records);
        return AVERROR(EINVAL);
    }
    if (load->outlook && load->steers) {
        r->wish = r->intent;
    } else if (load->steers) {
        r->base = r->wish = wished_base(r, load);
        if (s->max_rate && r->recent_time)
            r->base = FFMAX(r->base, buffered_base(r, load));
    }
    *plan = (FractalPlan){
        .crf   = av_clip(r->base + load->offset, s->min_crf, s->max_crf),
        .limit = INT64_MAX,
        .aim   = INT64_MAX,
        .room  = s->max_rate ? r->fill - load->is_hidden * r->fill / 4 : INT64_MAX,
    };
    if (s->bit_rate && !s->second_pass && !load->outlook) {
        const int64_t rate = wanted_rate(r, load), gap = mean_gap(r, load);
        const int64_t time = FFMAX(load->time, gap * load->frames);
        const int share    = FFMIN(KEY_FRAMES, (s->key_interval + 1) / 2);

        plan->aim   = bits_in(s->cube ? time : time + (share - 1) * gap, rate);
        plan->limit = FFMAX(FAR_OFF * plan->aim, load->leads ? bits_in(horizon(r, load), rate) : 0);
        if (load->leads && r->key_cost)
            plan->aim = plan->limit =
                FFMAX(plan->limit,
                      bits_in(FFMIN(s->key_interval * gap, MAX_BEYOND) * 3 / 4, s->bit_rate));
        if (!r->frames)
            plan->crf = FRACTAL_UNSET;
    }
    return 0;
}

static void learn_against_first_pass(FractalRate *r, const FractalLoad *load, int64_t bits)
{
    const int64_t foreseen = recorded_cost(r, load->number, load->frames);
    const int64_t memory   = r->total_cost / PASS_MEMORY + 1;

    r->later_cost -= FFMIN(foreseen, r->later_cost);
    r->foreseen = av_sat_add64(fade(r->foreseen, foreseen, memory), foreseen);
    r->found    = av_sat_add64(fade(r->found, foreseen, memory), ff_fractal_cost_of(bits, r->wish));
}

void ff_fractal_rate_compare(FractalRate *r, const FractalLoad *load, int crf, int64_t bits)
{
    const FractalProspect *p = load->prospect;
    const int64_t cost       = ff_fractal_cost_of(bits, crf - load->offset);
    const int shift          = 1 + p->rank; // the more there are of a rank, the more are remembered

    r->guessed[p->rank] =
        av_sat_add64(r->guessed[p->rank] - (r->guessed[p->rank] >> shift), p->cost);
    r->taken[p->rank] = av_sat_add64(r->taken[p->rank] - (r->taken[p->rank] >> shift),
                                     av_clip64(cost, p->cost / 8, p->cost * 8));
}

void ff_fractal_rate_learn(FractalRate *r, const FractalLoad *load, int crf, int64_t bits,
                           int reset)
{
    const FractalSettings *s = r->settings;
    const int base           = crf - load->offset;

    if (s->second_pass)
        learn_against_first_pass(r, load, bits);
    if (load->outlook)
        ff_fractal_rate_compare(r, load, crf, bits);
    if (load->leads)
        r->key_cost = ff_fractal_cost_of(bits, base);
    reset &= !load->outlook;
    if (reset) {
        r->base = r->wish = base;
        r->recent_cost = r->recent_time = 0;
    }
    if (reset && !s->cube && s->key_interval > 1) {
        /* Until frames tell otherwise, take it that this base gives the rate. */
        r->recent_time = KEY_FRAMES / 2 * mean_gap(r, load);
        r->recent_cost = ff_fractal_cost_of(bits_in(r->recent_time, s->bit_rate), base);
    } else if (!load->leads) {
        /* A buffer cannot wait for a long memory to catch up. */
        const int64_t memory =
            load->outlook ? MIN_BEYOND : (s->max_rate ? MIN_HORIZON : horizon(r, load)) / 2;

        r->recent_cost =
            av_sat_add64(fade(r->recent_cost, load->time, memory), ff_fractal_cost_of(bits, base));
        r->recent_time = fade(r->recent_time, load->time, memory) + load->time;
    }
    r->frames += load->frames;
    r->time += load->time;
    r->bits += bits;
}
