/*
 * Fractal codec: from packets to pictures
 * See doc/format.md, section 2.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <string.h>

#include "libavcodec/fractal/exact/samples.h"
#include "libavcodec/fractal/recon/lowres.h"
#include "libavcodec/fractal/syntax/packet.h"
#include "libavcodec/fractal/syntax/parse.h"

#include "decoder.h"

/** Bytes of a header in which a changed bit is looked for: all, unless it has many regions. */
#define MENDABLE_SIZE 48

#define FILTER_REACH 48 ///< how far, in luma samples, a missing tile changes those beside it

static const FractalRect everything = { 0, 0, FRACTAL_MAX_SIDE, FRACTAL_MAX_SIDE };

av_cold int ff_fractal_decoder_init(FractalDecoder *dec, void *log, const FractalJobs *jobs)
{
    dec->log = log;
    return ff_fractal_workspace_init(&dec->work, jobs);
}

av_cold void ff_fractal_decoder_free(FractalDecoder *dec)
{
    ff_fractal_frame_free(&dec->thumbnail);
    ff_fractal_store_free(&dec->store);
    ff_fractal_picture_free(&dec->pic);
    for (int i = 0; i < FRACTAL_SLOTS; i++)
        ff_fractal_picture_free(&dec->hidden[i]);
    ff_fractal_workspace_free(&dec->work);
    av_freep(&dec->tiles);
    av_freep(&dec->mended);
    av_freep(&dec->kept);
}

void ff_fractal_decoder_flush(FractalDecoder *dec)
{
    dec->has_picture = 0;
    dec->header      = (FractalHeader){ 0 };
}

static int lead(FractalDecoder *dec, int (*task)(void *arg), void *arg)
{
    const FractalFormat *f = &dec->header.seq.format;

    return ff_fractal_lead(&dec->work.team, (int64_t)f->width * f->height, task, arg);
}

static int is_long_enough(const FractalHeader *header, int body_size)
{
    int64_t least = 0;

    for (int i = ff_fractal_count_tiles(&header->seq.format); i--;)
        least += 1 + ff_fractal_min_tile_size(header, i);
    return body_size >= least;
}

/**
 * Look for the one bit whose change makes a header's checksum right.
 *
 * @return 1 if there is just one, and dec->mended then has it changed
 */
static int mend(FractalDecoder *dec, const uint8_t *data, int size)
{
    int found = 0, last = 0;

    if (size < 1)
        return 0;
    av_fast_malloc(&dec->mended, &dec->mended_size, size);
    if (!dec->mended)
        return AVERROR(ENOMEM);
    memcpy(dec->mended, data, size);
    for (int bit = 0; bit < 8 * FFMIN(size, MENDABLE_SIZE); bit++) {
        FractalHeader header = dec->header;

        dec->mended[bit >> 3] ^= 1 << (bit & 7);
        if (ff_fractal_try_header(&header, dec->mended, size) >= 0 &&
            ff_fractal_is_guarded(&header)) {
            found++;
            last = bit;
        }
        dec->mended[bit >> 3] = data[bit >> 3];
    }
    dec->mended[last >> 3] ^= 1 << (last & 7);
    return found == 1;
}

/** Without its first bit, a key packet may pass for an inter packet that has no checksum. */
static int has_lost_key_bit(const uint8_t *data, int size)
{
    return size > FRACTAL_SIGNATURE_SIZE && AV_RB24(data) == (FRACTAL_SIGNATURE & 0x7FFFFF);
}

