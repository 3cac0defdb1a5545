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
    (1 + FRACTAL_TEMPORAL_LAYERS) ///< classes of picture: key frames, then each temporal layer

/** The lookahead's estimate for a frame in the queue. */
typedef struct FractalFrameEstimate {
    int64_t cost; ///< see FractalRate; 0 if the frame is coded already
    int64_t gap;
    int rank;
    int packet; ///< index of the frame whose packet will carry it
} FractalFrameEstimate;

typedef struct FractalQueueEstimate {
    FractalFrameEstimate frames[FRACTAL_MAX_QUEUE];
    int count;
    int phase; ///< frames from the last key frame to the end of the queue
    int ends;  ///< the stream ends with these frames
} FractalQueueEstimate;

/**
 * Rate control moves one value, the base crf. Each picture is coded at the base plus an offset from
 * propagation. A frame's cost is its size scaled to a base of 0, so that frames coded at different
 * bases can be added up, and a sum of costs predicts the size at any base.
 *
 * The base is chosen in one of three ways: by the first pass's sizes; by the lookahead's estimates
 * for the queue; or, without a lookahead, by the recent frames' sizes alone. With -maxrate, a model
 * of the decoder's buffer can raise it. Times are in microseconds.
 */
typedef struct FractalRate {
    const FractalSettings *settings;
    int crf;                    ///< that was asked for, less what the samples' spare bits take off
    int base;                   ///< the crf of a key frame now, in 1/256
    int wanted_base;            ///< the base before the buffer raised it
    int next_base;              ///< the next wanted_base, from the queue estimate
    int64_t frames, time, bits; ///< so far
    int64_t recent_cost, recent_time; ///< decaying sums over recent inter frames
    int64_t recent_levelling;         ///< likewise: bits that went into keeping quality level
    int64_t fill;                     ///< bits in the decoder's buffer
    int64_t key_bits;                 ///< size of the last key frame that has inter frames,
    int key_base;                     ///< and its base
    int64_t estimated[FRACTAL_RANKS], actual[FRACTAL_RANKS]; ///< decaying sums of cost

    /* One pass without a queue estimate. */
    int64_t since_key; ///< frames since the last key frame, and that one
    int64_t loan;      ///< key frames' bits that inter frames must still repay; < 0 if saved ahead
    int64_t touch_up;  ///< part of the loan set aside for touching up; see TOUCH_UP_FRAMES
    int64_t guessed_until; ///< before this frame, the base may still be far too coarse

    /* The second pass. */
    FractalPassRecord *records;
    int nb_records;
    int64_t budget;                 ///< bits for the whole stream
    int64_t total_cost, later_cost; ///< of all frames, and of those still to come
    int64_t predicted, found;       ///< decaying sums of cost in each pass
} FractalRate;

/** A picture, as rate control sees it. */
typedef struct FractalRateInput {
    int64_t number; ///< of its first frame
    int frames;
    int64_t time;      ///< the gaps before its frames, added up
    int offset;        ///< of its crf from the base
    int is_key;        ///< it is a key frame, and inter frames follow
    int steers;        ///< the base may change here, at the start of a mini-GOP
    int followers;     ///< at most so many pictures follow in its packet, if it is hidden
    int64_t max_error; ///< luma's squared error beyond which quality would dip; 0 for no limit

    /* NULL if nothing is known of later frames. */
    const FractalQueueEstimate *estimate;
    const FractalFrameEstimate *own_estimate; ///< this picture's entry in it
} FractalRateInput;

/** How to code a picture. Sizes are in bits, and INT64_MAX where there is no limit. */
typedef struct FractalPlan {
    int crf;       ///< of the first attempt, or FRACTAL_UNSET to search for aim at once
    int64_t limit; ///< if that attempt is larger, the picture is coded again
    int64_t aim;   ///< the least size to aim for then
    int64_t most;  ///< the largest; ff_fractal_rate_aim() chooses between them
    int64_t room;  ///< in the buffer
} FractalPlan;

int ff_fractal_rate_init(FractalRate *rate, const FractalSettings *settings);
void ff_fractal_rate_free(FractalRate *rate);

/** Have the crf count from a range that is so many bits narrower than the samples' depth. */
void ff_fractal_rate_set_spare_bits(FractalRate *rate, int bits);

/** Refill the decoder's buffer for the time before a frame. */
void ff_fractal_rate_wait(FractalRate *rate, int64_t gap);

/**
 * Whether a group should be shortened: it does not fit in the buffer, and lasts longer than the
 * buffer takes to fill, so that some of the rate would go unused.
 *
 * @param bits its size, or 0 to estimate that from earlier pictures
 */
int ff_fractal_rate_wants_shorter(const FractalRate *rate, const FractalRateInput *input,
                                  int64_t bits);

/** A size at a base, scaled to a base of 0. */
int64_t ff_fractal_cost_of(int64_t bits, int base);

/** Set the base from the input's queue estimate. Call it before ff_fractal_rate_plan(). */
void ff_fractal_rate_steer(FractalRate *rate, const FractalRateInput *input);

/** Fails if the first pass ended before this picture. */
int ff_fractal_rate_plan(FractalRate *rate, const FractalRateInput *input, FractalPlan *plan);

/** The size for a picture that has to be coded again, given what it took at a crf. */
int64_t ff_fractal_rate_aim(const FractalPlan *plan, int crf, int64_t bits);

/**
 * Update the model with the picture's final size.
 *
 * @param reset it was coded again to the plan's aim, so the recent sizes are discarded
 */
void ff_fractal_rate_learn(FractalRate *rate, const FractalRateInput *input, int crf, int64_t bits,
                           int reset);

/** Whether bits can be spared to code a picture finer than planned, lest quality dip. */
int ff_fractal_rate_may_level(const FractalRate *rate);

/** Count what that added to the picture just learned from. Later frames will likely add as much. */
void ff_fractal_rate_add_levelling(FractalRate *rate, int64_t bits);

/** Update only the correction of the lookahead's estimates. The input must have one. */
void ff_fractal_rate_compare(FractalRate *rate, const FractalRateInput *input, int crf,
                             int64_t bits);

/** Take a packet out of the buffer. */
void ff_fractal_rate_spend(FractalRate *rate, int64_t bits);

#endif /* AVCODEC_FRACTAL_ENC_RATE_RATECONTROL_H */
