/*
 * Fractal codec: from packets to pictures
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_DECODER_H
#define AVCODEC_FRACTAL_DECODER_H

#include "canvas.h"

/** What is wrong with the picture that a packet gave. */
enum FractalDamage {
    FRACTAL_DAMAGED_TILES = 1, ///< some were concealed
    FRACTAL_DAMAGED_PAST  = 2, ///< a frame since the last key frame was lost or damaged
};

typedef struct FractalTileData {
    const uint8_t *data; ///< NULL if the packet ends too early
    int size;
    int error;
} FractalTileData;

/**
 * For each packet: ff_fractal_decoder_begin(), ff_fractal_decoder_parse(), then
 * ff_fractal_decoder_planes() if the samples are wanted.
 */
typedef struct FractalDecoder {
    void *log;
    int count_bits; ///< set by the caller: fill in FractalTile.bits

    FractalHeader header; ///< of the packet at hand
    FractalPicture pic;   ///< the last one parsed; a show packet leaves it as it is
    FractalCanvas canvas;
    int frame;  ///< which frame of pic the packet shows
    int damage; ///< FractalDamage flags

    const uint8_t *body; ///< the packet after its header
    int body_size;
    FractalTileData *tiles;
    unsigned tiles_size;
    int has_picture; ///< a key packet has been parsed
    int counter;     ///< of the last packet
    int level;       ///< that canvas.planes holds pic at, or -1
    FractalPlane thumbnails[FRACTAL_MAX_PLANES];
} FractalDecoder;

int ff_fractal_decoder_init(FractalDecoder *dec, void *log, const FractalJobs *jobs);
void ff_fractal_decoder_free(FractalDecoder *dec);

/** Forget all earlier packets. */
void ff_fractal_decoder_flush(FractalDecoder *dec);

/** Read a packet's header into dec->header. This takes no memory. */
int ff_fractal_decoder_begin(FractalDecoder *dec, const uint8_t *data, int size);

/** Parse the rest of the packet into dec->pic. Damage is logged and, if possible, concealed. */
int ff_fractal_decoder_parse(FractalDecoder *dec);

/** Get the samples of dec->pic, at 1 / 2^level of their size. */
int ff_fractal_decoder_planes(FractalDecoder *dec, int level, const FractalPlane **planes);

#endif /* AVCODEC_FRACTAL_DECODER_H */
