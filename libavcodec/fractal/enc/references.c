/*
 * Fractal encoder: which frames to keep, and which to predict from
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "references.h"

/* The least spans of the first two tiers. */
#define TIER0_SPAN 12
#define TIER1_SPAN 3

void ff_fractal_references_reset(FractalReferences *r, const FractalGlance *key)
{
    *r = (FractalReferences){ .slots[0] = { key->report, key->role.span } };
}

/** Frames that serve many are coded better, and near ones are more alike. */
static int worth(const FractalKept *kept, int64_t number)
{
    return kept->span ? 1 + (kept->span + tune(115, 2)) * 4096 / FFABS(number - kept->report.number)
                      : 0;
}

static int find_frame(const FractalReferences *r, int64_t number)
{
    int i = 0;

    while (i < FRACTAL_SLOTS - 1 && !(r->slots[i].span && r->slots[i].report.number == number))
        i++;
    return i;
}

static void add_reference(FractalHeader *h, const FractalReferences *r, int slot,
                          const FractalReport *report)
{
    const FractalFade fade = ff_fractal_fade_between(&r->slots[slot].report, report);
    const int ref          = h->nb_refs++;

    h->refs[ref] = slot;
    /* A fade to any grey takes the colours along, and leaves alpha alone. */
    h->planes[0].fades[ref] = fade;
    h->planes[1].fades[ref] = h->planes[2].fades[ref] = (FractalFade){ fade.scale, 0 };
    h->planes[3].fades[ref]                           = FRACTAL_NO_FADE;
}

/** @return the best slot that is no reference yet, or -1 */
static int next_best(const FractalReferences *r, const FractalHeader *h, int64_t number)
{
    int best = -1, most = 0;

    for (int i = 0; i < FRACTAL_SLOTS; i++) {
        int value = worth(&r->slots[i], number);

        for (int ref = 0; ref < h->nb_refs; ref++)
            value *= h->refs[ref] != i;
        if (value > most) {
            most = value;
            best = i;
        }
    }
    return best;
}

/** Hidden frames must stay, and so must the one before them all. */
static int least_needed(const FractalReferences *r, int64_t now)
{
    int best = 0, least = INT_MAX;

    for (int i = 0; i < FRACTAL_SLOTS; i++) {
        const FractalKept *kept = &r->slots[i];

        if ((!kept->span || kept->report.number < now - 1) && worth(kept, now) < least) {
            least = worth(kept, now);
            best  = i;
        }
    }
    return best;
}

void ff_fractal_choose_references(FractalReferences *r, FractalHeader *h, const FractalGlance *g,
                                  int most)
{
    const int64_t number = g->report.number;
    int slot;

    h->nb_refs = 0;
    add_reference(h, r, find_frame(r, number - g->role.reach[0]), &g->report);
    if (g->role.reach[1])
        add_reference(h, r, find_frame(r, number + g->role.reach[1]), &g->report);
    /* Exact frames are all as good, and the last two tell where a change is heading. */
    slot = find_frame(r, number - 2);
    if (h->format.exact && r->slots[slot].span && r->slots[slot].report.number == number - 2)
        add_reference(h, r, slot, &g->report);
    while (!h->format.exact && h->nb_refs < most && (slot = next_best(r, h, number)) >= 0)
        add_reference(h, r, slot, &g->report);

    h->tier           = (g->role.span < TIER0_SPAN) + (g->role.span < TIER1_SPAN);
    h->slot           = least_needed(r, number - h->lead);
    r->slots[h->slot] = (FractalKept){ g->report, g->role.span };
}
