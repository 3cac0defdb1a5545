/*
 * Fractal codec: valid streams that no encoder would write
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <stdio.h>
#include <string.h>

#include "libavutil/bprint.h"
#include "libavutil/cpu.h"
#include "libavutil/mem.h"

#include "libavcodec/fractal/enc/write.h"
#include "libavcodec/fractal/recon/frame.h"
#include "libavcodec/fractal/syntax/packet.h"
#include "libavcodec/fractal/syntax/parse.h"
#include "fractal/check.h"
#include "fractal/extremes.h"
#include "fractal/stream.h"

/*
 * Parsing noise gives a random picture that obeys the syntax. Its fields are
 * then pushed to their limits, and it is written out again.
 */

#define ROUNDS     150
#define NOISE_SIZE (1 << 20)
#define MAX_LEVEL  (1 << 23)

/** What kind of group a stream is. */
enum {
    NO_GROUP,
    STRAIGHT,
    BRIDGED
};

static uint8_t noise[2 * NOISE_SIZE];

static void choose_texture(FractalHeader *h)
{
    FractalTextureHeader *t = &h->texture;

    *t = (FractalTextureHeader){
        .present     = random_between(0, 1),
        .attenuation = extreme(0, FRACTAL_MAX_STRENGTH) >> random_between(0, 6),
        .max_level   = extreme(0, FRACTAL_TEXTURE_LEVELS),
        .model.seed  = extreme(0, FRACTAL_TEXTURE_SEEDS - 1),
    };
    for (int i = 1, shift = extreme(0, 6); i < FRACTAL_TEXTURE_KNOTS; i++)
        t->model.curve[i] = t->model.curve[i - 1] +
                            extreme(-FRACTAL_MAX_STRENGTH, FRACTAL_MAX_STRENGTH) / (1 << shift);
    for (int p = 0; p < FFMIN(ff_fractal_nb_planes(&h->seq.format), FRACTAL_TEXTURE_PLANES); p++) {
        t->model.strengths[p] = extreme(0, FRACTAL_MAX_STRENGTH);
        t->model.spectra[!!p] = random_between(0, FRACTAL_TEXTURE_SPECTRA - 1);
        t->overlaps[p]        = extreme(0, FRACTAL_MAX_OVERLAP);
    }
    if (!t->present)
        *t = (FractalTextureHeader){ 0 };
    if (h->type == FRACTAL_PACKET_KEY)
        h->seq.texture = t->model;
    else if (random_between(0, 1))
        t->model = h->seq.texture;
}

static void choose_tools(FractalHeader *h)
{
    const int drawn  = !h->seq.format.pure && h->frames == 1;
    const int neural = ff_fractal_may_be_neural(h) && random_between(0, 3);

    if (h->type == FRACTAL_PACKET_KEY)
        h->seq.level_offset = extreme(0, FRACTAL_MAX_LEVEL_OFFSET);
    h->optical_flow = !!random_between(0, 3);
    h->qindex       = extreme(0, FRACTAL_MAX_QINDEX) * random_between(1, 2) / 2;
    for (int p = 0; p < ff_fractal_nb_planes(&h->seq.format); p++) {
        FractalPlaneHeader *plane = &h->planes[p];

        if (p && h->type == FRACTAL_PACKET_KEY)
            h->seq.qindex_offsets[p] = 8 * extreme(-FRACTAL_MAX_QINDEX / 8, FRACTAL_MAX_QINDEX / 8);
        if (h->type == FRACTAL_PACKET_KEY)
            h->seq.qmatrices[p] = extreme(0, FRACTAL_MAX_QMATRIX);
        plane->copies   = drawn && random_between(0, 3);
        plane->ranked   = plane->copies && random_between(0, 3);
        plane->intra    = drawn && random_between(0, 3);
        plane->palettes = drawn && random_between(0, 2);
        plane->maps     = !!random_between(0, 5);
        plane->passes   = random_between(0, 3);
        plane->deblock  = random_between(0, FRACTAL_MAX_DEBLOCK);
        plane->restore  = extreme(0, FRACTAL_MAX_RESTORE);
        plane->neural = neural && p < 3 ? random_between(0, 1) * extreme(1, FRACTAL_MAX_NEURAL) : 0;
        plane->aux    = random_between(0, 1) * FRACTAL_AUX_NEIGHBOURS;
        for (int ref = 0; ref < FRACTAL_MAX_REFS; ref++)
            plane->fades[ref] = random_fade();
    }
    h->log2_qcell = random_between(0, 1) * (FRACTAL_MIN_LOG2_QCELL + random_between(0, 3));
    choose_texture(h);
}

