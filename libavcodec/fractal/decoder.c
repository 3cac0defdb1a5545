/*
 * Fractal codec: from packets to pictures
 * See doc/format.md, section 2.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <string.h>

#include "libavcodec/fractal/dec/strips.h"
#include "libavcodec/fractal/exact/samples.h"
#include "libavcodec/fractal/syntax/parse.h"

#include "decoder.h"

static const FractalRect everything = { 0, 0, FRACTAL_MAX_SIDE, FRACTAL_MAX_SIDE };

av_cold int ff_fractal_decoder_init(FractalDecoder *dec, void *log, const FractalJobs *jobs)
{
    dec->log = dec->reader.log = log;
    dec->max_samples           = FRACTAL_DEFAULT_MAX_SAMPLES;
    dec->pic                   = dec->pictures.all;
    dec->store.keeps_refs      = 1;
    return ff_fractal_workspace_init(&dec->work, jobs);
}

av_cold void ff_fractal_decoder_free(FractalDecoder *dec)
{
    ff_fractal_pipeline_free(&dec->pipeline);
    ff_fractal_zoom_free(&dec->zoom);
    ff_fractal_texture_free(&dec->texture);
    ff_fractal_drawn_free(&dec->drawn);
    ff_fractal_store_free(&dec->store);
    ff_fractal_picture_pool_free(&dec->pictures);
    ff_fractal_workspace_free(&dec->work);
    ff_fractal_reader_free(&dec->reader);
}

void ff_fractal_decoder_count_bits(FractalDecoder *dec)
{
    dec->count_bits = 1;
}

void ff_fractal_decoder_limit(FractalDecoder *dec, int64_t max_samples)
{
    dec->max_samples = max_samples;
}

void ff_fractal_decoder_skip(FractalDecoder *dec, int level)
{
    dec->skips.level = level;
}

void ff_fractal_decoder_set_source(FractalDecoder *dec, FractalPacketSource source)
{
    dec->reader.source = source;
}

void ff_fractal_decoder_stream(FractalDecoder *dec, int is_streaming)
{
    dec->is_streaming     = is_streaming;
    dec->store.keeps_refs = !is_streaming;
}

void ff_fractal_decoder_flush(FractalDecoder *dec)
{
    ff_fractal_pipeline_finish(&dec->pipeline, INT64_MAX);
    dec->has_picture = 0;
    dec->header      = (FractalHeader){ 0 };
}

static FractalRecon current_recon(FractalDecoder *dec)
{
    return ff_fractal_recon(dec->pic, &dec->store, &dec->work);
}

/** Have the current picture reconstructed, unless it is already. */
static int draw(FractalDecoder *dec, const FractalExport *export)
{
    return ff_fractal_draw_level(&dec->drawn, &dec->pipeline, current_recon(dec), 0, export);
}

int ff_fractal_decoder_begin(FractalDecoder *dec, const uint8_t *data, int size)
{
    FractalHeader header;
    int ret;

    if (!dec->has_picture)
        ff_fractal_decoder_flush(dec);
    header = dec->header;
    if ((ret = ff_fractal_reader_open(&dec->reader, &header, data, size, dec->has_picture)) < 0) {
        dec->order.lost = 1;
        dec->has_picture &= ret != AVERROR_PATCHWELCOME;
        return ret;
    }
    if (header.type == FRACTAL_PACKET_KEY) {
        dec->order.can_repeat =
            dec->has_picture && !dec->is_skipped && !dec->is_deferred &&
            ff_fractal_holds_all(dec->pic) && ff_fractal_group_size(&header) == 1 &&
            ff_fractal_group_size(&dec->header) == 1 &&
            !memcmp(&header.seq.format, &dec->header.seq.format, sizeof(header.seq.format));
        dec->has_picture = 0;
        for (int p = 0; p < ff_fractal_nb_planes(&header.seq.format); p++)
            dec->key_steps[p] = ff_fractal_plane_step(&header, p);
    }
    dec->header = header;
    return 0;
}

void ff_fractal_decoder_want(FractalDecoder *dec, FractalRect rect)
{
    dec->wanted        = rect;
    dec->wants_nothing = 0;
}

void ff_fractal_decoder_want_nothing(FractalDecoder *dec)
{
    dec->wanted        = (FractalRect){ 0 };
    dec->wants_nothing = 1;
}

