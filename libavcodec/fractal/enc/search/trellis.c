/*
 * Fractal encoder: trellis-coded quantisation
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "search.h"
#include "trellis.h"

#define FRACTION   8         ///< magnitudes count in 1/256 of the unit here
#define HUGE_ERROR (1 << 20) ///< larger ones are taken for this, so that their squares fit
#define MAX_COST   (1 << 20) ///< of one step; a path that pays it is lost anyway

#define BIAS MAX_COST ///< keeps the cost of a path that starts ahead of all others positive

/* Below these magnitudes, the first level of an odd or an even state never pays. */
#define LEAST_ODD  80
#define LEAST_EVEN 200
#define LEAST_LAST 280 ///< nor does making a coefficient the slice's last

/** What is added to a magnitude before its level is rounded down, in an even and an odd state. */
static const int greedy_rounding[2] = { 180, 340 };

/** What the contexts of a path depend on. */
typedef struct History {
    FractalEnergy energy;
    int top; ///< the diagonal where the path began
} History;

/** The cheapest path into each state. */
typedef struct Paths {
    unsigned alive;              ///< a bit for each state
    int cost[FRACTAL_STATES];    ///< above the best path's
    int history[FRACTAL_STATES]; ///< an index; paths copy theirs only when they fork
    History histories[FRACTAL_STATES];
} Paths;

/** A level worth trying, and the cost of its error. */
typedef struct Option {
    int level, magnitude, cost;
} Option;

/** One coefficient's turn. */
typedef struct Position {
    int diagonal, u, band, place;
    int earlier;          ///< its class, or -1
    Option options[2][2]; ///< for even and odd states
    int nb_options[2];
    int lost; ///< the cost of the error if it is dropped
    /** For each state, a way in: its cost, then the state before plus 1 and the option plus 1. */
    uint32_t arrivals[FRACTAL_STATES];
    int energies[FRACTAL_STATES];
} Position;

static av_always_inline int64_t error_cost(int64_t error, int weight)
{
    error = FFMIN(error, HUGE_ERROR);
    return error * error * weight >> 2 * FRACTION;
}

/** The levels on either side of a value. @return how many */
static av_always_inline int list_options(const FractalTrellis *t, Option options[2], int64_t value,
                                         int odd)
{
    const int below = FFMIN(((value >> FRACTION) + odd) >> 1, FRACTAL_MAX_NUMBER - 1);
    int count       = 0;

    if (!odd && value < LEAST_EVEN)
        return 0;
    for (int level = FFMAX(below, 1); level <= below + 1; level++) {
        const int magnitude = magnitude_of(odd, level);
        const int64_t cost =
            error_cost(value - t->offset - ((int64_t)magnitude << FRACTION), t->weight);

        options[count++] = (Option){ level, magnitude, FFMIN(cost, MAX_COST / 2) };
    }
    return count;
}

static av_always_inline void arrive(Position *pos, int from, int option, int level, int cost)
{
    uint32_t *arrival = &pos->arrivals[next_state(FFMAX(from, 0), level)];

    *arrival = FFMIN(*arrival, (uint32_t)(cost + BIAS) << 6 | (from + 1) << 2 | (option + 1));
}

static av_always_inline FractalDiagonal describe_position(const FractalTrellis *t,
                                                          const Position *pos, int past)
{
    const FractalDiagonal d = describe_diagonal(t->weights, &t->slice, pos->band, past);

    return pos->earlier < 0 ? d : use_earlier_slices(t->weights, d, pos->earlier, past);
}

/** Try the levels that are not zero, from a state or, if that is -1, as the slice's last. */
static av_always_inline void try_levels(const FractalTrellis *t, Position *pos, int from, int past,
                                        int class, int cost)
{
    const int state = FFMAX(from, 0);

    for (int i = 0; i < pos->nb_options[state & 1]; i++) {
        const Option *o = &pos->options[state & 1][i];
        FractalCoder c  = { .rate = FRACTAL_BIT };

        code_level(&c, t->weights, describe_position(t, pos, past), state, class, o->level);
        arrive(pos, from, i, o->level, cost + o->cost + c.rate);
    }
}

/** The contexts of a path at this turn. */
typedef struct PathContext {
    int energy, class, past;
    int odds; ///< that the level is not zero
} PathContext;

