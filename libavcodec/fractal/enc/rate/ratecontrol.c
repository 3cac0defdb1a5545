/*
 * Rate control: quantisers from a bit rate and a buffer
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/enc/port.h"

#include "libavcodec/fractal/syntax/log2.h"

#include "ratecontrol.h"

#define SECOND          ((int64_t)AV_TIME_BASE)
#define HALVING_CRF     (5 * 256)              ///< this much more halves the size of typical video
#define KEY_HALVING_CRF (8 * 256)              ///< and this much that of a key frame
#define COST_SCALE      (8 * FRACTAL_LOG2_ONE) ///< keeps the costs of tiny frames above 1

/*
 * One pass makes up for a surplus or a debt over a horizon, which is a share of
 * the time so far. Longer gives steadier quality, shorter a more exact rate.
 */
#define HORIZON_SHARE 6
#define MIN_HORIZON   SECOND
#define MAX_HORIZON   (8 * SECOND)
#define MIN_FRAMES    16 ///< in the horizon, at low frame rates

/* With a queue estimate, the horizon reaches past the queue by the time so far, within these. */
#define MIN_BEYOND (2 * SECOND)
#define MAX_BEYOND (10 * SECOND)

/*
 * A key frame's bits are a loan, whose term is this many times as long as
 * they would last. Longer gives steadier quality, shorter a more exact rate in short clips.
 */
#define LOAN_TERM 4
#define MAX_LOAN  (5 * SECOND / 2) ///< of bits, on a guess that the picture will last

/*
 * When the base falls, the next inter frames must also refine ("touch up") the unchanged parts that
 * they copy. That costs once about what the finer base would add to a key frame. Soon after a key
 * frame, whose size was a guess, those bits are added to the loan. Later they must come from a
 * surplus.
 */
#define TOUCH_UP_FRAMES 32 ///< that may borrow; with more, any large frame passes for a touch-up
#define SURPLUS_STEPS   8  ///< frames over which a surplus is spent; fewer overshoot

/*
 * Without a lookahead, a key frame gets the bits of KEY_FRAMES frames. If that leaves it coarser
 * than NOISY_CRF it gets more: at such a crf inter frames code no noise, and so need few bits.
 */
#define KEY_FRAMES 8
#define NOISY_CRF  (20 * 256)

#define LEVELLING_SHARE 2 ///< levelling may take one part in so many of the recent bits

#define LEAST_PICTURE_BITS 256LL ///< headers, checksum and skips, at the coarsest quantiser

#define FAR_OFF     3         ///< a picture over this many times its aim is coded again
#define MAX_FALL    (3 * 256) ///< in one step, since coarse frames predict finer ones badly
#define PASS_MEMORY 8         ///< the correction of the first pass spans 1/8 of the stream
#define SMALL_DEBT  16        ///< one part in so many of the stream's bits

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

/** Decay a running sum whose window is about memory, before part is added to it. */
static int64_t decay(int64_t sum, int64_t part, int64_t memory)
{
    return av_rescale(sum, memory, av_sat_add64(memory, part));
}

static int64_t refill(const FractalSettings *s, int64_t fill, int64_t gap)
{
    return FFMIN(fill + bits_in(gap, s->max_rate), s->buffer_size);
}

/**
 * Predict the stream's size at one base, with each frame limited to what the buffer holds.
 *
 * @param keep write the limited sizes into the records
 */
static int64_t simulate(FractalRate *r, int base, int keep)
{
    const FractalSettings *s = r->settings;
    int64_t fill = s->initial_fill, total = 0;

    for (int i = 0; i < r->nb_records; i++) {
        FractalPassRecord *record = &r->records[i];
        int64_t bits              = bits_of(ff_fractal_cost_of(record->bits, record->crf), base);

        fill = refill(s, fill, record->gap);
        bits = FFMIN(bits, fill);
        fill -= bits;
        total = av_sat_add64(total, bits);
        if (keep)
            *record = (FractalPassRecord){ base, bits, record->gap };
    }
    return total;
}