/** Tiles that are parsed side by side. */
typedef struct Tiles {
    FractalDecoder *dec;
    int first;
} Tiles;

static void parse_tile(void *arg, int job, int thread)
{
    FractalDecoder *dec = ((Tiles *)arg)->dec;
    const int index     = ((Tiles *)arg)->first + job;
    FractalTileData *t  = &dec->reader.tiles[dec->pic->tiles[index].index];

    if (!ff_fractal_tile_is_intact(t, &dec->pic->header))
        t->error = AVERROR_INVALIDDATA;
    else
        t->error = ff_fractal_parse_tile(dec->pic, index, t->data, t->size, dec->count_bits);
    if (!t->error && dec->pic->format.exact) {
        const FractalRecon recon = current_recon(dec);

        t->error =
            ff_fractal_read_samples(&recon, &dec->work.scratch[thread], index, t->data, t->size);
    }
    if (t->error)
        ff_fractal_conceal_tile(dec->pic, index);
}

static void start_picture(FractalDecoder *dec, const FractalHeader *header)
{
    /* Exact samples are read with those of their references. */
    if (header->seq.format.exact)
        ff_fractal_pipeline_drain(&dec->pipeline);
    ff_fractal_pipeline_make_room(&dec->pipeline, &dec->store);
    dec->pic           = ff_fractal_spare_picture(&dec->pictures, &dec->pipeline);
    dec->pic->header   = *header;
    dec->frame         = 0;
    dec->order.is_kept = dec->order.is_ahead = 0;
    dec->is_deferred                         = 0;
    /*
     * After a loss, a slot may hold an older frame than the encoder meant. The first reference is
     * usually the frame before, so take the latest that there is.
     */
    if (dec->damage & FRACTAL_DAMAGED_PAST && header->seq.version > 1)
        dec->pic->header.refs[0] =
            ff_fractal_store_latest(&dec->store, dec->order.time + header->lead - 1);
    if (header->type == FRACTAL_PACKET_INTER)
        ff_fractal_store_begin(&dec->store, dec->pic, dec->order.time);
}

static void count_tile(FractalDecoder *dec, const FractalTile *tile)
{
    if (dec->reader.tiles[tile->index].error)
        return;
    dec->tally.sound_size += dec->reader.tiles[tile->index].span;
    for (int field = 0; dec->count_bits && field < FRACTAL_NB_FIELDS; field++)
        dec->tally.bits[field] += tile->bits[field];
}

static int contains(FractalRect a, FractalRect b)
{
    return b.x >= a.x && b.y >= a.y && b.x + b.width <= a.x + a.width &&
           b.y + b.height <= a.y + a.height;
}

/** The wanted rectangle, with the margin that the filters and the texture read. */
static FractalRect needed_part(const FractalHeader *h, FractalRect wanted)
{
    const int reach =
        FRACTAL_FILTER_REACH + FRACTAL_SURVEY_REACH * ff_fractal_texture_surveys(&h->texture);

    if (wanted.width <= 0 || wanted.height <= 0 || !ff_fractal_tiles_stand_apart(h) ||
        h->seq.bridged)
        return everything;
    return (FractalRect){ wanted.x - reach, wanted.y - reach, wanted.width + 2 * reach,
                          wanted.height + 2 * reach };
}

/** Fetch the picture's tiles, and those that follow each other in the packet at once. */
static int fetch_tiles(FractalDecoder *dec)
{
    const uint8_t *start = NULL;
    int size             = 0, ret;

    for (int i = 0; i < dec->pic->nb_tiles; i++) {
        const FractalTileData *tile = &dec->reader.tiles[dec->pic->tiles[i].index];

        if (!size || tile->data != start + size) {
            if ((ret = ff_fractal_reader_fetch(&dec->reader, start, size)) < 0)
                return ret;
            start = tile->data;
            size  = 0;
        }
        size += tile->span;
    }
    return ff_fractal_reader_fetch(&dec->reader, start, size);
}

/** A FractalTileParser. Damaged tiles are concealed. */
static int parse_tiles(void *opaque, int first, int count)
{
    FractalDecoder *dec = opaque;

    ff_fractal_pipeline_await_parsing(&dec->pipeline);
    ff_fractal_run(dec->work.jobs, parse_tile, &(Tiles){ dec, first }, count);
    for (int i = first; i < first + count; i++) {
        const int error = dec->reader.tiles[dec->pic->tiles[i].index].error;

        if (error && error != AVERROR_INVALIDDATA)
            return error;
    }
    return 0;
}

