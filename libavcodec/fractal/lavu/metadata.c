/*
 * Fractal codec: between chunks and a frame's side data and text
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <string.h>

#include "libavutil/ambient_viewing_environment.h"
#include "libavutil/avstring.h"
#include "libavutil/hdr_dynamic_metadata.h"
#include "libavutil/intreadwrite.h"
#include "libavutil/log.h"
#include "libavutil/mastering_display_metadata.h"
#include "libavutil/mem.h"
#include "libavutil/spherical.h"
#include "libavutil/stereo3d.h"

#include "libavcodec/fractal/metadata/check.h"

#include "compat.h"
#include "metadata.h"

#if FRACTAL_FRAMES_HAVE_EXIF
#include "libavcodec/exif.h"
#endif

typedef struct Kind {
    int chunk, side_data;
    size_t words; ///< the side data is this many ints, stored big-endian; 0 if it is not
} Kind;

static const Kind kinds[] = {
    { FRACTAL_CHUNK_ICC_PROFILE, AV_FRAME_DATA_ICC_PROFILE },
#if FRACTAL_FRAMES_HAVE_EXIF
    { FRACTAL_CHUNK_EXIF, AV_FRAME_DATA_EXIF },
#endif
    { FRACTAL_CHUNK_DISPLAY_MATRIX, AV_FRAME_DATA_DISPLAYMATRIX, 9 },
    { FRACTAL_CHUNK_MASTERING_DISPLAY, AV_FRAME_DATA_MASTERING_DISPLAY_METADATA, 22 },
    { FRACTAL_CHUNK_LIGHT_LEVEL, AV_FRAME_DATA_CONTENT_LIGHT_LEVEL, 2 },
    { FRACTAL_CHUNK_STEREO, AV_FRAME_DATA_STEREO3D, 9 },
    { FRACTAL_CHUNK_SPHERICAL, AV_FRAME_DATA_SPHERICAL, 9 },
    { FRACTAL_CHUNK_AMBIENCE, AV_FRAME_DATA_AMBIENT_VIEWING_ENVIRONMENT, 6 },
    { FRACTAL_CHUNK_CAPTIONS, AV_FRAME_DATA_A53_CC },
    { FRACTAL_CHUNK_ACTIVE_FORMAT, AV_FRAME_DATA_AFD },
    { FRACTAL_CHUNK_TIMECODE, AV_FRAME_DATA_S12M_TIMECODE, 4 },
    { FRACTAL_CHUNK_HDR_PLUS, AV_FRAME_DATA_DYNAMIC_HDR_PLUS },
};

_Static_assert(sizeof(AVMasteringDisplayMetadata) == 22 * 4, "the mastering chunk's layout");
_Static_assert(sizeof(AVContentLightMetadata) == 2 * 4, "the light level chunk's layout");
_Static_assert(sizeof(AVStereo3D) == 9 * 4, "the stereo chunk's layout");
_Static_assert(sizeof(AVSphericalMapping) == 9 * 4, "the spherical chunk's layout");
_Static_assert(sizeof(AVAmbientViewingEnvironment) == 6 * 4, "the ambience chunk's layout");

static const Kind *find_kind(int chunk_type)
{
    for (size_t i = 0; i < FF_ARRAY_ELEMS(kinds); i++)
        if (kinds[i].chunk == chunk_type)
            return &kinds[i];
    return NULL;
}

int ff_fractal_side_data_type(int chunk_type)
{
    const Kind *kind = find_kind(chunk_type);

    return kind ? kind->side_data : -1;
}

int ff_fractal_exif_to_text(av_unused AVDictionary **text, av_unused const AVFrame *frame)
{
    int ret = 0;
#if FRACTAL_FRAMES_HAVE_EXIF
    const AVFrameSideData *sd = av_frame_get_side_data(frame, AV_FRAME_DATA_EXIF);
    AVExifMetadata entries    = { 0 };

    if (sd &&
        (ret = av_exif_parse_buffer(NULL, sd->data, sd->size, &entries, AV_EXIF_TIFF_HEADER)) >= 0)
        ret = av_exif_ifd_to_dict(NULL, &entries, text);
    av_exif_free(&entries);
#endif
    return ret == AVERROR(ENOMEM) ? ret : 0;
}

/**
 * Entries that filters and demuxers use internally, and a rotation that ffmpeg may have applied.
 */
static int is_passing(const char *name)
{
    return av_strstart(name, "lavfi.", NULL) || av_strstart(name, "lavf.", NULL) ||
           !strcmp(name, "Orientation");
}

static int write_text(FractalBytes *out, const AVFrame *frame)
{
    const AVDictionaryEntry *entry = NULL;
    AVDictionary *implied          = NULL;
    int ret                        = frame->metadata ? ff_fractal_exif_to_text(&implied, frame) : 0;
    FractalBytes text              = { 0 };

    while ((entry = av_dict_iterate(frame->metadata, entry)))
        if (!is_passing(entry->key) && !av_dict_get(implied, entry->key, NULL, 0)) {
            ff_fractal_put_string(&text, entry->key);
            ff_fractal_put_string(&text, entry->value);
        }
    ff_fractal_put_chunk(out, FRACTAL_CHUNK_TEXT, ff_fractal_span(&text));
    if (text.error)
        ret = text.error;
    ff_fractal_bytes_free(&text);
    av_dict_free(&implied);
    return ret;
}

