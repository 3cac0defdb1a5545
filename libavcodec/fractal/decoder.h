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

#include "libavcodec/fractal/recon/stages.h"

/** What is wrong with the picture that a packet gave. */
enum FractalDamage {
    FRACTAL_DAMAGED_TILES  = 1, ///< some were concealed
    FRACTAL_DAMAGED_PAST   = 2, ///< a frame since the last key frame was lost or damaged
    FRACTAL_DAMAGED_HEADER = 4, ///< it was put right, or only its metadata was lost
};

typedef struct FractalTileData {
    const uint8_t *data; ///< NULL if the packet ends too early
    int size;
    int span; ///< the same with its length and checksum
    int error;
} FractalTileData;

/**
 * For each packet: ff_fractal_decoder_begin(), ff_fractal_decoder_parse(), then
 * ff_fractal_decoder_planes() if the samples are wanted.
 */
typedef struct FractalDecoder {
    void *log;
    int count_bits; ///< set by the caller: fill in bits

    FractalHeader header; ///< of the packet at hand
    FractalPicture pic;   ///< that holds its frame
    FractalFrameStore store;
    FractalWorkspace work;
    int frame;  ///< which frame of pic the packet shows
    int damage; ///< FractalDamage flags

    /* Over all pictures of the packet. */
    int64_t bits[FRACTAL_NB_FIELDS]; ///< as in FractalTile
    int sound_size;                  ///< bytes of sound tiles, with their lengths and checksums
    int headers_size;                ///< bytes of the headers between them

    FractalRect wanted; ///< empty for all
    uint8_t *kept;      ///< the tiles of a picture that is parsed in part, in case more is wanted
    unsigned kept_size;
    FractalRect valid; ///< where the samples of pic are those of the whole picture
    FractalPlane shown[FRACTAL_MAX_PLANES];
    uint8_t *mended; ///< a copy of the packet, if a bit of its header had to be put right
    unsigned mended_size;
    int header_damage;   ///< FRACTAL_DAMAGED_HEADER or 0
    int lost;            ///< a packet since the last one parsed could not be read
    const uint8_t *body; ///< the packet after its header
    int body_size;
    int position; ///< of the next picture in the body
    FractalPicture hidden[FRACTAL_SLOTS];
    int visited;            ///< in a bridged group, the slot whose picture pic is
    int unshown;            ///< the first frame of the group that a packet may yet show
    FractalTileData *tiles; ///< all of the packet's
    unsigned tiles_size;
    int has_picture; ///< a key packet has been parsed
    int can_repeat;  ///< the key packet at hand has a picture before it, of the same shape
    int counter;     ///< of the last packet
    int64_t time;    ///< the same without its wrapping around
    int is_kept;     ///< the store has the current frame
    int level;       ///< that the current frame holds pic at, or -1
    FractalFrame thumbnail;
    int thumbnail_level; ///< that it holds pic at, or 0
} FractalDecoder;

int ff_fractal_decoder_init(FractalDecoder *dec, void *log, const FractalJobs *jobs);
void ff_fractal_decoder_free(FractalDecoder *dec);

/** Forget all earlier packets. */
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

/** Parse the rest of the packet into dec->pic. Damage is logged and, if possible, concealed. */
int ff_fractal_decoder_parse(FractalDecoder *dec);

/** Reconstruct dec->pic at full size, with a hook for each stage. */
int ff_fractal_decoder_watch(FractalDecoder *dec, FractalStageHook hook, void *opaque);

/** Get the samples of dec->pic, at 1 / 2^level of their size. They may be a part of the planes. */
int ff_fractal_decoder_planes(FractalDecoder *dec, int level, const FractalPlane **planes);

#endif /* AVCODEC_FRACTAL_DECODER_H */