static int count_damaged(const FractalDecoder *dec)
{
    int damaged = 0;

    for (int i = 0; i < dec->pic->nb_tiles; i++)
        damaged += !!dec->reader.tiles[dec->pic->tiles[i].index].error;
    return damaged;
}

/** Make room for the tiles that a rectangle needs, and have their bytes at hand. */
static int prepare_part(FractalDecoder *dec, FractalRect wanted)
{
    int ret = ff_fractal_picture_prepare_part(dec->pic, needed_part(&dec->pic->header, wanted));

    ff_fractal_drawn_reset(&dec->drawn, -1);
    if (ret >= 0 && !dec->reader.is_fetched)
        ret = fetch_tiles(dec);
    return ret;
}

/** Parse those tiles. @return how many are damaged, or an error code */
static int parse_part(FractalDecoder *dec, FractalRect wanted)
{
    int ret = prepare_part(dec, wanted);

    if ((dec->is_deferred = ret < 0))
        return ret;
    dec->valid = ff_fractal_holds_all(dec->pic) ? everything : wanted;
    return (ret = parse_tiles(dec, 0, dec->pic->nb_tiles)) < 0 ? ret : count_damaged(dec);
}

/** @param damaged tiles, or an error code */
static int report_tiles(FractalDecoder *dec, int damaged)
{
    if (damaged > 0) {
        av_log(dec->log, AV_LOG_ERROR, "%d of %d tiles are damaged\n", damaged, dec->pic->nb_tiles);
        dec->damage |= FRACTAL_DAMAGED_TILES;
    }
    dec->has_picture &= damaged >= 0;
    dec->is_deferred |= damaged < 0;
    return FFMIN(damaged, 0);
}

/** Parse the current picture again, unless the part that was parsed covers a rectangle. */
static int widen(FractalDecoder *dec, FractalRect wanted)
{
    if (wanted.width <= 0 || wanted.height <= 0)
        wanted = everything;
    if (!dec->is_deferred && (contains(dec->valid, wanted) || ff_fractal_holds_all(dec->pic)))
        return 0;
    ff_fractal_pipeline_drain(&dec->pipeline);
    return report_tiles(dec, parse_part(dec, wanted));
}

/** Find the parts of a key packet, and leave them for later. */
static int defer_picture(FractalDecoder *dec)
{
    int excess, ret;

    start_picture(dec, &dec->header);
    dec->is_deferred = 1;
    dec->valid       = (FractalRect){ 0 };
    if ((ret = ff_fractal_reader_keep(&dec->reader)) < 0 ||
        (ret = ff_fractal_reader_locate_tiles(&dec->reader, &dec->header, &excess)) < 0)
        return ret;
    if (excess < 0)
        av_log(dec->log, AV_LOG_ERROR, "Packet is cut short: it ends before its last tile\n");
    else if (excess)
        av_log(dec->log, AV_LOG_ERROR, "Packet is damaged: %d bytes follow its last tile\n",
               excess);
    if (excess)
        dec->damage |= FRACTAL_DAMAGED_TILES;
    return 0;
}

/**
 * Damage changes how later pictures are decoded, so a picture is parsed ahead only if a checksum
 * vouches for it. An outline copies the texture map at once.
 */
static int may_parse_ahead(const FractalDecoder *dec, const FractalHeader *h)
{
    return dec->is_streaming && ff_fractal_is_checked_whole(h) && !dec->header.is_damaged &&
           !h->seq.format.exact && !(h->lead && h->texture.max_level);
}

static int parse_ahead(FractalDecoder *dec)
{
    const int ret = prepare_part(dec, everything);

    dec->valid          = everything;
    dec->order.is_ahead = 1;
    return ret < 0
               ? ret
               : ff_fractal_pipeline_parse(&dec->pipeline, current_recon(dec), dec->reader.tiles);
}

