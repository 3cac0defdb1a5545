/*
 * Fractal codec: cut, damaged and lost packets
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "fractal/check.h"
#include "fractal/stream.h"

#define EXPLODE "err_detect=explode"

/** A stream, and what it gives when nothing is wrong with it. */
typedef struct Sample {
    const Clip *clip;
    Stream stream;
    Pictures pictures;
} Sample;

static void with_sample(void (*check)(Sample *), const Clip *clip)
{
    Sample sample = { clip };

    make_stream(&sample.stream, &sample.pictures, clip);
    check(&sample);
    free_stream(&sample.stream);
    free_pictures(&sample.pictures);
}

static int fails(const Stream *stream, const char *options)
{
    Pictures decoded = { 0 };
    const int ret    = decode(&decoded, stream, options);

    free_pictures(&decoded);
    return ret < 0;
}

static void flip(AVPacket *packet, int bit)
{
    packet->data[bit >> 3] ^= 1 << (bit & 7);
}

static void check_cuts(Sample *s)
{
    for (int i = 0; i < s->stream.count; i++) {
        for (int size = 1; size < s->stream.packets[i]->size; size++) {
            Stream cut = { 0 };

            for (int k = 0; k <= i; k++)
                add_packet(&cut, s->stream.packets[k]->data,
                           k < i ? s->stream.packets[k]->size : size);
            trying("packet %d of %s, cut to %d bytes", i, s->clip->options, size);
            if (size & 1)
                fails(&cut, "");
            else
                REQUIRE(fails(&cut, EXPLODE));
            REQUIRE(logged("cut short"));
            free_stream(&cut);
        }
    }
}

static void check_every_bit_is_guarded(Sample *s)
{
    for (int i = 0; i < s->stream.count; i++) {
        for (int bit = 0; bit < 8 * s->stream.packets[i]->size; bit++) {
            Stream start = s->stream;

            start.count = i + 1;
            trying("packet %d of %s, with bit %d flipped", i, s->clip->options, bit);
            flip(start.packets[i], bit);
            REQUIRE(fails(&start, EXPLODE));
            REQUIRE(!logged_nothing());
            flip(start.packets[i], bit);
        }
    }
}

/** The sample ends with a key packet, which must come out right whatever went before. */
static void check_recovery_from_noise(Sample *s)
{
    static const char *const options[] = { "",
                                           "",
                                           "lowres=1",
                                           "lowres=3",
                                           "zoom=2:zoom_detail=0",
                                           "zoom=2:zoom_method=maps",
                                           "zoom=2:zoom_method=stored" };
    const int last                     = s->stream.count - 1;

    for (int round = 0; round < 150; round++) {
        const char *option = RANDOM_ITEM(options);
        Pictures decoded   = { 0 };
        Stream damaged     = { 0 };

        trying("round %d of damage to %s", round, s->clip->options);
        for (int i = 0; i <= last; i++)
            add_packet(&damaged, s->stream.packets[i]->data, s->stream.packets[i]->size);
        for (int flips = random_between(1, 4); flips; flips--) {
            AVPacket *packet = damaged.packets[random_between(0, last - 1)];

            flip(packet, random_between(0, FFMIN(8 * packet->size, round & 1 ? 128 : INT_MAX) - 1));
        }
        decode(&decoded, &damaged, option);
        REQUIRE(decoded.count > 0 && decoded.frames[decoded.count - 1]->pts == last);
        REQUIRE(!decoded.frames[decoded.count - 1]->decode_error_flags);
        if (!*option)
            REQUIRE(same_frame(decoded.frames[decoded.count - 1], s->pictures.frames[last]));
        free_pictures(&decoded);
        free_stream(&damaged);
    }
}

/**
 * Of two tiles side by side, the right one is damaged. Filters carry a little of it leftwards.
 * The bit must be one that breaks the tile: some leave it valid, and only a checksum tells of them.
 */