static void exaggerate_block(FractalTilePlane *tp, FractalBlock *b)
{
    const int sign = extreme(-1, 1); // coefficients of one sign add up in a corner

    if (b->mean_delta && random_between(0, 1))
        b->mean_delta = extreme(-UINT16_MAX, UINT16_MAX);
    if (ff_fractal_needs_completion(b))
        b->map.scale = random_between(0, 1) ? FRACTAL_MAX_SCALE : -FRACTAL_MAX_SCALE;
    for (int i = 0; b->kind == FRACTAL_MOTION && !tp->plane && i < 2; i++) {
        b->motion.v[i].x = extreme(INT16_MIN, INT16_MAX) >> extreme(0, 10);
        b->motion.v[i].y = extreme(INT16_MIN, INT16_MAX) >> extreme(0, 10);
    }
    if (b->kind == FRACTAL_MOTION && !tp->plane && random_between(0, 1)) // the least that moves
        b->motion =
            (FractalMotion){ { { .ref = b->motion.v[0].ref }, { 0, 1, b->motion.v[1].ref } } };
    for (int i = 0; b->kind == FRACTAL_COPY && i < 2; i++) {
        b->copy.bvs[i].x = extreme(-INT16_MAX + 3, INT16_MAX) >> extreme(0, 10);
        b->copy.bvs[i].y = extreme(-INT16_MAX + 3, INT16_MAX) >> extreme(0, 10);
    }
    for (int i = 0; i < b->nb_coeffs; i++) {
        FractalCoeff *c = &tp->coeffs[b->first_coeff + i];

        c->value = (sign ? sign : FFSIGN(c->value)) * extreme(1, 2 * MAX_LEVEL - 1);
    }
}

/** Colours on a lattice of any fineness, mostly from the lowest to the highest. */
static void invent_palette(FractalPalette *p)
{
    const int count = extreme(1, FRACTAL_MAX_COLOURS);
    const int shift = extreme(0, 15 - av_log2(count)), room = (1 << (16 - shift)) / count;

    for (int i = 0; i < count; i++)
        p->colours[i] = ((i * room + extreme(0, room - 1)) << shift) + INT16_MIN;
    p->count      = count;
    p->background = extreme(0, count - 1);
}

/** Runs and repeats of the row above reach the contexts that noise alone would not. */
static void invent_indices(FractalTilePlane *tp, FractalBlock *b)
{
    const int w = 1 << b->box.log2_w, calm = extreme(0, 20);
    uint16_t *indices = ff_fractal_add_indices(tp, b);

    REQUIRE(indices);
    for (int i = 0; i < w << b->box.log2_h; i++)
        indices[i] = i && random_between(0, calm) ? indices[i - (i < w ? 1 : w)]
                                                  : extreme(0, tp->palette.count - 1);
}

