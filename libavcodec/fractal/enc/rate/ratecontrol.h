/*
 * Rate control: quantisers from a bit rate and a buffer
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ENC_RATE_RATECONTROL_H
#define AVCODEC_FRACTAL_ENC_RATE_RATECONTROL_H

#include "libavcodec/fractal/enc/lookahead/lookahead.h"
#include "stats.h"

#define FRACTAL_RANKS \
    (1 + FRACTAL_TEMPORAL_LAYERS) ///< of pictures: key frames, then each temporal layer

/** A frame that has no packet yet. */
typedef struct FractalFrameEstimate {
    int64_t cost; ///< the lookahead's guess; 0 if it is coded already
    int64_t gap;
    int rank;
    int packet; ///< which frame's will carry it
} FractalFrameEstimate;

typedef struct FractalQueueEstimate {
    FractalFrameEstimate frames[FRACTAL_MAX_QUEUE];
    int count;
    int phase; ///< frames from the last key frame to the one after these
    int ends;  ///< there is no such frame
} FractalQueueEstimate;

/**
 * All frames follow one base crf, each at the offset that its place in the
 * pattern gives it. A frame's cost is its size scaled to a base of 0, so that
 * frames coded at different bases add up. Times are in microseconds.
 */
typedef struct FractalRate {
    const FractalSettings *settings;
    int base;        ///< the crf of a key frame now, in 1/256
    int wanted_base; ///< what it would be without the buffer
    int intent;      ///< what that becomes with the next picture, if it steers by a queue estimate
    int64_t frames, time, bits;       ///< so far
    int64_t recent_cost, recent_time; ///< sums that fade
    int64_t fill;                     ///< bits in the decoder's buffer
    int64_t key_bits;                 ///< of the last key frame that others built on,
    int key_base;                     ///< and its base
    int64_t guessed[FRACTAL_RANKS], taken[FRACTAL_RANKS]; ///< fading sums of cost

    /* One pass without a queue estimate. */
    int64_t since_key; ///< frames, the key frame among them
    int64_t loan;      ///< bits of key frames that others have yet to make up for; < 0 if saved up
    int64_t touch_up;  ///< the part of it that inter frames have yet to spend
    int64_t guessed_until; ///< before this frame, the base may still be far too coarse

    /* The second pass. */
    FractalRecord *records;
    int nb_records;
    int64_t budget;                 ///< bits for the whole stream
    int64_t total_cost, later_cost; ///< of all frames, and of those still to come
    int64_t predicted, found;       ///< fading sums of cost, by the first pass and by this one
} FractalRate;

/** A picture, as rate control sees it. */
typedef struct FractalRateInput {
    int64_t number; ///< of its first frame
    int frames;
    int64_t time;  ///< the gaps before its frames, added up
    int offset;    ///< of its crf from the base
    int leads;     ///< it is a key frame that inter frames will build on
    int steers;    ///< the base may change here without upsetting the pattern
    int is_hidden; ///< other pictures follow in its packet

    /* NULL if nothing is known of later frames. */
    const FractalQueueEstimate *estimate;
    const FractalFrameEstimate *own_estimate; ///< its own
} FractalRateInput;

/** How to code a picture. Sizes are in bits, and INT64_MAX where there is no limit. */
typedef struct FractalPlan {
    int crf;       ///< to try first, or FRACTAL_UNSET to go straight for the aim
    int64_t limit; ///< a larger picture shows that crf was far off,
    int64_t aim;   ///< and should get this size instead,
    int64_t most;  ///< or up to this one: see ff_fractal_rate_aim()
    int64_t room;  ///< in the buffer
} FractalPlan;

int ff_fractal_rate_init(FractalRate *rate, const FractalSettings *settings);
void ff_fractal_rate_free(FractalRate *rate);

/** Let time pass before a frame. */
void ff_fractal_rate_wait(FractalRate *rate, int64_t gap);

/**
 * Whether a group is better cut short: it will not fit, and the buffer would
 * stand full and idle while it is shown.
 *
 * @param bits its size, or 0 to go by the pictures before it
 */
int ff_fractal_rate_wants_shorter(const FractalRate *rate, const FractalRateInput *load,
                                  int64_t bits);

int64_t ff_fractal_cost_of(int64_t bits, int base);

/** Set the base by the load's queue estimate, before it is planned. */
void ff_fractal_rate_steer(FractalRate *rate, const FractalRateInput *load);

/** Fails if the first pass ended before this picture. */
int ff_fractal_rate_plan(FractalRate *rate, const FractalRateInput *load, FractalPlan *plan);

/** The size for a picture that has to be coded again, given what it took at a crf. */
int64_t ff_fractal_rate_aim(const FractalPlan *plan, int crf, int64_t bits);

/**
 * Learn from the picture as it was finally coded.
 *
 * @param reset it was brought to the plan's aim, and the pictures before it are no guide
 */
void ff_fractal_rate_learn(FractalRate *rate, const FractalRateInput *load, int crf, int64_t bits,
                           int reset);

/** Learn no more than how far off the guess of a load with a queue estimate was. */
void ff_fractal_rate_compare(FractalRate *rate, const FractalRateInput *load, int crf,
                             int64_t bits);

/** Take a packet out of the buffer. */
void ff_fractal_rate_spend(FractalRate *rate, int64_t bits);

#endif /* AVCODEC_FRACTAL_ENC_RATE_RATECONTROL_H */
