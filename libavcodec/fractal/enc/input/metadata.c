/*
 * Fractal encoder: what each packet says of its frame's metadata
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <string.h>

#include "libavcodec/fractal/metadata/strip.h"

#include "icc.h"
#include "metadata.h"

#define MAX_CHUNKS_SIZE (1 << 29) ///< leaves a packet room for its picture

static int check_size(const FractalBytes *bytes)
{
    return bytes->size > MAX_CHUNKS_SIZE ? AVERROR(ENOMEM) : bytes->error;
}

/** Copy those of a frame's chunks that the stream will hold. */
static int filter_chunks(FractalMetadataTracker *tracker, FractalBytes *out,
                         const FractalSettings *s, const FractalInput *frame)
{
    const int grey     = frame->format.layout == FRACTAL_GRAY;
    FractalSpan chunks = frame->chunks, contents;
    int type;

    while ((type = ff_fractal_next_chunk(&chunks, &contents)) >= 0) {
        if (type != FRACTAL_CHUNK_ICC_PROFILE)
            ff_fractal_put_stripped_chunk(out, type, contents, s->exif);
        else if (!ff_fractal_put_icc(out, contents, grey))
            av_log_once(s->log, AV_LOG_WARNING, AV_LOG_DEBUG, &tracker->said_profile,
                        "The ICC profile is left out: it is not one for %s samples\n",
                        grey ? "grey" : "RGB");
    }
    return check_size(out);
}

static int compare(FractalMetadataTracker *tracker, FractalPacketMetadata *metadata,
                   FractalSpan now)
{
    int ret;

    if (!tracker->started) {
        ff_fractal_bytes_clear(&tracker->first);
        if ((ret = ff_fractal_put_bytes(&tracker->first, now.data, now.size)) < 0)
            return ret;
    }
    /* A container may repeat the first frame's metadata for the whole stream. */
    ff_fractal_put_changes(&metadata->whole, ff_fractal_span(&tracker->first), now, 1);
    ff_fractal_put_changes(&metadata->changes, ff_fractal_span(&tracker->last), now, 0);
    if ((ret = check_size(&metadata->whole)) < 0 || (ret = check_size(&metadata->changes)) < 0)
        return ret;
    metadata->turned = ff_fractal_ended_chunks(ff_fractal_span(&metadata->changes)) >>
                           FRACTAL_CHUNK_DISPLAY_MATRIX &
                       1;
    return 0;
}

int ff_fractal_track_metadata(FractalMetadataTracker *tracker, FractalPacketMetadata *metadata,
                              const FractalSettings *s, const FractalInput *frame)
{
    FractalBytes now = { 0 };
    int ret;

    if ((ret = filter_chunks(tracker, &now, s, frame)) < 0 ||
        (ret = compare(tracker, metadata, ff_fractal_span(&now))) < 0) {
        ff_fractal_packet_metadata_free(metadata);
    } else {
        FFSWAP(FractalBytes, tracker->last, now);
        tracker->started = 1;
    }
    ff_fractal_bytes_free(&now);
    return ret;
}

void ff_fractal_attach_metadata(FractalHeader *header, const FractalPacketMetadata *metadata)
{
    const FractalBytes *chunks =
        header->type == FRACTAL_PACKET_KEY ? &metadata->whole : &metadata->changes;

    header->chunks      = chunks->data;
    header->chunks_size = chunks->size;
}

void ff_fractal_packet_metadata_free(FractalPacketMetadata *metadata)
{
    ff_fractal_bytes_free(&metadata->whole);
    ff_fractal_bytes_free(&metadata->changes);
}

void ff_fractal_metadata_tracker_free(FractalMetadataTracker *tracker)
{
    ff_fractal_bytes_free(&tracker->first);
    ff_fractal_bytes_free(&tracker->last);
}