static int read_header(FractalDecoder *dec, FractalHeader *header, const uint8_t *data, int size)
{
    int length = ff_fractal_read_header(dec->log, header, data, size), mended = 0;

    /* At a stream's start, nothing speaks against its being of a later version. */
    if (length == AVERROR_INVALIDDATA || (length == AVERROR_PATCHWELCOME && dec->has_picture) ||
        has_lost_key_bit(data, size))
        mended = mend(dec, data, size);
    if (mended < 0)
        return mended;
    if (mended) {
        av_log(dec->log, AV_LOG_ERROR, "One bit of the header was put right\n");
        data   = dec->mended;
        length = ff_fractal_read_header(dec->log, header, data, size);
    }
    if (length < 0)
        return length;
    if (header->type != FRACTAL_PACKET_SHOW && !is_long_enough(header, size - length)) {
        av_log(dec->log, AV_LOG_ERROR, "Packet is cut short: %d bytes cannot hold %dx%d pixels\n",
               size, header->seq.format.width, header->seq.format.height);
        return AVERROR_INVALIDDATA;
    }
    dec->body          = data + length;
    dec->body_size     = size - length;
    dec->header_damage = mended || header->lost_chunks ? FRACTAL_DAMAGED_HEADER : 0;
    return 0;
}

int ff_fractal_decoder_begin(FractalDecoder *dec, const uint8_t *data, int size)
{
    FractalHeader header;
    int ret;

    if (!dec->has_picture)
        ff_fractal_decoder_flush(dec);
    header = dec->header;
    if ((ret = read_header(dec, &header, data, size)) < 0) {
        dec->lost = 1;
        dec->has_picture &= ret != AVERROR_PATCHWELCOME;
        return ret;
    }
    if (header.type == FRACTAL_PACKET_KEY) {
        dec->can_repeat =
            dec->has_picture && ff_fractal_holds_all(&dec->pic) &&
            ff_fractal_group_size(&header) == 1 && ff_fractal_group_size(&dec->header) == 1 &&
            !memcmp(&header.seq.format, &dec->header.seq.format, sizeof(header.seq.format));
        dec->has_picture = 0;
    }
    dec->header = header;
    return 0;
}

void ff_fractal_decoder_want(FractalDecoder *dec, FractalRect rect)
{
    dec->wanted = rect;
}

/** @return a tile's length, told in groups of 7 bits from the lowest, or -1 */
static int read_length(const uint8_t **data, const uint8_t *end)
{
    int length = 0;

    for (int shift = 0; shift < 28 && *data < end; shift += 7) {
        length |= (**data & 127) << shift;
        if (*(*data)++ < 128)
            return length;
    }
    return -1;
}

/** @return how many bytes follow the last tile, or -1 if the packet ends before it does */
static int locate_tiles(FractalDecoder *dec, int count)
{
    const uint8_t *data = dec->body + dec->position, *end = dec->body + dec->body_size;
    const int crc_size = 4 * dec->header.seq.crc;
    int cut            = 0;

    for (int i = 0; i < count; i++) {
        const uint8_t *start = data;
        const int size       = cut ? -1 : read_length(&data, end);

        cut = size < 0 || size + crc_size > end - data;
        dec->tiles[i] =
            (FractalTileData){ cut ? NULL : data, size, cut ? 0 : data - start + size + crc_size };
        if (!cut)
            data += size + crc_size;
    }
    dec->position = cut ? dec->body_size : data - dec->body;
    return cut ? -1 : end - data;
}

static void parse_tile(void *arg, int index, int thread)
{
    FractalDecoder *dec = arg;
    FractalTileData *t  = &dec->tiles[dec->pic.tiles[index].index];

    if (!t->data ||
        (dec->pic.header.seq.crc && AV_RB32(t->data + t->size) != ff_fractal_crc(t->data, t->size)))
        t->error = AVERROR_INVALIDDATA;
    else
        t->error = ff_fractal_parse_tile(&dec->pic, index, t->data, t->size, dec->count_bits);
    if (!t->error && dec->pic.format.exact) {
        const FractalRecon recon = ff_fractal_recon(&dec->pic, &dec->store, &dec->work);

        t->error =
            ff_fractal_read_samples(&recon, &dec->work.scratch[thread], index, t->data, t->size);
    }
    if (t->error)
        ff_fractal_conceal_tile(&dec->pic, index);
}

