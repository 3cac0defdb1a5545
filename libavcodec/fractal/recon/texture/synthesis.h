/*
 * Fractal codec: adding texture to a frame on its way out
 * See doc/format.md, section 9.1.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_RECON_TEXTURE_SYNTHESIS_H
#define AVCODEC_FRACTAL_RECON_TEXTURE_SYNTHESIS_H

#include "libavcodec/fractal/recon/export.h"

#include "gains.h"

typedef struct FractalTexturePlane {
    const int16_t *noise; ///< NULL if the plane has no texture
    uint32_t key;         ///< picks the pieces of noise
    FractalRect nodes;    ///< that have gains, in columns and rows of them
    int16_t *gains;
    unsigned gains_size;
} FractalTexturePlane;

/** The texture of one frame. It starts zeroed. */
typedef struct FractalTexture {
    FractalTextureSource src;
    FractalTexturePlane planes[FRACTAL_MAX_PLANES];
    int16_t *noises[FRACTAL_TEXTURE_SPECTRA]; ///< made when first needed
} FractalTexture;

/** Work out the texture of a frame whose header has one, for a rectangle of luma in the picture. */
int ff_fractal_texture_prepare(FractalTexture *texture, const FractalJobs *jobs,
                               const FractalTextureSource *src, FractalRect rect);

/** The first half of that, which reads no samples. */
int ff_fractal_texture_begin(FractalTexture *texture, const FractalTextureSource *src,
                             FractalRect rect);

/** The second half, for the nodes in some lines of luma. They start on a multiple of 32. */
void ff_fractal_texture_find_gains(const FractalTexture *texture, int y0, int y1);

void ff_fractal_texture_free(FractalTexture *texture);

/**
 * Fill a part of a plane, whose edges lie on multiples of 16, with src plus texture.
 *
 * @param src    NULL for the texture alone
 * @param octave above 0, dst has 2^octave times the picture's size, and gets other noise that is
 *               so much finer. That is no part of the format.
 */
void ff_fractal_add_texture(const FractalTexture *texture, int plane, int octave,
                            const FractalPlane *dst, const FractalPlane *src);

/** As ff_fractal_export_rect(), for a rectangle that starts on multiples of 32. */
void ff_fractal_export_textured_rect(const FractalTexture *texture, FractalScratch *scratch,
                                     const FractalImage *dst, FractalRect rect);

/** As ff_fractal_export(), of the frame that a texture was prepared for. */
void ff_fractal_export_textured(const FractalWorkspace *work, const FractalTexture *texture,
                                const FractalImage *dst);

#endif /* AVCODEC_FRACTAL_RECON_TEXTURE_SYNTHESIS_H */