/** @param is_last of its packet */
static int parse_picture(FractalDecoder *dec, const FractalHeader *header, int is_last)
{
    const int last_level = dec->drawn.level;
    int excess, damaged, ret;

    start_picture(dec, header);

    if ((ff_fractal_has_index(header) ||
         !contains(
             needed_part(&dec->header, dec->wanted),
             (FractalRect){ 0, 0, dec->header.seq.format.width, dec->header.seq.format.height })) &&
        (ret = ff_fractal_reader_keep(&dec->reader)) < 0)
        return ret;
    if ((ret = ff_fractal_reader_locate_tiles(&dec->reader, header, &excess)) < 0)
        return ret;
    if (!is_last)
        excess = FFMIN(excess, 0);
    if (!excess && may_parse_ahead(dec, header))
        return parse_ahead(dec);
    if ((damaged = parse_part(dec, dec->wanted)) < 0)
        return damaged;
    for (int i = 0; i < dec->pic->nb_tiles; i++)
        count_tile(dec, &dec->pic->tiles[i]);
    if (excess < 0)
        av_log(dec->log, AV_LOG_ERROR, "Packet is cut short: %d of %d tiles are lost\n", damaged,
               dec->pic->nb_tiles);
    else if (damaged)
        av_log(dec->log, AV_LOG_ERROR, "%d of %d tiles are damaged\n", damaged, dec->pic->nb_tiles);
    else if (excess)
        av_log(dec->log, AV_LOG_ERROR, "Packet is damaged: %d bytes follow its last tile\n",
               excess);
    if (damaged || excess)
        dec->damage |= FRACTAL_DAMAGED_TILES;
    if (damaged < dec->pic->nb_tiles || header->type != FRACTAL_PACKET_KEY ||
        ff_fractal_has_index(header))
        return 0;

    /* All tiles of a key frame are lost. Show the frame before, which the store still holds. */
    if (dec->order.can_repeat && ff_fractal_holds_all(dec->pic)) {
        dec->drawn.level = last_level;
        return 0;
    }
    /*
     * Otherwise later frames start from grey, unless a wrong length shows the header to be bad too.
     */
    return excess ? AVERROR_INVALIDDATA : 0;
}

/** Advance the stream's time by the packet's counter. @return whether no packet was lost */
static int follows_last_packet(FractalDecoder *dec)
{
    const int mask     = ff_fractal_counter_mask(&dec->header),
              expected = (dec->order.counter + 1) & mask;
    const int skipped  = ((dec->header.counter - expected + mask / 2) & mask) - mask / 2;
    const int lost     = dec->order.lost;

    /* Time may step back, so that the packet after a damaged counter corrects it. */
    dec->order.time += 1 + (dec->header.seq.version > 1 ? skipped : 0);
    dec->order.counter = dec->header.counter;
    dec->order.lost    = 0;
    if (dec->order.counter != expected)
        av_log(dec->log, AV_LOG_ERROR, "A frame was lost: number %d came instead of %d\n",
               dec->order.counter, expected);
    return dec->order.counter == expected && !lost;
}

/** Show a frame of a bridged group or, if it was lost, the last before it. */
static void visit(FractalDecoder *dec, int time)
{
    const int slot = ff_fractal_store_visit(&dec->store, time);

    if (dec->pic != dec->pictures.hidden[slot]) {
        dec->pic = dec->pictures.hidden[slot];
        ff_fractal_drawn_reset(&dec->drawn, 0);
    }
    dec->frame = FFMIN(time - dec->store.current->time, dec->pic->header.frames - 1);
}

/** Handle a show packet that selects a frame of the last group. */
static int show_from_group(FractalDecoder *dec)
{
    const int frame = dec->header.counter;

    if (frame < dec->order.unshown || frame >= ff_fractal_group_size(&dec->header) ||
        dec->reader.body_size) {
        av_log(dec->log, AV_LOG_ERROR, "Packet shows frame %d of a group that was lost\n", frame);
        dec->order.unshown =
            FRACTAL_MAX_FRAMES; // nor do the packets after it belong to the last group
        return AVERROR_INVALIDDATA;
    }
    if (!follows_last_packet(dec))
        dec->damage |= FRACTAL_DAMAGED_PAST;
    dec->order.unshown = frame + 1;
    dec->frame         = frame;
    if (dec->header.seq.bridged)
        visit(dec, frame);
    return 0;
}

/** Reconstruct all of the current picture, and store it as a reference. */
static int keep_picture(FractalDecoder *dec)
{
    int ret;

    if (dec->order.is_kept)
        return 0;
    if ((ret = widen(dec, everything)) < 0 || (ret = draw(dec, NULL)) < 0)
        return ret;
    dec->order.is_kept = 1;
    if (!dec->order.is_ahead)
        return ff_fractal_store_keep(&dec->store, dec->pic);
    ff_fractal_store_place(&dec->store, &dec->pic->header);
    return 0;
}

