/*
 * Fractal encoder: choosing a palette, and the blocks that use it
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/enc/port.h"

#include "libavcodec/fractal/syntax/modes.h"
#include "libavcodec/fractal/syntax/palette.h"

#include "block_cost.h"
#include "glyphs.h"
#include "palette.h"

/*
 * A whole row of superblocks is coded on trial, by a model that learns from it. What a box
 * would cost is then the sum of its samples' costs. The trial depends on no choice of the search,
 * so it can run ahead of that.
 */

#define VALUES (1 << 16)
#define CELLS  (FRACTAL_SB_SIZE / 4)

#define COLOUR_RATE     (24 * FRACTAL_BIT) ///< of one more colour: to signal, and to learn
#define CHOICE_RATE     (4 * FRACTAL_BIT)  ///< and of each sample of it that does not go on a run
#define NO_CONTEXT_RATE 16 ///< in 1/256 of a box's cost, if its neighbours give no context

#define FIDELITY       3 ///< how much more a wrong guess's error counts: it spoils later contexts too
#define MAX_INDEX_RATE (12 * FRACTAL_BIT) ///< that a wrong guess could save

/** Of a sample that turns from ink to paper, or back: more than any other kind of block costs. */
#define WRONG_COLOUR_RATE (1LL << 36)

/** How much a sample value is used. */
typedef struct Use {
    uint32_t count, starts;
    int value;
} Use;

/** For each corner of a superblock's cells, the cost of all cells above and to the left. */
typedef int64_t Costs[CELLS + 1][CELLS + 1];

typedef struct FractalColours {
    Use uses[VALUES];
    uint16_t nearest[VALUES];
    FractalIndexPlane planes[FRACTAL_MAX_PLANES]; ///< the last has the trial's indices
    FractalIndexModel model;
    Costs *costs;  ///< of each superblock that is drawn
    int tolerance; ///< of the sample on trial
} FractalColours;

void ff_fractal_colours_free(FractalColours **colours)
{
    FractalColours *c = *colours;

    if (!c)
        return;
    for (int p = 0; p < FRACTAL_MAX_PLANES; p++)
        ff_fractal_index_plane_free(&c->planes[p]);
    ff_fractal_index_model_free(&c->model);
    av_free(c->costs);
    av_freep(colours);
}

static int count_columns(const FractalTilePlane *tp)
{
    return AV_CEIL_RSHIFT(tp->x1 - tp->x0, FRACTAL_LOG2_SB_SIZE);
}

static Costs *costs_at(const FractalSearch *s, int x, int y)
{
    return &s->colours->costs[(y - s->tp->y0) / FRACTAL_SB_SIZE * count_columns(s->tp) +
                              (x - s->tp->x0) / FRACTAL_SB_SIZE];
}

static int is_drawn(const FractalTask *task, int x, int y)
{
    return ff_fractal_is_drawn(task->content, &task->pic->format, task->plane, x, y);
}

static int by_count(const Use *a, const Use *b)
{
    return a->count != b->count ? FFDIFFSIGN(b->count, a->count) : a->value - b->value;
}

/** @param uses zeroed @return how many values there are; the commonest comes first */
static int count_uses(const FractalSearch *s, Use *uses)
{
    const FractalPlane *source = s->task->source;
    const FractalTilePlane *tp = s->tp;
    int count                  = 0;

    for (int y = tp->y0; y < tp->y1; y++) {
        const int16_t *row   = ff_fractal_at(source, 0, y, 0),
                      *above = y ? row - source->stride : row;

        for (int left = tp->x0; left < tp->x1; left += FRACTAL_SB_SIZE) {
            if (!is_drawn(s->task, left, y))
                continue;
            for (int x = left; x < FFMIN(left + FRACTAL_SB_SIZE, tp->x1); x++) {
                uses[row[x] - INT16_MIN].count++;
                uses[row[x] - INT16_MIN].starts += x && row[x] != row[x - 1] && row[x] != above[x];
            }
        }
    }
    for (int i = 0; i < VALUES; i++)
        if (uses[i].count)
            uses[count++] = (Use){ uses[i].count, uses[i].starts, i + INT16_MIN };
    AV_QSORT(uses, count, Use, by_count);
    return count;
}

/** Add a value unless the nearest colour serves it more cheaply. */
static void offer_colour(const FractalSearch *s, FractalPalette *p, const Use *use)
{
    int64_t distance = VALUES;
    int place        = 0;

    while (place < p->count && p->colours[place] < use->value)
        place++;
    if (place)
        distance = use->value - p->colours[place - 1];
    if (place < p->count)
        distance = FFMIN(distance, p->colours[place] - use->value);
    if (p->count && ff_fractal_error_cost(s, distance * distance * use->count) <
                        COLOUR_RATE + (int64_t)use->starts * CHOICE_RATE)
        return;
    memmove(p->colours + place + 1, p->colours + place, (p->count++ - place) * sizeof(*p->colours));
    p->colours[place] = use->value;
}

