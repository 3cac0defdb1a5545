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

#include "band.h"

/** What each plane goes through, in this order. */
enum FractalStage {
    FRACTAL_STAGE_BASE,       ///< paints on level 0 all that needs no shrunk domain
    FRACTAL_STAGE_SWEEP,      ///< applies the maps on the coarser levels
    FRACTAL_STAGE_COMPLETION, ///< gives mapped blocks their samples on level 0
    FRACTAL_STAGE_DEBLOCK,
    FRACTAL_STAGE_AUX,
    FRACTAL_STAGE_RESTORE,
    FRACTAL_STAGE_MASK, ///< and the margins
    FRACTAL_NB_STAGES,
};

/** Stands in for ff_fractal_run_stage(): the encoder decides each stage, and tools watch it. */
typedef int (*FractalStageHook)(void *opaque, const FractalRecon *r, int stage);

/**
 * Take the planes of a picture through the stages, each stage over a whole plane at once, and then
 * all of them through the neural filter.
 *
 * @param hook NULL, or what to call for each stage instead
 */
int ff_fractal_reconstruct(FractalRecon r, FractalStageHook hook, void *opaque);

/** Run one FractalStage as the picture's header and blocks say. */
int ff_fractal_run_stage(const FractalRecon *r, int stage);

/*
 * Most pictures can instead be taken through all stages a row at a time: see rows.h. A row's work
 * is then cut wherever it must wait for another row.
 */
enum FractalRowPart {
    FRACTAL_ROW_MOVE,   ///< needs only the references
    FRACTAL_ROW_PAINT,  ///< band by band, each after the one above
    FRACTAL_ROW_INSIDE, ///< changes samples, so no later block may have a use for them
    FRACTAL_ROW_SEAM,   ///< reaches into the row above
    FRACTAL_ROW_FINISH,
    FRACTAL_NB_ROW_PARTS,
};

/** Whether no stage needs all of a plane at once. */
int ff_fractal_goes_by_rows(const FractalRecon *r);

/** Point r to one of its planes, and size that. If it has the size already, its samples stay. */
int ff_fractal_select_plane(FractalRecon *r, int plane);

/** Set up the stages of a plane that goes by rows. @return a bit for each part that has work */
int ff_fractal_start_rows(const FractalRecon *r);

/** Run a FractalRowPart other than FRACTAL_ROW_PAINT. */
void ff_fractal_run_row_part(const FractalRecon *r, int part, int row, int thread);

#endif /* AVCODEC_FRACTAL_RECON_STAGES_H */
