/*
 * Fractal codec: doubling a patch with overlapping maps
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ZOOM_MAPS_H
#define AVCODEC_FRACTAL_ZOOM_MAPS_H

#include "projection.h"
#include "stored.h"

/*
 * A range that looks like a shrunk domain should, at twice the size, look like the domain itself.
 *
 * The patch is covered with ranges of 4x4 samples, one at every second sample. Each is compared
 * with the domains of 8x8 samples around it, and with the one that the stream's own map gives it.
 * The domains, with their contrast and mean fitted, are averaged by how well they fit. Where ranges
 * overlap, they fade into each other. The result is the collage, which back-projection then
 * corrects, so that it shrinks to the patch again.
 */

typedef struct FractalMapScratch {
    FractalPlane shrunk, turned;
    void *domains, *sums;
    unsigned domains_size, sums_size;
    FractalProjectionScratch projection;
} FractalMapScratch;

/** How one plane is doubled. */
typedef struct FractalMapDoubler {
    FractalResampler enlarger; ///< for back-projection
    int noise;                 ///< the error of a range that coding alone explains
    FractalStoredMaps stored;  ///< without a picture if there are none at this size
} FractalMapDoubler;

/**
 * @param doubler   zeroed at first
 * @param step      how coarsely the input was coded, in 1/256 of an 8-bit sample
 * @param sharpness as for ff_fractal_resampler_init()
 */
int ff_fractal_map_doubler_init(FractalMapDoubler *doubler, FractalStoredMaps stored, int step,
                                int sharpness);
void ff_fractal_map_doubler_free(FractalMapDoubler *doubler);
void ff_fractal_map_scratch_free(FractalMapScratch *scratch);

/** The input that a rectangle of output needs. @param is_first whether stored maps may be used */
FractalRect ff_fractal_maps_input(FractalRect rect, int is_first);

/** Make dst hold at least a rectangle of src doubled. */
int ff_fractal_double_by_maps(const FractalZoomDSP *dsp, const FractalMapDoubler *doubler,
                              FractalPlane *dst, FractalRect rect, const FractalPlane *src,
                              FractalMapScratch *scratch);

#endif /* AVCODEC_FRACTAL_ZOOM_MAPS_H */
