/*
 * Fractal codec: the decoder repeats the encoder, on any CPU and thread count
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

#define DEFAULT_ROUNDS    120
#define WAVEFRONT_EVERY   15 ///< rounds of small clips for each large one
#define WAVEFRONT_PRESETS 8  ///< the slowest ones would take minutes under a sanitizer
#define MASKED_CRF        8  ///< how much coarser -tune visual may make the step in noise

static const char *const presets[] = {
    "ultrafast", "superfast", "veryfast", "faster",   "fast",
    "medium",    "slow",      "slower",   "veryslow", "placebo"
};

/** Clear and opaque samples must stay so, and no other may become so. */
static void check_alpha(const AVFrame *source, const AVFrame *decoded)
{
    const int opaque = (1 << av_pix_fmt_desc_get(source->format)->comp[0].depth) - 1;

    for (int y = 0; source->data[3] && y < source->height; y++) {
        for (int x = 0; x < source->width; x++) {
            const int before = sample_at(source, 3, x, y), after = sample_at(decoded, 3, x, y);

            REQUIRE((before == 0) == (after == 0) && (before == opaque) == (after == opaque));
        }
    }
}

static void check_repeatable(const Clip *clip, const Pictures *source, const Stream *stream,
                             const Pictures *expected, int threads, int cpu_flags)
{
    Pictures decoded = { 0 };
    Stream again     = { 0 };
    char options[256];

    av_force_cpu_flags(cpu_flags);
    snprintf(options, sizeof(options), "%s:threads=%d", clip->options, threads);
    REQUIRE(encode(&again, source, options, NULL) == 0);
    REQUIRE(same_stream(&again, stream));
    snprintf(options, sizeof(options), "threads=%d", threads);
    REQUIRE(decode(&decoded, stream, options) == 0);
    REQUIRE(same_pictures(&decoded, expected));
    av_force_cpu_flags(-1);
    free_stream(&again);
    free_pictures(&decoded);
}

/** Code a clip on one thread with vector code, and again as the last two arguments say. */
static void check_clip(const Clip *clip, double least_psnr, int threads, int cpu_flags)
{
    Pictures source, reconstruction = { 0 }, decoded = { 0 };
    Stream stream = { 0 };

    trying("%d frames of %dx%d %s, content %d, with %s; then %d threads and CPU flags %d",
           clip->frames, clip->width, clip->height, av_get_pix_fmt_name(clip->format),
           clip->content, clip->options, threads, cpu_flags);
    draw_clip(&source, clip);
    REQUIRE(encode(&stream, &source, clip->options, &reconstruction) == 0);
    REQUIRE(decode(&decoded, &stream, "err_detect=explode:texture=0") == 0);
    REQUIRE(logged_nothing());
    REQUIRE(decoded.count == source.count);
    REQUIRE(same_pictures(&decoded, &reconstruction));
    REQUIRE(psnr(&source, &decoded) >= least_psnr);
    /* The reconstruction is without texture. All that follows holds with it. */
    free_pictures(&decoded);
    REQUIRE(decode(&decoded, &stream, "") == 0 && decoded.count == source.count);
    for (int i = 0; i < source.count; i++)
        check_alpha(source.frames[i], decoded.frames[i]);
    check_repeatable(clip, &source, &stream, &decoded, threads, cpu_flags);
    free_stream(&stream);
    free_pictures(&source);
    free_pictures(&reconstruction);
    free_pictures(&decoded);
}

/** Takes each of the encoder's planar formats in turn. */
static enum AVPixelFormat next_format(void)
{
    static int index;
    const enum AVPixelFormat *formats;
    int count;

    REQUIRE(avcodec_get_supported_config(NULL, avcodec_find_encoder(AV_CODEC_ID_FRACTAL),
                                         AV_CODEC_CONFIG_PIX_FORMAT, 0, (const void **)&formats,
                                         &count) >= 0);
    for (;;) {
        const enum AVPixelFormat format = formats[index++ % count];

        /* These come back under another name. */
        if (format != AV_PIX_FMT_PAL8 && av_get_pix_fmt_name(format)[3] != 'j')
            return format;
    }
}

static int random_side(void)
{
    return random_between(1, RANDOM_ITEM(((const int[]){ 2, 9, 24, 40, 80 })));
}

/**
 * An error of a whole quantiser step in every sample would give about 52 - crf dB. That says
 * nothing at a high crf or without coefficients, where the measure is a blank picture: it gets
 * about 12 dB on a scene, which must be beaten, and is nearly all that can be had of the rest.
 */
static double least_psnr_for(const Clip *clip, int pure, int crf)
{
    Pictures source;
    double blank;

    if (clip->content <= CONTENT_FADE)
        return FFMAX(pure ? FFMIN(48 - crf, 18) : 48 - crf, 16);
    draw_clip(&source, clip);
    blank = FFMIN(flat_psnr(&source), 11) - 2; // noise may be left over from another frame
    free_pictures(&source);
    return pure ? blank : FFMAX(48 - crf, blank);
}

