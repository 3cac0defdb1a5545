/*
 * Fractal codec: tags in .frac files, and the formats that can carry the codec
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVFORMAT_FRAC_H
#define AVFORMAT_FRAC_H

#include "libavutil/bprint.h"

#include "libavformat/avformat.h"

/** Append the tags of a file and its stream, less those that only described another file. */
void ff_frac_pack_tags(AVBPrint *out, const AVFormatContext *s);

/** How many bytes that gives. */
int avpriv_frac_tags_size(const AVFormatContext *s);

int ff_frac_unpack_tags(AVFormatContext *s, const uint8_t *data, size_t size);

/** Refuse, by name, a muxer that would write the codec where no demuxer finds it again. */
int ff_frac_check_muxer(AVFormatContext *s);

/** Write a stream's rotation into a packet, if another format's muxer would lose it. */
int ff_frac_keep_rotation(AVFormatContext *s, AVPacket *pkt);

#endif /* AVFORMAT_FRAC_H */
