/*
 * Fractal codec: finished frames, and those kept as references
 * See doc/format.md, section 10.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "frame.h"

void ff_fractal_hold_frame(FractalFrame **place, FractalFrame *frame)
{
    if (*place)
        (*place)->users--;
    if (frame)
        frame->users++;
    *place = frame;
}

/** @param refs NULL unless the frame is hidden */
static void fill_slot(FractalSlot *slot, FractalFrame *frame, FractalFrame *const *refs)
{
    ff_fractal_hold_frame(&slot->frame, frame);
    slot->hidden = !!refs;
    for (int i = 0; i < FRACTAL_MAX_REFS; i++)
        ff_fractal_hold_frame(&slot->refs[i], refs ? refs[i] : NULL);
}

static void take_unused(FractalFrameStore *store)
{
    FractalFrame *frame = store->pool;

    ff_fractal_hold_frame(&store->current, NULL);
    while (frame->users)
        frame++;
    av_assert0(frame < store->pool + FF_ARRAY_ELEMS(store->pool));
    ff_fractal_hold_frame(&store->current, frame);
}

int ff_fractal_store_count_used(const FractalFrameStore *store)
{
    int count = 0;

    for (size_t i = 0; i < FF_ARRAY_ELEMS(store->pool); i++)
        count += store->pool[i].users > 0;
    return count;
}

void ff_fractal_store_reset(FractalFrameStore *store)
{
    for (int i = 0; i < FRACTAL_SLOTS; i++)
        fill_slot(&store->slots[i], NULL, NULL);
    for (int i = 0; i < FRACTAL_MAX_REFS; i++)
        ff_fractal_hold_frame(&store->refs[i], NULL);
    if (!store->current)
        take_unused(store);
    store->current->time = 0;
}

int ff_fractal_store_finish(FractalFrameStore *store, const FractalPicture *pic)
{
    const int ret = ff_fractal_motion_field_prepare(&store->current->field, pic);

    for (int i = 0; i < pic->nb_tiles && ret >= 0; i++)
        ff_fractal_store_tile_motion(&store->current->field, pic, i);
    return ret;
}

void ff_fractal_store_place(FractalFrameStore *store, const FractalHeader *h)
{
    static FractalFrame *const no_refs[FRACTAL_MAX_REFS];
    const int key      = h->type == FRACTAL_PACKET_KEY;
    FractalSlot *slots = store->slots;

    store->current->keep = key || h->keep;
    if (!ff_fractal_tools(&h->seq).ref_slots) {
        /* The first slots are the references, from the newest on. */
        for (int i = FRACTAL_V1_REFS - 1; i && !key && slots[0].frame->keep; i--)
            fill_slot(&slots[i], slots[i - 1].frame, NULL);
        fill_slot(&slots[0], store->current, NULL);
        return;
    }
    for (int i = 0; i < FRACTAL_SLOTS; i++)
        if (key || i == h->slot)
            fill_slot(&slots[i], store->current,
                      !h->lead            ? NULL
                      : store->keeps_refs ? store->refs
                                          : no_refs);
}

int ff_fractal_store_keep(FractalFrameStore *store, const FractalPicture *pic)
{
    const int ret = ff_fractal_store_finish(store, pic);

    if (ret >= 0)
        ff_fractal_store_place(store, &pic->header);
    return ret;
}

/**
 * The frame that a picture will replace can give it its memory, unless it is a reference. Nor does
 * a slot that the stream lacks keep a frame of its own.
 */
static void vacate_slot(FractalFrameStore *store, const FractalHeader *h)
{
    int is_needed = !ff_fractal_tools(&h->seq).ref_slots || h->slot == FRACTAL_SLOTS;

    for (int i = 0; i < h->nb_refs; i++)
        is_needed |= h->refs[i] == h->slot;
    if (!is_needed)
        fill_slot(&store->slots[h->slot], store->refs[0], NULL);
    for (int i = ff_fractal_count_slots(&h->seq); i < FRACTAL_SLOTS; i++)
        fill_slot(&store->slots[i], store->refs[0], NULL);
}

void ff_fractal_store_begin(FractalFrameStore *store, FractalPicture *pic, int64_t now)
{
    const FractalHeader *h = &pic->header;
    FractalRefInfo past    = { 0 };

    for (int i = 0; i < FRACTAL_MAX_REFS; i++) {
        FractalFrame *ref = !ff_fractal_tools(&h->seq).ref_slots ? store->slots[i].frame
                            : i < h->nb_refs                     ? store->slots[h->refs[i]].frame
                                                                 : NULL;

        ff_fractal_hold_frame(&store->refs[i], ref);
        if (!ref)
            continue;
        past.ages[i] = av_clip64(now + h->lead - ref->time, -FRACTAL_MAX_AGE, FRACTAL_MAX_AGE);
        past.ages[i] += past.ages[i] > 0 ? h->frames - 1 : !past.ages[i];
        past.fields[past.nb_refs++] = &ref->field;
        if (past.ages[i] < 0 && past.ages[past.ahead] > 0)
            past.ahead = i;
    }
    vacate_slot(store, h);
    take_unused(store);
    store->current->time = now + h->lead;
    store->current->past = past;
    pic->past            = &store->current->past;
}

static void enter_slot(FractalFrameStore *store, const FractalSlot *slot)
{
    ff_fractal_hold_frame(&store->current, slot->frame);
    for (int ref = 0; ref < FRACTAL_MAX_REFS; ref++)
        ff_fractal_hold_frame(&store->refs[ref], slot->refs[ref]);
}

int ff_fractal_store_show(FractalFrameStore *store, int64_t time)
{
    for (int i = 0; i < FRACTAL_SLOTS; i++) {
        FractalSlot *slot = &store->slots[i];

        if (!slot->hidden || slot->frame->time != time)
            continue;
        enter_slot(store, slot);
        fill_slot(slot, store->current, NULL);
        return i;
    }
    return -1;
}

int ff_fractal_store_latest(const FractalFrameStore *store, int64_t time)
{
    int best = 0;

    for (int i = 1; i < FRACTAL_SLOTS; i++) {
        const int64_t own = store->slots[i].frame->time, other = store->slots[best].frame->time;

        if (own <= time && (own > other || other > time))
            best = i;
    }
    return best;
}

int ff_fractal_store_visit(FractalFrameStore *store, int time)
{
    const int slot = ff_fractal_store_latest(store, time);

    enter_slot(store, &store->slots[slot]);
    return slot;
}

void ff_fractal_store_conceal(FractalFrameStore *store)
{
    for (int i = 0; i < FRACTAL_SLOTS; i++)
        if (store->slots[i].frame->time < store->current->time)
            fill_slot(&store->slots[i], store->current, NULL);
}

void ff_fractal_frame_free(FractalFrame *frame)
{
    for (int p = 0; p < FRACTAL_MAX_PLANES; p++)
        ff_fractal_plane_free(&frame->planes[p]);
    ff_fractal_motion_field_free(&frame->field);
}

av_cold void ff_fractal_store_free(FractalFrameStore *store)
{
    for (size_t i = 0; i < FF_ARRAY_ELEMS(store->pool); i++)
        ff_fractal_frame_free(&store->pool[i]);
}
