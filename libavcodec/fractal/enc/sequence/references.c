/*
 * Fractal encoder: which frames to keep, and which to predict from
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/enc/search/static_blocks.h"
#include "libavcodec/fractal/recon/predict/motion.h"

#include "references.h"
#include "libavcodec/fractal/enc/lookahead/warp.h"

#define SPAN_BIAS   2         ///< higher favours near frames over good ones
#define SCREENFUL   (1 << 24) ///< the worth of a slot whose superblocks all match; above any other
#define LONG_STATIC 16        ///< a window that was static for longer gains no more worth

/*
 * A frame that had to be levelled holds what its references lack, such as another phase of a slow
 * pan. It is kept as long as an anchor, and frames near it get it as one more reference.
 */
#define LEVELLED_SPAN  64
#define LEVELLED_REACH 64

int ff_fractal_references_reset(FractalReferences *refs, const FractalLookaheadFrame *key)
{
    refs->nb_sbs = key->hashes.count;
    if ((!refs->hashes &&
         !(refs->hashes = av_calloc(refs->nb_sbs, FRACTAL_SLOTS * sizeof(*refs->hashes)))) ||
        (!refs->qindices &&
         !(refs->qindices =
               av_calloc(refs->nb_sbs, FRACTAL_POOLED_FRAMES * sizeof(*refs->qindices)))) ||
        (!refs->static_blocks &&
         !(refs->static_blocks = av_calloc(refs->nb_sbs, sizeof(*refs->static_blocks)))))
        return AVERROR(ENOMEM);
    for (int i = 0; i < FRACTAL_SLOTS; i++)
        refs->slots[i] = (FractalKept){ .hashes = refs->hashes + (ptrdiff_t)i * refs->nb_sbs };
    return 0;
}

void ff_fractal_references_free(FractalReferences *refs)
{
    av_freep(&refs->hashes);
    av_freep(&refs->qindices);
    av_freep(&refs->static_blocks);
}

/** A slot's worth as a reference: more for a large span, whose step is finer, and a near frame. */
static int worth(const FractalKept *kept, int64_t number)
{
    return kept->span ? 1 + (kept->span + SPAN_BIAS) * 4096 / FFABS(number - kept->stats.number)
                      : 0;
}

static int find_frame(const FractalReferences *r, int64_t number)
{
    int i = 0;

    while (i < FRACTAL_SLOTS - 1 && !(r->slots[i].span && r->slots[i].stats.number == number))
        i++;
    return i;
}

void ff_fractal_add_reference(FractalHeader *header, int slot, FractalFade fade)
{
    const int ref = header->nb_refs++;

    header->refs[ref]  = slot;
    header->warps[ref] = (FractalWarp){ 0 };
    /* A fade scales chroma about its neutral value, and leaves alpha alone. */
    header->planes[0].fades[ref] = fade;
    header->planes[1].fades[ref] = header->planes[2].fades[ref] = (FractalFade){ fade.scale, 0 };
    header->planes[3].fades[ref]                                = FRACTAL_NO_FADE;
}

static void add_reference(FractalHeader *h, const FractalReferences *r, int slot,
                          const FractalFrameStats *stats)
{
    ff_fractal_add_reference(h, slot, ff_fractal_fade_between(&r->slots[slot].stats, stats));
}

/** A slot's worth by the superblocks whose hashes match the frame's, in no reference so far. */
static int exact_worth(const FractalReferences *r, const FractalHeader *h, int slot,
                       const uint64_t *wanted)
{
    int64_t count = 0;

    for (int i = 0; r->slots[slot].span && i < r->nb_sbs; i++) {
        int is_new = r->slots[slot].hashes[i] == wanted[i];

        for (int ref = 0; is_new && ref < h->nb_refs; ref++)
            is_new = r->slots[h->refs[ref]].hashes[i] != wanted[i];
        count += is_new;
    }
    return count * SCREENFUL / r->nb_sbs;
}

