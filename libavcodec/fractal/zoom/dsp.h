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

#include "libavcodec/fractal/port.h"

/*
 * Samples of every depth are scaled to 16 bits and centred on zero, so that one set of kernels
 * serves all formats and saturation clips to black and white. Strides count samples.
 *
 * Widths are at least 1. A kernel may run as if its width were rounded up to a multiple of
 * FRACTAL_ZOOM_BATCH, and read one batch further still. Only loads and stores keep to their width.
 */
#define FRACTAL_ZOOM_BATCH     16
#define FRACTAL_ZOOM_MAX_WIDTH 288 ///< of a row to be doubled

/** Decisions look at the top 11 bits: 256 products of their differences fit 31 bits. */
#define FRACTAL_ZOOM_COARSE_SHIFT 5
#define FRACTAL_ZOOM_COARSE_UNIT  8 ///< one step of an 8-bit sample, at that precision

#define FRACTAL_ZOOM_TAPS     8
#define FRACTAL_ZOOM_TAP_BITS 14 ///< taps add up to 1 << this, their magnitudes to under 4 times it

#define FRACTAL_ZOOM_FILTER_SIZE 5
#define FRACTAL_ZOOM_FILTER_AREA 25
#define FRACTAL_ZOOM_FILTER_BITS 13 ///< precision of the sum of a sample's filters

/** The most that a filter's magnitudes add up to. It keeps every tap within 16 bits. */
#define FRACTAL_ZOOM_FILTER_GAIN 6

#define FRACTAL_ZOOM_CLASSES         256
#define FRACTAL_ZOOM_MAX_CLASSIFIERS 4

/*
 * An edge class: which way the gradients around a sample point, how well they agree, and how
 * steep they are. The direction is a doubled angle, as a sector and the signs of its quadrant.
 */
#define FRACTAL_ZOOM_EDGE_FALLING    1  ///< flag: x and y gradients have opposite signs
#define FRACTAL_ZOOM_EDGE_HORIZONTAL 2  ///< flag: the y gradient is the steeper
#define FRACTAL_ZOOM_EDGE_SECTOR     4  ///< times 0 to 3, from an axis to a diagonal
#define FRACTAL_ZOOM_EDGE_COHERENCE  16 ///< times 0 to 2
#define FRACTAL_ZOOM_EDGE_STRENGTH   48 ///< times 0 to 2

/** Tensor traces from which an edge is medium or strong: slopes of 3 and 10 in 8 bits. */
#define FRACTAL_ZOOM_EDGE_MEDIUM (3 * 3 * 4096)
#define FRACTAL_ZOOM_EDGE_STRONG (10 * 10 * 4096)

#define FRACTAL_ZOOM_MAP_BITS 12 ///< precision of FractalZoomMaps

/** In 1/256. More lets a faint domain stand for a strong range, noise and all. */
#define FRACTAL_ZOOM_MAX_SCALE 307

/** A variance of one 8-bit step over a 4x4 block: misfits and domains below it are noise. */
#define FRACTAL_ZOOM_MAP_NOISE (256 * FRACTAL_ZOOM_COARSE_UNIT * FRACTAL_ZOOM_COARSE_UNIT)

/** A domain's weight falls with its error to this power. More picks one, less averages them. */
#define FRACTAL_ZOOM_MAP_POWER 4

/** Overshoot is held to the local contrast >> this. Less leaves halos, more dulls thin lines. */
#define FRACTAL_ZOOM_OVERSHOOT_SHIFT 3

#define FRACTAL_ZOOM_EXAMPLE_BATCH 256 ///< as many as a 32-bit sum of products can hold

/** From 5x5 samples to the 2x2 that replace the middle one. */
typedef struct FractalZoomFilter {
    DECLARE_ALIGNED(32, int16_t, taps)[4][32]; ///< outputs by rows; inputs by columns, then zeros
} FractalZoomFilter;

/** A row of 4x4 domains, one sample apart. Each serves four ranges. */
typedef struct FractalZoomDomains {
    int16_t pairs[4][FRACTAL_ZOOM_MAX_WIDTH][2]; ///< coarse samples, each beside the next
    int32_t variances[FRACTAL_ZOOM_MAX_WIDTH];   ///< of the coarse samples
    int32_t means[FRACTAL_ZOOM_MAX_WIDTH];       ///< at full precision
} FractalZoomDomains;

