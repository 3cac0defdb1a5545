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
#include "libavformat/avformat.h"

#include "fractal/check.h"
#include "fractal/stream.h"

/*
 * Parsing noise gives a random picture that obeys the syntax. Its fields are
 * then pushed to their limits, and it is written out again.
 */

#define ROUNDS     150
#define NOISE_SIZE (1 << 20)
#define MAX_LEVEL  (1 << 23)

static uint8_t noise[2 * NOISE_SIZE];

/** At either limit, or anywhere between. */
static int extreme(int low, int high)
{
    return random_between(0, 2) ? (random_between(0, 1) ? low : high) : random_between(low, high);
}

static FractalFormat random_format(int max_side)
{
    static const int depths[] = { 8, 10, 12, 16 };
    FractalFormat format;

    do {
        format.width  = random_between(1, max_side);
        format.height = random_between(1, max_side);
        format.layout = random_between(0, FRACTAL_NB_LAYOUTS - 1);
        format.depth  = RANDOM_ITEM(depths);
        format.alpha  = !random_between(0, 3);
        format.pure   = !random_between(0, 2);
    } while (!ff_fractal_is_valid_format(&format));
    return format;
}

static void choose_tools(FractalHeader *h)
{
    h->qindex = extreme(0, FRACTAL_MAX_QINDEX) * random_between(1, 2) / 2;
    for (int p = 0; p < ff_fractal_nb_planes(&h->format); p++) {
        FractalPlaneHeader *plane = &h->planes[p];

        if (p && h->type == FRACTAL_PACKET_KEY)
            plane->qindex_offset = 8 * extreme(-FRACTAL_MAX_QINDEX / 8, FRACTAL_MAX_QINDEX / 8);
        plane->maps    = !!random_between(0, 5);
        plane->passes  = random_between(0, 3);
        plane->deblock = random_between(0, FRACTAL_MAX_DEBLOCK);
        plane->restore = extreme(0, FRACTAL_MAX_RESTORE);
        plane->collage = random_between(0, 1);
        for (int ref = 0; ref < FRACTAL_MAX_REFS; ref++) {
            plane->fades[ref] = (FractalFade){ FRACTAL_UNIT_FADE, 0 };
            if (!random_between(0, 2)) {
                plane->fades[ref].scale  = extreme(0, 255);
                plane->fades[ref].offset = 64 * extreme(-2047, 2047);
            }
        }
    }
    h->log2_qcell = random_between(0, 1) * (FRACTAL_MIN_LOG2_QCELL + random_between(0, 3));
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
    for (int i = 0; i < b->nb_coeffs; i++) {
        FractalCoeff *c = &tp->coeffs[b->first_coeff + i];

        c->value = (sign ? sign : FFSIGN(c->value)) * extreme(1, 2 * MAX_LEVEL - 1);
    }
}

static void invent_tile(FractalPicture *pic, int rarity)
{
    FractalTile *tile = &pic->tiles[0];

    /* All of it is parsed before it turns out not to end where the noise does. */
    REQUIRE(pic->nb_tiles == 1);
    ff_fractal_parse_tile(pic, 0, noise + random_between(0, NOISE_SIZE), NOISE_SIZE, 0);
    for (int p = 0; p < pic->nb_planes; p++)
        for (int i = 0; i < tile->planes[p].nb_blocks; i++)
            if (!random_between(0, rarity))
                exaggerate_block(&tile->planes[p], &tile->planes[p].blocks[i]);
    ff_fractal_reset_models(&pic->header, tile->models);
}

/** Add a picture to the bytes of a packet. @param now the packet's frame */
static void add_picture(AVBPrint *packet, FractalFrameStore *store, FractalPicture *pic, int now,
                        int rarity)
{
    uint8_t header[FRACTAL_MAX_HEADER_SIZE];
    FractalBytes tile = { 0 };

    choose_tools(&pic->header);
    if (now)
        ff_fractal_store_begin(store, pic, now);
    REQUIRE(ff_fractal_picture_prepare(pic) == 0);
    invent_tile(pic, rarity);
    REQUIRE(ff_fractal_write_tile(&tile, pic, 0) == 0);
    REQUIRE(ff_fractal_store_keep(store, pic) == 0);

    av_bprint_append_data(packet, (const char *)header,
                          packet->len ? ff_fractal_write_next_header(header, &pic->header)
                                      : ff_fractal_write_header(header, &pic->header));
    for (int rest = tile.size; rest; rest >>= 7)
        av_bprint_chars(packet, (rest & 127) | (rest > 127 ? 128 : 0), 1);
    av_bprint_append_data(packet, (const char *)tile.data, tile.size);
    av_free(tile.data);
}