/** Noise seldom gives the kinds that the priors think rare. Others depend on maps and motion. */
static void change_kind(const FractalPlaneHeader *tools, FractalTilePlane *tp, FractalBlock *b)
{
    static int angles; // each in turn
    const int kind = random_between(FRACTAL_COPY, FRACTAL_RANKED);

    if (b->kind == FRACTAL_MAP || b->kind == FRACTAL_MOTION)
        return;
    if (kind == FRACTAL_PALETTE && tp->palette.count) {
        *b = (FractalBlock){ .box = b->box, .kind = kind, .head = b->head };
        invent_indices(tp, b);
    } else if (kind == FRACTAL_COPY && tools->copies) {
        b->kind       = kind;
        b->mean_delta = 0;
        for (int i = 0; i < 2; i++)
            b->copy.bvs[i] =
                (FractalBlockVector){ random_between(-99, 99), random_between(-99, 99) };
    } else if (kind == FRACTAL_RANKED && tools->ranked && b->box.x > tp->x0 && b->box.y > tp->y0 &&
               FFMAX(b->box.log2_w, b->box.log2_h) <= FRACTAL_MAX_LOG2_RANKED) {
        b->kind    = kind;
        b->vectors = b->mean_delta = 0;
        b->ranked                  = (FractalRanked){ random_between(0, FRACTAL_NB_RATIOS - 1),
                                                      extreme(0, FRACTAL_MAX_LOG2_BLEND) };
        if (!b->ranked.log2_count)
            b->ranked.rank = extreme(0, FRACTAL_MAX_RANKS - 1);
        if (b->ranked.ratio == FRACTAL_HALF)
            b->ranked.contrast = random_between(0, FRACTAL_MAP_CONTRASTS - 1);
    } else if (kind == FRACTAL_INTRA && tools->intra) {
        b->kind    = kind;
        b->vectors = b->mean_delta = 0;
        b->angle                   = angles++ % (FRACTAL_ANGLES + 1);
    }
}

static void exaggerate_plane(const FractalPlaneHeader *tools, FractalTilePlane *tp, int rarity)
{
    if (tools->palettes && random_between(0, 7))
        invent_palette(&tp->palette);
    for (int i = 0; i < tp->nb_blocks; i++) {
        if (random_between(0, 1))
            change_kind(tools, tp, &tp->blocks[i]);
        if (!random_between(0, rarity))
            exaggerate_block(tp, &tp->blocks[i]);
        if (tp->blocks[i].nb_coeffs) // the writer drops it where it is not allowed
            tp->blocks[i].transform_skip = extreme(0, FRACTAL_SKIP_BOTH);
        if (tp->blocks[i].join)
            tp->blocks[i].map.scale = tp->blocks[tp->blocks[i].head].map.scale;
    }
}

static void invent_blocks(FractalPicture *pic, int rarity)
{
    const FractalHeader header = pic->header;
    const int squares          = pic->qmap.stride * (pic->part.height >> FRACTAL_MIN_LOG2_QCELL);

    /* Noise is seldom a valid palette, but all else parses before it fails to end in time. */
    for (int p = 0; p < pic->nb_planes; p++)
        pic->header.planes[p].palettes = 0;
    for (int i = 0; i < pic->nb_tiles; i++)
        ff_fractal_parse_tile(pic, i, noise + random_between(0, NOISE_SIZE), NOISE_SIZE, 0);
    pic->header = header;

    for (int i = 0; i < pic->nb_tiles; i++)
        for (int p = 0; p < pic->nb_planes; p++)
            exaggerate_plane(&header.planes[p], &pic->tiles[i].planes[p], rarity);
    for (int i = 0; i < squares; i++)
        if (random_between(0, 1))
            pic->qmap.offsets[i] = extreme(-FRACTAL_MAX_QOFFSET, FRACTAL_MAX_QOFFSET);
}

static void add_tile(AVBPrint *packet, FractalPicture *pic, int index)
{
    FractalBytes tile = { 0 };

    ff_fractal_reset_models(&pic->header, pic->tiles[index].models);
    REQUIRE(ff_fractal_write_tile(&tile, pic, index) == 0);
    append_tile(packet, &tile);
    av_free(tile.data);
}

/** Add a picture to the bytes of a packet. @param now the packet's frame */
static void add_picture(AVBPrint *packet, FractalFrameStore *store, FractalPicture *pic, int now,
                        int rarity)
{
    uint8_t header[FRACTAL_MAX_HEADER_SIZE];

    choose_tools(&pic->header);
    if (pic->header.type == FRACTAL_PACKET_INTER)
        ff_fractal_store_begin(store, pic, now);
    REQUIRE(ff_fractal_picture_prepare(pic) == 0);
    invent_blocks(pic, rarity);
    av_bprint_append_data(packet, (const char *)header,
                          packet->len ? ff_fractal_write_next_header(header, &pic->header)
                                      : ff_fractal_write_header(header, &pic->header));
    for (int i = 0; i < pic->nb_tiles; i++)
        add_tile(packet, pic, i);
    REQUIRE(ff_fractal_store_keep(store, pic) == 0);
}

