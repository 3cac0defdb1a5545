/*
 * Training zoom's networks: from gradients to better weights
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef NETWORK_OPTIMISER_H
#define NETWORK_OPTIMISER_H

/** The directions along one side of a matrix in which its gradients are uncorrelated. */
typedef struct Basis {
    int size;
    float *covariance;
    float *vectors, *transposed; ///< a row of the first is a direction
} Basis;

/**
 * Adam, run in the eigenbases of the gradient's rows and columns (SOAP; Vyas and others, 2024).
 * Neighbouring samples are so alike that Adam alone would crawl.
 */
typedef struct Optimiser {
    Basis rows, columns;
    float *mean, *power;
    float *spare[3];
    int steps;
} Optimiser;

void optimiser_init(Optimiser *o, int rows, int columns);

/** Move a matrix of weights against its gradient. */
void optimiser_step(Optimiser *o, float *weights, const float *gradient, float rate);

#endif /* NETWORK_OPTIMISER_H */
