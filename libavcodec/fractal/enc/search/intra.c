/*
 * Fractal encoder: choosing how a block carries on from its border
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/recon/predict/intra.h"
#include "libavcodec/fractal/syntax/copies.h"

#include "block_cost.h"
#include "intra.h"

#define CELLS (FRACTAL_SB_SIZE / 4)

#define LAST_EFFORT 4 ///< as FractalEffort.angles, once the partition is chosen

/* In sixteenths of a flat block's rough cost. Higher is slower, and a little smaller. */
#define WORTH_TURNING  17
#define WORTH_WEIGHING 18

/* A border in the preview has none of the error that coding will give it. In 1/256 bit: */
#define BORDER_RATE 700
#define LENGTH_RATE 100 ///< for each doubling

/** A direction with its angle doubled, so that opposite ones add up. */
typedef struct Doubled {
    int64_t x, y;
} Doubled;

typedef struct FractalIntraSearch {
    Doubled angles[FRACTAL_ANGLES];
    Doubled gradients[CELLS + 1][CELLS + 1]; ///< of all cells above and to the left
} FractalIntraSearch;

/** The search for one block. */
typedef struct AngleSearch {
    FractalSearch *s;
    const FractalSite *site;
    FractalBorder border;
    int mean;
    uint64_t tried;
    int angle;
    int64_t cost;
    int64_t costs[FRACTAL_ANGLES]; ///< of those that were tried
} AngleSearch;

int ff_fractal_intra_search_init(FractalSearch *s)
{
    if (!(s->intra = av_mallocz(sizeof(*s->intra))))
        return AVERROR(ENOMEM);
    for (int angle = 0; angle < FRACTAL_ANGLES; angle++) {
        const int slope = ff_fractal_angle_slope(angle), unit = FRACTAL_ANGULAR_PHASES;
        const int dx = ff_fractal_is_sideways(angle) ? unit : -slope,
                  dy = ff_fractal_is_sideways(angle) ? -slope : unit;

        s->intra->angles[angle] = (Doubled){ 65536 * (dx * dx - dy * dy) / (dx * dx + dy * dy),
                                             65536 * 2 * dx * dy / (dx * dx + dy * dy) };
    }
    return 0;
}

void ff_fractal_orient_sb(FractalSearch *s, FractalBox sb)
{
    const FractalPlane *source = s->task->source;
    const int w                = FFMIN(FRACTAL_SB_SIZE, s->tp->x1 - sb.x),
              h                = FFMIN(FRACTAL_SB_SIZE, s->tp->y1 - sb.y);
    Doubled(*sums)[CELLS + 1]  = s->intra->gradients;

    for (int y = 0; y < h / 4; y++) {
        int32_t cells[2][CELLS];
        Doubled row = { 0 };

        s->task->dsp->orient(cells[0], cells[1], ff_fractal_at(source, sb.x, sb.y + 4 * y, 0),
                             source->stride, w);
        for (int x = 0; x < w / 4; x++) {
            row.x += cells[0][x];
            row.y += 2LL * cells[1][x];
            sums[y + 1][x + 1] = (Doubled){ sums[y][x + 1].x + row.x, sums[y][x + 1].y + row.y };
        }
    }
}

/** The angle along which the source changes least. */
static int likeliest_angle(const FractalIntraSearch *e, FractalBox box)
{
    const int x0 = box.x % FRACTAL_SB_SIZE / 4, x1 = x0 + (1 << box.log2_w) / 4;
    const int y0 = box.y % FRACTAL_SB_SIZE / 4, y1 = y0 + (1 << box.log2_h) / 4;
    const Doubled *top = e->gradients[y0], *bottom = e->gradients[y1];
    const int64_t x = bottom[x1].x - bottom[x0].x - top[x1].x + top[x0].x;
    const int64_t y = bottom[x1].y - bottom[x0].y - top[x1].y + top[x0].y;
    int best        = FRACTAL_ANGLES / 4;
    int64_t least   = x * e->angles[best].x;

    for (int turn = FRACTAL_ANGLES / 2; turn; turn /= 2) {
        for (int i = -1, from = best; i <= 1; i += 2) {
            const int angle      = (from + i * turn) & (FRACTAL_ANGLES - 1);
            const int64_t change = x * e->angles[angle].x + y * e->angles[angle].y;

            if (change < least) {
                least = change;
                best  = angle;
            }
        }
    }
    return best;
}