static av_always_inline PathContext path_context(const FractalTrellis *t, const History *h,
                                                 const Position *pos, int state)
{
    PathContext o = { .energy = energy_at(&h->energy, pos->u),
                      .past   = band_of(h->top - pos->diagonal) };

    o.class = energy_class(o.energy);
    o.odds  = context_odds(
         zero_context(t->weights, describe_position(t, pos, o.past), pos->place, state, o.class));
    return o;
}

static av_always_inline void extend_paths(const FractalTrellis *t, const Paths *paths,
                                          Position *pos)
{
    memset(pos->arrivals, 0xFF, sizeof(pos->arrivals));
    for (unsigned rest = paths->alive; rest; rest &= rest - 1) {
        const int state = ff_ctz(rest), cost = paths->cost[state];
        const PathContext o = path_context(t, &paths->histories[paths->history[state]], pos, state);

        pos->energies[state] = o.energy;
        arrive(pos, state, -1, 0, cost + pos->lost + ff_fractal_bit_rate(o.odds, 0));
        try_levels(t, pos, state, o.past, o.class, cost + ff_fractal_bit_rate(o.odds, 1));
    }
}

/** Where zero is the only option, no two paths meet. @return the cost of the best */
static av_always_inline int pass_zero(const FractalTrellis *t, Paths *paths, const Position *pos,
                                      FractalTrellisStep *step)
{
    int cost[FRACTAL_STATES], history[FRACTAL_STATES], best = INT_MAX;
    unsigned alive = 0;

    for (unsigned rest = paths->alive; rest; rest &= rest - 1) {
        const int state = ff_ctz(rest), to = next_state(state, 0);
        History *h          = &paths->histories[paths->history[state]];
        const PathContext o = path_context(t, h, pos, state);

        energy_update(&h->energy, pos->u, o.energy, 0);
        cost[to]            = paths->cost[state] + ff_fractal_bit_rate(o.odds, 0);
        history[to]         = paths->history[state];
        step->before[to]    = state;
        step->magnitude[to] = 0;
        best                = FFMIN(best, cost[to]);
        alive |= 1 << to;
    }
    for (unsigned rest = paths->alive = alive; rest; rest &= rest - 1) {
        const int state = ff_ctz(rest);

        paths->cost[state]    = cost[state] - best;
        paths->history[state] = history[state];
    }
    return best + pos->lost;
}

static void start_path(const FractalTrellis *t, Position *pos, int cost)
{
    FractalCoder c = { 0 };

    if (!pos->nb_options[0])
        pos->nb_options[0] = list_options(t, pos->options[0], 1 << FRACTION, 0);
    code_last_diagonal(&c, t->weights, &t->slice, pos->diagonal);
    code_last_column(&c, t->weights, &t->slice, pos->diagonal, pos->u);
    try_levels(t, pos, -1, 0, 0, cost + c.rate);
}

/** Keep the arrivals that are within the beam. @return the cost of the best */
static av_always_inline int choose_paths(const FractalTrellis *t, Paths *paths, const Position *pos,
                                         FractalTrellisStep *step)
{
    uint32_t best  = UINT32_MAX;
    unsigned alive = 0, taken = 0, forks = 0;
    int history[FRACTAL_STATES];

    for (int state = 0; state < FRACTAL_STATES; state++)
        best = FFMIN(best, pos->arrivals[state] >> 6);
    for (int state = 0; state < FRACTAL_STATES; state++)
        alive |= (pos->arrivals[state] >> 6 < best + t->beam) << state;

    for (unsigned rest = alive; rest; rest &= rest - 1) {
        const int state = ff_ctz(rest), from = (pos->arrivals[state] >> 2 & 15) - 1;
        const int option = pos->arrivals[state] & 3;

        step->before[state] = from;
        step->magnitude[state] =
            option ? pos->options[from > 0 && from & 1][option - 1].magnitude : 0;
        history[state] = from < 0 ? 0 : paths->history[from];
        if (from < 0 || taken >> history[state] & 1)
            forks |= 1 << state;
        else
            taken |= 1 << history[state];
    }
    for (; forks; forks &= forks - 1) {
        const int state = ff_ctz(forks), spare = ff_ctz(~taken);

        if (step->before[state] < 0)
            paths->histories[spare] = (History){ .top = pos->diagonal };
        else
            paths->histories[spare] = paths->histories[history[state]];
        history[state] = spare;
        taken |= 1 << spare;
    }
    for (unsigned rest = alive; rest; rest &= rest - 1) {
        const int state = ff_ctz(rest), from = step->before[state];

        paths->cost[state]    = (pos->arrivals[state] >> 6) - best;
        paths->history[state] = history[state];
        energy_update(&paths->histories[history[state]].energy, pos->u,
                      from < 0 ? 0 : pos->energies[from], step->magnitude[state]);
    }
    paths->alive = alive;
    return best;
}