/**
 * Lower the recorded sizes of frames that the buffer will limit, so that other frames get their
 * bits. Bisection finds the base at which the limited sizes meet the budget.
 */
static void allow_for_buffer(FractalRate *r)
{
    int fine = r->settings->min_crf, coarse = r->settings->max_crf;

    while (coarse - fine > 16) {
        const int middle = fine + (coarse - fine) / 2;

        /* Aim 1/64 under, since a rate equal to -maxrate is reached only at the finest base. */
        if (simulate(r, middle, 0) > r->budget - r->budget / 64)
            fine = middle;
        else
            coarse = middle;
    }
    simulate(r, coarse, 1);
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
    *r = (FractalRate){
        .settings = s, .crf = s->crf, .base = s->crf, .wanted_base = s->crf, .fill = s->initial_fill
    };
    if (!s->second_pass)
        return 0;
    if ((r->nb_records = ff_fractal_read_stats(&r->records, s)) < 0)
        return r->nb_records;
    for (int i = 0; i < r->nb_records; i++)
        r->budget = av_sat_add64(r->budget, bits_in(r->records[i].gap, s->bit_rate));
    if (s->max_rate)
        allow_for_buffer(r);
    r->total_cost = r->later_cost = recorded_cost(r, 0, r->nb_records);
    r->predicted = r->found = r->total_cost / PASS_MEMORY;
    return 0;
}

av_cold void ff_fractal_rate_free(FractalRate *r)
{
    av_freep(&r->records);
}

