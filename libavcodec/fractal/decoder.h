/*
 * Fractal codec: from packets to pictures
 * See doc/format.md, section 2.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_DECODER_H
#define AVCODEC_FRACTAL_DECODER_H

#include "libavcodec/fractal/dec/drawn.h"
#include "libavcodec/fractal/dec/packet.h"
#include "libavcodec/fractal/dec/pictures.h"
#include "libavcodec/fractal/dec/skip.h"
#include "libavcodec/fractal/recon/stages.h"
#include "libavcodec/fractal/syntax/budget.h"
#include "libavcodec/fractal/zoom/zoom.h"

/** How far, in luma samples, a missing tile changes those beside it. */
#define FRACTAL_FILTER_REACH 48

/** What is wrong with the picture that a packet gave. */
enum FractalDamage {
    FRACTAL_DAMAGED_TILES  = 1, ///< some were concealed
    FRACTAL_DAMAGED_PAST   = 2, ///< a frame since the last key frame was lost or damaged
    FRACTAL_DAMAGED_HEADER = 4, ///< one bit was corrected, or only its metadata was lost
};

/** The position in the stream, counted from its last key packet. */
typedef struct FractalOrder {
    int counter;    ///< of the last packet
    int64_t time;   ///< the same without its wrapping around
    int lost;       ///< a packet could not be read since the last that could
    int can_repeat; ///< the picture before this key packet can conceal its loss
    int is_ahead;   ///< the pipeline parses the current picture, and stores its motion field
    int is_kept;    ///< the reference buffer has the current frame
    int unshown;    ///< the first frame of the group that a packet may yet show
} FractalOrder;

/** The sizes of the tiles of all pictures in a packet. */
typedef struct FractalPacketTally {
    int64_t bits[FRACTAL_NB_FIELDS]; ///< as in FractalTile, if bits are counted
    int sound_size;                  ///< bytes of undamaged tiles, with their lengths and checksums
} FractalPacketTally;

/**
 * For each packet: ff_fractal_decoder_begin(), ff_fractal_decoder_parse(), then
 * ff_fractal_decoder_planes() if the samples are wanted. Hosts only read its fields.
 */
typedef struct FractalDecoder {
    void *log;
    int count_bits;
    int is_streaming; ///< see ff_fractal_decoder_stream()
    int64_t max_samples;
    FractalWorkspace work;

    /* The packet at hand. */
    FractalPacketReader reader;
    FractalHeader header;
    FractalPacketTally tally;
    int damage;     ///< FractalDamage flags
    int is_skipped; ///< it has no frame to show, by the host's wish

    /* The picture that holds its frame. */
    int has_picture; ///< a key packet has been parsed
    FractalPicture *pic;
    int frame;          ///< which frame of pic the packet shows
    FractalRect wanted; ///< by the host; empty for all
    FractalRect valid;  ///< where the samples of pic are those of the whole picture
    int wants_nothing;  ///< the host will say later what it wants
    int is_deferred;    ///< the tiles are located, but pic holds only the header so far
    FractalDrawn drawn;

    /* What later packets refer to. */
    FractalOrder order;
    FractalSkips skips;
    FractalFrameStore store;
    FractalPicturePool pictures;
    FractalPipeline pipeline;

    /* From samples to pixels. */
    int key_steps[FRACTAL_MAX_PLANES]; ///< the quantiser steps of the last key packet
    FractalTexture texture;
    FractalZoom *zoom;
} FractalDecoder;

int ff_fractal_decoder_init(FractalDecoder *dec, void *log, const FractalJobs *jobs);
void ff_fractal_decoder_free(FractalDecoder *dec);

/** From now on, count the bits that each kind of field takes. */
void ff_fractal_decoder_count_bits(FractalDecoder *dec);

/** Replace FRACTAL_DEFAULT_MAX_SAMPLES. Parsing a packet past the limit gives AVERROR(E2BIG). */
void ff_fractal_decoder_limit(FractalDecoder *dec, int64_t max_samples);

/** From now on, do without some frames. @param level a FractalSkipLevel */
void ff_fractal_decoder_skip(FractalDecoder *dec, int level);

/** Say how the bytes of packets are to be had, from the next one on. */
void ff_fractal_decoder_set_source(FractalDecoder *dec, FractalPacketSource source);

/**
 * From a key packet on, say whether the host wants nothing but whole frames at their own size. It
 * then asks for them by ff_fractal_decoder_queue(), and dec->pic may have no blocks.
 */
void ff_fractal_decoder_stream(FractalDecoder *dec, int is_streaming);

/** Forget all earlier packets. Frames that were queued are finished. */
void ff_fractal_decoder_flush(FractalDecoder *dec);

/**
 * Read a packet's header into dec->header. This takes no more memory than the
 * packet has. A packet that fails counts as lost, and the next can follow.
 */
int ff_fractal_decoder_begin(FractalDecoder *dec, const uint8_t *data, int size);

/**
 * Say that only a rectangle of the picture will be looked at, in luma samples. Call it
 * before parsing. Samples outside it may then be missing.
 */
void ff_fractal_decoder_want(FractalDecoder *dec, FractalRect rect);

/**
 * In its place, say that an overview may do. A key packet of one frame then has no tile parsed
 * until samples are asked for. A mosaic has no tiles of its own, and can be drawn only through
 * sizes.h.
 */
void ff_fractal_decoder_want_nothing(FractalDecoder *dec);

/** Parse the rest of the packet into dec->pic-> Damage is logged and, if possible, concealed. */
int ff_fractal_decoder_parse(FractalDecoder *dec);

/** Reconstruct dec->pic at full size, with a hook for each stage. */
int ff_fractal_decoder_watch(FractalDecoder *dec, FractalStageHook hook, void *opaque);

/** Get the samples of dec->pic, at 1 / 2^level of their size. They may be a part of the planes. */
int ff_fractal_decoder_planes(FractalDecoder *dec, int level, const FractalPlane **planes);

/** Which pixels to make of a frame. */
typedef struct FractalOutput {
    const FractalPlane *planes;  ///< from ff_fractal_decoder_planes()
    int level;                   ///< that they were asked for at
    const FractalZoomView *view; ///< of the picture at that level; NULL for all of it, as it is
    int chroma_location;         ///< the stream's, or else the container's
    int has_texture;             ///< add what the stream asks for; only level 0 gets any
} FractalOutput;

/** Write the frame as pixels. @param dst has the size of the view's part */
int ff_fractal_decoder_output(FractalDecoder *dec, const FractalImage *dst,
                              const FractalOutput *output);

/**
 * In place of both, have all of the frame written as pixels, while later packets are parsed.
 *
 * @return a ticket for ff_fractal_decoder_await(), or a negative error code
 */
int64_t ff_fractal_decoder_queue(FractalDecoder *dec, const FractalImage *dst, int has_texture);

/**
 * Wait until a queued frame is written, and those before it.
 *
 * @return more FractalDamage flags for it, or a negative error code
 */
int ff_fractal_decoder_await(FractalDecoder *dec, int64_t ticket);

#endif /* AVCODEC_FRACTAL_DECODER_H */
