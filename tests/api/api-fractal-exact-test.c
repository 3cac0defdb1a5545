/*
 * Fractal codec: -lossless and -max_error keep their promises
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <stdio.h>
#include <stdlib.h>

#include "libavutil/cpu.h"
#include "libavutil/pixdesc.h"

#include "fractal/check.h"
#include "fractal/stream.h"

#define DEFAULT_ROUNDS 200

/** What is done to a clip, so that each of the exact tools has its turn. */
enum Twist {
    AS_DRAWN,
    FROZEN,   ///< all but a corner stays as in the first frame
    CREEPING, ///< each frame is one brighter, which skipping must not add up
    TILED,    ///< a patch repeats
    SPARSE,   ///< the values are far apart
    SPIKED,   ///< a few extremes on a plain ground
    NB_TWISTS,
};

static const AVPixFmtDescriptor *desc_of(const AVFrame *frame)
{
    return av_pix_fmt_desc_get(frame->format);
}

static int width_of(const AVFrame *f, int plane)
{
    return AV_CEIL_RSHIFT(f->width, plane % 3 ? desc_of(f)->log2_chroma_w : 0);
}

static int height_of(const AVFrame *f, int plane)
{
    return AV_CEIL_RSHIFT(f->height, plane % 3 ? desc_of(f)->log2_chroma_h : 0);
}

static int twisted(const Pictures *clip, int twist, int t, int p, int x, int y)
{
    const AVFrame *frame = clip->frames[t];
    const int most       = (1 << desc_of(frame)->comp[0].depth) - 1;

    switch (twist) {
    case FROZEN:
        return sample_at(clip->frames[x + y < 9 ? t : 0], p, x, y);
    case CREEPING:
        return FFMIN(sample_at(clip->frames[0], p, x, y) + t, most);
    case TILED:
        return sample_at(frame, p, x % 19, y % 11);
    case SPARSE:
        return most - sample_at(frame, p, x, y) / (most / 5) * (most / 5);
    case SPIKED:
        return random_between(0, 300) ? most * (p & 1) : random_between(0, 1) * most;
    default:
        return sample_at(frame, p, x, y);
    }
}

static void twist_clip(const Pictures *clip, int twist)
{
    for (int t = 0; t < clip->count; t++) {
        const AVFrame *frame = clip->frames[t];

        for (int p = 0; p < desc_of(frame)->nb_components; p++) {
            for (int y = 0; y < height_of(frame, p); y++) {
                uint8_t *row = frame->data[p] + (ptrdiff_t)y * frame->linesize[p];

                for (int x = 0; x < width_of(frame, p); x++) {
                    if (desc_of(frame)->comp[0].depth == 8)
                        row[x] = twisted(clip, twist, t, p, x, y);
                    else
                        ((uint16_t *)row)[x] = twisted(clip, twist, t, p, x, y);
                }
            }
        }
    }
}

static void check_bound(const AVFrame *a, const AVFrame *b, int bound)
{
    REQUIRE(a->format == b->format && a->width == b->width && a->height == b->height);
    for (int p = 0; p < desc_of(a)->nb_components; p++)
        for (int y = 0; y < height_of(a, p); y++)
            for (int x = 0; x < width_of(a, p); x++)
                REQUIRE(abs(sample_at(a, p, x, y) - sample_at(b, p, x, y)) <= (p == 3 ? 0 : bound));
}

/** Code on one thread with vector code, and again on several in plain C. */
static void check_clip(const Clip *clip, int twist, int bound)
{
    Pictures source, reconstruction = { 0 }, decoded = { 0 }, plain = { 0 };
    Stream stream = { 0 }, again = { 0 };
    char options[256];

    trying("%d frames of %dx%d %s, content %d, twist %d, with %s", clip->frames, clip->width,
           clip->height, av_get_pix_fmt_name(clip->format), clip->content, twist, clip->options);
    draw_clip(&source, clip);
    twist_clip(&source, twist);
    REQUIRE(encode(&stream, &source, clip->options, &reconstruction) == 0);
    REQUIRE(decode(&decoded, &stream, "err_detect=explode") == 0);
    REQUIRE(logged_nothing() && decoded.count == source.count);
    REQUIRE(same_pictures(&decoded, &reconstruction));
    for (int i = 0; i < source.count; i++)
        check_bound(source.frames[i], decoded.frames[i], bound);

    av_force_cpu_flags(0);
    snprintf(options, sizeof(options), "%s:threads=3", clip->options);
    REQUIRE(encode(&again, &source, options, NULL) == 0 && same_stream(&again, &stream));
    REQUIRE(decode(&plain, &stream, "threads=3") == 0 && same_pictures(&plain, &decoded));
    av_force_cpu_flags(-1);

    free_stream(&stream);
    free_stream(&again);
    free_pictures(&source);
    free_pictures(&reconstruction);
    free_pictures(&decoded);
    free_pictures(&plain);
}