static void start_picture(FractalDecoder *dec, const FractalHeader *header)
{
    dec->pic.header = *header;
    dec->frame      = 0;
    dec->is_kept    = 0;
    /* The first reference is the frame before as a rule, and a lost one leaves its slot stale. */
    if (dec->damage & FRACTAL_DAMAGED_PAST && header->seq.version > 1)
        dec->pic.header.refs[0] =
            ff_fractal_store_latest(&dec->store, dec->time + header->lead - 1);
    if (header->type == FRACTAL_PACKET_INTER)
        ff_fractal_store_begin(&dec->store, &dec->pic, dec->time);
}

static void count_tile(FractalDecoder *dec, const FractalTile *tile)
{
    if (dec->tiles[tile->index].error)
        return;
    dec->sound_size += dec->tiles[tile->index].span;
    for (int field = 0; dec->count_bits && field < FRACTAL_NB_FIELDS; field++)
        dec->bits[field] += tile->bits[field];
}

static int contains(FractalRect a, FractalRect b)
{
    return b.x >= a.x && b.y >= a.y && b.x + b.width <= a.x + a.width &&
           b.y + b.height <= a.y + a.height;
}

/** The samples that are wanted, and those that the filters draw on for them. */
static FractalRect needed_part(const FractalHeader *h, FractalRect wanted)
{
    if (wanted.width <= 0 || wanted.height <= 0 || !ff_fractal_tiles_stand_apart(h) ||
        h->seq.bridged)
        return everything;
    return (FractalRect){ wanted.x - FILTER_REACH, wanted.y - FILTER_REACH,
                          wanted.width + 2 * FILTER_REACH, wanted.height + 2 * FILTER_REACH };
}

/** Parse the tiles that a rectangle needs. @return how many are damaged, or a negative error code
 */
static int parse_part(FractalDecoder *dec, FractalRect wanted)
{
    FractalPicture *pic = &dec->pic;
    int damaged         = 0, ret;

    dec->level           = -1;
    dec->thumbnail_level = 0;
    if ((ret = ff_fractal_picture_prepare_part(pic, needed_part(&pic->header, wanted))) < 0)
        return ret;
    dec->valid = ff_fractal_holds_all(pic) ? everything : wanted;
    ff_fractal_run(dec->work.jobs, parse_tile, dec, pic->nb_tiles);
    for (int i = 0; i < pic->nb_tiles; i++) {
        const int error = dec->tiles[pic->tiles[i].index].error;

        if (error && error != AVERROR_INVALIDDATA)
            return error;
        damaged += !!error;
    }
    return damaged;
}

/** Parse the picture at hand again, if it was parsed for less than a rectangle. */
static int widen(FractalDecoder *dec, FractalRect wanted)
{
    int damaged;

    if (wanted.width <= 0 || wanted.height <= 0)
        wanted = everything;
    if (contains(dec->valid, wanted) || ff_fractal_holds_all(&dec->pic))
        return 0;
    if ((damaged = parse_part(dec, wanted)) > 0) {
        av_log(dec->log, AV_LOG_ERROR, "%d of %d tiles are damaged\n", damaged, dec->pic.nb_tiles);
        dec->damage |= FRACTAL_DAMAGED_TILES;
    }
    dec->has_picture &= damaged >= 0;
    return FFMIN(damaged, 0);
}

static int keep_body(FractalDecoder *dec)
{
    av_fast_malloc(&dec->kept, &dec->kept_size, dec->body_size);
    if (!dec->kept)
        return AVERROR(ENOMEM);
    dec->body = memcpy(dec->kept, dec->body, dec->body_size);
    return 0;
}