static void check_concealment(Sample *s)
{
    const int width = s->clip->width, intact = width / 4;

    for (int i = 0; i < s->stream.count; i++) {
        AVPacket *packet = s->stream.packets[i];
        const int bit    = 8 * (packet->size - 6) + 1;
        Pictures decoded = { 0 };

        trying("a damaged tile in packet %d of %s", i, s->clip->options);
        flip(packet, bit);
        REQUIRE(decode(&decoded, &s->stream, "") == 0);
        REQUIRE(logged("1 of 2 tiles are damaged"));
        REQUIRE(decoded.count == s->stream.count);
        REQUIRE(decoded.frames[i]->decode_error_flags & FF_DECODE_ERROR_CONCEALMENT_ACTIVE);
        REQUIRE(!same_frame(decoded.frames[i], s->pictures.frames[i]));
        for (int k = 0; k < decoded.count; k++) {
            REQUIRE(same_columns(decoded.frames[k], s->pictures.frames[k], 0, intact));
            REQUIRE(!decoded.frames[k]->decode_error_flags == (k < i));
            REQUIRE(k == i ||
                    !(decoded.frames[k]->decode_error_flags & FF_DECODE_ERROR_CONCEALMENT_ACTIVE));
        }
        REQUIRE(fails(&s->stream, EXPLODE));
        flip(packet, bit);
        free_pictures(&decoded);
    }
}

/** The sample has a key packet every four frames. */
static void check_loss(Sample *s)
{
    for (int lost = 0; lost < 8; lost++) {
        const int next_key = (lost | 3) + 1;
        Pictures decoded   = { 0 };
        Stream stream      = s->stream;
        int right          = 0;

        /* Nothing depends on the packet before a key packet, and nothing can tell of its loss. */
        if (lost + 1 == next_key)
            continue;
        trying("%s without packet %d", s->clip->options, lost);
        stream.packets[lost] = NULL;
        decode(&decoded, &stream, "");
        REQUIRE(logged(lost ? "was lost" : "until the next key frame"));
        for (int i = 0, t = 0; i < decoded.count; i++) {
            while (s->pictures.frames[t]->pts != decoded.frames[i]->pts)
                REQUIRE(++t < s->pictures.count);
            if (!decoded.frames[i]->decode_error_flags) {
                REQUIRE(same_frame(decoded.frames[i], s->pictures.frames[t]));
                right += t < lost || t >= next_key;
            }
        }
        REQUIRE(right == stream.count - (next_key - lost));
        REQUIRE(fails(&stream, EXPLODE));
        free_pictures(&decoded);
    }
}

static void decode_without(Pictures *decoded, const Sample *s, int lost)
{
    Stream stream = s->stream;

    trying("%s without packet %d", s->clip->options, lost);
    stream.packets[lost] = NULL;
    REQUIRE(decode(decoded, &stream, "") == 0);
    REQUIRE(logged("was lost") && !logged("damaged"));
    REQUIRE(decoded->count == stream.count - 1);
}

/** The sample has one key packet. Whichever other is lost, those after it are still of use. */
static void check_frames_after_loss(Sample *s)
{
    for (int lost = 1; lost < s->stream.count - 1; lost++) {
        Pictures decoded = { 0 };

        decode_without(&decoded, s, lost);
        for (int i = lost; i < decoded.count; i++) {
            REQUIRE(decoded.frames[i]->decode_error_flags == FF_DECODE_ERROR_MISSING_REFERENCE);
            REQUIRE(!same_frame(decoded.frames[i], decoded.frames[i - 1]));
        }
        free_pictures(&decoded);
    }
}

/** The frame that stands in for a lost one becomes a reference if the next is lost too. */
static void check_stand_ins(Sample *s)
{
    Pictures decoded = { 0 };
    Stream stream    = { 0 };

    trying("to show two frames that never came");
    for (int i = 0; i < s->stream.count; i++) {
        const uint8_t show = 0x40 | i;

        if (i == 1 || i == 2)
            add_packet(&stream, &show, 1);
        else
            add_packet(&stream, s->stream.packets[i]->data, s->stream.packets[i]->size - (i == 3));
    }
    REQUIRE(decode(&decoded, &stream, "") == 0 && decoded.count == stream.count);
    for (int i = 1; i <= 3; i++)
        REQUIRE(same_frame(decoded.frames[i], s->pictures.frames[0]));
    free_pictures(&decoded);
    free_stream(&stream);
}

/** Packets are lost among hidden frames. Each that is left still gives a frame. */
static void check_hidden_loss(Sample *s)
{
    for (int lost = 1; lost < s->stream.count - 1; lost++) {
        Pictures decoded = { 0 };

        decode_without(&decoded, s, lost);
        for (int i = lost; i < decoded.count; i++) {
            REQUIRE(decoded.frames[i]->pts == s->pictures.frames[i + 1]->pts);
            REQUIRE(decoded.frames[i]->decode_error_flags & FF_DECODE_ERROR_MISSING_REFERENCE);
            /* A packet that only shows a frame takes nothing else with it. */
            REQUIRE(s->stream.packets[lost]->size > 1 ||
                    same_frame(decoded.frames[i], s->pictures.frames[i + 1]));
        }
        free_pictures(&decoded);
    }
}

