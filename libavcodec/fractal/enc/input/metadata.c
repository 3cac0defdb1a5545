/*
 * Fractal encoder: what each packet says of its frame's metadata
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <string.h>

#include "libavcodec/fractal/lavu/metadata.h"

#include "icc.h"
#include "metadata.h"

#define MAX_CHUNKS_SIZE (1 << 29) ///< leaves a packet room for its picture

static FractalSpan span_of(const AVBufferRef *buffer)
{
    return buffer ? (FractalSpan){ buffer->data, buffer->size } : (FractalSpan){ 0 };
}

/** Move the bytes into a buffer. */
static int keep(AVBufferRef **buffer, FractalBytes *bytes)
{
    av_buffer_unref(buffer);
    if (bytes->error || bytes->size > MAX_CHUNKS_SIZE ||
        (bytes->size && !(*buffer = av_buffer_alloc(bytes->size))))
        return AVERROR(ENOMEM);
    if (*buffer)
        memcpy((*buffer)->data, bytes->data, bytes->size);
    ff_fractal_bytes_clear(bytes);
    return 0;
}

/**
 * The stream's side data stands in where a frame has none. But ffmpeg makes it from the
 * first frame's, so whatever that frame has too says nothing about the others.
 */
static int inherit(FractalMetadataTracker *tracker, const FractalSettings *s, AVFrame *frame)
{
    int ret = 0;

    for (int i = 0; i < s->nb_metadata && ret >= 0; i++) {
        const AVFrameSideData *sd = s->metadata[i];

        if (sd->type >= 64 || av_frame_get_side_data(frame, sd->type))
            continue;
        if (!tracker->started)
            tracker->inherited |= 1ULL << sd->type;
        if (tracker->inherited >> sd->type & 1)
            ret = av_frame_side_data_clone(&frame->side_data, &frame->nb_side_data, sd, 0);
    }
    return ret;
}

/** Name side data that bears on how the picture looks, and that no chunk can hold. */
static void report_losses(FractalMetadataTracker *tracker, void *log, const AVFrame *frame)
{
    static const enum AVFrameSideDataType lost[] = { AV_FRAME_DATA_DOVI_METADATA,
                                                     AV_FRAME_DATA_DYNAMIC_HDR_VIVID,
                                                     AV_FRAME_DATA_FILM_GRAIN_PARAMS };

    for (size_t i = 0; i < FF_ARRAY_ELEMS(lost); i++) {
        if (tracker->said_losses >> i & 1 || !av_frame_get_side_data(frame, lost[i]))
            continue;
        av_log(log, AV_LOG_WARNING, "Left out, since the stream has no place for it: %s\n",
               av_frame_side_data_name(lost[i]));
        tracker->said_losses |= 1 << i;
    }
}

static int settle(FractalMetadataTracker *tracker, const FractalSettings *s, AVFrame *frame,
                  int grey)
{
    int ret;

    if ((ret = inherit(tracker, s, frame)) < 0 || (ret = ff_fractal_fit_icc(frame, grey)) < 0)
        return ret;
    if (ret)
        av_log_once(s->log, AV_LOG_WARNING, AV_LOG_DEBUG, &tracker->said_profile,
                    "The ICC profile is left out: it is not one for %s samples\n",
                    grey ? "grey" : "RGB");
    report_losses(tracker, s->log, frame);
    /* Text is the other form that EXIF takes, and XMP repeats it. */
    if (!s->exif) {
        av_frame_remove_side_data(frame, ff_fractal_side_data_type(FRACTAL_CHUNK_EXIF));
        av_dict_free(&frame->metadata);
    }
    return 0;
}

static int compare(FractalMetadataTracker *tracker, FractalPacketMetadata *metadata,
                   AVBufferRef *now, FractalBytes *bytes)
{
    const FractalSpan last = span_of(tracker->last);
    int ret;

    if (!tracker->started && (ret = av_buffer_replace(&tracker->first, now)) < 0)
        return ret;
    /* A container may repeat the first frame's metadata for the whole stream. */
    ff_fractal_put_changes(bytes, span_of(tracker->first), span_of(now), 1);
    if ((ret = keep(&metadata->whole, bytes)) < 0)
        return ret;
    ff_fractal_put_changes(bytes, last, span_of(now), 0);
    if ((ret = keep(&metadata->changes, bytes)) < 0)
        return ret;
    metadata->turned =
        ff_fractal_ended_chunks(span_of(metadata->changes)) >> FRACTAL_CHUNK_DISPLAY_MATRIX & 1;
    return av_buffer_replace(&tracker->last, now);
}

int ff_fractal_track_metadata(FractalMetadataTracker *tracker, FractalPacketMetadata *metadata,
                              const FractalSettings *s, AVFrame *frame, int grey)
{
    AVBufferRef *now   = NULL;
    FractalBytes bytes = { 0 };
    int ret;

    if ((ret = settle(tracker, s, frame, grey)) >= 0 &&
        (ret = ff_fractal_write_chunks(&bytes, frame)) >= 0 && (ret = keep(&now, &bytes)) >= 0)
        ret = compare(tracker, metadata, now, &bytes);
    if (ret < 0)
        ff_fractal_packet_metadata_free(metadata);
    tracker->started |= ret >= 0;
    av_buffer_unref(&now);
    ff_fractal_bytes_free(&bytes);
    return ret;
}

void ff_fractal_attach_metadata(FractalHeader *header, const FractalPacketMetadata *metadata)
{
    const FractalSpan chunks =
        span_of(header->type == FRACTAL_PACKET_KEY ? metadata->whole : metadata->changes);

    header->chunks      = chunks.data;
    header->chunks_size = chunks.size;
}

void ff_fractal_packet_metadata_free(FractalPacketMetadata *metadata)
{
    av_buffer_unref(&metadata->whole);
    av_buffer_unref(&metadata->changes);
}

void ff_fractal_metadata_tracker_free(FractalMetadataTracker *tracker)
{
    av_buffer_unref(&tracker->first);
    av_buffer_unref(&tracker->last);
}
