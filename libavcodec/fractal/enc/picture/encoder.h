/*
 * Fractal encoder: from samples to a packet's bytes
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ENC_PICTURE_ENCODER_H
#define AVCODEC_FRACTAL_ENC_PICTURE_ENCODER_H

#include "libavutil/frame.h"

#include "libavcodec/fractal/enc/analysis/steps.h"
#include "libavcodec/fractal/enc/search/block_matching.h"

#include "libavcodec/fractal/enc/write.h"

/** The slope that suits a quantiser step best, in 1/1024: squared error per bit, over step^2. */
#define FRACTAL_LAMBDA 123

/**
 * For each picture: fill in pic.header, call ff_fractal_encoder_load(), call
 * ff_fractal_encode_picture() until its result will do, then, if an inter frame
 * follows, ff_fractal_store_keep().
 */
typedef struct FractalEncoder {
    /* Set by the caller. */
    void *log;
    FractalEffort effort;
    int maps;                          ///< search for domains in the same plane
    int visual;                        ///< weigh errors as the eye does
    int keeps_unseen;                  ///< code the colour under clear pixels too
    int lambda;                        ///< FRACTAL_LAMBDA, or within a factor of 4 of it
    const FractalFlow *hints;          ///< as in FractalTask
    FractalStaticBlock *static_blocks; ///< as in FractalTask
    int in_motion;                     ///< it is a frame of a video with inter frames
    int is_screen;      ///< and shows a screen, even if lossy coding has blurred its colours
    int follows_hidden; ///< the picture is not the first of its packet

    FractalPicture pic;
    FractalFrameStore store; ///< its current frame is what the decoder will have
    FractalWorkspace work;
    FractalBytes packet;

    FractalEncDSP dsp;
    FractalPlane source[FRACTAL_MAX_PLANES];
    FractalContent content;
    FractalSteps steps;
    FractalDetails details;
    FractalProgress progress;
    int is_repeat; ///< all superblocks are held
    FractalPlane moved, domains;
    FractalSearch *searches; ///< one for each thread
    int nb_searches;
    struct FractalTileOutput *outputs;
    int nb_outputs;
} FractalEncoder;

/** @param max_frames in a group */
int ff_fractal_encoder_init(FractalEncoder *enc, const FractalJobs *jobs, int pure, int max_frames);
void ff_fractal_encoder_free(FractalEncoder *enc);

/** Take in the samples of as many frames as pic.header says, in the format that it says. */
int ff_fractal_encoder_load(FractalEncoder *enc, AVFrame *const *frames);

/**
 * Code the loaded samples into enc->packet. The header's type, quantisers
 * and fades are the caller's; its tools and filters are chosen here. A picture
 * can be coded any number of times, and each time counts alone.
 */
int ff_fractal_encode_picture(FractalEncoder *enc);

#endif /* AVCODEC_FRACTAL_ENC_PICTURE_ENCODER_H */