/** Whatever run of packets is lost, a frame is either right or flagged. */
static void check_lost_runs(Sample *s)
{
    for (int first = 1; first < s->stream.count; first++) {
        for (int end = first + 1; end < s->stream.count; end++) {
            const int resumes = s->stream.packets[end]->flags & AV_PKT_FLAG_KEY;
            Pictures decoded  = { 0 };
            Stream stream     = s->stream;

            trying("%s without packets %d to %d", s->clip->options, first, end - 1);
            for (int i = first; i < end; i++)
                stream.packets[i] = NULL;
            decode(&decoded, &stream, "");
            REQUIRE(resumes || (logged("was lost") && fails(&stream, EXPLODE)));
            for (int i = 0, t = 0; i < decoded.count; i++) {
                while (s->pictures.frames[t]->pts != decoded.frames[i]->pts)
                    REQUIRE(++t < s->pictures.count);
                REQUIRE(decoded.frames[i]->decode_error_flags ||
                        same_frame(decoded.frames[i], s->pictures.frames[t]));
            }
            free_pictures(&decoded);
        }
    }
}

/** The sample has one tile, and a key packet every four frames. No bit costs more than a frame. */
static void check_damaged_keys(Sample *s)
{
    AVPacket *key = s->stream.packets[4];

    REQUIRE(key->flags & AV_PKT_FLAG_KEY);
    for (int bit = 0; bit < 8 * key->size; bit++) {
        Pictures decoded = { 0 };

        trying("a key packet of %s with bit %d flipped", s->clip->options, bit);
        flip(key, bit);
        decode(&decoded, &s->stream, "");
        REQUIRE(decoded.count >= s->stream.count - 1);
        for (int i = 0; i < decoded.count; i++) {
            const AVFrame *frame = decoded.frames[i], *first = s->pictures.frames[0];

            REQUIRE(frame->width == first->width && frame->format == first->format);
            REQUIRE(frame->colorspace == first->colorspace && frame->color_trc == first->color_trc);
        }
        if (logged("put right"))
            REQUIRE(same_pictures(&decoded, &s->pictures));
        if (logged("1 of 1 tiles"))
            REQUIRE(same_frame(decoded.frames[4], decoded.frames[3]));
        flip(key, bit);
        free_pictures(&decoded);
    }
}

/** The sample's second packet is an inter packet, and its header has at least three bytes. */
static void check_mended_header(Sample *s)
{
    const int is_large = s->clip->width > 16;

    REQUIRE((s->stream.packets[1]->size > 4096) == is_large);
    for (int bit = 0; bit < 24; bit++) {
        Pictures decoded = { 0 };

        trying("an inter packet of %s with bit %d flipped", s->clip->options, bit);
        flip(s->stream.packets[1], bit);
        REQUIRE(decode(&decoded, &s->stream, "") == 0 && logged("put right"));
        REQUIRE(same_pictures(&decoded, &s->pictures));
        flip(s->stream.packets[1], bit);
        free_pictures(&decoded);
    }
}

/** The counter that packets send comes round after 64, but their checksums know more of it. */
static void check_long_loss(Sample *s)
{
    Stream stream = s->stream;

    trying("%s without 64 packets", s->clip->options);
    REQUIRE(!fails(&stream, EXPLODE));
    for (int i = 2; i < 2 + 64; i++)
        stream.packets[i] = NULL;
    REQUIRE(fails(&stream, EXPLODE) && logged("checksum is wrong"));
}

static void check_unknown_formats(Sample *s)
{
    uint8_t *data    = s->stream.packets[0]->data;
    Pictures decoded = { 0 };

    trying("a later version");
    data[3] = 9;
    REQUIRE(decode(&decoded, &s->stream, "") == AVERROR_PATCHWELCOME && logged("version 9"));

    trying("a feature flag");
    data[3] = 1;
    data[4] = 0xA0; // 2, as an exponential Golomb code
    REQUIRE(decode(&decoded, &s->stream, "") == AVERROR_PATCHWELCOME && logged("flags 0x2"));

    trying("a wrong signature");
    data[1] = 0;
    REQUIRE(decode(&decoded, &s->stream, "") == AVERROR_INVALIDDATA && logged("signature"));
    REQUIRE(decoded.count == 0);
}

