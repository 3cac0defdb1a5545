/*
 * Fractal codec: packet headers
 * See doc/format.md, section 2.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <string.h>

#include "bits.h"
#include "chunks.h"
#include "header.h"
#include "log2.h"
#include "packet.h"

#define PREFIX_SIZE (FRACTAL_SIGNATURE_SIZE + 1)

#define SHORT_COUNTER_BITS 6

/* The feature flags of version 3. */
#define FEATURE_INDEX  1
#define FEATURE_MOSAIC 2

static int features_of(const FractalIndexHeader *index)
{
    return (index->is_present ? FEATURE_INDEX : 0) | (index->log2_panel[0] ? FEATURE_MOSAIC : 0);
}

static void code_index(Bits *b, FractalIndexHeader *index, int features)
{
    index->is_present = !!(features & FEATURE_INDEX);
    if (index->is_present)
        index->overview_shift = fixed(b, 3, index->overview_shift);
    for (int i = 0; i < 2 && features & FEATURE_MOSAIC; i++)
        index->log2_panel[i] =
            FRACTAL_MIN_LOG2_PANEL + fixed(b, 3, index->log2_panel[i] - FRACTAL_MIN_LOG2_PANEL);
    require(b, features != FEATURE_MOSAIC, "set of features");
}

static void code_format(Bits *b, FractalFormat *f, int max_side)
{
    const int depth = fixed(b, 2, FFMIN((f->depth - 8) / 2 & 7, 3));

    f->depth  = depth == 3 ? 16 : 8 + 2 * depth;
    f->layout = fixed(b, 3, f->layout);
    f->alpha  = fixed(b, 1, f->alpha);
    f->pure   = fixed(b, 1, f->pure);
    f->width  = 1 + number(b, 9, f->width - 1, max_side - 1, "width");
    f->height = 1 + number(b, 9, f->height - 1, max_side - 1, "height");
    require(b, ff_fractal_is_valid_format(f), "pixel format");
}

static void code_interlacing(Bits *b, FractalDisplay *d)
{
    d->interlaced      = fixed(b, 1, d->interlaced);
    d->top_field_first = d->interlaced && fixed(b, 1, d->top_field_first);
}

static void code_display(Bits *b, FractalDisplay *d)
{
    int *num = &d->aspect_ratio.num, *den = &d->aspect_ratio.den;

    d->range = number(b, 0, d->range, FRACTAL_MAX_RANGE, "colour range");
    d->chroma_location =
        number(b, 0, d->chroma_location, FRACTAL_MAX_CHROMA_LOCATION, "chroma location");
    d->alpha_mode = number(b, 0, d->alpha_mode, FRACTAL_MAX_ALPHA_MODE, "alpha mode");
    d->primaries  = number(b, 2, d->primaries, FRACTAL_MAX_COLOUR_CODE, "colour primaries");
    d->transfer   = number(b, 2, d->transfer, FRACTAL_MAX_COLOUR_CODE, "transfer characteristic");
    d->matrix     = number(b, 2, d->matrix, FRACTAL_MAX_COLOUR_CODE, "colour matrix");
    code_interlacing(b, d);
    *num = number(b, 0, *num, INT_MAX, "aspect ratio");
    *den = 1 + (*num ? number(b, 0, *den - 1, INT_MAX - 1, "aspect ratio") : 0);
}

static int counter_bits(const FractalHeader *h)
{
    return av_popcount(ff_fractal_counter_mask(h));
}