static void check_random_clip(int round)
{
    static const int cubes[] = { 0, 0, 0, 0, 2, 4, 8, 16 }, gops[] = { 1, 3, 250, 250, 250 };
    static const enum Content contents[] = { CONTENT_SCENE, CONTENT_SCENE, CONTENT_SCENE,
                                             CONTENT_FADE,  CONTENT_NOISE, CONTENT_CHECKERBOARD };
    const int pure = !random_between(0, 2), cube = RANDOM_ITEM(cubes), gop = RANDOM_ITEM(gops);
    const int crc = random_between(0, 1), maps = !!random_between(0, 5),
              visual = random_between(0, 1);
    char options[128];
    Clip clip       = { .format = next_format(), .options = options };
    const int depth = av_pix_fmt_desc_get(clip.format)->comp[0].depth;
    const int crf   = random_between(round % 8 ? 12 : -6 * (depth - 8), round % 8 ? 51 : 12);

    clip.width   = random_side();
    clip.height  = random_side();
    clip.content = RANDOM_ITEM(contents);
    clip.frames  = random_between(1, av_clip(6000 / (clip.width * clip.height), 2, 19));
    snprintf(options, sizeof(options),
             "preset=%s:profile=%s:crf=%d:cube=%d:g=%d:crc=%d:maps=%d:tune=%s",
             presets[round % FF_ARRAY_ELEMS(presets)], pure ? "pure" : "main", crf, cube, gop, crc,
             maps, visual ? "visual" : "psnr");
    check_clip(&clip, least_psnr_for(&clip, pure, crf + visual * MASKED_CRF), round & 1 ? 2 : 5,
               round % 3 ? 0 : -1);
}

/**
 * The wavefront keeps each row of superblocks two behind the row above, so rows overlap only from
 * three superblocks across. Every fourth of these clips has two tiles.
 */
static void check_random_wavefront(int round)
{
    static const int cubes[] = { 0, 0, 0, 4 };
    const int crf = random_between(24, 40), visual = random_between(0, 1);
    const int cube = RANDOM_ITEM(cubes);
    char options[128];
    Clip clip = { .format = next_format(), .options = options };

    clip.width   = round % 4 == 1 ? random_between(640, 700) : random_between(193, 330);
    clip.height  = random_between(129, 200);
    clip.content = random_between(0, 3) ? CONTENT_SCENE : CONTENT_FADE;
    clip.frames  = random_between(2, 4);
    snprintf(options, sizeof(options), "preset=%s:crf=%d:cube=%d:tune=%s",
             presets[round % WAVEFRONT_PRESETS], crf, cube, visual ? "visual" : "psnr");
    check_clip(&clip, least_psnr_for(&clip, 0, crf + visual * MASKED_CRF), round & 1 ? 2 : 5, -1);
}

/** Thin pictures reach several tiles with few pixels. */
static void check_tiles(void)
{
    static const Clip clips[] = {
        { 643, 9, 3, AV_PIX_FMT_YUV420P, "crf=28:preset=slower" },
        { 5, 1161, 3, AV_PIX_FMT_YUVA420P, "crf=28:profile=pure:preset=slow" },
        { 1667, 3, 3, AV_PIX_FMT_GBRP10, "crf=28:cube=4:crc=1" },
        { 641, 641, 2, AV_PIX_FMT_GRAY8, "crf=28:preset=ultrafast" },
        { 32768, 1, 1, AV_PIX_FMT_GRAY8, "crf=28:preset=superfast:profile=pure" },
    };

    for (size_t i = 0; i < FF_ARRAY_ELEMS(clips); i++)
        check_clip(&clips[i], 24, i & 1 ? 2 : 5, i == 0 ? 0 : -1);
}

/** Palettes and exact copies, with their own search and the larger tiles. */
static void check_screens(void)
{
    static const Clip clips[] = {
        { 200, 70, 5, AV_PIX_FMT_YUV420P, "crf=24", CONTENT_SCREEN },
        { 131, 67, 3, AV_PIX_FMT_GBRP, "crf=30:preset=slower", CONTENT_SCREEN },
        { 150, 40, 4, AV_PIX_FMT_YUVA422P10, "crf=10:preset=veryfast:g=3", CONTENT_SCREEN },
        { 90, 140, 3, AV_PIX_FMT_GBRAP16, "crf=24:preset=ultrafast:tune=psnr", CONTENT_SCREEN },
        { 140, 50, 3, AV_PIX_FMT_YUV444P, "crf=24:maps=0", CONTENT_SCREEN },
        { 5130, 12, 3, AV_PIX_FMT_GRAY8, "crf=24:preset=fast:crc=1", CONTENT_SCREEN },
    };

    for (size_t i = 0; i < FF_ARRAY_ELEMS(clips); i++)
        check_clip(&clips[i], 24, i & 1 ? 5 : 2, i % 3 ? -1 : 0);
}

static void check_smallest(void)
{
    check_clip(&(Clip){ 1, 1, 1, AV_PIX_FMT_YUV420P, "cube=16" }, 30, 2, 0);
    check_clip(&(Clip){ 1, 1, 7, AV_PIX_FMT_YUV420P, "cube=4:g=3" }, 30, 2, 0);
    check_clip(&(Clip){ 1, 1, 70, AV_PIX_FMT_GBRAP16, "preset=slow" }, 30, 5, 0);
}

/** @param argv may give a number of rounds, for a longer search */
int main(int argc, char **argv)
{
    const long rounds = argc > 1 ? strtol(argv[1], NULL, 10) : DEFAULT_ROUNDS;

    check_smallest();
    check_tiles();
    check_screens();
    for (int round = 0; round < rounds; round++)
        check_random_clip(round);
    for (int round = 0; round < rounds / WAVEFRONT_EVERY; round++)
        check_random_wavefront(round);
    return 0;
}