void ff_fractal_rate_set_spare_bits(FractalRate *r, int bits)
{
    const int change = r->settings->crf - 6 * 256 * bits - r->crf;

    r->crf += change;
    /* A bit rate's base follows the sizes, once there are any. */
    if (r->settings->bit_rate && r->frames)
        return;
    r->base += change;
    r->wanted_base += change;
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

static int64_t mean_gap(const FractalRate *r, const FractalRateInput *input)
{
    return (r->time + input->time) / (r->frames + input->frames);
}

/** The time between key frames, up to MAX_BEYOND. */
static int64_t key_time(const FractalRate *r, const FractalRateInput *input)
{
    return FFMIN(r->settings->key_interval * FFMIN(mean_gap(r, input), MAX_BEYOND), MAX_BEYOND);
}

/** What the last key frame would take at another base. */
static int64_t key_bits(const FractalRate *r, int base)
{
    const int gain = (int64_t)(r->key_base - base) * FRACTAL_LOG2_ONE / KEY_HALVING_CRF;

    return r->key_bits ? ff_fractal_exp2(ff_fractal_log2(r->key_bits) + gain) : 0;
}

/** The predicted size of the next key frame. */
static int64_t next_key_bits(const FractalRate *r)
{
    const FractalSettings *s = r->settings;

    return FFMIN(key_bits(r, r->wanted_base),
                 s->max_rate ? s->buffer_size : bits_in(MAX_BEYOND, s->bit_rate));
}

/** The time over which a key frame's bits are repaid. */
static int64_t loan_term(const FractalRate *r, const FractalRateInput *input)
{
    const int64_t rate = r->settings->bit_rate;
    const int64_t loan = FFMIN(FFMAX(r->loan, next_key_bits(r)), bits_in(MAX_BEYOND, rate));

    return FFMIN(av_rescale(loan, LOAN_TERM * SECOND, rate), key_time(r, input));
}

/**
 * The time over which a surplus or a debt is evened out. It is at least half the loan's term: where
 * key frames are large, inter frames mostly copy them, and a quick change of the base would hardly
 * change the rate.
 */
static int64_t horizon(const FractalRate *r, const FractalRateInput *input)
{
    const int64_t least = FFMAX(MIN_HORIZON, loan_term(r, input) / 2);

    return FFMAX3(av_clip64(r->time / HORIZON_SHARE, least, MAX_HORIZON),
                  MIN_FRAMES * mean_gap(r, input), 2 * input->time);
}

/** The rate that would cancel the surplus or debt over the horizon, not counting the loan. */
static int64_t wanted_rate(const FractalRate *r, const FractalRateInput *input)
{
    const int64_t rate = r->settings->bit_rate, time = horizon(r, input);
    const int64_t span = bits_in(time, rate);
    const int64_t debt = av_clip64(r->bits - r->loan - bits_in(r->time, rate), -span, span * 3 / 4);

    return FFMAX(rate - debt / time * SECOND - debt % time * SECOND / time, 1);
}

/** The part of future key frames' cost that falls to a time, if it is spread evenly. */
static int64_t key_share(const FractalRate *r, const FractalRateInput *input, int64_t cost,
                         int64_t time)
{
    return av_rescale(cost, time / r->settings->key_interval, mean_gap(r, input));
}

/**
 * How much of a key frame's cost to save from now until a time later. Half of each key frame is
 * saved before it, and half repaid after it.
 *
 * @param phase frames since the last key frame
 */
static int64_t key_savings(const FractalRate *r, const FractalRateInput *input, int64_t cost,
                           int64_t phase, int64_t time)
{
    time += (phase - r->settings->key_interval / 2) * FFMIN(mean_gap(r, input), SECOND);
    return key_share(r, input, cost, FFMAX(time, 0));
}

/** The bits for each second that pay off the loan and save up for the next key frame. */
static int64_t instalments(const FractalRate *r, const FractalRateInput *input)
{
    const FractalSettings *s = r->settings;
    const int64_t term       = FFMAX(loan_term(r, input), horizon(r, input));
    const int64_t due = r->loan + key_savings(r, input, next_key_bits(r), r->since_key, term);

    return av_clip64(av_rescale(due, SECOND, term), -s->bit_rate, s->bit_rate - s->bit_rate / 8);
}

/** The rate that is left for inter frames after the instalments. */
static int64_t inter_rate(const FractalRate *r, const FractalRateInput *input)
{
    const int64_t rate = wanted_rate(r, input);

    return FFMAX(rate - instalments(r, input), rate / 8 + 1);
}

/** The base at which frames like the recent ones come to a bit rate. */
static int base_at_rate(const FractalRate *r, int64_t bit_rate)
{
    return base_for(ff_fractal_log2(r->recent_cost), bits_in(r->recent_time, bit_rate));
}

/** An estimate, scaled by actual over estimated cost for its rank, or the nearest lower one. */
static int64_t likely_cost(const FractalRate *r, const FractalFrameEstimate *p)
{
    int rank = p->rank;

    while (rank && !r->estimated[rank])
        rank--;
    return r->estimated[rank] ? av_rescale(p->cost, r->actual[rank], r->estimated[rank]) : p->cost;
}

/** The base that leaves just a given debt at the horizon, if later frames are like the queue's. */
static int planned_base(const FractalRate *r, const FractalRateInput *input, int64_t excused)
{
    const FractalSettings *s      = r->settings;
    const FractalQueueEstimate *o = input->estimate;
    const int64_t gap             = mean_gap(r, input);
    const int64_t least           = FFMAX3(MIN_BEYOND, loan_term(r, input), MIN_FRAMES * gap);
    const int64_t beyond          = o->ends ? 0 : FFMAX(FFMIN(r->time, MAX_BEYOND), least);
    int64_t costs[2] = { 0 }, time = 0, span, cost, debt;
    int64_t key = r->key_bits ? ff_fractal_cost_of(r->key_bits, r->key_base) : 0;

    for (const FractalFrameEstimate *p = o->frames; p < o->frames + o->count; p++) {
        costs[!p->rank] = av_sat_add64(costs[!p->rank], likely_cost(r, p));
        time += p->cost ? p->gap : 0;
        if (p->cost && !p->rank)
            key = likely_cost(r, p);
    }
    cost = av_sat_add64(costs[0], costs[1]);
    cost = av_sat_add64(
        cost, av_rescale(av_sat_add64(costs[0], r->recent_cost), beyond, time + r->recent_time));
    if (!o->ends)
        cost = av_sat_add64(cost, key_savings(r, input, key, o->phase, beyond));
    span = bits_in(time + beyond, s->bit_rate);
    /* Dips come in bursts, so expect levelling to go on at half its recent rate. At the
     * stream's end there would be no time left to spend what it did not take. */
    if (!o->ends)
        span -=
            FFMIN(av_rescale(r->recent_levelling, time + beyond, 2 * FFMAX(r->recent_time, SECOND)),
                  span / LEVELLING_SHARE);
    debt = av_clip64(r->bits - excused - bits_in(r->time, s->bit_rate), -span, span * 3 / 4);
    return base_for(ff_fractal_log2(cost), span - debt);
}

/** The part of a second pass's budget that falls to the frames still to come. */
static int64_t later_share(const FractalRate *r)
{
    return av_rescale(r->budget, r->later_cost, r->total_cost + 1);
}

/** The base that leaves just a given debt at the stream's end, by the first pass. */
static int second_pass_base(const FractalRate *r, int64_t excused)
{

    return base_for(ff_fractal_log2(r->later_cost) + ff_fractal_log2(r->found) -
                        ff_fractal_log2(r->predicted),
                    FFMAX(r->budget + excused - r->bits, later_share(r) / 4));
}

/**
 * The coarsest base with which to reach a known end. A small debt may stay, since it would make the
 * last frames very coarse.
 */
static int highest_base(const FractalRate *r, const FractalRateInput *input)
{
    if (r->settings->second_pass)
        return FFMAX(r->wanted_base + MAX_FALL, second_pass_base(r, r->budget / SMALL_DEBT));
    return FFMAX(r->wanted_base + 2 * MAX_FALL, planned_base(r, input, r->bits / SMALL_DEBT));
}

/** The finest base to step to. In a second pass, only a small surplus may stay unspent for that. */
static int lowest_base(const FractalRate *r, const FractalRateInput *input)
{
    const int steps = input->estimate && input->steers && !input->estimate->ends ? 3 : 1;
    const int base  = r->wanted_base - steps * MAX_FALL;

    return r->settings->second_pass ? FFMIN(base, second_pass_base(r, -r->budget / SMALL_DEBT))
                                    : base;
}

/** Whether the buffer keeps a margin throughout the queue estimate, and is then about half full. */
static int buffer_holds(const FractalRate *r, const FractalQueueEstimate *o, int base)
{
    const FractalSettings *s         = r->settings;
    int64_t costs[FRACTAL_MAX_QUEUE] = { 0 }, fill = r->fill;

    for (const FractalFrameEstimate *p = o->frames; p < o->frames + o->count; p++)
        costs[p->packet] = av_sat_add64(costs[p->packet], likely_cost(r, p));
    for (int i = 0; i < o->count; i++) {
        const int64_t there = i ? refill(s, fill, o->frames[i].gap) : fill;

        fill = there - (costs[i] ? bits_of(costs[i], base) : 0);
        if (fill < there / 8)
            return 0;
    }
    return o->ends || fill >= FFMIN(s->buffer_size / 2, r->fill);
}

/** Whether a bit rate is to be kept with nothing known of later frames. */
static int lacks_lookahead(const FractalRate *r, const FractalRateInput *input)
{
    return r->settings->bit_rate && !r->settings->second_pass && !input->estimate;
}

/** Whether the base still comes from the last key frame's guessed size. */
static int may_borrow(const FractalRate *r)
{
    return r->frames < r->guessed_until;
}

/** The finest base for which the bits of a touch-up are available now. */
static int affordable_base(const FractalRate *r, const FractalRateInput *input)
{
    const FractalSettings *s = r->settings;
    const int64_t surplus    = bits_in(r->time, s->bit_rate) + r->loan - r->bits;
    const int64_t key        = key_bits(r, r->wanted_base);
    int64_t spare = bits_in(mean_gap(r, input), s->bit_rate) + FFMAX(surplus, 0) / SURPLUS_STEPS;

    if (may_borrow(r)) {
        const int64_t term = FFMAX(loan_term(r, input), horizon(r, input));
        const int64_t spent =
            bits_of(av_rescale(r->recent_cost, term, r->recent_time), r->wanted_base);
        const int64_t most = bits_in(MAX_LOAN, s->bit_rate) - r->loan;

        spare = FFMAX(spare, FFMIN(bits_in(term, inter_rate(r, input)) - spent, most));
    }
    return r->wanted_base - (int64_t)(ff_fractal_log2(key + spare) - ff_fractal_log2(key)) *
                                KEY_HALVING_CRF / FRACTAL_LOG2_ONE;
}

/** Add the cost of touching up to a finer base to the loan. */
static void borrow_for_touch_up(FractalRate *r, int base)
{
    const int64_t bits = FFMAX(key_bits(r, base) - key_bits(r, r->wanted_base), 0);

    r->touch_up += bits;
    r->loan += bits;
}

/**
 * Take an inter frame's instalment, and the unused part of a touch-up, off the loan.
 *
 * @return how many of its bits went into touching up, and so will not recur
 */
static int64_t repay(FractalRate *r, const FractalRateInput *input, int base, int64_t bits)
{
    const int64_t usual =
        bits_of(av_rescale(r->recent_cost, input->time, r->recent_time + 1), base);
    const int64_t used   = av_clip64(bits - usual, 0, r->touch_up);
    const int64_t spared = (r->touch_up - used + TOUCH_UP_FRAMES - 1) / TOUCH_UP_FRAMES;

    r->loan -= spared + av_rescale(instalments(r, input), input->time, SECOND);
    r->touch_up -= used + spared;
    return used;
}

static int choose_base(const FractalRate *r, const FractalRateInput *input)
{
    const FractalSettings *s = r->settings;
    int base;

    if (!s->bit_rate)
        return r->crf;
    if (s->second_pass)
        base = second_pass_base(r, 0);
    else if (input->estimate)
        base = planned_base(r, input, 0);
    else
        base = base_at_rate(r, inter_rate(r, input));
    if (r->frames && (s->second_pass || (input->estimate && input->estimate->ends)))
        base = FFMIN(base, highest_base(r, input));
    if (r->frames)
        base = FFMAX(base, lowest_base(r, input));
    if (lacks_lookahead(r, input) && r->key_bits)
        base = FFMAX(base, affordable_base(r, input));
    return av_clip(base, s->min_crf - input->offset, s->max_crf);
}

/** The finest base that steers the buffer towards half full, and lets a group fit. */
static int buffered_base(const FractalRate *r, const FractalRateInput *input)
{
    const FractalSettings *s = r->settings;
    const int64_t steady =
        av_rescale(s->max_rate, FFMAX(2 * r->fill, s->buffer_size / 4), s->buffer_size);
    const int64_t burst = av_rescale(r->fill - r->fill / 8, SECOND, input->time);

    return base_at_rate(r, FFMIN(steady, burst));
}

void ff_fractal_rate_steer(FractalRate *r, const FractalRateInput *input)
{
    int fine = choose_base(r, input), coarse = r->settings->max_crf;

    r->base = r->next_base = fine;
    if (!r->settings->max_rate || buffer_holds(r, input->estimate, fine))
        return;
    while (coarse - fine > 16) {
        const int middle = fine + (coarse - fine) / 2;

        if (buffer_holds(r, input->estimate, middle))
            coarse = middle;
        else
            fine = middle;
    }
    r->base = coarse;
}

int ff_fractal_rate_wants_shorter(const FractalRate *r, const FractalRateInput *input, int64_t bits)
{
    const FractalSettings *s = r->settings;

    if (!s->max_rate || input->frames == 1 || bits_in(input->time, s->max_rate) <= s->buffer_size)
        return 0;
    if (!bits && s->bit_rate)
        bits = bits_in(input->time, s->bit_rate);
    else if (!bits && r->recent_time)
        bits = bits_of(av_rescale(r->recent_cost, input->time, r->recent_time), r->wanted_base);
    return bits > r->fill;
}

/** Without a lookahead the base may be far off, or the scene new. Limit the picture's size. */
static void plan_without_lookahead(const FractalRate *r, const FractalRateInput *input,
                                   FractalPlan *plan)
{
    const FractalSettings *s = r->settings;
    const int64_t rate = wanted_rate(r, input), gap = mean_gap(r, input);
    const int64_t time     = FFMAX(input->time, gap * input->frames);
    const int64_t interval = key_time(r, input);
    const int share        = FFMIN(KEY_FRAMES, (s->key_interval + 1) / 2);

    plan->aim = plan->most = bits_in(s->cube ? time : time + (share - 1) * gap, rate);
    plan->limit            = FAR_OFF * plan->aim + (input->is_key ? 0 : r->touch_up);
    if (input->is_key) {
        const int64_t usual   = FAR_OFF * key_bits(r, r->base);
        const int64_t largest = FFMAX(plan->limit, bits_in(interval * 3 / 4, s->bit_rate));

        plan->most  = FFMAX(plan->aim, bits_in(FFMIN(interval / 2, MAX_LOAN), rate));
        plan->limit = av_clip64(usual, plan->limit, largest);
        if (usual >= largest)
            plan->aim = plan->most = largest;
    }
    if (!r->frames) {
        plan->crf   = input->is_key ? av_clip(NOISY_CRF, s->min_crf, s->max_crf) : FRACTAL_UNSET;
        plan->limit = 0;
    }
}

int64_t ff_fractal_rate_aim(const FractalPlan *plan, int crf, int64_t bits)
{
    const int noisy =
        ff_fractal_log2(bits) + (crf - NOISY_CRF) * (FRACTAL_LOG2_ONE / KEY_HALVING_CRF);

    /*
     * Go three fifths of the way from the aim to the size at NOISY_CRF, on a log scale. More suits
     * a still scene, and less one with motion.
     */
    return av_clip64(ff_fractal_exp2((2 * ff_fractal_log2(plan->aim) + 3 * noisy) / 5), plan->aim,
                     plan->most);
}

/** What a hidden picture must leave in the buffer for the rest of its packet. */
static int64_t room_for_followers(const FractalRate *r, const FractalRateInput *input)
{
    return input->followers ? FFMAX(r->fill / 4, input->followers * LEAST_PICTURE_BITS) : 0;
}

int ff_fractal_rate_plan(FractalRate *r, const FractalRateInput *input, FractalPlan *plan)
{
    const FractalSettings *s = r->settings;

    if (s->second_pass && input->number + input->frames > r->nb_records) {
        av_log(s->log, AV_LOG_ERROR, "The first pass had only %d frames, and this one has more\n",
               r->nb_records);
        return AVERROR(EINVAL);
    }
    if (input->estimate && input->steers) {
        r->wanted_base = r->next_base;
    } else if (input->steers) {
        r->base = choose_base(r, input);
        if (may_borrow(r) && !input->is_key)
            borrow_for_touch_up(r, r->base);
        r->wanted_base = r->base;
        if (s->max_rate && r->recent_time)
            r->base = FFMAX(r->base, buffered_base(r, input));
    }
    *plan = (FractalPlan){
        .crf   = av_clip(r->base + input->offset, s->min_crf, s->max_crf),
        .limit = INT64_MAX,
        .room  = s->max_rate ? r->fill - room_for_followers(r, input) : INT64_MAX,
    };
    if (lacks_lookahead(r, input))
        plan_without_lookahead(r, input, plan);
    return 0;
}

static void learn_against_first_pass(FractalRate *r, const FractalRateInput *input, int64_t bits)
{
    const int64_t predicted = recorded_cost(r, input->number, input->frames);
    const int64_t memory    = r->total_cost / PASS_MEMORY + 1;

    r->later_cost -= FFMIN(predicted, r->later_cost);
    r->predicted = av_sat_add64(decay(r->predicted, predicted, memory), predicted);
    r->found =
        av_sat_add64(decay(r->found, predicted, memory), ff_fractal_cost_of(bits, r->wanted_base));
}

void ff_fractal_rate_compare(FractalRate *r, const FractalRateInput *input, int crf, int64_t bits)
{
    const FractalFrameEstimate *p = input->own_estimate;
    const int64_t cost            = ff_fractal_cost_of(bits, crf - input->offset);
    const int shift               = 1 + p->rank; // a longer memory for ranks that have more frames

    r->estimated[p->rank] =
        av_sat_add64(r->estimated[p->rank] - (r->estimated[p->rank] >> shift), p->cost);
    r->actual[p->rank] = av_sat_add64(r->actual[p->rank] - (r->actual[p->rank] >> shift),
                                      av_clip64(cost, p->cost / 8, p->cost * 8));
}

/** Whether a second pass has left the frames still to come less than half their share. */
static int is_overspent(const FractalRate *r)
{
    return r->settings->second_pass && r->bits + later_share(r) / 2 > r->budget;
}

int ff_fractal_rate_may_level(const FractalRate *r)
{
    return !is_overspent(r) &&
           LEVELLING_SHARE * r->recent_levelling < bits_in(MIN_BEYOND, r->settings->bit_rate);
}

void ff_fractal_rate_add_levelling(FractalRate *r, int64_t bits)
{
    r->bits += bits;
    r->recent_levelling += bits;
}

/** How long frames count as recent. */
static int64_t memory_time(const FractalRate *r, const FractalRateInput *input)
{
    const FractalSettings *s = r->settings;
    int64_t time;

    if (input->estimate)
        return MIN_BEYOND;
    time = s->bit_rate ? horizon(r, input) : MIN_HORIZON;
    /* The model must adapt within the buffer's duration. */
    if (s->max_rate)
        time = av_clip64(av_rescale(s->buffer_size, SECOND, s->max_rate), MIN_HORIZON, time);
    return time / 2;
}

void ff_fractal_rate_learn(FractalRate *r, const FractalRateInput *input, int crf, int64_t bits,
                           int reset)
{
    const FractalSettings *s = r->settings;
    const int base           = crf - input->offset;
    int64_t lasting          = bits;

    if (s->second_pass)
        learn_against_first_pass(r, input, bits);
    if (input->estimate)
        ff_fractal_rate_compare(r, input, crf, bits);
    if (lacks_lookahead(r, input) && input->is_key) {
        r->loan += bits - r->touch_up;
        r->touch_up = 0;
    } else if (lacks_lookahead(r, input)) {
        lasting -= repay(r, input, base, bits);
    }
    if (input->is_key) {
        r->key_bits  = bits;
        r->key_base  = base;
        r->since_key = 0;
    }
    reset &= !input->estimate;
    if (reset) {
        r->base = r->wanted_base = base;
        r->recent_cost = r->recent_time = 0;
        r->guessed_until                = input->is_key ? r->frames + TOUCH_UP_FRAMES + 1 : 0;
    }
    if (reset && !s->cube && s->key_interval > 1) {
        /* Start the recent sums as if this base gave just the rate. */
        r->recent_time = KEY_FRAMES / 2 * mean_gap(r, input);
        r->recent_cost =
            ff_fractal_cost_of(bits_in(r->recent_time, s->bit_rate - instalments(r, input)), base);
    } else if (!input->is_key) {
        const int64_t memory = memory_time(r, input);

        r->recent_cost      = av_sat_add64(decay(r->recent_cost, input->time, memory),
                                           ff_fractal_cost_of(lasting, base));
        r->recent_time      = decay(r->recent_time, input->time, memory) + input->time;
        r->recent_levelling = decay(r->recent_levelling, input->time, memory);
    }
    r->frames += input->frames;
    r->since_key += input->frames;
    r->time += input->time;
    r->bits += bits;
}
