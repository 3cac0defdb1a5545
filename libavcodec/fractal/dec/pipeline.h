/*
 * Fractal codec: pictures and output that are under way
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_DEC_PIPELINE_H
#define AVCODEC_FRACTAL_DEC_PIPELINE_H

#include "libavcodec/fractal/recon/rows.h"
#include "output.h"

/** Beside the pictures that are reconstructed, as many frames may be only written out. */
#define FRACTAL_PIPELINE_LENGTH (2 * FRACTAL_MAX_PENDING)

/**
 * Work is added in the order of the stream, and runs on all threads as its rows get ready, also
 * between calls. It starts zeroed, and must not move.
 */
typedef struct FractalPipeline {
    struct FractalPending *entries[FRACTAL_PIPELINE_LENGTH]; ///< the oldest first, then spares
    int count;
    int64_t added; ///< entries so far
} FractalPipeline;

/**
 * Have a picture reconstructed, written out, or both. The picture and the pixels must be left alone
 * until that is done; the frames are held.
 *
 * @param export may be NULL
 */
int ff_fractal_pipeline_add(FractalPipeline *pipeline, FractalRecon recon, int reconstructs,
                            const FractalExport *export);

/** Finish the entries that were added up to the time when pipeline->added had a value. */
void ff_fractal_pipeline_finish(FractalPipeline *pipeline, int64_t added);

static inline void ff_fractal_pipeline_drain(FractalPipeline *pipeline)
{
    ff_fractal_pipeline_finish(pipeline, pipeline->added);
}

/** Before another picture is parsed: let go of what is done, and wait while too much is held. */
void ff_fractal_pipeline_make_room(FractalPipeline *pipeline, const FractalFrameStore *store);

int ff_fractal_pipeline_uses(const FractalPipeline *pipeline, const FractalPicture *pic);

void ff_fractal_pipeline_free(FractalPipeline *pipeline);

#endif /* AVCODEC_FRACTAL_DEC_PIPELINE_H */