static void code_sequence(Bits *b, FractalHeader *h)
{
    h->seq.crc = fixed(b, 1, h->seq.crc);
    code_format(b, &h->seq.format,
                ff_fractal_is_mosaic(h) ? FRACTAL_MAX_MOSAIC_SIDE : FRACTAL_MAX_SIDE);
    code_display(b, &h->seq.display);
    h->frames =
        1 + number(b, 0, ff_fractal_group_size(h) - 1, FRACTAL_MAX_FRAMES - 1, "frame count");
    require(b, !h->seq.index.is_present || h->frames == 1, "frame count");
    require(b, FFMAX(h->seq.format.width, h->seq.format.height) >> h->seq.index.overview_shift,
            "overview");
    h->chunks_size = number(b, 0, h->chunks_size, INT_MAX, "metadata size");
    for (int p = 1; p < ff_fractal_nb_planes(&h->seq.format); p++) {
        int *offset = &h->seq.qindex_offsets[p];

        *offset = 8 * signed_number(b, 2, *offset / 8, FRACTAL_MAX_QINDEX / 8, "step offset");
    }
    if (h->seq.version >= 2 && fixed(b, 1, !!h->seq.origin))
        h->seq.origin = fixed(b, counter_bits(h), h->seq.origin);
    if (h->seq.version < 2)
        return;
    h->seq.format.log2_tile = fixed(b, 2, h->seq.format.log2_tile);
    require(b, !h->seq.format.log2_tile || h->frames == 1, "tile size");
    h->seq.format.exact = !h->seq.format.pure && fixed(b, 1, h->seq.format.exact);
    if (h->seq.format.exact) {
        h->seq.max_error   = number(b, 0, h->seq.max_error, FRACTAL_MAX_ERROR, "largest error");
        h->seq.sparse_fits = h->seq.version >= 3 && fixed(b, 1, h->seq.sparse_fits);
        return;
    }
    if (h->frames > 1 && !h->seq.format.pure && fixed(b, 1, !!h->seq.bridged)) {
        h->seq.bridged = h->frames;
        h->frames      = 1;
    }
    for (int p = 0; p < ff_fractal_nb_planes(&h->seq.format); p++)
        h->seq.qmatrices[p] = number(b, 2, h->seq.qmatrices[p], FRACTAL_MAX_QMATRIX, "tilt");
    if (h->seq.version >= 3 && !h->seq.format.pure)
        h->seq.level_offset = fixed(b, 2, h->seq.level_offset);
    h->seq.format.companded = h->seq.version >= 3 && ff_fractal_may_compand(&h->seq.format) &&
                              fixed(b, 1, h->seq.format.companded);
    for (int i = 0; i < 2 && h->seq.version >= 3 && h->seq.format.layout == FRACTAL_RGB; i++)
        h->seq.format.luma_weights[i] = signed_number(b, 2, h->seq.format.luma_weights[i],
                                                      FRACTAL_MAX_LUMA_WEIGHT, "luma weight");
}

/** Version 3 sends the low bits alone: the counter is the nearest to the next that has them. */
static void code_counter(Bits *b, FractalHeader *h)
{
    const int count = h->seq.origin + h->counter, period = 1 << SHORT_COUNTER_BITS;
    const int low = fixed(b, SHORT_COUNTER_BITS, count);
    int counter;

    if (h->seq.version >= 3)
        counter = h->counter + 1 + ((low - count - 1 + period / 2) & (period - 1)) - period / 2;
    else
        counter =
            low - h->seq.origin +
            period * fixed(b, counter_bits(h) - SHORT_COUNTER_BITS, count >> SHORT_COUNTER_BITS);
    h->counter = counter & ff_fractal_counter_mask(h);
}

/** How an inter or show packet starts. */
static void code_follower(Bits *b, FractalHeader *h)
{
    const int may_be_bare = !h->seq.crc || h->seq.version >= 3;

    h->type = fixed(b, 2, h->type);
    code_counter(b, h);

    /* A show packet with no more to say ends with its first byte. */
    if (h->seq.version < 2 || (h->type == FRACTAL_PACKET_SHOW && may_be_bare &&
                               (b->out ? !h->has_metadata : b->size == 1)))
        h->has_metadata = 0;
    else
        h->has_metadata = fixed(b, 1, h->has_metadata);
    if (h->has_metadata)
        code_interlacing(b, &h->seq.display);
    h->chunks_size = h->has_metadata ? number(b, 0, h->chunks_size, INT_MAX, "metadata size") : 0;
}