/** @param is_last of its packet */
static int parse_picture(FractalDecoder *dec, const FractalHeader *header, int is_last)
{
    const int last_level = dec->level, count = ff_fractal_count_tiles(&dec->header.seq.format);
    int excess, damaged, ret;

    start_picture(dec, header);
    av_fast_malloc(&dec->tiles, &dec->tiles_size, count * sizeof(*dec->tiles));
    if (!dec->tiles)
        return AVERROR(ENOMEM);
    if (!contains(
            needed_part(&dec->header, dec->wanted),
            (FractalRect){ 0, 0, dec->header.seq.format.width, dec->header.seq.format.height }) &&
        (ret = keep_body(dec)) < 0)
        return ret;
    excess = locate_tiles(dec, count);
    if ((damaged = parse_part(dec, dec->wanted)) < 0)
        return damaged;
    if (!is_last)
        excess = FFMIN(excess, 0);
    for (int i = 0; i < dec->pic.nb_tiles; i++)
        count_tile(dec, &dec->pic.tiles[i]);
    if (excess < 0)
        av_log(dec->log, AV_LOG_ERROR, "Packet is cut short: %d of %d tiles are lost\n", damaged,
               dec->pic.nb_tiles);
    else if (damaged)
        av_log(dec->log, AV_LOG_ERROR, "%d of %d tiles are damaged\n", damaged, dec->pic.nb_tiles);
    else if (excess)
        av_log(dec->log, AV_LOG_ERROR, "Packet is damaged: %d bytes follow its last tile\n",
               excess);
    if (damaged || excess)
        dec->damage |= FRACTAL_DAMAGED_TILES;
    if (damaged < dec->pic.nb_tiles || header->type != FRACTAL_PACKET_KEY)
        return 0;

    /* The frame before, which the store still holds, is a better guess than grey. */
    if (dec->can_repeat && ff_fractal_holds_all(&dec->pic)) {
        dec->level = last_level;
        return 0;
    }
    /* Grey is a start for the frames that follow, if the header at least is to be believed. */
    return excess ? AVERROR_INVALIDDATA : 0;
}

static int follows_last_packet(FractalDecoder *dec)
{
    const int mask = ff_fractal_counter_mask(&dec->header), expected = (dec->counter + 1) & mask;
    const int skipped = ((dec->header.counter - expected + mask / 2) & mask) - mask / 2;
    const int lost    = dec->lost;

    /* Time may go back, so that the packet after a damaged counter puts it right. */
    dec->time += 1 + (dec->header.seq.version > 1 ? skipped : 0);
    dec->counter = dec->header.counter;
    dec->lost    = 0;
    if (dec->counter != expected)
        av_log(dec->log, AV_LOG_ERROR, "A frame was lost: number %d came instead of %d\n",
               dec->counter, expected);
    return dec->counter == expected && !lost;
}

/** Show a frame of a bridged group or, if it was lost, the last before it. */
static void visit(FractalDecoder *dec, int time)
{
    const int slot = ff_fractal_store_visit(&dec->store, time);

    if (slot != dec->visited) {
        FFSWAP(FractalPicture, dec->pic, dec->hidden[dec->visited]);
        FFSWAP(FractalPicture, dec->pic, dec->hidden[slot]);
        dec->visited         = slot;
        dec->thumbnail_level = 0;
    }
    dec->frame = FFMIN(time - dec->store.current->time, dec->pic.header.frames - 1);
}

static int show_from_group(FractalDecoder *dec)
{
    const int frame = dec->header.counter;

    if (frame < dec->unshown || frame >= ff_fractal_group_size(&dec->header) || dec->body_size) {
        av_log(dec->log, AV_LOG_ERROR, "Packet shows frame %d of a group that was lost\n", frame);
        dec->unshown = FRACTAL_MAX_FRAMES; // nor do the packets after it belong to the last group
        return AVERROR_INVALIDDATA;
    }
    if (!follows_last_packet(dec))
        dec->damage |= FRACTAL_DAMAGED_PAST;
    dec->unshown = frame + 1;
    dec->frame   = frame;
    if (dec->header.seq.bridged)
        visit(dec, frame);
    return 0;
}

static int run_stages(void *recon)
{
    return ff_fractal_reconstruct(*(FractalRecon *)recon, NULL, NULL);
}

/** Have the current frame hold the picture, at 1 / 2^level of its size. */
static int reconstruct(FractalDecoder *dec, int level)
{
    FractalRecon recon = ff_fractal_recon(&dec->pic, &dec->store, &dec->work);
    int ret;

    if (dec->level == level)
        return 0;
    recon.level = level;
    ret         = lead(dec, run_stages, &recon);
    dec->level  = ret < 0 ? -1 : level;
    return ret;
}