/** Any slots may be references, and any may be overwritten but those that wait to be shown. */
static void choose_references(FractalHeader *h, const FractalFrameStore *store)
{
    h->temporal_layer = random_between(0, FRACTAL_TEMPORAL_LAYERS - 1);
    h->nb_refs        = random_between(1, FRACTAL_MAX_REFS);
    for (int i = 0; i < h->nb_refs; i++) {
        const int most = FRACTAL_MAX_WARP >> extreme(0, 7);

        h->refs[i]       = random_between(0, FRACTAL_SLOTS - 1);
        h->warps[i].zoom = random_between(0, 1) * extreme(-most, most);
        h->warps[i].turn = random_between(0, 1) * extreme(-most, most);
    }
    do
        h->slot = random_between(0, FRACTAL_SLOTS - 1);
    while (store->slots[h->slot].hidden);
}

static int may_hide(const FractalFrameStore *store, int time)
{
    int hidden = 0;

    for (int i = 0; i < FRACTAL_SLOTS; i++) {
        if (store->slots[i].hidden && store->slots[i].frame->time == time)
            return 0;
        hidden += store->slots[i].hidden;
    }
    return hidden < FRACTAL_SLOTS - 1;
}

static void add_inter(AVBPrint *packet, FractalFrameStore *store, FractalPicture *pic, int now,
                      int rarity)
{
    static const uint8_t leads[] = { FRACTAL_MAX_LEAD, 3, 1, 0 };

    pic->header.type    = FRACTAL_PACKET_INTER;
    pic->header.counter = now;
    for (size_t i = 0; i < FF_ARRAY_ELEMS(leads); i++) {
        if (leads[i] && (random_between(0, 2) || !may_hide(store, now + leads[i])))
            continue;
        pic->header.lead = leads[i];
        choose_references(&pic->header, store);
        add_picture(packet, store, pic, now, rarity);
    }
}

/** Cut the frames from first to just before end into pictures, which come in any order. */
static void add_bridges(AVBPrint *packet, FractalFrameStore *store, FractalPicture *pic, int first,
                        int end, int most, int rarity)
{
    FractalHeader *h = &pic->header;
    const int slot = h->slot + 1, before = most / 2, after = most - 1 - before;
    const int from = before ? random_between(first, end - 1) : first;
    const int to   = after ? random_between(from + 1, end) : end;

    h->type   = FRACTAL_PACKET_INTER;
    h->lead   = from;
    h->frames = to - from;
    choose_references(h, store);
    h->slot = slot;
    add_picture(packet, store, pic, 0, rarity);
    if (from > first)
        add_bridges(packet, store, pic, first, from, before, rarity);
    if (to < end)
        add_bridges(packet, store, pic, to, end, after, rarity);
}

static FractalHeader key_header(FractalFormat format)
{
    return (FractalHeader){ .type        = FRACTAL_PACKET_KEY,
                            .seq.version = FRACTAL_VERSION,
                            .seq.format  = format,
                            .seq.display = { .primaries = AVCOL_PRI_UNSPECIFIED,
                                             .transfer  = AVCOL_TRC_UNSPECIFIED,
                                             .matrix    = AVCOL_SPC_UNSPECIFIED },
                            .frames      = 1 };
}