static void code_fades(Bits *b, FractalHeader *h)
{
    const int nb_refs = h->seq.version < 2 ? FRACTAL_V1_REFS : h->nb_refs;
    const int count   = ff_fractal_nb_planes(&h->seq.format) * nb_refs;
    int any           = 0;

    for (int i = 0; i < count; i++)
        any |= ff_fractal_is_fade(h->planes[i / nb_refs].fades[i % nb_refs]);
    any = fixed(b, 1, any);
    for (int i = 0; i < count; i++) {
        FractalFade *fade = &h->planes[i / nb_refs].fades[i % nb_refs];

        if (any && fixed(b, 1, ff_fractal_is_fade(*fade))) {
            fade->scale  = fixed(b, 8, fade->scale);
            fade->offset = 64 * signed_number(b, 4, fade->offset / 64, 2047, "fade offset");
        } else {
            *fade = (FractalFade){ FRACTAL_UNIT_FADE, 0 };
        }
    }
}

static void code_warps(Bits *b, FractalHeader *h)
{
    int any = 0;

    for (int i = 0; i < h->nb_refs; i++)
        any |= h->warps[i].zoom | h->warps[i].turn;
    any = h->frames == 1 && fixed(b, 1, !!any);
    for (int i = 0; i < h->nb_refs; i++) {
        FractalWarp *w = &h->warps[i];

        w->zoom = any ? signed_number(b, 3, w->zoom, FRACTAL_MAX_WARP, "zoom") : 0;
        w->turn = any ? signed_number(b, 3, w->turn, FRACTAL_MAX_WARP, "turn") : 0;
    }
}

static int code_slot(Bits *b, const FractalHeader *h, int slot)
{
    slot = fixed(b, 3, slot);
    return FFMIN(slot, ff_fractal_count_slots(&h->seq) - 1);
}

static void code_references(Bits *b, FractalHeader *h)
{
    if (h->seq.version < 2) {
        h->keep = fixed(b, 1, h->keep);
        return;
    }
    h->lead           = number(b, 0, h->lead, FRACTAL_MAX_LEAD, "lead");
    h->temporal_layer = fixed(b, 2, h->temporal_layer);
    h->slot           = h->seq.bridged ? h->slot : code_slot(b, h, h->slot);
    h->nb_refs        = 1 + fixed(b, 2, h->nb_refs - 1);
    for (int i = 0; i < h->nb_refs; i++)
        h->refs[i] = code_slot(b, h, h->refs[i]);
    require(b, h->temporal_layer < FRACTAL_TEMPORAL_LAYERS, "tier");
    code_warps(b, h);
    h->optical_flow = h->seq.version >= 3 && !h->seq.format.pure && !h->seq.format.exact &&
                      h->nb_refs > 1 && fixed(b, 1, h->optical_flow);
}

static int has_same_tools(const FractalPlaneHeader *a, const FractalPlaneHeader *b)
{
    return a->maps == b->maps && a->passes == b->passes && a->copies == b->copies &&
           a->ranked == b->ranked && a->intra == b->intra && a->palettes == b->palettes &&
           a->deblock == b->deblock && a->restore == b->restore;
}

/** In an inter picture, whose header weighs most, a plane may repeat the tools of the one before.
 */
static int code_same_tools(Bits *b, FractalHeader *h, int p)
{
    FractalPlaneHeader *plane = &h->planes[p];

    if (h->seq.version < 2 || h->type != FRACTAL_PACKET_INTER || !p ||
        !fixed(b, 1, has_same_tools(plane, plane - 1)))
        return 0;
    plane->maps     = plane[-1].maps;
    plane->passes   = plane[-1].passes;
    plane->copies   = plane[-1].copies;
    plane->ranked   = plane[-1].ranked;
    plane->intra    = plane[-1].intra;
    plane->palettes = plane[-1].palettes;
    plane->deblock  = plane[-1].deblock;
    plane->restore  = plane[-1].restore;
    plane->aux      = 0;
    return 1;
}

static int code_aux(Bits *b, const FractalHeader *h, int aux)
{
    if (h->seq.version < 2 && h->type == FRACTAL_PACKET_KEY)
        return number(b, 0, aux, FRACTAL_AUX_DENSE_MATCHES, "collage");
    return ff_fractal_is_straight(h) && fixed(b, 1, !!aux) ? FRACTAL_AUX_NEIGHBOURS
                                                           : FRACTAL_AUX_NONE;
}

