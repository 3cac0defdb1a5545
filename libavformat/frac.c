/*
 * Fractal codec: tags in .frac files, and the formats that can carry the codec
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <string.h>

#include "config_components.h"

#include "libavcodec/fractal/lavc/retag.h"
#include "libavcodec/fractal/syntax/packet.h"
#include "libavutil/avstring.h"

#include "frac.h"

/** Tags that a demuxer or ffmpeg made up about a file, and that no longer hold in ours. */
static int is_stale(const AVDictionaryEntry *tag)
{
    static const char names[] =
        "encoder,duration,major_brand,minor_version,compatible_brands,handler_name,vendor_id";

    return av_match_name(tag->key, names) ||
           (!strcmp(tag->key, "language") && !strcmp(tag->value, "und"));
}

static void pack(AVBPrint *out, const AVDictionary *tags, char owner)
{
    const AVDictionaryEntry *tag = NULL;

    while ((tag = av_dict_iterate(tags, tag)))
        if (!is_stale(tag))
            av_bprintf(out, "%c%s%c%s%c", owner, tag->key, 0, tag->value, 0);
}

void ff_frac_pack_tags(AVBPrint *out, const AVFormatContext *s)
{
    pack(out, s->metadata, 'F');
    pack(out, s->streams[0]->metadata, 'S');
}

int avpriv_frac_tags_size(const AVFormatContext *s)
{
    AVBPrint counter;

    av_bprint_init(&counter, 0, AV_BPRINT_SIZE_COUNT_ONLY);
    ff_frac_pack_tags(&counter, s);
    return FFMIN(counter.len, INT_MAX);
}

int ff_frac_unpack_tags(AVFormatContext *s, const uint8_t *data, size_t size)
{
    const char *tag = (const char *)data, *end = tag + size;

    if (size && end[-1])
        return AVERROR_INVALIDDATA;
    while (tag < end) {
        const char *value = tag + strlen(tag) + 1;
        int ret;

        if (value == end || (*tag != 'F' && *tag != 'S'))
            return AVERROR_INVALIDDATA;
        ret = av_dict_set(*tag == 'F' ? &s->metadata : &s->streams[0]->metadata, tag + 1, value,
                          AV_DICT_MULTIKEY); // looking for each name first takes quadratic time
        if (ret < 0)
            return ret;
        tag = value + strlen(value) + 1;
    }
    return 0;
}

int ff_frac_check_muxer(AVFormatContext *s)
{
    static const char containers[] = "frac,matroska,nut,avi,mov,mp4,ismv,asf,wtv,image2pipe";
    static const char dumps[]      = "rawvideo,data,crc,md5,hash,framecrc,framemd5,framehash,"
                                     "streamhash,ffmetadata,mkvtimestamp_v2";
    const char *name               = s->oformat->name;

    // Those without a file of their own hand the packets to another muxer, which is checked too.
    if (s->oformat->flags & AVFMT_NOFILE || av_match_name(name, containers) ||
        av_match_name(name, dumps))
        return 0;
    av_log(s, AV_LOG_ERROR,
           "The %s format cannot carry the fractal codec: use .frac, Matroska, MP4, MOV, NUT or "
           "AVI%s\n",
           name, strcmp(name, "mpegts") ? "" : ", and for HLS, -hls_segment_type fmp4");
    return AVERROR(EINVAL);
}

int ff_frac_keep_rotation(AVFormatContext *s, AVPacket *pkt)
{
    static const int32_t upright[9] = { 1 << 16, 0, 0, 0, 1 << 16, 0, 0, 0, 1 << 30 };
    const AVCodecParameters *par    = s->streams[pkt->stream_index]->codecpar;
    const AVPacketSideData *matrix  = av_packet_side_data_get(
         par->coded_side_data, par->nb_coded_side_data, AV_PKT_DATA_DISPLAYMATRIX);
    const char *name = s->oformat->name;

    if (!matrix || matrix->size < sizeof(upright) ||
        !ff_fractal_packet_is_key(pkt->data, pkt->size))
        return 0;
    // Where a container has a place for a rotation, it does not tell one of 0 from none.
    if (!av_match_name(name, "nut,avi,asf,wtv") &&
        !(av_match_name(name, "matroska,mov,mp4,ismv") &&
          !memcmp(matrix->data, upright, sizeof(upright))))
        return 0;
    return CONFIG_FRAC_MUXER ? avpriv_fractal_turn(pkt, matrix) : 0;
}