/** @param rarity how many blocks are left alone for each that is pushed to the limits */
static void invent_stream(Stream *stream, FractalFormat format, int frames, int cube, int rarity)
{
    const int bridged       = cube == BRIDGED && frames > 1 && !format.pure;
    FractalFrameStore store = { 0 };
    FractalPicture pic      = { .header = key_header(format) };
    AVBPrint packet;

    pic.header.seq.bridged = bridged ? frames : 0;
    pic.header.frames      = cube && !bridged ? frames : 1;
    av_bprint_init(&packet, 0, AV_BPRINT_SIZE_UNLIMITED);
    ff_fractal_store_reset(&store);
    for (int i = 0; i < frames; i++) {
        const FractalHeader show = { .type        = FRACTAL_PACKET_SHOW,
                                     .seq.version = FRACTAL_VERSION,
                                     .counter     = i };
        uint8_t header[FRACTAL_MAX_HEADER_SIZE];

        av_bprint_clear(&packet);
        if (!i)
            add_picture(&packet, &store, &pic, 0, rarity);
        else if (cube || ff_fractal_store_show(&store, i) >= 0)
            av_bprint_append_data(&packet, (const char *)header,
                                  ff_fractal_write_header(header, &show));
        else
            add_inter(&packet, &store, &pic, i, rarity);
        if (!i && bridged)
            add_bridges(&packet, &store, &pic, 1, frames, FRACTAL_SLOTS - 1, rarity);
        REQUIRE(av_bprint_is_complete(&packet));
        add_packet(stream, (const uint8_t *)packet.str, packet.len);
    }
    stream->packets[0]->flags = AV_PKT_FLAG_KEY;
    av_bprint_finalize(&packet, NULL);
    ff_fractal_picture_free(&pic);
    ff_fractal_store_free(&store);
}

/** Overflow shows as a difference between C and vector code, or under the sanitizers. */
static void check_stream(const Stream *stream, const char *options)
{
    Pictures plain = { 0 }, vector = { 0 };

    av_force_cpu_flags(0);
    REQUIRE(decode(&plain, stream, options) == 0);
    av_force_cpu_flags(-1);
    REQUIRE(decode(&vector, stream, options) == 0);
    REQUIRE(logged_nothing() && plain.count == stream->count);
    REQUIRE(same_pictures(&plain, &vector));
    free_pictures(&plain);
    free_pictures(&vector);
}

static void check_random_stream(int round)
{
    static const char *const scaled[] = { "lowres=1",
                                          "lowres=2",
                                          "lowres=3",
                                          "zoom=2",
                                          "zoom=0.4",
                                          "zoom=3:zoom_method=maps",
                                          "zoom=3:zoom_method=stored" };
    const FractalFormat format        = random_format(round % 5 ? 40 : 90, 0);
    const int cube = round % 3, most = cube && round % 2 ? FRACTAL_MAX_FRAMES : 5;
    Stream stream = { 0 };

    trying("round %d", round);
    invent_stream(&stream, format, random_between(1, most), cube, round % 4 * 3);
    check_stream(&stream, "zoom=1");
    check_stream(&stream, scaled[random_between(0, round % 5 ? 3 : 2)]);
    free_stream(&stream);
}

/** The thinnest pictures that have two tiles of each scale. */
static void check_tiles(int log2_tile, int tall)
{
    FractalFormat format = random_format(8, 0);
    Stream stream        = { 0 };

    trying("tiles of scale %d, %s", 1 << log2_tile, tall ? "down" : "across");
    format.log2_tile                         = log2_tile;
    *(tall ? &format.height : &format.width) = 641 << log2_tile;
    REQUIRE(ff_fractal_count_tiles(&format) == 2);
    invent_stream(&stream, format, 2, NO_GROUP, 3);
    check_stream(&stream, "zoom=1");
    check_stream(&stream, "lowres=1");
    free_stream(&stream);
}

/** The stream is freed. */
static void save_as(Stream *stream, const char *directory, const char *name, FractalFormat format)
{
    char path[4096];

    snprintf(path, sizeof(path), "%s/v3-extreme-%s.frac", directory, name);
    trying("to write %s", path);
    save_stream(stream, path, format.width, format.height);
    free_stream(stream);
}