/** Conceal a lost picture by one that copies the frame before. */
static int repeat_frame(FractalDecoder *dec)
{
    FractalHeader h = dec->header;
    int ret;

    h.type     = FRACTAL_PACKET_INTER;
    h.nb_refs  = 1;
    h.slot     = FRACTAL_SLOTS;
    h.warps[0] = (FractalWarp){ 0 };
    h.lead = h.log2_qcell = 0;
    for (int p = 0; p < FRACTAL_MAX_PLANES; p++)
        h.planes[p] = (FractalPlaneHeader){ .fades[0].scale = FRACTAL_UNIT_FADE };
    dec->damage |= FRACTAL_DAMAGED_TILES | FRACTAL_DAMAGED_PAST;
    start_picture(dec, &h);
    ff_fractal_drawn_reset(&dec->drawn, -1);
    ff_fractal_pipeline_await_parsing(&dec->pipeline);
    if ((ret = ff_fractal_picture_prepare(dec->pic)) < 0)
        return ret;
    for (int i = 0; i < dec->pic->nb_tiles; i++)
        ff_fractal_conceal_tile(dec->pic, i);
    /* It takes no slot, unless the next frame is lost too. */
    dec->order.is_kept = 1;
    return (ret = draw(dec, NULL)) < 0 ? ret : ff_fractal_store_finish(&dec->store, dec->pic);
}

/** Handle a show packet whose frame came hidden in an earlier packet. */
static int show_hidden(FractalDecoder *dec)
{
    const int slot = ff_fractal_store_show(&dec->store, dec->order.time);

    if (slot < 0 && (dec->is_skipped = ff_fractal_was_skipped(&dec->skips, dec->order.time)))
        return 0;
    if (slot < 0) {
        av_log(dec->log, AV_LOG_ERROR, "Packet shows a hidden frame that was lost\n");
        ff_fractal_store_conceal(&dec->store);
        return repeat_frame(dec);
    }
    if (dec->reader.body_size) {
        av_log(dec->log, AV_LOG_ERROR, "Packet is damaged: %d bytes follow its header\n",
               dec->reader.body_size);
        dec->damage |= FRACTAL_DAMAGED_TILES;
    }
    dec->pic                   = dec->pictures.hidden[slot];
    dec->pictures.hidden[slot] = NULL;
    ff_fractal_drawn_reset(&dec->drawn, 0);
    return 0;
}

/** Store the current picture, and park it until a show packet asks for it. */
static int hide_picture(FractalDecoder *dec)
{
    const int ret = keep_picture(dec);

    return ret < 0 ? ret
                   : ff_fractal_hide_picture(&dec->pictures, &dec->pipeline, dec->pic,
                                             !dec->is_streaming);
}

/** Parse a picture of an inter packet, or pass over its bytes. */
static int take_picture(FractalDecoder *dec, const FractalHeader *header)
{
    int excess;

    dec->is_skipped = ff_fractal_skip_picture(&dec->skips, header, &dec->store, dec->order.time);
    return dec->is_skipped ? ff_fractal_reader_locate_tiles(&dec->reader, header, &excess)
                           : parse_picture(dec, header, !header->lead);
}

/**
 * The frame of an inter packet is needed for the next, so it is reconstructed at once. In streaming
 * that waits for the host, so that each row is written out while it is in the cache.
 */
static int decode_inter(FractalDecoder *dec)
{
    FractalHeader header = dec->header;
    int ret;

    for (int count = 1; (ret = take_picture(dec, &header)) >= 0 && header.lead; count++) {
        if (!dec->is_skipped && (ret = hide_picture(dec)) < 0)
            return ret;
        if (count == FRACTAL_SLOTS) {
            av_log(dec->log, AV_LOG_ERROR, "Packet has too many hidden frames\n");
            return repeat_frame(dec);
        }
        if (ff_fractal_reader_next_header(&dec->reader, &header) < 0)
            return repeat_frame(dec);
    }
    return ret < 0 || dec->is_skipped || dec->is_streaming ? ret : draw(dec, NULL);
}

/** A bit for each frame of its group that a picture holds. */
static unsigned frames_held(const FractalHeader *h)
{
    return ((1U << h->frames) - 1) << h->lead;
}

