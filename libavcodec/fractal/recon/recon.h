/*
 * Fractal codec: what every stage of the reconstruction works on
 * See doc/format.md, sections 7 and 8.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_RECON_RECON_H
#define AVCODEC_FRACTAL_RECON_RECON_H

#include "frame.h"
#include "workspace.h"

/** What a stage works on: one plane of one picture. */
typedef struct FractalRecon {
    const FractalPicture *pic;
    FractalFrame *const *refs;
    FractalFrame *dst; ///< the planes before this one are finished
    FractalWorkspace *work;
    int level; ///< dst has 1 / 2^level of the size; above 0 only for key pictures without alpha

    /* Set by ff_fractal_select_plane(). */
    int plane;
    const FractalDSP *dsp;
    FractalPlane *canvas;      ///< the frame's plane, which is painted and filtered in place
    const FractalPlane *guide; ///< the luma that FRACTAL_LUMA blocks follow
    FractalRestorer *restorer;
} FractalRecon;

/** The reconstruction of a picture into a store's current frame. */
static inline FractalRecon ff_fractal_recon(const FractalPicture *pic,
                                            const FractalFrameStore *store, FractalWorkspace *work)
{
    return (FractalRecon){ .pic = pic, .refs = store->refs, .dst = store->current, .work = work };
}

/** Run a job for each tile. Its argument is a copy of r. */
static inline void ff_fractal_run_tiles(const FractalRecon *r, FractalJob job)
{
    FractalRecon copy = *r;

    ff_fractal_run(r->work->jobs, job, &copy, r->pic->nb_tiles);
}

static inline FractalTilePlane *ff_fractal_tile_plane(const FractalRecon *r, int tile)
{
    return &r->pic->tiles[tile].planes[r->plane];
}

#endif /* AVCODEC_FRACTAL_RECON_RECON_H */