/** Any slots may be references, and any may be overwritten but those that wait to be shown. */
static void choose_references(FractalHeader *h, const FractalFrameStore *store)
{
    h->tier    = random_between(0, FRACTAL_TIERS - 1);
    h->nb_refs = random_between(1, FRACTAL_MAX_REFS);
    for (int i = 0; i < h->nb_refs; i++) {
        h->refs[i]       = random_between(0, FRACTAL_SLOTS - 1);
        h->warps[i].zoom = random_between(0, 1) * extreme(-FRACTAL_MAX_WARP, FRACTAL_MAX_WARP);
        h->warps[i].turn = random_between(0, 1) * extreme(-FRACTAL_MAX_WARP, FRACTAL_MAX_WARP);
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

/** @param rarity how many blocks are left alone for each that is pushed to the limits */
static void invent_stream(Stream *stream, FractalFormat format, int frames, int cube, int rarity)
{
    FractalFrameStore store = { 0 };
    FractalPicture pic      = { .header = { .type    = FRACTAL_PACKET_KEY,
                                            .version = FRACTAL_VERSION,
                                            .format  = format,
                                            .display = { .primaries = AVCOL_PRI_UNSPECIFIED,
                                                         .transfer  = AVCOL_TRC_UNSPECIFIED,
                                                         .matrix    = AVCOL_SPC_UNSPECIFIED },
                                            .frames  = cube ? frames : 1 } };
    AVBPrint packet;

    av_bprint_init(&packet, 0, AV_BPRINT_SIZE_UNLIMITED);
    ff_fractal_store_reset(&store);
    for (int i = 0; i < frames; i++) {
        const FractalHeader show = { .type    = FRACTAL_PACKET_SHOW,
                                     .version = FRACTAL_VERSION,
                                     .counter = i };
        uint8_t header[FRACTAL_MAX_HEADER_SIZE];

        av_bprint_clear(&packet);
        if (!i)
            add_picture(&packet, &store, &pic, 0, rarity);
        else if (cube || ff_fractal_store_show(&store, i) >= 0)
            av_bprint_append_data(&packet, (const char *)header,
                                  ff_fractal_write_header(header, &show));
        else
            add_inter(&packet, &store, &pic, i, rarity);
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
    static const char *const scaled[] = { "lowres=1", "lowres=2", "lowres=3",
                                          "zoom=2",   "zoom=0.4", "zoom=3:zoom_method=maps" };
    const FractalFormat format        = random_format(round % 5 ? 40 : 90);
    const int cube = round % 3 == 0, most = cube && round % 2 ? FRACTAL_MAX_FRAMES : 5;
    Stream stream = { 0 };

    trying("round %d", round);
    invent_stream(&stream, format, random_between(1, most), cube, round % 4 * 3);
    check_stream(&stream, "zoom=1");
    check_stream(&stream, scaled[random_between(0, round % 5 ? 3 : 2)]);
    free_stream(&stream);
}

static void save(const char *directory, const char *name, FractalFormat format, int frames,
                 int cube)
{
    AVFormatContext *muxer;
    Stream stream = { 0 };
    AVStream *video;
    char path[4096];

    snprintf(path, sizeof(path), "%s/%s.frac", directory, name);
    trying("to write %s", path);
    invent_stream(&stream, format, frames, cube, 15);
    REQUIRE(avformat_alloc_output_context2(&muxer, NULL, "frac", path) >= 0);
    REQUIRE(video = avformat_new_stream(muxer, NULL));
    video->codecpar->codec_type = AVMEDIA_TYPE_VIDEO;
    video->codecpar->codec_id   = AV_CODEC_ID_FRACTAL;
    video->codecpar->width      = format.width;
    video->codecpar->height     = format.height;
    video->time_base            = (AVRational){ 1, 25 };
    video->avg_frame_rate       = (AVRational){ 25, 1 };
    REQUIRE(avio_open(&muxer->pb, path, AVIO_FLAG_WRITE) >= 0);
    REQUIRE(avformat_write_header(muxer, NULL) >= 0);
    for (int i = 0; i < stream.count; i++)
        REQUIRE(av_write_frame(muxer, stream.packets[i]) >= 0);
    REQUIRE(av_write_trailer(muxer) >= 0 && avio_closep(&muxer->pb) >= 0);
    avformat_free_context(muxer);
    free_stream(&stream);
}

static void save_conformance_streams(const char *directory)
{
    save(directory, "extreme-motion", (FractalFormat){ 24, 22, FRACTAL_YUV420, 16 }, 7, 0);
    save(directory, "extreme-hidden", (FractalFormat){ 24, 22, FRACTAL_YUV420, 10, 1 }, 9, 0);
    save(directory, "extreme-cube", (FractalFormat){ 15, 16, FRACTAL_RGB, 16 }, 5, 1);
    save(directory, "extreme-pure-motion", (FractalFormat){ 24, 15, FRACTAL_YUV422, 16, 1, 1 }, 7,
         0);
    save(directory, "extreme-pure-cube", (FractalFormat){ 32, 24, FRACTAL_YUV420, 16, 0, 1 }, 7, 1);
}

/** @param argv may name a directory, to write a few such streams to instead of testing */
int main(int argc, char **argv)
{
    ff_fractal_model_init_tables();
    for (size_t i = 0; i < sizeof(noise); i++)
        noise[i] = random_between(0, 255);
    if (argc > 1)
        save_conformance_streams(argv[1]);
    else
        for (int round = 0; round < ROUNDS; round++)
            check_random_stream(round);
    return 0;
}