/** A slot's worth by the superblocks that no other slot has, times how long they were static. */
static int rare_worth(const FractalReferences *r, const FractalKept *kept)
{
    int64_t count = 0;

    for (int i = 0; kept->static_frames && i < r->nb_sbs; i++) {
        int copies = 0;

        for (int k = 0; k < FRACTAL_SLOTS; k++)
            copies += r->slots[k].span && r->slots[k].hashes[i] == kept->hashes[i];
        count += copies == 1;
    }
    return count * SCREENFUL / r->nb_sbs * FFMIN(kept->static_frames, LONG_STATIC) / LONG_STATIC;
}

/** @return the best slot that is no reference yet, or -1 */
static int next_best(const FractalReferences *r, const FractalHeader *h,
                     const FractalLookaheadFrame *g)
{
    int best = -1, most = 0;

    for (int i = 0; i < FRACTAL_SLOTS; i++) {
        int value = worth(&r->slots[i], g->stats.number) + exact_worth(r, h, i, g->hashes.sbs);

        for (int ref = 0; ref < h->nb_refs; ref++)
            value *= h->refs[ref] != i;
        /* So a decoder can skip all frames between the anchors. */
        if (r->slots[i].looks_ahead && !g->role.reach[1])
            continue;
        if (value > most) {
            most = value;
            best = i;
        }
    }
    return best;
}

/** @return the slot of the nearest levelled frame that can be one more reference, or -1 */
static int find_levelled(const FractalReferences *r, const FractalHeader *h, int64_t number)
{
    int64_t least = LEVELLED_REACH;
    int best      = -1;

    for (int i = 0; i < FRACTAL_SLOTS && h->nb_refs < FRACTAL_MAX_REFS; i++) {
        const int64_t distance = FFABS(number - r->slots[i].stats.number);
        int is_new             = r->slots[i].was_levelled && distance < least;

        for (int ref = 0; ref < h->nb_refs; ref++)
            is_new &= h->refs[ref] != i;
        if (is_new) {
            least = distance;
            best  = i;
        }
    }
    return best;
}

/** The slot to overwrite. Hidden frames, and the last frame that was shown, must stay. */
static int least_needed(const FractalReferences *r, const FractalHeader *h, int64_t now)
{
    int best = 0, least = INT_MAX;

    for (int i = 0; i < ff_fractal_count_slots(&h->seq); i++) {
        const FractalKept *kept = &r->slots[i];
        int value               = worth(kept, now) + rare_worth(r, kept);

        /* In the place of a reference, a decoder would need memory for one more frame. */
        for (int ref = 0; ref < h->nb_refs && kept->span; ref++)
            value += h->refs[ref] == i ? SCREENFUL / 2 : 0;
        if (kept->span && kept->stats.number >= now - 1)
            value = INT_MAX;

        if (value < least) {
            least = value;
            best  = i;
        }
    }
    return best;
}

void ff_fractal_choose_references(const FractalReferences *refs, FractalHeader *header,
                                  const FractalLookaheadFrame *la_frame, int most)
{
    const int64_t number = la_frame->stats.number;
    int ages[FRACTAL_MAX_REFS], slot;

    header->nb_refs = 0;
    add_reference(header, refs, find_frame(refs, number - la_frame->role.reach[0]),
                  &la_frame->stats);
    if (la_frame->role.reach[1])
        add_reference(header, refs, find_frame(refs, number + la_frame->role.reach[1]),
                      &la_frame->stats);
    /* Exact frames are equally good, so take the last two, from which a change extrapolates. */
    slot = find_frame(refs, number - 2);
    if (header->seq.format.exact && refs->slots[slot].span &&
        refs->slots[slot].stats.number == number - 2)
        add_reference(header, refs, slot, &la_frame->stats);
    while (!header->seq.format.exact && header->nb_refs < most &&
           (slot = next_best(refs, header, la_frame)) >= 0)
        add_reference(header, refs, slot, &la_frame->stats);

    if ((slot = find_levelled(refs, header, number)) >= 0)
        add_reference(header, refs, slot, &la_frame->stats);

    header->temporal_layer = ff_fractal_temporal_layer(la_frame->role);
    header->slot           = least_needed(refs, header, number - header->lead);
    for (int ref = 0; ref < header->nb_refs; ref++)
        ages[ref] = FFMIN(number - refs->slots[header->refs[ref]].stats.number, FRACTAL_MAX_AGE);
    if (!header->seq.format.exact)
        ff_fractal_choose_warps(header, ages, la_frame);
}