int main(void)
{
    const enum AVPixelFormat yuv = AV_PIX_FMT_YUV420P, yuva = AV_PIX_FMT_YUVA420P;

    with_sample(check_cuts, &(Clip){ 24, 16, 2, yuva, "crf=36:crc=0" });
    with_sample(check_cuts, &(Clip){ 16, 16, 2, yuv, "crf=36:cube=2:crc=1" });
    with_sample(check_cuts, &(Clip){ 32, 24, 7, yuv, "crf=44:cube=8:sc_threshold=0" });
    with_sample(check_cuts, &(Clip){ 640, 1, 2, AV_PIX_FMT_GRAY8, "crf=48:profile=pure" });
    with_sample(check_every_bit_is_guarded, &(Clip){ 16, 8, 2, yuva, "crf=40" });
    with_sample(check_every_bit_is_guarded, &(Clip){ 8, 8, 3, yuv, "crf=40:cube=4" });
    with_sample(check_every_bit_is_guarded, &(Clip){ 640, 1, 1, AV_PIX_FMT_GRAY8, "crf=51" });
    with_sample(check_recovery_from_noise, &(Clip){ 35, 33, 5, yuva, "crf=32:g=4:crc=0" });
    with_sample(check_recovery_from_noise, &(Clip){ 24, 17, 5, yuv, "profile=pure:cube=4" });
    with_sample(check_recovery_from_noise,
                &(Clip){ 35, 33, 9, yuva, "crf=36:cube=8:sc_threshold=0" });
    with_sample(check_concealment, &(Clip){ 640, 16, 3, yuva, "crc=0:preset=veryfast:bf=0" });
    with_sample(check_concealment, &(Clip){ 640, 16, 3, yuv, "crc=1:preset=veryfast:bf=0" });
    with_sample(check_loss, &(Clip){ 32, 24, 11, yuv, "g=4" });
    with_sample(check_loss, &(Clip){ 32, 24, 11, yuv, "cube=4" });
    with_sample(check_lost_runs, &(Clip){ 16, 16, 11, yuv, "g=3:crc=0" });
    with_sample(check_lost_runs, &(Clip){ 16, 16, 11, yuv, "g=3:crc=1" });
    with_sample(check_lost_runs, &(Clip){ 16, 16, 11, yuv, "cube=4" });
    with_sample(check_damaged_keys, &(Clip){ 8, 8, 7, yuv, "g=4:sc_threshold=0:crf=40:crc=0" });
    with_sample(check_damaged_keys, &(Clip){ 8, 8, 7, yuv, "g=4:sc_threshold=0:crf=40:crc=1" });
    with_sample(check_frames_after_loss, &(Clip){ 96, 64, 14, yuva, "crf=20:preset=slow:bf=0" });
    with_sample(check_frames_after_loss, &(Clip){ 64, 48, 10, yuv, "profile=pure:bf=0" });
    with_sample(check_stand_ins, &(Clip){ 24, 16, 5, yuva, "bf=0:sc_threshold=0" });
    with_sample(check_hidden_loss, &(Clip){ 48, 32, 10, yuva, "crf=24" });
    with_sample(check_cuts, &(Clip){ 16, 16, 5, yuv, "crf=36:sc_threshold=0" });
    with_sample(check_every_bit_is_guarded, &(Clip){ 8, 8, 5, yuv, "crf=40:sc_threshold=0" });
    with_sample(check_every_bit_is_guarded, &(Clip){ 8, 4, 2, yuv, "lossless=1" });
    with_sample(check_every_bit_is_guarded, &(Clip){ 640, 1, 2, AV_PIX_FMT_GRAY8, "crf=51" });
    with_sample(check_mended_header, &(Clip){ 16, 16, 2, yuv, "sc_threshold=0" });
    with_sample(check_mended_header,
                &(Clip){ 96, 64, 2, AV_PIX_FMT_GBRP16, "lossless=1:sc_threshold=0" });
    with_sample(check_long_loss, &(Clip){ 8, 8, 68, yuv, "bf=0:sc_threshold=0" });
    with_sample(check_unknown_formats, &(Clip){ 8, 8, 1, yuv, "crc=0" });
    return 0;
}