/** Reconstruct all pictures of a bridged group, and show the first. */
static int decode_bridged(FractalDecoder *dec)
{
    FractalHeader header = dec->header;
    unsigned missing     = (1U << header.seq.bridged) - 1;
    int ret;

    do {
        if (header.slot == FRACTAL_SLOTS || frames_held(&header) & ~missing) {
            av_log(dec->log, AV_LOG_ERROR, "The pictures of a group do not fit together\n");
            break;
        }
        missing ^= frames_held(&header);
        if ((ret = parse_picture(dec, &header, !missing)) < 0 || (ret = hide_picture(dec)) < 0)
            return ret;
    } while (missing && ff_fractal_reader_next_header(&dec->reader, &header) >= 0);

    if (missing)
        dec->damage |= FRACTAL_DAMAGED_TILES;
    visit(dec, 0);
    return 0;
}

/** An inter or show packet after a key packet of one frame. */
static int parse_non_key(FractalDecoder *dec)
{
    const int ret = keep_picture(dec), follows = follows_last_packet(dec);

    if (ret < 0)
        return ret;
    dec->damage = !follows || dec->damage ? FRACTAL_DAMAGED_PAST : 0;
    return dec->header.type == FRACTAL_PACKET_SHOW ? show_hidden(dec) : decode_inter(dec);
}

static int check_budget(const FractalDecoder *dec)
{
    const FractalFormat *f = &dec->header.seq.format;
    const int group        = ff_fractal_group_size(&dec->header);
    const int has_motion   = group == 1 && dec->header.type != FRACTAL_PACKET_KEY;
    const int frames       = has_motion ? FRACTAL_MOTION_FRAMES : group;

    if (ff_fractal_fits_budget(f, frames, dec->max_samples))
        return 0;
    av_log(dec->log, AV_LOG_ERROR,
           "%s %d frames of %dx%d: %lld samples are more than the limit of %lld, which "
           "max_samples raises\n",
           has_motion ? "Video counts as" : "A group has", frames, f->width, f->height,
           (long long)ff_fractal_count_samples(f, frames), (long long)dec->max_samples);
    return AVERROR(E2BIG);
}

int ff_fractal_decoder_parse(FractalDecoder *dec)
{
    const FractalHeader *h = &dec->header;
    const int in_group =
        h->type == FRACTAL_PACKET_SHOW && (ff_fractal_group_size(h) > 1 || h->seq.version < 2);
    int ret;

    if ((ret = check_budget(dec)) < 0)
        return ret;
    dec->tally = (FractalPacketTally){ 0 };
    dec->damage &= ~FRACTAL_DAMAGED_HEADER;
    dec->is_skipped = 0;
    if (in_group) {
        ret = show_from_group(dec);
    } else if (h->type == FRACTAL_PACKET_KEY) {
        ff_fractal_store_reset(&dec->store);
        memset(dec->pictures.hidden, 0, sizeof(dec->pictures.hidden));
        dec->skips.slots = 0;
        dec->order.time = dec->order.counter = dec->damage = dec->order.lost = 0;
        dec->order.unshown                                                   = 1;
        if (ff_fractal_is_mosaic(h) || (ff_fractal_group_size(h) == 1 && dec->wants_nothing))
            ret = defer_picture(dec);
        else
            ret = h->seq.bridged ? decode_bridged(dec) : parse_picture(dec, h, 1);
    } else if (ff_fractal_group_size(h) > 1 || ff_fractal_is_mosaic(h)) {
        av_log(dec->log, AV_LOG_ERROR, "Packet refers to a key frame that was lost\n");
        ret = AVERROR_INVALIDDATA;
    } else {
        ret = parse_non_key(dec);
    }
    if (!in_group)
        dec->has_picture = ret >= 0;
    /* Groups and earlier versions are decoded in full, since any picture may be needed later. */
    if (ret >= 0 && !dec->is_skipped)
        dec->is_skipped = ff_fractal_is_unwanted(&dec->skips, &dec->pic->header,
                                                 ff_fractal_looks_ahead(dec->pic));
    dec->damage |= (dec->reader.is_header_damaged ? FRACTAL_DAMAGED_HEADER : 0) |
                   (h->is_damaged ? FRACTAL_DAMAGED_TILES : 0);
    if (!dec->is_streaming)
        ff_fractal_pipeline_drain(&dec->pipeline);
    return ret;
}

