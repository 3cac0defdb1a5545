/*
 * Fractal codec: from blocks to samples, stage by stage
 * See doc/format.md, sections 7 and 8.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_RECON_STAGES_H
#define AVCODEC_FRACTAL_RECON_STAGES_H

#include "recon.h"

/** What each plane goes through, in this order. */
enum FractalStage {
    FRACTAL_STAGE_BASE,       ///< paints on level 0 all that needs no shrunk domain
    FRACTAL_STAGE_SWEEP,      ///< applies the maps on the coarser levels
    FRACTAL_STAGE_COMPLETION, ///< gives mapped blocks their samples on level 0
    FRACTAL_STAGE_DEBLOCK,
    FRACTAL_STAGE_AUX,
    FRACTAL_STAGE_RESTORE, ///< filters level 0 into the frame
    FRACTAL_STAGE_MASK,
    FRACTAL_NB_STAGES,
};

/** Stands in for ff_fractal_run_stage(): the encoder decides each stage, and tools watch it. */
typedef int (*FractalStageHook)(void *opaque, const FractalRecon *r, int stage);

/**
 * Take every plane of a picture through every stage.
 *
 * @param hook NULL, or what to call for each stage instead
 */
int ff_fractal_reconstruct(FractalRecon r, FractalStageHook hook, void *opaque);

/** Run one FractalStage as the picture's header and blocks say. */
int ff_fractal_run_stage(const FractalRecon *r, int stage);

#endif /* AVCODEC_FRACTAL_RECON_STAGES_H */
