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

/** A kernel may round its width up to a multiple of this, both to read and to write. */
#define FRACTAL_ZOOM_BATCH 32

#define FRACTAL_ZOOM_TAP_BITS  14 ///< a resampling filter's taps add up to 1 << this
#define FRACTAL_ZOOM_TAP_GROUP 8  ///< and come in multiples of this

#define FRACTAL_ZOOM_MAX_CHANNELS 32

/** The network is run, or left out, for cells of this many corners between samples. */
#define FRACTAL_ZOOM_CELL_WIDTH  16
#define FRACTAL_ZOOM_CELL_HEIGHT 8

#define FRACTAL_ZOOM_RANGE      4 ///< the side of a range in zoom by maps
#define FRACTAL_ZOOM_SEARCH     5 ///< places along each axis at which its domain is tried
#define FRACTAL_ZOOM_SEARCH_ROW 8 ///< room for the results of one row of them

/** The weights across a doubled range. Those of two ranges that overlap by half add up to 32. */
#define FRACTAL_ZOOM_FADE      5, 13, 19, 27, 27, 19, 13, 5
#define FRACTAL_ZOOM_FADE_BITS 10 ///< of the weights across and down together

/* Within these, no sum overflows, whatever the samples. */
#define FRACTAL_ZOOM_MAX_SHAPE      2048  ///< of the magnitudes in a range's shape, give or take 16
#define FRACTAL_ZOOM_MAX_WEIGHT_SUM 48000 ///< of the magnitudes of one output's weights or taps
#define FRACTAL_ZOOM_MAX_BIAS       (1 << 29)

/**
 * A layer of a network. Its input and output are rows of pairs: the two values of one place lie
 * side by side.
 */
typedef struct FractalZoomLayer {
    const int16_t *weights; ///< for each source, for each output, a pair
    int nb_sources;
    int nb_outputs; ///< a multiple of 4
    int shift;      ///< of the sums, which then saturate
    int rectify;    ///< multiply negative outputs by their slopes
    int32_t biases[FRACTAL_ZOOM_MAX_CHANNELS];
    int16_t slopes[FRACTAL_ZOOM_MAX_CHANNELS]; ///< in 1/32768, and above -1
} FractalZoomLayer;

typedef struct FractalZoomDSP {
    /**
     * A quarter of the largest second difference, across or down, at any sample beside a cell's
     * corners. They are one more each way than the corners.
     */
    int (*roughness)(const int16_t *src, ptrdiff_t stride);

    /** Make a row of pairs from two rows. */
    void (*interleave)(int16_t *dst, const int16_t *a, const int16_t *b, int width);

    /** Run a layer along a row. Outputs 2i and 2i + 1 go to the pairs at dst + i * stride. */
    void (*convolve)(int16_t *dst, ptrdiff_t stride, const int16_t *const *sources,
                     const FractalZoomLayer *layer, int width);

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
} FractalZoomDSP;

void ff_fractal_zoom_dsp_init(FractalZoomDSP *dsp);
void ff_fractal_zoom_dsp_init_x86(FractalZoomDSP *dsp);
void ff_fractal_zoom_dsp_init_simd128(FractalZoomDSP *dsp);

#endif /* AVCODEC_FRACTAL_ZOOM_DSP_H */