static int keep_picture(FractalDecoder *dec)
{
    int ret;

    if (dec->is_kept)
        return 0;
    if ((ret = widen(dec, everything)) < 0 || (ret = reconstruct(dec, 0)) < 0)
        return ret;
    dec->is_kept = 1;
    return ff_fractal_store_keep(&dec->store, &dec->pic);
}

/** Stand in for a lost picture by one that copies the frame before. */
static int repeat_frame(FractalDecoder *dec)
{
    FractalHeader h = dec->header;
    int ret;

    h.type     = FRACTAL_PACKET_INTER;
    h.nb_refs  = 1;
    h.warps[0] = (FractalWarp){ 0 };
    h.lead = h.log2_qcell = 0;
    for (int p = 0; p < FRACTAL_MAX_PLANES; p++)
        h.planes[p] = (FractalPlaneHeader){ .fades[0].scale = FRACTAL_UNIT_FADE };
    dec->damage |= FRACTAL_DAMAGED_TILES | FRACTAL_DAMAGED_PAST;
    start_picture(dec, &h);
    dec->level           = -1;
    dec->thumbnail_level = 0;
    if ((ret = ff_fractal_picture_prepare(&dec->pic)) < 0)
        return ret;
    for (int i = 0; i < dec->pic.nb_tiles; i++)
        ff_fractal_conceal_tile(&dec->pic, i);
    /* It takes no slot, unless the next frame is lost too. */
    dec->is_kept = 1;
    return (ret = reconstruct(dec, 0)) < 0 ? ret : ff_fractal_store_finish(&dec->store, &dec->pic);
}

static int show_hidden(FractalDecoder *dec)
{
    const int slot = ff_fractal_store_show(&dec->store, dec->time);

    if (slot < 0) {
        av_log(dec->log, AV_LOG_ERROR, "Packet shows a hidden frame that was lost\n");
        ff_fractal_store_conceal(&dec->store);
        return repeat_frame(dec);
    }
    if (dec->body_size) {
        av_log(dec->log, AV_LOG_ERROR, "Packet is damaged: %d bytes follow its header\n",
               dec->body_size);
        dec->damage |= FRACTAL_DAMAGED_TILES;
    }
    FFSWAP(FractalPicture, dec->pic, dec->hidden[slot]);
    dec->level = dec->thumbnail_level = 0;
    return 0;
}

static int read_next_header(FractalDecoder *dec, FractalHeader *header)
{
    const int length = ff_fractal_read_next_header(dec->log, header, dec->body + dec->position,
                                                   dec->body_size - dec->position);

    if (length < 0)
        return length;
    dec->position += length;
    dec->headers_size += length;
    return 0;
}

static int hide_picture(FractalDecoder *dec)
{
    const int ret = keep_picture(dec), slot = dec->pic.header.slot;

    if (ret >= 0)
        FFSWAP(FractalPicture, dec->pic, dec->hidden[slot]);
    return ret;
}

/** The frame of an inter packet is needed for the next, so it is reconstructed at once. */
static int decode_inter(void *arg)
{
    FractalDecoder *dec  = arg;
    FractalHeader header = dec->header;
    int ret;

    for (int count = 1; (ret = parse_picture(dec, &header, !header.lead)) >= 0 && header.lead;
         count++) {
        if ((ret = hide_picture(dec)) < 0)
            return ret;
        if (count == FRACTAL_SLOTS) {
            av_log(dec->log, AV_LOG_ERROR, "Packet has too many hidden frames\n");
            return repeat_frame(dec);
        }
        if (read_next_header(dec, &header) < 0)
            return repeat_frame(dec);
    }
    return ret < 0 ? ret : reconstruct(dec, 0);
}

/** A bit for each frame of its group that a picture holds. */
static unsigned frames_held(const FractalHeader *h)
{
    return ((1U << h->frames) - 1) << h->lead;
}

/** Reconstruct all pictures of a bridged group, and show the first. */
static int decode_bridged(void *arg)
{
    FractalDecoder *dec  = arg;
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
    } while (missing && read_next_header(dec, &header) >= 0);

    if (missing)
        dec->damage |= FRACTAL_DAMAGED_TILES;
    FFSWAP(FractalPicture, dec->pic, dec->hidden[0]);
    dec->visited = 0;
    visit(dec, 0);
    return 0;
}

