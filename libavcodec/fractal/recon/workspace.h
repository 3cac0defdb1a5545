/*
 * Fractal codec: kernels, threads and scratch space for the reconstruction
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_RECON_WORKSPACE_H
#define AVCODEC_FRACTAL_RECON_WORKSPACE_H

#include "dsp.h"
#include "plane.h"

#define FRACTAL_LEVELS 6 ///< of the pyramid; each has half the size of the one before

#define FRACTAL_MAX_VOLUME (FRACTAL_SB_AREA * FRACTAL_MAX_FRAMES)

/** One thread's room for the samples of a block. */
typedef struct FractalScratch {
    DECLARE_ALIGNED(32, int16_t, volume)[FRACTAL_MAX_VOLUME];
    DECLARE_ALIGNED(32, int16_t, spectrum)[2][FRACTAL_MAX_VOLUME / 4];
    int32_t values[FRACTAL_MAX_VOLUME / 4]; ///< of a block's coefficients
    DECLARE_ALIGNED(32, int16_t, area)[3][FRACTAL_SB_AREA];
    DECLARE_ALIGNED(32, int16_t, window)
    [2][(FRACTAL_SB_SIZE + 16) * (FRACTAL_SB_SIZE + FRACTAL_TAPS)];
} FractalScratch;

/** What the restoration filter of one plane needs while it runs. It starts zeroed. */
typedef struct FractalRestorer {
    FractalFilter filters[FRACTAL_NB_CLASSES + 1]; ///< the last changes nothing
    /** Filtered rows that wait for their source to be free: for each seam, and each thread. */
    FractalPlane lines;
} FractalRestorer;

/** Nothing in it lasts from one picture to the next. */
typedef struct FractalWorkspace {
    FractalDSP dsp;
    const FractalJobs *jobs;
    FractalScratch *scratch; ///< one for each thread

    /* For a plane that goes through the stages as a whole. */
    FractalPlane pyramid[FRACTAL_LEVELS]; ///< level 0 is a view of the frame's plane
    FractalPlane completed; ///< level 1 with the mapped blocks that are complete so far
    FractalPlane aux;
    FractalRestorer restorer;
    FractalPlane changes[3]; ///< that the neural filter would make to each colour plane
} FractalWorkspace;

int ff_fractal_workspace_init(FractalWorkspace *work, const FractalJobs *jobs);
void ff_fractal_workspace_free(FractalWorkspace *work);

/** Size the pyramid, from level 1 on, for a plane. */
int ff_fractal_workspace_prepare(FractalWorkspace *work, int width, int height, int frames);

static inline void ff_fractal_copy(const FractalDSP *dsp, int16_t *dst, ptrdiff_t stride,
                                   FractalView src, int w, int h)
{
    dsp->average(dst, stride, src.data, src.stride, src.data, src.stride, w, h);
}

#endif /* AVCODEC_FRACTAL_RECON_WORKSPACE_H */
