/*
 * Fractal codec: a picture's reconstruction, as tasks for its rows
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_RECON_ROWS_H
#define AVCODEC_FRACTAL_RECON_ROWS_H

#include "stages.h"

/*
 * Each row of superblocks is taken through prediction and the filters as soon as the rows that it
 * draws on allow, in its own picture and in its references. Tasks are added to a graph on demand,
 * each after those that it waits for, so one thread too finds a row still in its cache.
 */

/** The tasks of one picture. It starts zeroed, and must not move while they run. */
typedef struct FractalRowPlan {
    FractalGraph *graph;
    const struct FractalRowPlan *refs[FRACTAL_MAX_REFS]; ///< NULL for those that are finished
    FractalRecon planes[FRACTAL_MAX_PLANES];
    FractalRestorer restorers[FRACTAL_MAX_PLANES];
    int parts[FRACTAL_MAX_PLANES]; ///< a bit for each FractalRowPart that has work

    int rows, columns;            ///< of luma's superblocks, and of tiles
    int *tasks;                   ///< by job: its index in the graph, if it is there
    struct FractalBandUse *bands; ///< by plane, row and column
    unsigned tasks_size, bands_size;
} FractalRowPlan;

/** Make room for a picture that ff_fractal_goes_by_rows(). It need not be parsed yet. */
int ff_fractal_plan_prepare(FractalRowPlan *plan, FractalRecon r);

/**
 * Begin the plan. An inter picture must be parsed.
 *
 * @param graph whose jobs from 0 on must go to ff_fractal_run_row_job(); negative ones are free
 * @param refs  the complete plans of the references, as in FractalRowPlan; or NULL
 */
void ff_fractal_plan_begin(FractalRowPlan *plan, FractalGraph *graph,
                           const FractalRowPlan *const *refs);

/** Add all tasks that are still missing to finish the lines of every plane under some of luma. */
void ff_fractal_plan_lines(FractalRowPlan *plan, int y0, int y1);

/** Note that all tasks so far are done, so that the graph can be begun again for more. */
void ff_fractal_plan_retire(FractalRowPlan *plan);

/** Have a graph's last task wait for such lines, which must be planned. @param pic of that size */
void ff_fractal_follow_lines(FractalGraph *graph, const FractalRowPlan *plan,
                             const FractalPicture *pic, int y0, int y1);

void ff_fractal_run_row_job(const FractalRowPlan *plan, int job, int thread);

void ff_fractal_plan_free(FractalRowPlan *plan);

#endif /* AVCODEC_FRACTAL_RECON_ROWS_H */