static int write_hdr_plus(FractalBytes *out, const AVFrameSideData *sd)
{
    uint8_t *data = NULL;
    size_t size   = 0;
    const int ret = sd->size < sizeof(AVDynamicHDRPlus)
                        ? AVERROR(EINVAL)
                        : av_dynamic_hdr_plus_to_t35((const void *)sd->data, &data, &size);

    if (ret >= 0)
        ff_fractal_put_chunk(out, FRACTAL_CHUNK_HDR_PLUS, (FractalSpan){ data, size });
    av_free(data);
    return ret;
}

int ff_fractal_write_chunks(FractalBytes *out, const AVFrame *frame)
{
    int ret = write_text(out, frame);

    for (const Kind *kind = kinds; kind < kinds + FF_ARRAY_ELEMS(kinds) && ret >= 0; kind++) {
        const AVFrameSideData *sd = av_frame_get_side_data(frame, kind->side_data);

        if (!sd || sd->size < 4 * kind->words)
            continue;
        if (kind->chunk == FRACTAL_CHUNK_HDR_PLUS)
            ret = write_hdr_plus(out, sd);
        else if (kind->words)
            ff_fractal_put_words(out, kind->chunk, sd->data, kind->words);
        else
            ff_fractal_put_chunk(out, kind->chunk, (FractalSpan){ sd->data, sd->size });
    }
    return ret < 0 ? ret : out->error;
}

static int read_text(AVFrame *frame, FractalSpan contents)
{
    const char *name = (const char *)contents.data, *end = name + contents.size;

    av_dict_free(&frame->metadata);
    if (end[-1])
        return AVERROR_INVALIDDATA;
    while (name < end) {
        const char *value = name + strlen(name) + 1;
        // Looking for each name first would take quadratic time.
        const int ret = value < end ? av_dict_set(&frame->metadata, name, value, AV_DICT_MULTIKEY)
                                    : AVERROR_INVALIDDATA;

        if (ret < 0)
            return ret;
        name = value + strlen(value) + 1;
    }
    return 0;
}

static int read_hdr_plus(AVFrame *frame, FractalSpan contents)
{
    AVDynamicHDRPlus *hdr = av_dynamic_hdr_plus_create_side_data(frame);

    if (!hdr)
        return AVERROR(ENOMEM);
    if (av_dynamic_hdr_plus_from_t35(hdr, contents.data, contents.size) >= 0)
        return 0;
    av_frame_remove_side_data(frame, AV_FRAME_DATA_DYNAMIC_HDR_PLUS);
    return AVERROR_INVALIDDATA;
}

static int read_side_data(AVFrame *frame, const Kind *kind, FractalSpan contents)
{
    AVFrameSideData *sd;

    if (!ff_fractal_chunk_is_valid(kind->chunk, contents))
        return AVERROR_INVALIDDATA;
    if (av_frame_get_side_data(frame, kind->side_data))
        return 0;
    if (kind->chunk == FRACTAL_CHUNK_HDR_PLUS)
        return read_hdr_plus(frame, contents);
    if (!(sd = av_frame_new_side_data(frame, kind->side_data, contents.size)))
        return AVERROR(ENOMEM);
    memcpy(sd->data, contents.data, contents.size);
    for (size_t i = 0; i < kind->words; i++)
        AV_WN32(sd->data + 4 * i, AV_RB32(contents.data + 4 * i));
    return 0;
}

int ff_fractal_read_chunks(void *log, AVFrame *frame, const uint8_t *data, int size)
{
    FractalSpan run      = { data, size }, contents;
    const unsigned ended = ff_fractal_ended_chunks(run);
    int type, ret = 0;

    for (size_t i = 0; i < FF_ARRAY_ELEMS(kinds); i++)
        if (kinds[i].chunk >= FRACTAL_NB_LASTING_CHUNKS || ended >> kinds[i].chunk & 1)
            av_frame_remove_side_data(frame, kinds[i].side_data);
    if (ended >> FRACTAL_CHUNK_TEXT & 1)
        av_dict_free(&frame->metadata);

    while (ret >= 0 && (type = ff_fractal_next_chunk(&run, &contents)) >= 0) {
        const Kind *kind = find_kind(type);

        if (kind)
            ret = read_side_data(frame, kind, contents);
        else if (type == FRACTAL_CHUNK_TEXT)
            ret = read_text(frame, contents);
    }
    if (ret == AVERROR(ENOMEM) || (ret >= 0 && !run.size))
        return ret;
    av_log(log, AV_LOG_ERROR, "Metadata is damaged: a chunk has %s\n",
           ret < 0 ? "impossible contents" : "a wrong length");
    return AVERROR_INVALIDDATA;
}
