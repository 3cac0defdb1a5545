/*
 * Fractal encoder: from samples to a packet's bytes
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ENC_PICTURE_ENCODER_H
#define AVCODEC_FRACTAL_ENC_PICTURE_ENCODER_H

#include "libavcodec/fractal/enc/analysis/steps.h"
#include "libavcodec/fractal/enc/analysis/transfer.h"
#include "libavcodec/fractal/enc/lookahead/grain.h"
#include "libavcodec/fractal/enc/lookahead/lookahead.h"
#include "libavcodec/fractal/enc/search/block_matching.h"

#include "libavcodec/fractal/enc/write.h"

#include "originals.h"

/** The default lambda: squared error per bit, over step^2, in 1/1024. */
#define FRACTAL_LAMBDA 123

/** A picture to code: all that stays the same, however often it is tried. */
typedef struct FractalPictureJob {
    /**
     * Its type, format, references, fades and metadata. The encoder chooses the rest. For an inter
     * picture, start from the header that the picture before ended with.
     */
    FractalHeader header;
    const FractalInput *frames; ///< header.frames of them
    int64_t time;               ///< frames from the key frame to the one that its packet shows

    const FractalLookaheadFrame *propagation; ///< whose weights lower the steps, or NULL
    const FractalFlow *hints;                 ///< as in FractalTask
    FractalStaticBlock *static_blocks;        ///< as in FractalTask
    const FractalGrain *grain;                ///< of a video's scene; NULL for a still

    FractalTransfer transfer; ///< that steps allow for
    int spare_bits;           ///< as in FractalDepthMeter

    int visual;    ///< weigh errors as the eye does
    int in_motion; ///< it is a frame of a video with inter frames
    int is_screen; ///< and shows a screen, even if lossy coding has blurred its colours
    int in_strips; ///< it is a photograph that is coded in strips, or is one of them
    /** It has its frames already, and its packet gets room for a checksum later. See lanes.h. */
    int is_in_lane;
    int packet_offset; ///< bytes that earlier pictures have in its packet
} FractalPictureJob;

/** What may differ between two attempts at a picture. Exact coding takes only the effort. */
typedef struct FractalAttempt {
    const FractalEffort *effort;
    int qindex;
    int lambda;                 ///< FRACTAL_LAMBDA, or within a factor of 4 of it
    int min_qindex, max_qindex; ///< of any block
} FractalAttempt;

/**
 * For each picture: call ff_fractal_encoder_load(), call ff_fractal_encode_picture() until its
 * result will do, then, if an inter frame follows, ff_fractal_store_keep().
 */
typedef struct FractalEncoder {
    const FractalSettings *settings;
    FractalPictureJob job; ///< as it was loaded
    FractalEffort effort;  ///< of the attempt at hand
    int lambda;            ///< likewise

    FractalPicture pic;
    FractalFrameStore store; ///< its current frame is what the decoder will have
    FractalWorkspace work;
    FractalBytes packet;
    int header_size; ///< at its start

    FractalEncDSP dsp;
    FractalPlane source[FRACTAL_MAX_PLANES];
    FractalOriginals originals; ///< of the references
    FractalContent content;
    FractalSteps steps;
    FractalDetails details;
    FractalSurface *surfaces; ///< of the source, at the texture's nodes
    unsigned surfaces_size;
    FractalProgress progress;
    int is_repeat; ///< all superblocks are static, and copied from a reference
    FractalPlane moved, domains;
    FractalPlane trial_rows; ///< one row of superblocks for each thread, to try a filter on
    FractalSearch *searches; ///< one for each thread
    int nb_searches;
    struct FractalTileOutput *outputs;
    int nb_outputs;
} FractalEncoder;

/** The settings and the jobs must outlive the encoder, which must be freed even after a failure. */
int ff_fractal_encoder_init(FractalEncoder *enc, const FractalSettings *settings,
                            const FractalJobs *jobs);
void ff_fractal_encoder_free(FractalEncoder *enc);

/** Import a picture's samples, and only fill in enc->content. */
int ff_fractal_encoder_examine(FractalEncoder *enc, const FractalPictureJob *job);

/** Import and analyse a picture's samples. What the job points to must last until the next job. */
int ff_fractal_encoder_load(FractalEncoder *enc, const FractalPictureJob *job);

/**
 * Code the loaded picture into enc->packet, and leave its final header in enc->pic. A picture
 * can be coded any number of times, and no attempt depends on those before it.
 */
int ff_fractal_encode_picture(FractalEncoder *enc, const FractalAttempt *attempt);

/**
 * Make a group of several pictures the encoder's result, in place of the last of them.
 *
 * @param key    the header of the first
 * @param packet the bytes of them all; it is swapped for a buffer of the encoder's
 */
void ff_fractal_encoder_end_group(FractalEncoder *enc, const FractalHeader *key,
                                  FractalBytes *packet);

#endif /* AVCODEC_FRACTAL_ENC_PICTURE_ENCODER_H */
