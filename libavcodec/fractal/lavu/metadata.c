/*
 * Fractal codec: metadata that key packets carry
 * See doc/format.md, section 2.2.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <string.h>

#include "libavutil/intreadwrite.h"
#include "libavutil/log.h"
#include "libavutil/mastering_display_metadata.h"

#include "compat.h"
#include "metadata.h"

#define CHUNK_HEADER_SIZE 5

/** A chunk's type is its index here. */
static const struct {
    int side_data;
    int words; ///< the side data is this many ints, stored big-endian; 0 if it is plain bytes
} chunk_types[] = {
    { AV_FRAME_DATA_ICC_PROFILE, 0 },         { FRACTAL_FRAME_DATA_EXIF, 0 },
    { AV_FRAME_DATA_DISPLAYMATRIX, 9 },       { AV_FRAME_DATA_MASTERING_DISPLAY_METADATA, 22 },
    { AV_FRAME_DATA_CONTENT_LIGHT_LEVEL, 2 },
};

_Static_assert(sizeof(AVMasteringDisplayMetadata) == 22 * 4, "the mastering chunk's layout");
_Static_assert(sizeof(AVContentLightMetadata) == 2 * 4, "the light level chunk's layout");

static void put_word(AVBPrint *out, uint32_t word)
{
    char bytes[4];

    AV_WB32(bytes, word);
    av_bprint_append_data(out, bytes, sizeof(bytes));
}

void ff_fractal_write_chunks(AVBPrint *out, const AVFrame *frame)
{
    for (size_t type = 0; type < FF_ARRAY_ELEMS(chunk_types); type++) {
        const AVFrameSideData *sd = av_frame_get_side_data(frame, chunk_types[type].side_data);
        const size_t words        = chunk_types[type].words;

        if (!sd || !sd->size || sd->size < 4 * words)
            continue;
        av_bprint_chars(out, type, 1);
        put_word(out, words ? 4 * words : sd->size);
        for (size_t i = 0; i < words; i++)
            put_word(out, AV_RN32(sd->data + 4 * i));
        if (!words)
            av_bprint_append_data(out, (const char *)sd->data, sd->size);
    }
}

static int read_chunk(AVFrame *frame, size_t type, const uint8_t *data, size_t size)
{
    const size_t words = chunk_types[type].words;
    AVFrameSideData *sd;

    if (chunk_types[type].side_data < 0 ||
        av_frame_get_side_data(frame, chunk_types[type].side_data))
        return 0;
    if (!(sd = av_frame_new_side_data(frame, chunk_types[type].side_data, size)))
        return AVERROR(ENOMEM);
    memcpy(sd->data, data, size);
    for (size_t i = 0; i < words; i++)
        AV_WN32(sd->data + 4 * i, AV_RB32(data + 4 * i));
    return 0;
}

int ff_fractal_read_chunks(void *log, AVFrame *frame, const uint8_t *data, int size)
{
    const uint8_t *end = data + size;
    int ret;

    while (end - data >= CHUNK_HEADER_SIZE) {
        const size_t type = data[0], length = AV_RB32(data + 1);
        const int known = type < FF_ARRAY_ELEMS(chunk_types);

        if (!length || length > (size_t)(end - data - CHUNK_HEADER_SIZE) ||
            (known && chunk_types[type].words && length != 4U * chunk_types[type].words))
            break;
        if (known && (ret = read_chunk(frame, type, data + CHUNK_HEADER_SIZE, length)) < 0)
            return ret;
        data += CHUNK_HEADER_SIZE + length;
    }
    if (data == end)
        return 0;
    av_log(log, AV_LOG_ERROR, "Metadata is damaged: a chunk has a wrong length\n");
    return AVERROR_INVALIDDATA;
}
