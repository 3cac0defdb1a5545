/*
 * Fractal codec: how likely each colour of a table is, from the pixels around
 * See doc/format.md, section 12.7.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_EXACT_COLOUR_PRIOR_H
#define AVCODEC_FRACTAL_EXACT_COLOUR_PRIOR_H

#include "colour_table.h"
#include "predictor.h"
#include "samples.h"

/*
 * A photograph with a palette is still smooth in its colours, though not in their indices. So each
 * component of a pixel is predicted as any other sample is, by least squares, which also learns how
 * error diffusion pushes a pixel away from its neighbours. A colour's mass then falls with its
 * distance from the prediction. Masses are probabilities that have not been divided by their sum.
 *
 * An ordered dither adds an offset that depends on the position alone. That is learnt apart, and
 * taken from the samples before the predictor sees them.
 */

#define FRACTAL_DITHER_PERIOD 8

/** One component that is not the same for all colours of the table. */
typedef struct FractalColourComponent {
    int which;
    int32_t dither[FRACTAL_DITHER_PERIOD][FRACTAL_DITHER_PERIOD];

    FractalPackedPlane plane; ///< frame -1 is the previous frame
    int32_t *errors;
    int32_t factors[FRACTAL_SCALE_FEATURES];
    FractalPredictor predictor;
    FractalRows rows;

    /* Of the current pixel. */
    FractalSamplePrediction prediction;
} FractalColourComponent;

/** A node of the table's k-d tree. Lengths count 1 / FRACTAL_FINE. */
typedef struct FractalColourCluster {
    int16_t means[FRACTAL_COMPONENTS];
    int16_t radii[FRACTAL_COMPONENTS]; ///< the mean distances from the means
    int count;
} FractalColourCluster;

typedef struct FractalColourPrior {
    FractalColourComponent components[FRACTAL_COMPONENTS];
    int nb_components;

    /** The root is 1, and the halves of n are 2 n and 2 n + 1. All leaves lie at one depth. */
    FractalColourCluster clusters[2 * FRACTAL_TABLE_COLOURS];
    int depth;

    /* The current pixel. */
    int y, is_predicted;
    int centres[FRACTAL_COMPONENTS];  ///< the predictions with the dither, in 1 / FRACTAL_FINE
    int inverses[FRACTAL_COMPONENTS]; ///< of their scales
} FractalColourPrior;

/**
 * Start a frame. The prior must be freed, even after a failure.
 *
 * @param previous the frame before, or NULL
 */
int ff_fractal_colour_prior_init(FractalColourPrior *p, const FractalFitDSP *dsp,
                                 const FractalColourTable *table, const FractalColour *previous,
                                 ptrdiff_t stride, int width, int height);

void ff_fractal_colour_prior_free(FractalColourPrior *p);

/** Predict the pixel at a column of the current row. */
void ff_fractal_predict_colour(FractalColourPrior *p, int x);

/*
 * A mass is PEAK * (CORE / (CORE + the squared distance))^3, as in Student's distribution, where a
 * distance counts 1/16 of a scale. The table has 16 entries to the octave of the divisor.
 */
#define FRACTAL_MASS_CORE 1024
extern int64_t ff_fractal_masses[31 * 16];

static av_always_inline unsigned squared_distance(const FractalColourPrior *p,
                                                  const FractalColourCluster *cluster, int k)
{
    const int gap      = FFABS(cluster->means[k] - p->centres[k]) - cluster->radii[k];
    const int distance = FFMAX(gap, 0) * p->inverses[k] >> 12;

    return distance * distance;
}

/** At the pixel that was last predicted, as if all its colours lay at its nearest side. */
static av_always_inline int64_t ff_fractal_cluster_mass(const FractalColourPrior *p,
                                                        const FractalColourCluster *cluster)
{
    /* An unused component's inverse is 0. */
    unsigned sum = FRACTAL_MASS_CORE + squared_distance(p, cluster, 0);
    int octave;

    if (p->nb_components > 1)
        sum += squared_distance(p, cluster, 1) + squared_distance(p, cluster, 2);
    if (p->nb_components > 3)
        sum += squared_distance(p, cluster, 3);
    octave = av_log2(sum);
    return cluster->count * ff_fractal_masses[16 * (octave - 1) + (sum >> (octave - 4))];
}

/** The same for any one colour. */
int64_t ff_fractal_colour_mass(const FractalColourPrior *p, FractalColour colour);

/** The same for the whole table, as the sum over the clusters of one level of its tree. */
int64_t ff_fractal_table_mass(const FractalColourPrior *p, int level);

/** Record the finished pixels from start to end of a row. All must be, in raster order. */
void ff_fractal_record_colours(FractalColourPrior *p, const FractalColour *row, int start, int end);

#endif /* AVCODEC_FRACTAL_EXACT_COLOUR_PRIOR_H */