static int is_as_coded(const FractalHeader *h, int ref)
{
    return !ff_fractal_is_fade(h->planes[0].fades[ref]) && !ff_fractal_is_warped(h, ref);
}

void ff_fractal_match_static_blocks(const FractalReferences *refs, FractalStaticBlock *blocks,
                                    const FractalHeader *header,
                                    const FractalLookaheadFrame *la_frame)
{
    for (int i = 0; i < refs->nb_sbs; i++) {
        blocks[i] = (FractalStaticBlock){ .ref = -1, .qindex = INT16_MAX };
        for (int ref = 0; ref < header->nb_refs; ref++)
            if (refs->slots[header->refs[ref]].hashes[i] == la_frame->hashes.sbs[i] &&
                is_as_coded(header, ref))
                blocks[i].matches |= 1 << ref;
    }
}

static int16_t *qindices_of(const FractalReferences *r, const FractalFrame *frame)
{
    return r->qindices + (frame - r->store->pool) * r->nb_sbs;
}

void ff_fractal_rate_static_blocks(const FractalReferences *refs, FractalStaticBlock *blocks,
                                   FractalFrame *const *frames)
{
    for (int i = 0; i < refs->nb_sbs; i++) {
        for (int ref = 0; blocks[i].matches >> ref; ref++) {
            if (blocks[i].matches >> ref & 1 &&
                qindices_of(refs, frames[ref])[i] < blocks[i].qindex) {
                blocks[i].ref    = ref;
                blocks[i].qindex = qindices_of(refs, frames[ref])[i];
            }
        }
    }
}

int64_t ff_fractal_level_error(const FractalReferences *refs, const FractalHeader *header,
                               const FractalLookaheadFrame *la_frame)
{
    int64_t most = INT64_MAX;

    if (la_frame->stats.cut || la_frame->stats.is_flash)
        return 0;
    for (int side = 0; side < 2 && la_frame->role.reach[side]; side++) {
        const FractalKept *kept = &refs->slots[header->refs[side]];

        /* A key frame keeps noise that no other can afford, and a fade takes the errors along. */
        if (kept->luma_error && !kept->is_key && !kept->stats.is_flash &&
            !ff_fractal_is_fade(header->planes[0].fades[side]))
            most =
                FFMIN(most, av_rescale(kept->luma_error, FFMAX(la_frame->role.reach[side], 2), 1));
    }
    return most == INT64_MAX ? 0 : most;
}

void ff_fractal_references_add(FractalReferences *refs, const FractalHeader *header,
                               const FractalLookaheadFrame *la_frame, const FractalControl *control)
{
    FractalKept *kept = &refs->slots[header->slot];

    *kept = (FractalKept){
        .stats         = la_frame->stats,
        .span          = la_frame->role.span,
        .looks_ahead   = !!la_frame->role.reach[1],
        .static_frames = la_frame->hashes.is_screen * la_frame->hashes.static_frames,
        .hashes        = kept->hashes,
        .luma_error    = control ? control->luma_error : 0,
        .was_levelled  = control && control->was_levelled,
        .is_key        = !la_frame->role.reach[0],
    };
    if (kept->was_levelled)
        kept->span = FFMAX(kept->span, LEVELLED_SPAN);
    memcpy(kept->hashes, la_frame->hashes.sbs, refs->nb_sbs * sizeof(*kept->hashes));
}

void ff_fractal_note_quality(const FractalReferences *refs, const FractalEncoder *enc)
{
    const FractalStaticBlock *blocks = enc->job.static_blocks;

    for (int i = 0; i < refs->nb_sbs; i++)
        qindices_of(refs, enc->store.current)[i] =
            blocks && blocks[i].is_skipped ? blocks[i].qindex
                                           : ff_fractal_sb_qindex(&enc->pic.header, &enc->steps, i);
}