static void code_texture_model(Bits *b, FractalTextureModel *m, int nb_planes)
{
    static const int flat[FRACTAL_TEXTURE_KNOTS];
    const int has_curve = fixed(b, 1, !!memcmp(m->curve, flat, sizeof(flat)));

    for (int i = 1; i < FRACTAL_TEXTURE_KNOTS && has_curve; i++)
        m->curve[i] = m->curve[i - 1] + signed_number(b, 1, m->curve[i] - m->curve[i - 1],
                                                      FRACTAL_MAX_STRENGTH, "texture curve");
    m->seed = fixed(b, 1, !!m->seed) ? fixed(b, 6, m->seed) : 0;
    for (int p = 0; p < nb_planes; p++)
        m->strengths[p] = !p || fixed(b, 1, !!m->strengths[p]) ? fixed(b, 6, m->strengths[p]) : 0;
    m->spectra[0] = fixed(b, 3, m->spectra[0]);
    m->spectra[1] = m->strengths[1] || m->strengths[2] ? fixed(b, 3, m->spectra[1]) : 0;
}

static void code_texture(Bits *b, FractalHeader *h)
{
    const int nb_planes     = FFMIN(ff_fractal_nb_planes(&h->seq.format), FRACTAL_TEXTURE_PLANES);
    const int is_key        = h->type == FRACTAL_PACKET_KEY;
    FractalTextureHeader *t = &h->texture;

    if (!b->out)
        *t = (FractalTextureHeader){ 0 };
    if (h->seq.version < 3 || h->seq.format.exact || !(t->present = fixed(b, 1, t->present)))
        return;
    if (is_key || fixed(b, 1, !!memcmp(&t->model, &h->seq.texture, sizeof(t->model))))
        code_texture_model(b, &t->model, nb_planes);
    else
        t->model = h->seq.texture;
    if (is_key)
        h->seq.texture = t->model;
    t->attenuation = number(b, 0, t->attenuation, FRACTAL_MAX_STRENGTH, "texture attenuation");
    for (int p = 0; p < nb_planes; p++)
        t->overlaps[p] = t->model.strengths[p] ? fixed(b, 3, t->overlaps[p]) : 0;
    t->max_level = number(b, 0, t->max_level, FRACTAL_TEXTURE_LEVELS, "texture level");
}

static void code_neural(Bits *b, FractalHeader *h)
{
    const int any = ff_fractal_may_be_neural(h) && fixed(b, 1, ff_fractal_is_neural(h));

    for (int p = 0; p < 3; p++)
        h->planes[p].neural =
            any && p < ff_fractal_nb_planes(&h->seq.format) ? fixed(b, 4, h->planes[p].neural) : 0;
}

static void code_picture(Bits *b, FractalHeader *h)
{
    const int drawn = ff_fractal_is_hybrid(h);

    h->qindex = h->seq.format.exact ? 0 : fixed(b, 11, h->qindex);
    require(b, h->qindex <= FRACTAL_MAX_QINDEX, "quantiser step");
    for (int p = 0; p < ff_fractal_nb_planes(&h->seq.format) && !h->seq.format.exact; p++) {
        FractalPlaneHeader *plane = &h->planes[p];
        int any;

        if (code_same_tools(b, h, p))
            continue;
        any = h->seq.version < 3 || h->type == FRACTAL_PACKET_KEY || !drawn ||
              fixed(b, 1, plane->maps || plane->copies || plane->intra || plane->palettes);
        plane->maps     = any && fixed(b, 1, plane->maps);
        plane->passes   = plane->maps ? fixed(b, 2, plane->passes) : 0;
        plane->copies   = any && drawn && fixed(b, 1, plane->copies);
        plane->ranked   = plane->copies && h->seq.version >= 3 && fixed(b, 1, plane->ranked);
        plane->intra    = any && drawn && fixed(b, 1, plane->intra);
        plane->palettes = any && drawn && fixed(b, 1, plane->palettes);
        plane->deblock  = fixed(b, 2, plane->deblock);
        plane->restore  = fixed(b, 3, plane->restore);
        plane->aux      = plane->restore ? code_aux(b, h, plane->aux) : 0;
    }
    if (h->seq.version < 2)
        h->nb_rois = number(b, 0, h->nb_rois, FRACTAL_MAX_ROIS, "region count");
    else if (!h->seq.format.exact && fixed(b, 1, h->log2_qcell > 0))
        h->log2_qcell =
            FRACTAL_MIN_LOG2_QCELL + fixed(b, 2, h->log2_qcell - FRACTAL_MIN_LOG2_QCELL);
    else
        h->log2_qcell = 0;
    for (int i = 0; i < h->nb_rois; i++) {
        FractalROI *r = &h->rois[i];

        r->x0            = number(b, 8, r->x0, FRACTAL_MAX_SIDE, "region");
        r->y0            = number(b, 8, r->y0, FRACTAL_MAX_SIDE, "region");
        r->x1            = number(b, 8, r->x1, FRACTAL_MAX_SIDE, "region");
        r->y1            = number(b, 8, r->y1, FRACTAL_MAX_SIDE, "region");
        r->qindex_offset = signed_number(b, 6, r->qindex_offset, FRACTAL_MAX_QINDEX, "region");
    }
    if (h->type == FRACTAL_PACKET_INTER) {
        code_references(b, h);
        code_fades(b, h);
    }
    code_neural(b, h);
    code_texture(b, h);
}