/** Video so large that slot 7 stands for slot 6. Each frame brightens the one before. */
static void save_large(const char *directory)
{
    FractalFrameStore store = { 0 };
    FractalPicture pic = { .header = key_header((FractalFormat){ 1032, 1024, FRACTAL_GRAY, 8 }) };
    FractalHeader *h   = &pic.header;
    Stream stream      = { 0 };
    AVBPrint packet;

    av_bprint_init(&packet, 0, AV_BPRINT_SIZE_UNLIMITED);
    ff_fractal_store_reset(&store);
    for (; h->counter < 3; h->counter++) {
        uint8_t header[FRACTAL_MAX_HEADER_SIZE];

        if (h->counter) {
            h->type    = FRACTAL_PACKET_INTER;
            h->nb_refs = 1;
            h->slot = h->refs[0]  = FRACTAL_SLOTS - h->counter;
            h->planes[0].fades[0] = (FractalFade){ FRACTAL_UNIT_FADE, 4096 };
            ff_fractal_store_begin(&store, &pic, h->counter);
        }
        REQUIRE(ff_fractal_picture_prepare(&pic) == 0);
        av_bprint_clear(&packet);
        av_bprint_append_data(&packet, (const char *)header, ff_fractal_write_header(header, h));
        for (int i = 0; i < pic.nb_tiles; i++) {
            ff_fractal_make_plain_blocks(&pic, &pic.tiles[i]);
            add_tile(&packet, &pic, i);
        }
        REQUIRE(ff_fractal_store_keep(&store, &pic) == 0);
        add_packet(&stream, (const uint8_t *)packet.str, packet.len);
    }
    stream.packets[0]->flags = AV_PKT_FLAG_KEY;
    save_as(&stream, directory, "slots", h->seq.format);
    av_bprint_finalize(&packet, NULL);
    ff_fractal_picture_free(&pic);
    ff_fractal_store_free(&store);
}

static void save_conformance_streams(const char *directory)
{
    static const struct {
        const char *name;
        FractalFormat format;
        int frames, cube;
    } streams[] = {
        { "still", { 130, 100, FRACTAL_YUV444, 16, .log2_tile = 3 }, 1 },
        { "still-alpha", { 70, 43, FRACTAL_YUV422, 16, .alpha = 1, .log2_tile = 2 }, 1 },
        { "motion", { 40, 22, FRACTAL_YUV420, 16 }, 7 },
        { "hidden", { 24, 22, FRACTAL_YUV420, 10, .alpha = 1 }, 9 },
        { "rgb", { 37, 26, FRACTAL_RGB, 12, .luma_weights = { -8, 8 } }, 16 },
        { "gray", { 48, 34, FRACTAL_GRAY, 8 }, 12 },
        { "yuv422", { 33, 24, FRACTAL_YUV422, 10 }, 12 },
        { "yuv444", { 32, 17, FRACTAL_YUV444, 8 }, 12 },
        { "tiles", { 1282, 3, FRACTAL_GRAY, 16, .log2_tile = 1 }, 1 },
        { "cube", { 15, 16, FRACTAL_RGB, 16 }, 5, STRAIGHT },
        { "bridged", { 24, 14, FRACTAL_YUV420, 10, .alpha = 1 }, 16, BRIDGED },
        { "pure-motion", { 24, 15, FRACTAL_YUV422, 16, .alpha = 1, .pure = 1 }, 10 },
        { "pure-cube", { 32, 24, FRACTAL_YUV420, 16, .pure = 1 }, 7, STRAIGHT },
    };

    for (size_t i = 0; i < FF_ARRAY_ELEMS(streams); i++) {
        Stream stream = { 0 };

        invent_stream(&stream, streams[i].format, streams[i].frames, streams[i].cube, 15);
        save_as(&stream, directory, streams[i].name, streams[i].format);
    }
    save_large(directory);
}

/** @param argv may name a directory, to write a few such streams to instead of testing */
int main(int argc, char **argv)
{
    ff_fractal_model_init_tables();
    for (size_t i = 0; i < sizeof(noise); i++)
        noise[i] = random_between(0, 255);
    if (argc > 1) {
        save_conformance_streams(argv[1]);
        return 0;
    }
    for (int round = 0; round < ROUNDS; round++)
        check_random_stream(round);
    for (int i = 0; i < 8; i++)
        check_tiles(i / 2, i % 2);
    return 0;
}