/**
 * The maps of a row of 4x4 ranges, which lie two samples apart in the doubled picture.
 * A range is the sum of its four nearest domains, each times a scale, and an offset.
 */
typedef struct FractalZoomMaps {
    int16_t scales[2][FRACTAL_ZOOM_MAX_WIDTH][2]; ///< by the domain's row, range, domain's column
    int32_t offsets[FRACTAL_ZOOM_MAX_WIDTH];
} FractalZoomMaps;

typedef struct FractalZoomDSP {
    void (*load8)(int16_t *dst, const uint8_t *src, int width);
    void (*load16)(int16_t *dst, const uint16_t *src, int width, int depth);
    void (*store8)(uint8_t *dst, const int16_t *src, int width);
    void (*store16)(uint16_t *dst, const int16_t *src, int width, int depth);

    /** dst[x] weighs the samples from src[starts[x]] onwards by taps[x]. */
    void (*resample_row)(int16_t *dst, const int16_t *src, const int16_t *starts,
                         const int16_t (*taps)[FRACTAL_ZOOM_TAPS], int width);
    /** dst[x] weighs the samples from src[x] downwards. */
    void (*resample_columns)(int16_t *dst, const int16_t *src, ptrdiff_t stride,
                             const int16_t *taps, int width);

    /** Classes by the structure tensor of 3x3 gradients. Looks 2 samples each way. */
    void (*classify_edges)(uint8_t *classes, const int16_t *src, ptrdiff_t stride, int width);
    /** Bit i tells if the mean of the nine lies between src[x] and src[x + neighbours[i]]. */
    void (*classify_patterns)(uint8_t *classes, const int16_t *src, const ptrdiff_t neighbours[8],
                              int width);

    /**
     * Double a row into two, each sample by the sum of the filters of its classes.
     *
     * @param count how many tables and rows of classes, at least 1
     */
    void (*filter)(int16_t *dst, ptrdiff_t dst_stride, const int16_t *src, ptrdiff_t src_stride,
                   const FractalZoomFilter (*tables)[FRACTAL_ZOOM_CLASSES],
                   const uint8_t (*classes)[FRACTAL_ZOOM_MAX_WIDTH], int count, int width);

    /** @param src the top left of the first domain; width counts pairs, two more than domains */
    void (*measure_domains)(FractalZoomDomains *domains, const int16_t *src, ptrdiff_t stride,
                            int width);
    /**
     * @param ranges  the top left of the first range
     * @param domains an upper and a lower row; range x takes x and x + 1 from each
     */
    void (*fit_maps)(FractalZoomMaps *maps, const int16_t *ranges, ptrdiff_t stride,
                     const FractalZoomDomains *const domains[2], int width);
    /**
     * Average 2 * width samples of a guess with the collage of the ranges that cover them.
     *
     * @param maps    the nearer row of ranges and the further, from one range before the first
     * @param domains for each, the upper of the two rows that its domains put here
     */
    void (*collage)(int16_t *dst, const int16_t *guess, const FractalZoomMaps *const maps[2],
                    const int16_t *const domains[2], ptrdiff_t domain_stride, int width);

    /** dst = src - dst */
    void (*subtract_from)(int16_t *dst, const int16_t *src, int width);
    /**
     * Add a correction to 2 * width samples. They may pass the extremes of the 3x3 around their
     * sample of src by a fraction of their difference, so nothing rings where src is flat.
     */
    void (*correct)(int16_t *dst, const int16_t *correction, const int16_t *src, ptrdiff_t stride,
                    int width);

    /** The dot product of FRACTAL_ZOOM_EXAMPLE_BATCH differences of coarse samples. */
    int32_t (*correlate)(const int16_t *a, const int16_t *b);
} FractalZoomDSP;

static inline int16_t ff_fractal_zoom_from_depth(unsigned sample, int depth)
{
    return (int)(sample << (16 - depth) & UINT16_MAX) + INT16_MIN;
}

static inline int ff_fractal_zoom_to_depth(int sample, int depth)
{
    const int shift = 16 - depth;

    return (FFMIN(sample + (1 << shift >> 1), INT16_MAX) - INT16_MIN) >> shift;
}

void ff_fractal_zoom_dsp_init(FractalZoomDSP *dsp);
void ff_fractal_zoom_dsp_init_x86(FractalZoomDSP *dsp);

#endif /* AVCODEC_FRACTAL_ZOOM_DSP_H */