/** Where the causes of failure go. */
typedef struct Log {
    void *context;
    int level;
} Log;

static int refuse(Log log, const char *cause)
{
    av_log(log.context, log.level, "%s\n", cause);
    return AVERROR_INVALIDDATA;
}

/** Check what must be understood before anything else of a key packet is read. */
static int read_prefix(Log log, Bits *b, FractalHeader *h)
{
    int features;

    if (fixed(b, 8 * FRACTAL_SIGNATURE_SIZE, 0) != FRACTAL_SIGNATURE)
        return refuse(log, "Not a fractal key packet: its signature is wrong");
    h->seq.version = fixed(b, 8, 0);
    features       = number(b, 0, 0, INT_MAX, "feature flags");
    if (bytes_used(b) > b->size)
        return refuse(log, "Packet is cut short in its header");
    if (h->seq.version < 1 || h->seq.version > FRACTAL_VERSION) {
        av_log(log.context, log.level, "Format version %d is not supported, only 1 to %d are\n",
               h->seq.version, FRACTAL_VERSION);
        return AVERROR_PATCHWELCOME;
    }
    if (features & ~(h->seq.version >= 3 ? FEATURE_INDEX | FEATURE_MOSAIC : 0)) {
        av_log(log.context, log.level, "Feature flags 0x%x are not supported\n", features);
        return AVERROR_PATCHWELCOME;
    }
    code_index(b, &h->seq.index, features);
    return 0;
}

/** The bytes of checksum between the fields and the chunks. */
static int inner_check_size(const FractalHeader *h)
{
    if (h->seq.version < 2 || !ff_fractal_is_guarded(h) || ff_fractal_is_checked_whole(h))
        return 0;
    return h->seq.crc && h->seq.version == 2 ? FRACTAL_LONG_CHECKSUM : FRACTAL_SHORT_CHECKSUM;
}

/** The same after the chunks. In version 1, that one covers the fields too. */
static int outer_check_size(const FractalHeader *h)
{
    return h->seq.version < 2 || h->chunks_size ? ff_fractal_part_checksum_size(h, h->chunks_size)
                                                : 0;
}

/** Version 2's short checksum is the low half of the long one. */
static int is_half_checksum(const FractalHeader *h)
{
    return h->seq.version == 2 && inner_check_size(h) == FRACTAL_SHORT_CHECKSUM;
}

static int fields_are_intact(const FractalHeader *h, const uint8_t *data, int length)
{
    if (h->seq.version < 2)
        return !ff_fractal_syndrome(data, length + h->chunks_size, outer_check_size(h), 0);
    return is_half_checksum(h) ? AV_RB16(data + length) == (ff_fractal_crc(data, length) & 0xFFFF)
                               : !ff_fractal_syndrome(data, length, inner_check_size(h), 0);
}

/** The bits of the count that a packet leaves to its checksum, so that long losses show too. */
static unsigned high_count(const FractalHeader *h)
{
    return ((h->seq.origin + h->counter) & ff_fractal_counter_mask(h)) >> SHORT_COUNTER_BITS;
}