/** An inter or show packet after a key packet of one frame. */
static int parse_follower(FractalDecoder *dec)
{
    const int ret = keep_picture(dec), follows = follows_last_packet(dec);

    if (ret < 0)
        return ret;
    dec->damage = !follows || dec->damage ? FRACTAL_DAMAGED_PAST : 0;
    return dec->header.type == FRACTAL_PACKET_SHOW ? show_hidden(dec)
                                                   : lead(dec, decode_inter, dec);
}

int ff_fractal_decoder_parse(FractalDecoder *dec)
{
    const FractalHeader *h = &dec->header;
    const int in_group =
        h->type == FRACTAL_PACKET_SHOW && (ff_fractal_group_size(h) > 1 || h->seq.version < 2);
    int ret;

    memset(dec->bits, 0, sizeof(dec->bits));
    dec->position = dec->sound_size = dec->headers_size = 0;
    dec->damage &= ~FRACTAL_DAMAGED_HEADER;
    if (in_group) {
        ret = show_from_group(dec);
    } else if (h->type == FRACTAL_PACKET_KEY) {
        ff_fractal_store_reset(&dec->store);
        dec->time = dec->counter = dec->damage = dec->lost = 0;
        dec->unshown                                       = 1;
        ret = h->seq.bridged ? lead(dec, decode_bridged, dec) : parse_picture(dec, h, 1);
    } else if (ff_fractal_group_size(h) > 1) {
        av_log(dec->log, AV_LOG_ERROR, "Packet refers to a key frame that was lost\n");
        ret = AVERROR_INVALIDDATA;
    } else {
        ret = parse_follower(dec);
    }
    if (!in_group)
        dec->has_picture = ret >= 0;
    dec->damage |= dec->header_damage;
    return ret;
}

int ff_fractal_decoder_watch(FractalDecoder *dec, FractalStageHook hook, void *opaque)
{
    const int ret =
        ff_fractal_reconstruct(ff_fractal_recon(&dec->pic, &dec->store, &dec->work), hook, opaque);

    dec->level = ret < 0 ? -1 : 0;
    return ret;
}

static int make_planes(FractalDecoder *dec, int level, const FractalPlane **planes)
{
    /* Motion, sample indices, the mask, and the luma that chroma's edges draw on exist at full size
     * alone.
     */
    const int direct = dec->pic.header.type == FRACTAL_PACKET_KEY && !dec->header.seq.bridged &&
                       !dec->pic.format.alpha && !dec->pic.format.exact &&
                       !dec->pic.header.planes[1].intra && !dec->pic.header.planes[2].intra;
    FractalPlane *full = dec->store.current->planes;
    int ret            = reconstruct(dec, direct ? level : 0);

    *planes = dec->level == level ? full : dec->thumbnail.planes;
    if (ret < 0 || dec->level == level || dec->thumbnail_level == level)
        return ret;
    for (int p = 0; p < dec->pic.nb_planes && ret >= 0; p++)
        ret = ff_fractal_make_thumbnail(&dec->work, &dec->thumbnail.planes[p], &full[p], level);
    dec->thumbnail_level = ret < 0 ? 0 : level;
    return ret;
}

int ff_fractal_decoder_planes(FractalDecoder *dec, int level, const FractalPlane **planes)
{
    const FractalPicture *pic = &dec->pic;
    int ret;

    if ((ret = widen(dec, dec->wanted)) < 0 || (ret = make_planes(dec, level, planes)) < 0 ||
        ff_fractal_holds_all(pic))
        return ret;
    for (int p = 0; p < pic->nb_planes; p++) {
        dec->shown[p]    = (*planes)[p];
        dec->shown[p].x0 = pic->part.x >> ff_fractal_shift_x(&pic->format, p) >> level;
        dec->shown[p].y0 = pic->part.y >> ff_fractal_shift_y(&pic->format, p) >> level;
    }
    *planes = dec->shown;
    return 0;
}