static int start_trial(FractalColours *c, const FractalSearch *s)
{
    int ret;

    for (int p = 0; p <= s->tp->plane; p++) {
        const FractalTilePlane *tp = &s->task->pic->tiles[s->tile].planes[p];

        if ((ret = ff_fractal_index_plane_init(&c->planes[p], tp)) < 0)
            return ret;
        for (int i = 0; tp != s->tp && tp->palette.count && i < tp->nb_blocks; i++)
            ff_fractal_index_plane_note(&c->planes[p], tp, &tp->blocks[i]);
    }
    c->costs = av_calloc(AV_CEIL_RSHIFT(s->tp->y1 - s->tp->y0, FRACTAL_LOG2_SB_SIZE),
                         count_columns(s->tp) * sizeof(*c->costs));
    return c->costs ? ff_fractal_index_model_init(&c->model, s->tp) : AVERROR(ENOMEM);
}

int ff_fractal_choose_palette(FractalColours **colours, FractalSearch *s)
{
    FractalPalette *p = &s->tp->palette;
    FractalColours *c;
    int count, ret;

    p->count = 0;
    if (!s->task->pic->header.planes[s->tp->plane].palettes)
        return 0;
    if (!(*colours = c = av_mallocz(sizeof(*c))))
        return AVERROR(ENOMEM);
    if (!(count = count_uses(s, c->uses)))
        return 0;

    ff_fractal_enter_plane(s);
    for (int i = 0; i < count && p->count < FRACTAL_MAX_COLOURS; i++)
        offer_colour(s, p, &c->uses[i]);
    for (int i = 0, index = 0; i < VALUES; i++) {
        index +=
            index + 1 < p->count && 2 * (i + INT16_MIN) > p->colours[index] + p->colours[index + 1];
        c->nearest[i] = index;
    }
    p->background = c->nearest[c->uses[0].value - INT16_MIN];
    if ((ret = start_trial(c, s)) < 0)
        p->count = 0;
    return ret;
}

static av_always_inline int64_t colour_cost(const FractalSearch *s, int index, int value)
{
    const int64_t error = s->tp->palette.colours[index] - value;

    if (FFABS(error) > s->colours->tolerance)
        return WRONG_COLOUR_RATE;
    return error ? ff_fractal_error_cost(s, error * error) : 0;
}

static int trial_rate(FractalColours *c, const FractalIndexSite *site, int count, int index)
{
    FractalCoder coder = { 0 };

    code_described(&coder, &c->model, site, count, 0, index);
    return coder.rate;
}

/** The nearest colour, or the likeliest if that is nearly as near. */
static int choose_index(const FractalSearch *s, const FractalIndexSite *site, int value)
{
    FractalColours *c = s->colours;
    const int count = s->tp->palette.count, nearest = c->nearest[value - INT16_MIN],
              guess    = site->guesses[0];
    const int64_t loss = (colour_cost(s, guess, value) - colour_cost(s, nearest, value)) * FIDELITY;

    return guess != nearest && loss < MAX_INDEX_RATE &&
                   loss + trial_rate(c, site, count, guess) < trial_rate(c, site, count, nearest)
               ? guess
               : nearest;
}

/** @return the rate of saying whether a calm sample is like its neighbours */
static av_always_inline int try_calm(const FractalSearch *s, int before, int stays)
{
    const FractalContext calm =
        CONTEXT(&s->colours->model.calm[before == s->tp->palette.background]);
    FractalCoder coder = { 0 };

    code_bit(&coder, calm, stays);
    learn(calm, (stays << 15) - ff_fractal_probability[context_odds(calm)], FRACTAL_ADAPT_MASK);
    return coder.rate;
}

/** As code_index(), but choosing the index on the way. @return its cost */
static av_always_inline int64_t colour_sample(const FractalSearch *s, uint16_t *row,
                                              ptrdiff_t stride, const FractalIndexGuide guides[2],
                                              int x, int value, int calm)
{
    FractalColours *c  = s->colours;
    FractalCoder coder = { 0 };
    FractalIndexSite site;

    if (calm) {
        const int nearest = c->nearest[value - INT16_MIN];
        const int stays =
            nearest == row[x - 1] ||
            colour_cost(s, row[x - 1], value) - colour_cost(s, nearest, value) < FRACTAL_BIT;

        coder.rate = try_calm(s, row[x - 1], stays);
        if (stays)
            return coder.rate + colour_cost(s, row[x] = row[x - 1], value);
    }
    describe_sample(&site, &c->model, row + x, stride, guides, x);
    row[x] = code_described(&coder, &c->model, &site, s->tp->palette.count, 1,
                            choose_index(s, &site, value));
    return coder.rate + colour_cost(s, row[x], value);
}

