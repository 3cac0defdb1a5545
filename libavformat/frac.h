/*
 * Fractal codec: the layout of a .frac sequence
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVFORMAT_FRAC_H
#define AVFORMAT_FRAC_H

#include "libavutil/bprint.h"
#include "libavutil/bswap.h"
#include "libavutil/crc.h"

#include "libavformat/avformat.h"

/* doc/container.md is the specification. A still has no framing: see
 * libavcodec/fractal/syntax/packet.h */

#define FRAC_SEQUENCE_SIGNATURE 0x9F4653
#define FRAC_SEQUENCE_VERSION   2

#define FRAC_CHECKSUM_SIZE 4
#define FRAC_HEADER_SIZE   24 ///< signature, version, time base, frame rate and checksum

/** Starts each record that can be read without those before it. No number starts with 0x80. */
#define FRAC_MARK 0x8046524B

/** In bytes: a mark, three numbers and their check. */
#define FRAC_MAX_HEAD_SIZE (4 + 3 * 9 + 2)

/** In bytes. With the key flag beside it, a length still fits an int. */
#define FRAC_MAX_PACKET_SIZE ((1 << 30) - 1)

/** Bounds timestamps and durations in magnitude, so that their sums cannot overflow. */
#define FRAC_MAX_TIME (1LL << 60)

enum FracKind {
    FRAC_FRAME,
    FRAC_KEY_FRAME,
    FRAC_TAGS,
    FRAC_TRAILER,
};

/** What a record says before its body. */
typedef struct FracHead {
    int kind; ///< FracKind
    int64_t size, time, duration;
} FracHead;

/** Guards the header, the tags and the trailer. */
static inline uint32_t ff_frac_checksum(const uint8_t *data, size_t size)
{
    return ~av_crc(av_crc_get_table(AV_CRC_32_IEEE_LE), UINT32_MAX, data, size);
}

/** Guards a record's head. Over a head and its own check, it is 0. */
static inline unsigned ff_frac_check(const uint8_t *data, size_t size)
{
    return av_bswap16(av_crc(av_crc_get_table(AV_CRC_16_CCITT), UINT16_MAX, data, size));
}

/** Append the tags of a file and its stream, less those that only described another file. */
void ff_frac_pack_tags(AVBPrint *out, const AVFormatContext *s);

int ff_frac_unpack_tags(AVFormatContext *s, const uint8_t *data, size_t size);

/** Refuse, by name, a muxer that would write the codec where no demuxer finds it again. */
int ff_frac_check_muxer(AVFormatContext *s);

/** Write a stream's rotation into a packet, if another format's muxer would lose it. */
int ff_frac_keep_rotation(AVFormatContext *s, AVPacket *pkt);

#endif /* AVFORMAT_FRAC_H */
