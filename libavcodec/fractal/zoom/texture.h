/*
 * Fractal codec: a frame's texture at another size
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ZOOM_TEXTURE_H
#define AVCODEC_FRACTAL_ZOOM_TEXTURE_H

#include "libavcodec/fractal/recon/texture/synthesis.h"

#include "resample.h"

/*
 * An enlarger would take noise for detail, so it gets the frame without texture. The texture is
 * resampled linearly and added afterwards. Shrinking thus averages it out. Enlarging adds a finer,
 * fainter octave of noise for each doubling, as a real surface has.
 */

#define FRACTAL_TEXTURE_OCTAVES 5 ///< the picture's own, and one for each doubling

/** It starts zeroed. */
typedef struct FractalTextureZoom {
    const FractalTexture *texture;
    int plane;
    int nb_octaves;
    FractalResampler octaves[FRACTAL_TEXTURE_OCTAVES];
} FractalTextureZoom;

/** One thread's room. */
typedef struct FractalTextureScratch {
    FractalPlane noise, resampled;
} FractalTextureScratch;

/**
 * @param texture NULL for none
 * @param grid    from the plane to the output
 */
int ff_fractal_texture_zoom_init(FractalTextureZoom *z, const FractalTexture *texture, int plane,
                                 const FractalZoomGrid *grid);
void ff_fractal_texture_zoom_free(FractalTextureZoom *z);
void ff_fractal_texture_scratch_free(FractalTextureScratch *scratch);

/** Add the texture to a rectangle of output. */
int ff_fractal_zoom_texture(const FractalZoomDSP *dsp, const FractalTextureZoom *z,
                            const FractalPlane *patch, FractalRect rect,
                            FractalTextureScratch *scratch, FractalResampleScratch *resampling);

#endif /* AVCODEC_FRACTAL_ZOOM_TEXTURE_H */
