/*
 * Fractal encoder: what each packet says of its frame's metadata
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ENC_INPUT_METADATA_H
#define AVCODEC_FRACTAL_ENC_INPUT_METADATA_H

#include "libavcodec/fractal/syntax/chunks.h"

#include "frame.h"

/** A frame's chunks. */
typedef struct FractalPacketMetadata {
    FractalBytes whole;   ///< for a key packet
    FractalBytes changes; ///< for any other
    int turned;           ///< its display matrix differs from that of the frame before
} FractalPacketMetadata;

/** What must be remembered from frame to frame. It starts zeroed. */
typedef struct FractalMetadataTracker {
    int started;
    FractalBytes first, last; ///< the chunks of those frames
    int said_profile;
} FractalMetadataTracker;

/**
 * Make the chunks of the next frame in display order, for both kinds of packet.
 *
 * @param metadata empty on entry, and after a failure
 */
int ff_fractal_track_metadata(FractalMetadataTracker *tracker, FractalPacketMetadata *metadata,
                              const FractalSettings *settings, const FractalInput *frame);

/** Point a header, whose type is set, at its frame's chunks. */
void ff_fractal_attach_metadata(FractalHeader *header, const FractalPacketMetadata *metadata);

void ff_fractal_packet_metadata_free(FractalPacketMetadata *metadata);
void ff_fractal_metadata_tracker_free(FractalMetadataTracker *tracker);

#endif /* AVCODEC_FRACTAL_ENC_INPUT_METADATA_H */
