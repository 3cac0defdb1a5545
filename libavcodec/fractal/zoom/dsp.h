/*
 * Fractal codec: the row kernels of zoom
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ZOOM_DSP_H
#define AVCODEC_FRACTAL_ZOOM_DSP_H

#include <stddef.h>
#include <stdint.h>

#include "libavcodec/fractal/recon/layer_dsp.h"

/** A kernel may round its width up to a multiple of this, both to read and to write. */
#define FRACTAL_ZOOM_BATCH FRACTAL_LAYER_BATCH

#define FRACTAL_ZOOM_TAP_BITS  14 ///< a resampling filter's taps add up to 1 << this
#define FRACTAL_ZOOM_TAP_GROUP 8  ///< and come in multiples of this

/** The network is run, or left out, for cells of this many corners between samples. */
#define FRACTAL_ZOOM_CELL_WIDTH  16
#define FRACTAL_ZOOM_CELL_HEIGHT 8

#define FRACTAL_ZOOM_RANGE      4 ///< the side of a range in zoom by maps
#define FRACTAL_ZOOM_SEARCH     5 ///< places along each axis at which its domain is tried
#define FRACTAL_ZOOM_SEARCH_ROW 8 ///< room for the results of one row of them

/** The weights across a doubled range. Those of two ranges that overlap by half add up to 32. */
#define FRACTAL_ZOOM_FADE      5, 13, 19, 27, 27, 19, 13, 5
#define FRACTAL_ZOOM_FADE_BITS 10 ///< of the weights across and down together

/** Of the magnitudes in a range's shape, give or take 16. Within it, no sum overflows. */
#define FRACTAL_ZOOM_MAX_SHAPE 2048

typedef struct FractalZoomDSP {
    /**
     * A quarter of the largest second difference, across or down, at any sample beside a cell's
     * corners. They are one more each way than the corners.
     */
    int (*roughness)(const int16_t *src, ptrdiff_t stride);

    /** Make a row of pairs from two rows. */
    void (*interleave)(int16_t *dst, const int16_t *a, const int16_t *b, int width);

    /**
     * Filter along a row, from src + starts[x] for output x.
     *
     * @param taps for each group, for each output up to the rounded width, its taps
     */
    void (*resample_row)(int16_t *dst, const int16_t *src, const int32_t *starts,
                         const int16_t *taps, int groups, int width);

    /** Filter down the columns that start at src, all with the same taps. */
    void (*resample_columns)(int16_t *dst, const int16_t *src, ptrdiff_t stride,
                             const int16_t *taps, int groups, int width);

    /**
     * The products of a range's shape with the domains at each place of the search, which starts at
     * src. A domain is every second sample of every second row. The rest of each row of products
     * may be written too.
     */
    void (*correlate)(int32_t *products, const int16_t *shape, const int16_t *src,
                      ptrdiff_t stride);

    /**
     * Paint a doubled range: offset plus the domains times their scales, less FRACTAL_ZOOM_TAP_BITS
     * and saturated. Add that to the sums, times FRACTAL_ZOOM_FADE across and down.
     */
    void (*blend)(int32_t *sums, ptrdiff_t sums_stride, const int16_t *const *domains,
                  ptrdiff_t stride, const int16_t *scales, int pairs, int offset);

    /**
     * Add a change to a row of twice the width, and hold samples 2x and 2x + 1 within the range of
     * the 4x4 samples at src + x.
     *
     * @param overshoot widens that range at each end by so many sixteenths of it, at most 4
     */
    void (*add_within)(int16_t *dst, const int16_t *change, const int16_t *src, ptrdiff_t stride,
                       int overshoot, int width);

    FractalLayerDSP layer;
} FractalZoomDSP;

void ff_fractal_zoom_dsp_init(FractalZoomDSP *dsp);
void ff_fractal_zoom_dsp_init_x86(FractalZoomDSP *dsp);
void ff_fractal_zoom_dsp_init_simd128(FractalZoomDSP *dsp);

#endif /* AVCODEC_FRACTAL_ZOOM_DSP_H */
