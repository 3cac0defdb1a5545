/*
 * Fractal codec: the restoration filter
 * See doc/format.md, section 8.3.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_RECON_FILTER_RESTORE_H
#define AVCODEC_FRACTAL_RECON_FILTER_RESTORE_H

#include "libavcodec/fractal/recon/recon.h"

#define FRACTAL_UNFILTERED   FRACTAL_NB_CLASSES ///< the class of cells that stay as they are
#define FRACTAL_UNIT_RESTORE 4

/** Directions that are no mirror image of each other: along an axis, slanted, diagonal. */
#define FRACTAL_SLOPES            3
#define FRACTAL_NB_TRAINED        (FRACTAL_CONTRASTS * FRACTAL_COHERENCES * FRACTAL_SLOPES)
#define FRACTAL_NB_FILTER_WEIGHTS (FRACTAL_RESTORE_PAIRS + 3)

enum FractalFilterSet {
    FRACTAL_FILTERS_KEY,
    FRACTAL_FILTERS_INTER,
    FRACTAL_FILTERS_PURE,
    FRACTAL_FILTERS_CHROMA,
    FRACTAL_FILTERS_TIME,
    FRACTAL_NB_FILTER_SETS,

    /* Version 1 has these in place of the last. */
    FRACTAL_FILTERS_AUX = FRACTAL_FILTERS_TIME,
    FRACTAL_FILTERS_PURE_AUX,
    FRACTAL_FILTERS_CHROMA_AUX,
};

/** As in FractalFilter: the weights in 1/256, then the limit in 1/32 of the quantiser step. */
extern const int8_t ff_fractal_filters_v1[7][54][16];
extern const int8_t ff_fractal_filters_v2[FRACTAL_NB_FILTER_SETS][FRACTAL_NB_TRAINED]
                                         [FRACTAL_NB_FILTER_WEIGHTS + 1];
extern const int8_t ff_fractal_filters_v3[FRACTAL_NB_FILTER_SETS][FRACTAL_NB_TRAINED]
                                         [FRACTAL_NB_FILTER_WEIGHTS + 1];

int ff_fractal_filter_set(const FractalHeader *header, int plane);

/**
 * Which trained filter a class uses, and how it is turned.
 *
 * @param order which of its weights each of the class's is
 */
int ff_fractal_trained_filter(int class, uint8_t order[FRACTAL_NB_FILTER_WEIGHTS]);

/** The quantiser step that the filter goes by at a place. Since version 2 it follows the map. */
int ff_fractal_restore_step(const FractalPicture *pic, int plane, int x, int y);

/** For FractalDSP.classify(): gradients then count in 1/128 of the quantiser step. */
int ff_fractal_classify_gain(int step);

/*
 * The filter works in place, 4 lines at a time, and reads 3 lines beyond those. The lines on both
 * sides of the seam between two rows are therefore filtered first, and put aside. Each row can then
 * be filtered without its neighbours.
 */

/** Set up r->restorer. If the header says so, the auxiliary picture must be there from now on. */
int ff_fractal_start_restore(const FractalRecon *r);

/** Filter the lines around the top of a row, and put them aside. */
void ff_fractal_restore_seam(const FractalRecon *r, int row, int thread);

/** Filter a row, after the seams above and below it. */
void ff_fractal_restore_row(const FractalRecon *r, int row, int thread);

/**
 * Filter 4 lines of an extended canvas on trial.
 *
 * @return their top left sample, in memory of the thread's with the canvas's stride
 */
const int16_t *ff_fractal_try_restore(const FractalRecon *r, int y, int z, int thread);

#endif /* AVCODEC_FRACTAL_RECON_FILTER_RESTORE_H */