static int64_t rough_cost(AngleSearch *h, int angle)
{
    FractalSearch *s     = h->s;
    const FractalBox box = h->site->box;
    FractalCoder c       = { 0 };

    ff_fractal_predict_intra(s->task->recon->dsp, s->scratch, s->prediction, &h->border, box,
                             angle);
    code_angle(&c, &s->model->w, h->site, angle);
    return c.rate +
           ff_fractal_rough_cost(s, box, (FractalView){ s->prediction, 1 << box.log2_w }, h->mean);
}

/** @return whether it is the best so far */
static int try_angle(AngleSearch *h, int angle)
{
    angle &= FRACTAL_ANGLES - 1;
    if (h->tried >> angle & 1)
        return 0;
    h->tried |= 1ULL << angle;
    if ((h->costs[angle] = rough_cost(h, angle)) >= h->cost)
        return 0;
    h->cost  = h->costs[angle];
    h->angle = angle;
    return 1;
}

static void try_angle_of(AngleSearch *h, const FractalBlock *b)
{
    if (has_direction(b))
        try_angle(h, b->angle);
}

static void search_angles(AngleSearch *h, const FractalBaseline *flat, int hint)
{
    const FractalSearch *s = h->s;
    const int effort       = s->previewing ? s->task->effort.angles : LAST_EFFORT;

    try_angle(h, likeliest_angle(s->intra, h->site->box));
    if (hint >= 0)
        try_angle(h, hint);
    try_angle_of(h, h->site->guide);
    if (effort > 1) {
        try_angle_of(h, h->site->left);
        try_angle_of(h, h->site->above);
    }
    for (int angle = FRACTAL_ANGLES / 4; (effort || s->has_repeats) && angle < FRACTAL_ANGLES;
         angle += FRACTAL_ANGLES / 2)
        try_angle(h, angle);
    if (effort && h->cost < flat->rough * WORTH_TURNING >> 4)
        for (int way = -1; way <= 1; way += 2)
            for (int i = 0; i < effort && try_angle(h, h->angle + way); i++)
                ;
}

static void evaluate_angle(AngleSearch *h, int angle, FractalChoice *best)
{
    const FractalBox box = h->site->box;
    FractalChoice choice = { .block = { .box = box, .kind = FRACTAL_INTRA, .angle = angle } };

    ff_fractal_evaluate(h->s, h->site, &choice, best->cost);
    if (h->s->previewing)
        choice.cost += (box.x % FRACTAL_SB_SIZE ? BORDER_RATE + box.log2_h * LENGTH_RATE : 0) +
                       (box.y % FRACTAL_SB_SIZE ? BORDER_RATE + box.log2_w * LENGTH_RATE : 0);
    ff_fractal_keep_cheaper(best, &choice);
}

/** Rough costs rank near angles poorly, so weigh all that come close to the best. */
static void evaluate_runners_up(AngleSearch *h, FractalChoice *best)
{
    const int weighed = h->angle;

    for (int angle = 0; angle < FRACTAL_ANGLES; angle++)
        try_angle(h, angle);
    for (int angle = 0; angle < FRACTAL_ANGLES; angle++)
        if (angle != weighed && h->costs[angle] <= h->cost + ff_fractal_margin(h->s, h->cost))
            evaluate_angle(h, angle, best);
}

void ff_fractal_try_intra(FractalSearch *s, const FractalSite *site, FractalBaseline *flat,
                          int *hint, FractalChoice *best)
{
    const int both      = !s->previewing;
    const int64_t limit = (flat->rough * WORTH_WEIGHING >> 4) + ff_fractal_margin(s, flat->rough);
    int64_t smooth;
    AngleSearch h;

    if (!site->left && !site->above)
        return;
    h.s     = s;
    h.site  = site;
    h.mean  = flat->mean;
    h.tried = 0;
    h.cost  = FRACTAL_NO_COST;
    ff_fractal_read_border(&h.border, s->task->recon, s->tp, site->box);
    smooth = both || !ff_fractal_pruning(s) ? rough_cost(&h, FRACTAL_PLANAR) : FRACTAL_NO_COST;
    search_angles(&h, flat, *hint);
    *hint             = h.angle;
    flat->least_rough = FFMIN3(flat->least_rough, h.cost, smooth);
    if ((both || h.cost < smooth) && h.cost < limit) {
        evaluate_angle(&h, h.angle, best);
        if (both && s->task->effort.margin)
            evaluate_runners_up(&h, best);
    }
    if ((both || h.cost >= smooth) && smooth < limit)
        evaluate_angle(&h, FRACTAL_PLANAR, best);
}