static void colour_sb(FractalSearch *s, FractalBox sb, Costs costs)
{
    const FractalTask *task    = s->task;
    const FractalTilePlane *tp = s->tp;
    const int w = FFMIN(FRACTAL_SB_SIZE, tp->x1 - sb.x), h = FFMIN(FRACTAL_SB_SIZE, tp->y1 - sb.y);
    FractalColours *c              = s->colours;
    const FractalIndexPlane *plane = &c->planes[tp->plane];

    s->known_tolerances = 0;
    for (int y = 0; y < h; y++) {
        const int16_t *source = ff_fractal_at(task->source, sb.x, sb.y + y, 0);
        uint16_t *row         = ff_fractal_index_at(plane, tp, sb.x, sb.y + y);
        FractalIndexGuide guides[2];

        find_guides(guides, task->pic, &task->pic->tiles[s->tile], c->planes, tp->plane, sb.x,
                    sb.y + y);
        for (int x = 0, entered = -1; x < w; x++) {
            const int calm = is_calm(row + x, plane->stride, guides, x);
            int64_t *cost  = &costs[y / 4 + 1][x / 4 + 1];

            /* Most samples go on a run without error, and need no quantiser. */
            if (calm && tp->palette.colours[row[x - 1]] == source[x]) {
                *cost += try_calm(s, row[x] = row[x - 1], 1);
                continue;
            }
            if (entered != x / 4) {
                entered = x / 4;
                ff_fractal_enter_quantiser(
                    s, (FractalBox){ sb.x + (x & ~3), (sb.y + y) & ~3, .log2_w = 2, .log2_h = 2 });
                c->tolerance = ff_fractal_tolerance(s, sb.x + x, sb.y + y, 0);
            }
            *cost += colour_sample(s, row, plane->stride, guides, x, source[x], calm);
        }
    }
    for (int y = 1; y <= CELLS; y++)
        for (int x = 1; x <= CELLS; x++)
            costs[y][x] += costs[y - 1][x] + costs[y][x - 1] - costs[y - 1][x - 1];
}

void ff_fractal_colour_row(FractalSearch *s, int y)
{
    for (int x = s->tp->x0; s->tp->palette.count && x < s->tp->x1; x += FRACTAL_SB_SIZE)
        if (is_drawn(s->task, x, y))
            colour_sb(s, (FractalBox){ x, y }, *costs_at(s, x, y));
}

static int gives_no_context(const FractalBlock *b)
{
    return b && b->kind != FRACTAL_PALETTE && b->kind != FRACTAL_COPY;
}

void ff_fractal_try_palette(FractalSearch *s, const FractalSite *site, FractalChoice *best)
{
    const FractalBox box = site->box;
    const int x0 = box.x % FRACTAL_SB_SIZE / 4, x1 = x0 + (1 << box.log2_w) / 4;
    const int y0 = box.y % FRACTAL_SB_SIZE / 4, y1 = y0 + (1 << box.log2_h) / 4;
    FractalChoice choice = { .block = { .box = box, .kind = FRACTAL_PALETTE } };

    int64_t(*costs)[CELLS + 1];

    if (!s->tp->palette.count || !is_drawn(s->task, box.x, box.y))
        return;
    costs       = *costs_at(s, box.x, box.y);
    choice.cost = costs[y1][x1] - costs[y0][x1] - costs[y1][x0] + costs[y0][x0];
    choice.cost +=
        choice.cost * ((gives_no_context(site->left) * NO_CONTEXT_RATE << 4 >> box.log2_w) +
                       (gives_no_context(site->above) * NO_CONTEXT_RATE << 4 >> box.log2_h)) >>
        8;
    choice.cost +=
        ff_fractal_side_rate(s, site, &choice.block) + (1 << ff_fractal_log2_volume(box)) / 4;
    ff_fractal_keep_cheaper(best, &choice);
}

int ff_fractal_commit_colours(FractalSearch *s, FractalBlock *b)
{
    const int w = 1 << b->box.log2_w;

    uint16_t *indices;

    if (b->kind != FRACTAL_PALETTE)
        return 0;
    if (!(indices = ff_fractal_add_indices(s->tp, b))) {
        b->kind = FRACTAL_FLAT;
        return AVERROR(ENOMEM);
    }
    for (int y = 0; y < 1 << b->box.log2_h; y++, indices += w)
        memcpy(
            indices,
            ff_fractal_index_at(&s->colours->planes[s->tp->plane], s->tp, b->box.x, b->box.y + y),
            w * sizeof(*indices));
    return 0;
}
