/*
 * Fractal codec: which pictures a host that is in a hurry does without
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/syntax/tools.h"

#include "skip.h"

int ff_fractal_is_unwanted(const FractalSkips *s, const FractalHeader *h, int looks_ahead)
{
    const int is_leaf = !h->lead && h->temporal_layer == FRACTAL_TEMPORAL_LAYERS - 1;

    return looks_ahead && s->level >= (is_leaf ? FRACTAL_SKIP_LEAVES : FRACTAL_SKIP_BIDIR);
}

int ff_fractal_skip_picture(FractalSkips *s, const FractalHeader *h, const FractalFrameStore *store,
                            int64_t now)
{
    int looks_ahead = 0, is_skipped = 0;

    if (!ff_fractal_tools(&h->seq).closed_anchors)
        return 0;
    for (int i = 0; i < h->nb_refs; i++) {
        looks_ahead |= store->slots[h->refs[i]].frame->time > now + h->lead;
        is_skipped |= s->slots >> h->refs[i] & 1;
    }
    is_skipped |= ff_fractal_is_unwanted(s, h, looks_ahead);
    s->slots          = (s->slots & ~(1U << h->slot)) | is_skipped << h->slot;
    s->times[h->slot] = now + h->lead;
    return is_skipped;
}

int ff_fractal_was_skipped(const FractalSkips *s, int64_t time)
{
    for (int i = 0; i < FRACTAL_SLOTS; i++)
        if (s->slots >> i & 1 && s->times[i] == time)
            return 1;
    return 0;
}
