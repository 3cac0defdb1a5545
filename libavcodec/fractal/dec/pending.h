/*
 * Fractal codec: one entry of the pipeline
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_DEC_PENDING_H
#define AVCODEC_FRACTAL_DEC_PENDING_H

#include "libavcodec/fractal/recon/rows.h"

#include "output.h"
#include "packet.h"

/** Either the parsing of a picture, or its reconstruction and output. It starts zeroed. */
typedef struct FractalPending {
    int users; ///< the pipeline, and later entries that have it as a source
    FractalRecon recon;
    FractalFrame *frame, *refs[FRACTAL_MAX_REFS]; ///< held

    /** A task for each tile, or the one that plans the rows once their blocks are known. */
    FractalGraph ahead;
    int is_ahead; ///< that graph is in use

    /* To parse. */
    FractalTileData *tiles;
    uint8_t *bytes;
    unsigned tiles_size, bytes_size;

    /* To reconstruct, or write out. */
    int reconstructs, exports;
    /** The entries that were still making its references or, for output alone, its frame. */
    struct FractalPending *sources[FRACTAL_MAX_REFS];
    FractalGraph rows;
    FractalRowPlan plan;
    FractalExport export;
    FractalTexture texture;
    int error;
} FractalPending;

/** Hold what a picture works on. Call one of the next two functions then, and release it later. */
void ff_fractal_pending_hold(FractalPending *p, FractalRecon recon);

int ff_fractal_pending_parse(FractalPending *p, const FractalTileData *tiles);

/** @param is_ahead earlier entries may not be parsed or planned yet */
int ff_fractal_pending_draw(FractalPending *p, int reconstructs, const FractalExport *export,
                            int is_ahead);

int ff_fractal_pending_is_done(FractalPending *p);

/** Wait until it is done, and let go of what it holds. @return any error that its tasks met */
int ff_fractal_pending_release(FractalPending *p);

void ff_fractal_pending_free(FractalPending *p);

#endif /* AVCODEC_FRACTAL_DEC_PENDING_H */
