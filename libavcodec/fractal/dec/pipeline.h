/*
 * Fractal codec: pictures that are being parsed, reconstructed or written out
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_DEC_PIPELINE_H
#define AVCODEC_FRACTAL_DEC_PIPELINE_H

#include "libavcodec/fractal/recon/rows.h"

#include "output.h"
#include "packet.h"

/**
 * Work is added in the order of the stream, and runs on all threads as its input gets ready, also
 * between calls. A picture and its pixels must be left alone until their entries are done; frames
 * are held. It starts zeroed, and must not move.
 */
typedef struct FractalPipeline {
    struct FractalPending *queue[FRACTAL_MAX_PENDING]; ///< the oldest first
    int count;
    int64_t added; ///< entries so far

    /** Those, and the ones that are done, whose plans later ones may still have to look at. */
    struct FractalPending *pool[FRACTAL_MAX_PENDING * (FRACTAL_MAX_REFS + 1)];

    int error;         ///< of the first entry that failed after it was added, until it is reported
    int64_t failed_at; ///< the value of added with that entry
} FractalPipeline;

/**
 * Have all tiles of an inter picture parsed, and its motion field stored. Their bytes are copied. A
 * tile that does not parse is concealed, and gives the error AVERROR_INVALIDDATA later.
 */
int ff_fractal_pipeline_parse(FractalPipeline *pipeline, FractalRecon recon,
                              const FractalTileData *tiles);

/** Wait for that, so that the motion fields of all frames can be read. */
void ff_fractal_pipeline_await_parsing(FractalPipeline *pipeline);

/** Have a picture reconstructed, written out, or both. @param export may be NULL */
int ff_fractal_pipeline_add(FractalPipeline *pipeline, FractalRecon recon, int reconstructs,
                            const FractalExport *export);

/**
 * Finish the entries up to the one with which pipeline->added had a value.
 *
 * @return 0, or an error that one of them met while a picture was parsed ahead
 */
int ff_fractal_pipeline_finish(FractalPipeline *pipeline, int64_t added);

/** Finish all, and keep any error for later. */
void ff_fractal_pipeline_drain(FractalPipeline *pipeline);

/** Before another picture is parsed: let go of what is done, and wait while too much is held. */
void ff_fractal_pipeline_make_room(FractalPipeline *pipeline, const FractalFrameStore *store);

int ff_fractal_pipeline_uses(const FractalPipeline *pipeline, const FractalPicture *pic);

void ff_fractal_pipeline_free(FractalPipeline *pipeline);

#endif /* AVCODEC_FRACTAL_DEC_PIPELINE_H */
