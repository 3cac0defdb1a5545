/*
 * Fractal codec: libFuzzer's target for the .frac demuxer
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/container/record.h"

#include "input.h"

static void probe(const Input *in)
{
    AVProbeData data = { "", av_mallocz(in->size + AVPROBE_PADDING_SIZE), in->size };

    if (!data.buf)
        abort();
    memcpy(data.buf, in->data, in->size);
    av_probe_input_format(&data, 1);
    av_free(data.buf);
}

/** No packet may be larger than the file, nor may there be more of them than it has bytes. */
static void read_packets(const Input *in, int64_t most)
{
    AVPacket *packet = av_packet_alloc();

    for (int64_t i = 0; packet && i < most && av_read_frame(in->demuxer, packet) >= 0; i++) {
        if (packet->size > in->size || i > in->size)
            abort();
        av_packet_unref(packet);
    }
    av_packet_free(&packet);
}

/** The index must lie within the file, and the tags must have come from it. */
static void check_header(const Input *in)
{
    AVStream *st = in->demuxer->streams[0];

    for (int i = 0; i < avformat_index_get_entries_count(st); i++)
        if (avformat_index_get_entry(st, i)->pos >= in->size)
            abort();
    if (av_dict_count(in->demuxer->metadata) + av_dict_count(st->metadata) > in->size)
        abort();
}

/**
 * A fuzzer seldom hits on a checksum, so give the right one to the body of each record of
 * tags and each trailer.
 */
static void forge_checksums(uint8_t *data, int64_t size)
{
    const FractalSpan file  = { data, size };
    const FracSource source = ff_frac_memory_source(&file);

    for (FracRecord r = { 0 }; r.position < size; r.position++) {
        if (ff_frac_read_head(&source, FRAC_SEQUENCE_VERSION, &r, NULL) >= 0 &&
            r.head.kind >= FRAC_TAGS && r.head.size >= FRAC_CHECKSUM_SIZE &&
            r.head.size <= size - r.body) {
            const int length = r.head.size - FRAC_CHECKSUM_SIZE;

            AV_WB32(data + r.body + length, ff_fractal_crc(data + r.body, length));
        }
    }
}

static void read_and_seek(Input *in)
{
    static const int64_t targets[] = { 0, 1, 3, 1000, -1, INT32_MAX, INT64_MAX / 2, INT64_MIN / 2 };

    read_packets(in, take_setting(in, 2));
    for (int seeks = take_setting(in, 2); seeks; seeks--) {
        av_seek_frame(in->demuxer, 0, targets[take_setting(in, 3)],
                      seeks & 1 ? AVSEEK_FLAG_BACKWARD : 0);
        read_packets(in, 2);
    }
    read_packets(in, INT64_MAX);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    uint8_t *copy;
    Input in;

    if (!split_input(&in, data, size))
        return 0;
    if (!(in.data = copy = av_memdup(data, size)))
        abort();
    if (in.settings >> 15)
        forge_checksums(copy, in.size);
    probe(&in);
    if (open_input(&in, take_setting(&in, 1)) >= 0) {
        check_header(&in);
        if (take_setting(&in, 1))
            avformat_find_stream_info(in.demuxer, NULL);
        read_and_seek(&in);
    }
    close_input(&in);
    av_free(copy);
    return 0;
}