int ff_fractal_chunk_cost(const FractalHeader *header, int size)
{
    const int total      = header->chunks_size + FRACTAL_CHUNK_HEAD_SIZE + size;
    const int count_size = (2 * av_log2(total + 1) + 7) / 8;

    return FRACTAL_CHUNK_HEAD_SIZE + size + count_size +
           ff_fractal_part_checksum_size(header, total);
}

int ff_fractal_packet_checksum_size(const FractalHeader *header, int size)
{
    if (!ff_fractal_is_checked_whole(header) || size == 1)
        return 0;
    return ff_fractal_checksum_size(size - FRACTAL_SHORT_CHECKSUM);
}

int ff_fractal_packet_checksum_room(const FractalHeader *header, int size)
{
    /* A show packet of one byte needs none: only one value of it fits the packets before. */
    return !ff_fractal_is_checked_whole(header) || size == 1 ? 0 : ff_fractal_checksum_size(size);
}

void ff_fractal_put_packet_checksum(const FractalHeader *header, uint8_t *data, int size)
{
    const int width = ff_fractal_packet_checksum_size(header, size);

    ff_fractal_put_checksum(data, size - width, width, high_count(header));
}

int64_t ff_fractal_locate_packet_error(const FractalHeader *before, const uint8_t *data, int size)
{
    FractalHeader h = *before;
    int width;

    h.type = FRACTAL_PACKET_SHOW;
    h.counter++;
    if (!(width = ff_fractal_packet_checksum_size(&h, size)) || size <= width)
        return -1;
    return ff_fractal_locate_error(ff_fractal_syndrome(data, size - width, width, high_count(&h)),
                                   size - width, width);
}

static int read_header(Log log, FractalHeader *header, const uint8_t *data, int size)
{
    FractalHeader h = *header;
    Bits b          = { .in = data, .size = size };
    int ret, length, inner, outer, whole;

    if (size < 1)
        return refuse(log, "Packet is empty");

    if (ff_fractal_packet_is_key(data, size)) {
        h = (FractalHeader){ .type = FRACTAL_PACKET_KEY };
        if (size <= PREFIX_SIZE)
            return refuse(log, "Packet is cut short in its header");
        if ((ret = read_prefix(log, &b, &h)) < 0)
            return ret;
        code_sequence(&b, &h);
    } else {
        if (!h.frames)
            return refuse(log, "Packet comes before any key frame");
        code_follower(&b, &h);
    }
    if (h.type != FRACTAL_PACKET_SHOW && !b.invalid)
        code_picture(&b, &h);

    length = bytes_used(&b);
    inner  = inner_check_size(&h);
    outer  = outer_check_size(&h);
    whole  = ff_fractal_packet_checksum_size(&h, size);
    if (h.chunks_size > size - length - inner - outer - whole)
        return refuse(log, "Packet is cut short in its header");
    if (b.invalid) {
        av_log(log.context, log.level, "Header has an invalid %s\n", b.invalid);
        return AVERROR_INVALIDDATA;
    }
    if (!fields_are_intact(&h, data, length))
        return refuse(log, "Header is damaged: its checksum is wrong");
    h.chunks = data + length + inner;
    length += inner + h.chunks_size + outer;
    h.is_damaged  = !!ff_fractal_syndrome(data, size - whole, whole, high_count(&h));
    h.lost_chunks = h.seq.version >= 2 && h.chunks_size &&
                    (h.is_damaged || ff_fractal_syndrome(h.chunks, h.chunks_size, outer, 0));
    if (h.is_damaged)
        refuse(log, "Packet is damaged or cut short: its checksum is wrong");
    else if (h.lost_chunks)
        refuse(log, "Metadata is damaged: its checksum is wrong");
    if (h.lost_chunks)
        h.chunks_size = 0;
    *header = h;
    return length;
}

int ff_fractal_read_header(void *log, FractalHeader *header, const uint8_t *data, int size)
{
    return read_header((Log){ log, AV_LOG_ERROR }, header, data, size);
}

int ff_fractal_try_header(FractalHeader *header, const uint8_t *data, int size)
{
    return read_header((Log){ NULL, AV_LOG_TRACE }, header, data, size);
}