/** Takes each of the encoder's planar formats in turn. */
static enum AVPixelFormat next_format(void)
{
    static int index;
    const enum AVPixelFormat *formats;
    enum AVPixelFormat format;
    int count;

    REQUIRE(avcodec_get_supported_config(NULL, avcodec_find_encoder(AV_CODEC_ID_FRACTAL),
                                         AV_CODEC_CONFIG_PIX_FORMAT, 0, (const void **)&formats,
                                         &count) >= 0);
    do
        format = formats[index++ % count];
    while (format == AV_PIX_FMT_PAL8 || av_get_pix_fmt_name(format)[3] == 'j');
    return format;
}

static void check_random_clip(void)
{
    static const int sides[] = { 2, 9, 40, 80, 80 }, bounds[] = { 0, 0, 0, 1, 2, 7, 255 };
    static const int cubes[] = { 0, 0, 0, 2, 16 }, gops[] = { 1, 3, 250, 250 };
    const int bound = RANDOM_ITEM(bounds), cube = RANDOM_ITEM(cubes), gop = RANDOM_ITEM(gops);
    char options[128];
    Clip clip = { .format = next_format(), .options = options };

    clip.width   = random_between(1, RANDOM_ITEM(sides));
    clip.height  = random_between(1, RANDOM_ITEM(sides));
    clip.content = random_between(CONTENT_SCENE, CONTENT_CHECKERBOARD);
    clip.frames  = random_between(1, av_clip(5000 / (clip.width * clip.height), 3, 19));
    snprintf(options, sizeof(options), "%s=%d:cube=%d:g=%d:crc=%d",
             bound ? "max_error" : "lossless", bound ? bound : 1, cube, gop, random_between(0, 1));
    check_clip(&clip, random_between(0, NB_TWISTS - 1), bound);
}

/** Thin pictures reach several tiles with few pixels. */
static void check_tiles(void)
{
    check_clip(&(Clip){ 643, 17, 3, AV_PIX_FMT_YUV420P, "lossless=1" }, TILED, 0);
    check_clip(&(Clip){ 5, 1161, 3, AV_PIX_FMT_YUVA422P10, "max_error=3" }, CREEPING, 3);
    check_clip(&(Clip){ 1667, 3, 5, AV_PIX_FMT_GBRAP16, "lossless=1:cube=4", CONTENT_NOISE },
               AS_DRAWN, 0);
    check_clip(&(Clip){ 32768, 1, 1, AV_PIX_FMT_GRAY8, "max_error=0" }, AS_DRAWN, 0);
    /* This one is large enough for sparse fits. */
    check_clip(&(Clip){ 1040, 1010, 1, AV_PIX_FMT_GRAY8, "lossless=1" }, AS_DRAWN, 0);
}

static void check_overflowing_sample(void)
{
    Stream stream = { 0 };
    Pictures source;

    trying("a sample of 13 bits in gray12");
    draw_clip(&source, &(Clip){ 9, 9, 1, AV_PIX_FMT_GRAY12 });
    ((uint16_t *)source.frames[0]->data[0])[8] = 4096;
    REQUIRE(encode(&stream, &source, "lossless=1", NULL) < 0 && logged("does not fit"));
    free_pictures(&source);
}

/** Whatever is wrong in a tile, its frame is either flagged or right. */
static void check_damage(void)
{
    Stream stream = { 0 };
    Pictures good = { 0 };

    make_stream(&stream, &good, &(Clip){ 40, 36, 2, AV_PIX_FMT_YUV420P, "lossless=1" });
    for (int i = 0; i < 100; i++) {
        AVPacket *packet = stream.packets[i & 1];
        const int place = random_between(32, packet->size - 8), bit = random_between(0, 7);
        Pictures decoded = { 0 };

        trying("bit %d of byte %d of packet %d changed", bit, place, i & 1);
        packet->data[place] ^= 1 << bit;
        decode(&decoded, &stream, "");
        REQUIRE(logged("damaged") || same_pictures(&decoded, &good));
        packet->data[place] ^= 1 << bit;
        free_pictures(&decoded);
    }
    free_stream(&stream);
    free_pictures(&good);
}

/** @param argv may give a number of rounds, for a longer search */
int main(int argc, char **argv)
{
    const long rounds = argc > 1 ? strtol(argv[1], NULL, 10) : DEFAULT_ROUNDS;

    check_tiles();
    check_overflowing_sample();
    check_damage();
    for (int round = 0; round < rounds; round++)
        check_random_clip();
    return 0;
}
