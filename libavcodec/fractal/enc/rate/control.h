/*
 * The choice of each picture's quantiser, in every mode
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ENC_RATE_CONTROL_H
#define AVCODEC_FRACTAL_ENC_RATE_CONTROL_H

#include "ratecontrol.h"
#include "target.h"

typedef struct FractalControl {
    const FractalSettings *settings;
    FractalRate rate;
    int last_qindices[2]; ///< that met the target in a key and in an inter frame, or -1
    int64_t luma_error;   ///< the last picture's sum of squared errors, or 0 if it was not measured
    int was_levelled;     ///< it was coded again, finer, lest quality dip
    int anchor_qindices[2]; ///< of the last two anchors or key frames
    int said_surpassed, said_underflow, said_too_low;
} FractalControl;

#define FRACTAL_TOO_LONG 1

int ff_fractal_control_init(FractalControl *control, const FractalSettings *settings);
void ff_fractal_control_free(FractalControl *control);

/**
 * Choose a loaded picture's quantiser by the settings' mode, and code it.
 *
 * @param trials its range of quantiser indices is set here
 * @param overhead bytes of the packets that show the later frames of a group
 * @return 0, FRACTAL_TOO_LONG if a group needs fewer frames, or a negative error code
 */
int ff_fractal_control_picture(FractalControl *control, FractalTrials *trials,
                               const FractalRateInput *input, int overhead);

#endif /* AVCODEC_FRACTAL_ENC_RATE_CONTROL_H */
