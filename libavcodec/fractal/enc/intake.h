/*
 * From a frame's properties to a header's fields
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ENC_INTAKE_H
#define AVCODEC_FRACTAL_ENC_INTAKE_H

#include "settings.h"

/** What a frame asks of the header of its picture. */
typedef struct FractalIntake {
    FractalFormat format;
    FractalDisplay display;
    int nb_rois;
    int nb_ignored; ///< regions beyond those that a header can hold
    FractalROI rois[FRACTAL_MAX_ROIS];
} FractalIntake;

/**
 * Check a frame, and describe it. Its palette is expanded, and it gains the
 * stream's metadata of any kind that it lacks.
 */
int ff_fractal_take_in(FractalIntake *intake, const FractalSettings *settings, AVFrame *frame);

/** Whether two frames can share the header of a key packet. */
int ff_fractal_can_follow(const FractalIntake *before, const FractalIntake *after);

#endif /* AVCODEC_FRACTAL_ENC_INTAKE_H */