int ff_fractal_decoder_watch(FractalDecoder *dec, FractalStageHook hook, void *opaque)
{
    const int ret = ff_fractal_reconstruct(current_recon(dec), hook, opaque);

    dec->drawn.level = ret < 0 ? -1 : 0;
    return ret;
}

int ff_fractal_decoder_planes(FractalDecoder *dec, int level, const FractalPlane **planes)
{
    const int ret = widen(dec, dec->wanted);

    return ret < 0 ? ret
                   : ff_fractal_drawn_planes(&dec->drawn, &dec->pipeline, current_recon(dec), level,
                                             planes);
}

/** Whether the picture is not parsed yet, and so large that it should never be held whole. */
static int suits_strips(FractalDecoder *dec)
{
    const FractalHeader *h   = &dec->pic->header;
    const FractalRecon recon = current_recon(dec);

    return dec->is_deferred && ff_fractal_tiles_stand_apart(h) && ff_fractal_goes_by_rows(&recon) &&
           (int64_t)h->seq.format.width * h->seq.format.height >= FRACTAL_MIN_STRIPS_AREA;
}

/** The picture is left deferred. */
static int decode_in_strips(FractalDecoder *dec, const FractalExport *export)
{
    int ret;

    ff_fractal_pipeline_drain(&dec->pipeline);
    if ((ret = prepare_part(dec, everything)) >= 0)
        ret = ff_fractal_decode_in_strips(current_recon(dec), export, parse_tiles, dec);
    return report_tiles(dec, ret < 0 ? ret : count_damaged(dec));
}

int64_t ff_fractal_decoder_queue(FractalDecoder *dec, const FractalImage *dst, int has_texture)
{
    const FractalExport export = { *dst, dec->frame,
                                   has_texture && dec->pic->header.texture.present };
    int ret;

    if (suits_strips(dec))
        return decode_in_strips(dec, &export);
    if ((ret = widen(dec, everything)) < 0 || (ret = draw(dec, &export)) < 0)
        return ret;
    return dec->pipeline.added;
}

int ff_fractal_decoder_await(FractalDecoder *dec, int64_t ticket)
{
    const int ret = ff_fractal_pipeline_finish(&dec->pipeline, ticket);

    if (ret != AVERROR_INVALIDDATA) {
        dec->has_picture &= !ret;
        return ret;
    }
    av_log(dec->log, AV_LOG_ERROR, "A tile is damaged, though its packet's checksum is right\n");
    return FRACTAL_DAMAGED_TILES;
}

static int prepare_texture(FractalDecoder *dec, const FractalOutput *out)
{
    const FractalFormat *f         = &dec->pic->format;
    const FractalTextureSource src = { &dec->work.dsp, dec->pic, out->planes, dec->frame };

    return ff_fractal_texture_prepare(&dec->texture, dec->work.jobs, &src,
                                      out->view ? ff_fractal_zoom_input(out->view, f)
                                                : (FractalRect){ 0, 0, f->width, f->height });
}

int ff_fractal_decoder_output(FractalDecoder *dec, const FractalImage *dst,
                              const FractalOutput *out)
{
    const FractalSequenceHeader *seq = &dec->pic->header.seq;
    FractalZoomSource src            = {
                   .format          = ff_fractal_format_at_level(&dec->pic->format, out->level),
                   .planes          = out->planes,
                   .frame           = dec->frame,
                   .pic             = out->level ? NULL : dec->pic,
                   .chroma_location = out->chroma_location,
                   .premultiplied   = seq->display.alpha_mode == FRACTAL_PREMULTIPLIED,
    };

    if (out->has_texture && !out->level && dec->pic->header.texture.present) {
        const int ret = prepare_texture(dec, out);

        if (ret < 0)
            return ret;
        src.texture = &dec->texture;
    }
    if (!out->view || ff_fractal_view_is_whole(out->view, &src.format)) {
        if (src.texture)
            ff_fractal_export_textured(&dec->work, src.texture, dst);
        else
            ff_fractal_export(&dec->work, &src.format, dst, src.planes, src.frame);
        return 0;
    }
    for (int p = 0; p < ff_fractal_nb_planes(&src.format); p++)
        src.noise[p] = ff_fractal_zoom_noise(seq, p, dec->key_steps[p]);
    return ff_fractal_zoom(&dec->zoom, &dec->work, dst, out->view, &src);
}
