/*
 * Fractal codec: from planes to pixels
 * See doc/format.md, section 9.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_RECON_EXPORT_H
#define AVCODEC_FRACTAL_RECON_EXPORT_H

#include "recon.h"

/** Planar pixels of 8 or 16 bits, which belong to someone else. RGB lies as G, B, R. */
typedef struct FractalImage {
    uint8_t *data[FRACTAL_MAX_PLANES];
    ptrdiff_t linesize[FRACTAL_MAX_PLANES]; ///< in bytes
    int width, height;
} FractalImage;

/** From a companded sample to linear light, by a cubic that is close to sRGB's curve. */
static inline int ff_fractal_expand(int sample)
{
    const int64_t u = sample + 32768 + (sample >= 0);

    return FFMIN(((1LL << 32) + (9 * 65536 + 6 * u) * u) * u >> 36, 65535) - 32768;
}

/** Fill dst, whose size may be less than the planes', with their frame z. */
void ff_fractal_export(const FractalWorkspace *work, const FractalFormat *format,
                       const FractalImage *dst, const FractalPlane *planes, int z);

/**
 * Fill a rectangle of dst from the same place in the planes, which need hold no more than that.
 * With subsampled chroma, it starts on even coordinates.
 */
void ff_fractal_export_rect(const FractalDSP *dsp, const FractalFormat *format,
                            const FractalImage *dst, const FractalPlane *planes, int z,
                            FractalRect rect);

#endif /* AVCODEC_FRACTAL_RECON_EXPORT_H */