static int trace_back(const FractalTrellis *t, const Paths *paths, int end, FractalCoeff *list)
{
    int count = 0, state = 0;

    while (!(paths->alive >> state & 1) || paths->cost[state])
        state++;
    for (const FractalTrellisStep *step = &t->steps[end]; state >= 0; state = step->before[state]) {
        const int magnitude = (--step)->magnitude[state];
        const int negative  = t->coeffs[step->v * t->slice.columns + step->u] < 0;

        list[count] = (FractalCoeff){ negative ? -magnitude : magnitude, step->u, step->v, 0 };
        count += magnitude != 0;
    }
    for (int i = 0; i < count / 2; i++)
        FFSWAP(FractalCoeff, list[i], list[count - 1 - i]);
    return count;
}

int ff_fractal_run_trellis(FractalTrellis *t, int last, FractalCoeff *list, int64_t *cost)
{
    const FractalSlice *s    = &t->slice;
    const int64_t reciprocal = (1LL << 46) / t->unit;
    int64_t skipped = 0, total = 0; // the cost of coding nothing so far, and of the best path
    /* A narrow beam would soon drop the paths that small levels open. */
    const int least = FFMAX(LEAST_ODD, LEAST_EVEN - t->beam / 12);
    int count       = 0;
    Paths paths;
    Position pos;

    paths.alive = 0;
    pos.u       = 31 - (last & 31);
    for (pos.diagonal = (last >> 5) - 1; pos.diagonal >= s->first;
         pos.u        = first_column(s, --pos.diagonal)) {
        pos.band = band_of(pos.diagonal);
        for (const int stop = last_column(s, pos.diagonal); pos.u <= stop; pos.u++, count++) {
            FractalTrellisStep *step = &t->steps[count];
            const int coeff          = t->coeffs[(pos.diagonal - pos.u) * s->columns + pos.u];
            const int64_t value      = FFABS(coeff) * reciprocal >> (30 - FRACTION);
            const int64_t lost       = error_cost(value, t->weight);

            step->u     = pos.u;
            step->v     = pos.diagonal - pos.u;
            pos.place   = place_of(pos.diagonal, pos.u);
            pos.earlier = s->earlier ? earlier_class(s, step->u, step->v) : -1;
            pos.lost    = FFMIN(lost, MAX_COST);
            if (count && value < least) {
                total += pass_zero(t, &paths, &pos, step);
            } else {
                for (int odd = 0; odd < 2; odd++)
                    pos.nb_options[odd] = list_options(t, pos.options[odd], value, odd);
                extend_paths(t, &paths, &pos);
                if (!count || (value > LEAST_LAST && skipped < total + t->beam))
                    start_path(t, &pos, FFMAX(skipped - total, -BIAS));
                total += choose_paths(t, &paths, &pos, step) - BIAS;
            }
            skipped += lost;
        }
    }
    *cost = total;
    return trace_back(t, &paths, count, list);
}

int ff_fractal_quantise_greedily(const FractalTrellis *t, int last, FractalCoeff *list)
{
    const FractalSlice *s    = &t->slice;
    const int64_t reciprocal = (1LL << 46) / t->unit;
    int count = 0, state = 0, u = 31 - (last & 31);

    for (int diagonal = (last >> 5) - 1; diagonal >= s->first; u = first_column(s, --diagonal)) {
        for (const int stop = last_column(s, diagonal); u <= stop; u++) {
            const int coeff     = t->coeffs[(diagonal - u) * s->columns + u];
            const int64_t value = FFABS(coeff) * reciprocal >> (30 - FRACTION);
            const int level     = av_clip64((value + greedy_rounding[state & 1]) >> (FRACTION + 1),
                                            !count, FRACTAL_MAX_NUMBER);

            list[count] =
                (FractalCoeff){ FFSIGN(coeff) * magnitude_of(state, level), u, diagonal - u, 0 };
            count += level != 0;
            state = next_state(state, level);
        }
    }
    return count;
}