int ff_fractal_write_header(uint8_t *data, const FractalHeader *header)
{
    FractalHeader h = *header;
    Bits b          = { .out = data, .size = FRACTAL_MAX_HEADER_SIZE };
    int length;

    av_assert0(data); // without it, the fields would be read
    if (h.type == FRACTAL_PACKET_KEY) {
        fixed(&b, 8 * FRACTAL_SIGNATURE_SIZE, FRACTAL_SIGNATURE);
        fixed(&b, 8, h.seq.version);
        code_index(&b, &h.seq.index,
                   number(&b, 0, features_of(&h.seq.index), INT_MAX, "feature flags"));
        code_sequence(&b, &h);
    } else {
        code_follower(&b, &h);
    }
    if (h.type != FRACTAL_PACKET_SHOW)
        code_picture(&b, &h);

    length = bytes_used(&b);
    if (is_half_checksum(&h)) {
        const uint32_t crc = ff_fractal_crc(data, length);

        data[length]     = crc >> 8;
        data[length + 1] = crc;
    } else {
        ff_fractal_put_checksum(data, length, inner_check_size(&h), 0);
    }
    length += inner_check_size(&h);
    if (h.chunks_size)
        memcpy(data + length, h.chunks, h.chunks_size);
    if (h.seq.version < 2)
        ff_fractal_put_checksum(data, length + h.chunks_size, outer_check_size(&h), 0);
    else
        ff_fractal_put_checksum(data + length, h.chunks_size, outer_check_size(&h), 0);
    return length + h.chunks_size + outer_check_size(&h);
}

static void code_next_picture(Bits *b, FractalHeader *h)
{
    if (h->seq.bridged)
        h->frames = 1 + number(b, 0, h->frames - 1, FRACTAL_MAX_FRAMES - 1, "frame count");
    code_picture(b, h);
}

int ff_fractal_read_next_header(void *log, FractalHeader *header, const uint8_t *data, int size)
{
    const Log errors = { log, AV_LOG_ERROR };
    FractalHeader h  = *header;
    Bits b           = { .in = data, .size = size };

    h.type = FRACTAL_PACKET_INTER;
    h.slot += !!h.seq.bridged;
    code_next_picture(&b, &h);
    if (bytes_used(&b) + inner_check_size(&h) > size)
        return refuse(errors, "Packet is cut short between two of its pictures");
    if (b.invalid || (h.seq.bridged ? h.lead + h.frames > h.seq.bridged : h.lead >= header->lead) ||
        !fields_are_intact(&h, data, bytes_used(&b)))
        return refuse(errors, "The header of a packet's later picture is damaged");
    *header = h;
    return bytes_used(&b) + inner_check_size(&h);
}

int ff_fractal_write_next_header(uint8_t *data, const FractalHeader *header)
{
    FractalHeader h = *header;
    Bits b          = { .out = data, .size = FRACTAL_MAX_HEADER_SIZE };

    code_next_picture(&b, &h);
    ff_fractal_put_checksum(data, bytes_used(&b), inner_check_size(&h), 0);
    return bytes_used(&b) + inner_check_size(&h);
}

int ff_fractal_is_valid_format(const FractalFormat *f)
{
    /* FFmpeg has no pixel formats for the two that are left out. */
    return f->layout < FRACTAL_NB_LAYOUTS &&
           !(f->alpha &&
             (f->layout == FRACTAL_GRAY || (f->layout == FRACTAL_YUV420 && f->depth == 12)));
}

int ff_fractal_quantiser(int step)
{
    /* At crf 4 the step is one 8-bit unit, 2^16 in a step's own. */
    return 4 * 256 + 6 * (ff_fractal_log2_q8(step) - 16 * 256);
}

int ff_fractal_offset_qindex(const FractalHeader *header, int plane, int offset)
{
    return av_clip(header->qindex + header->seq.qindex_offsets[plane] + offset, 0,
                   FRACTAL_MAX_QINDEX);
}

int ff_fractal_plane_step(const FractalHeader *header, int plane)
{
    return ff_fractal_step(ff_fractal_offset_qindex(header, plane, 0));
}
