/*
 * Fractal codec: packet headers
 * See doc/format.md, section 2.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_SYNTAX_HEADER_H
#define AVCODEC_FRACTAL_SYNTAX_HEADER_H

#include <stdint.h>

#include "block.h"
#include "checksum.h"

#define FRACTAL_MAX_ROIS          32
#define FRACTAL_MAX_QINDEX        1279 ///< the coarsest quantiser
#define FRACTAL_QINDEX_PER_OCTAVE 64
#define FRACTAL_UNIT_FADE         64
#define FRACTAL_MAX_QMATRIX       63
#define FRACTAL_MIN_LOG2_QCELL    3
#define FRACTAL_MAX_LEAD          63
#define FRACTAL_WARP_BITS         12
#define FRACTAL_MAX_WARP          1023
#define FRACTAL_TEMPORAL_LAYERS   3
#define FRACTAL_MAX_DEBLOCK       3
#define FRACTAL_MAX_RESTORE       7
#define FRACTAL_MAX_NEURAL        15
#define FRACTAL_MAX_LUMA_WEIGHT   8
#define FRACTAL_MAX_LEVEL_OFFSET  3
#define FRACTAL_MAX_ERROR         255
#define FRACTAL_MAX_HEADER_SIZE   1024 ///< in bytes, without the chunks

#define FRACTAL_TEXTURE_PLANES  3 ///< alpha has none
#define FRACTAL_TEXTURE_SPECTRA 8
#define FRACTAL_TEXTURE_SEEDS   64
#define FRACTAL_TEXTURE_KNOTS   9  ///< of the curve, evenly from black to white
#define FRACTAL_MAX_STRENGTH    63 ///< of texture; 8 more are twice the amplitude
#define FRACTAL_MAX_OVERLAP     7
#define FRACTAL_TEXTURE_LEVELS  7 ///< of a node in the texture map, beside 0

enum FractalPacketType {
    FRACTAL_PACKET_INTER, ///< a frame that refers to others, perhaps after hidden ones
    FRACTAL_PACKET_SHOW,  ///< shows a hidden frame, or a later one of the last group
    FRACTAL_PACKET_KEY,   ///< a still, a key frame or a whole group
};

enum FractalLayout {
    FRACTAL_GRAY,
    FRACTAL_YUV420,
    FRACTAL_YUV422,
    FRACTAL_YUV444,
    FRACTAL_RGB, ///< coded as Y, Co, Cg
    FRACTAL_NB_LAYOUTS,
};

/** A second picture for the last filter to draw on. */
enum FractalAuxPicture {
    FRACTAL_AUX_NONE,
    FRACTAL_AUX_SPARSE_MATCHES, ///< in version 1: from maps that the decoder finds, two samples
                                ///< apart
    FRACTAL_AUX_DENSE_MATCHES,  ///< or one
    FRACTAL_AUX_NEIGHBOURS,     ///< in version 2: the mean of the frames before and after
};

/** What shapes the decoder's memory. It changes only at key packets. */
typedef struct FractalFormat {
    int width, height;
    int layout; ///< FractalLayout
    int depth;  ///< 8, 10, 12 or 16
    int alpha;
    int pure;
    int exact;           ///< residuals are coded sample by sample, and RGB lies as G, B, R
    int log2_tile;       ///< tiles are about 512 << this a side
    int luma_weights[2]; ///< in RGB, how many sixteenths of Co and of Cg plane 0 has beside Y
    int companded;       ///< grey, or G, B and R, go through ff_fractal_expand() on their way out
} FractalFormat;

#define FRACTAL_MAX_RANGE           2
#define FRACTAL_MAX_CHROMA_LOCATION 6
#define FRACTAL_PREMULTIPLIED       1 ///< as an alpha mode
#define FRACTAL_MAX_ALPHA_MODE      2
#define FRACTAL_MAX_COLOUR_CODE     1023

/** How to show the samples. Decoding does not depend on it. */
typedef struct FractalDisplay {
    int range, primaries, transfer, matrix, chroma_location; ///< as doc/format.md numbers them
    int interlaced, top_field_first;
    int alpha_mode; ///< 0 unspecified, 1 premultiplied, 2 straight
    struct {
        int num, den;
    } aspect_ratio; ///< of a sample; unknown if num is 0
} FractalDisplay;

/** Brightness change of an earlier frame: sample * scale / FRACTAL_UNIT_FADE + offset. */
typedef struct FractalFade {
    int scale, offset;
} FractalFade;

static inline int ff_fractal_is_fade(FractalFade fade)
{
    return fade.scale != FRACTAL_UNIT_FADE || fade.offset;
}

/** How a reference is enlarged and turned about the picture's centre, in 1 / 2^FRACTAL_WARP_BITS.
 */
typedef struct FractalWarp {
    int zoom, turn;
} FractalWarp;

/** A region of interest: a rectangle with a quantiser of its own, in luma samples. */
typedef struct FractalROI {
    int x0, y0, x1, y1;
    int qindex_offset;
} FractalROI;

/** The noise that stands in for lost texture or grain. Frames of one scene share it. */
typedef struct FractalTextureModel {
    int strengths[FRACTAL_TEXTURE_PLANES]; ///< 0 for a plane that has none
    int spectra[2];                        ///< of luma and of chroma
    int seed;
    int curve[FRACTAL_TEXTURE_KNOTS]; ///< added to the strengths, by brightness
} FractalTextureModel;

/** How one picture uses a model. See doc/format.md, section 2.4. */
typedef struct FractalTextureHeader {
    int present; ///< all else is 0 without it
    FractalTextureModel model;
    int attenuation; ///< taken from the strengths
    /** How far the picture's own fine detail counts as grain that is there already. */
    int overlaps[FRACTAL_TEXTURE_PLANES];
    int max_level; ///< of the map that the tiles hold; 0 for no map
} FractalTextureHeader;

#define FRACTAL_MAX_OVERVIEWS   8 ///< within each other
#define FRACTAL_MIN_LOG2_PANEL  7
#define FRACTAL_MAX_MOSAIC_SIDE (1 << 21)

/** How a key packet of one frame with an index is laid out: see index.h. All zero without one. */
typedef struct FractalIndexHeader {
    int is_present;
    int overview_shift; ///< the overview has 1 / 2^this of the picture's sides; 0 for none
    int log2_panel[2];  ///< width and height of a mosaic's panels; 0 for a picture of tiles
} FractalIndexHeader;

/** What a key packet sets. It holds until the next one. */
typedef struct FractalSequenceHeader {
    int version; ///< of the format, from 1 to FRACTAL_VERSION
    FractalFormat format;
    FractalDisplay display;
    FractalIndexHeader index;
    int crc;
    int origin;    ///< counters are sent with this added, so that those of other key packets differ
    int bridged;   ///< frames of a group that has several pictures, or 0
    int max_error; ///< of an exact picture's pixels
    int sparse_fits; ///< an exact key picture's predictor is fitted in fewer rows
    int qindex_offsets[FRACTAL_MAX_PLANES]; ///< from a picture's quantiser index
    int qmatrices[FRACTAL_MAX_PLANES];      ///< how much the step grows with frequency
    int level_offset; ///< sixteenths of the unit that are added to a coefficient's magnitude
    FractalTextureModel texture; ///< that of the key picture
} FractalSequenceHeader;

/** The modes that the blocks of one plane of a picture may take, and its filters. */
typedef struct FractalPlaneHeader {
    int maps;     ///< contractive maps that the sweep applies
    int copies;   ///< block copies
    int ranked;   ///< maps whose domains the decoder ranks
    int intra;    ///< planar and angular prediction
    int palettes; ///< palette blocks
    int passes;   ///< full-size passes after the sweep, 0 to 3
    int deblock;  ///< strength, 0 for none
    int restore;  ///< strength of the restoration filter in quarters, 0 for none
    int aux;      ///< FractalAuxPicture, which that filter then reads too
    int neural;   ///< strength of the neural filter in eighths, 0 for none
    FractalFade fades[FRACTAL_MAX_REFS];
} FractalPlaneHeader;

/** The header of one picture, and of its packet if it comes first there. */
typedef struct FractalHeader {
    FractalSequenceHeader seq;

    int type;    ///< FractalPacketType
    int counter; ///< frames since the key packet, within ff_fractal_counter_mask()

    int has_metadata;      ///< though no key packet, it has chunks and interlacing flags
    const uint8_t *chunks; ///< metadata; points into the packet
    int chunks_size;
    int lost_chunks; ///< their checksum was wrong, and so they count as none
    int is_damaged;  ///< the checksum of the whole packet is wrong

    int frames; ///< of the picture
    int qindex; ///< the quantiser index, see ff_fractal_step()

    /* Of an inter picture. */
    int lead;           ///< how many frames after its packet's it is shown; hidden unless 0
    int temporal_layer; ///< picks the priors: 0 for the pictures that most others depend on
    int slot;           ///< of the reference buffer, which keeps it
    int nb_refs, refs[FRACTAL_MAX_REFS]; ///< the slots that it is predicted from
    FractalWarp warps[FRACTAL_MAX_REFS];
    int optical_flow; ///< refines the mean of a prediction from before and one from after

    FractalPlaneHeader planes[FRACTAL_MAX_PLANES];
    int log2_qcell; ///< of the squares that have a quantiser each, in luma samples; 0 for none

    FractalTextureHeader texture;

    /* Version 1 only. */
    int keep;    ///< it stays a reference after the next frame
    int nb_rois; ///< in place of the squares
    FractalROI rois[FRACTAL_MAX_ROIS];
} FractalHeader;

/**
 * Read a packet's header.
 *
 * @param header on entry the last packet's, or zeroed; untouched on failure
 * @return the header's size in bytes, or a negative error code after logging its cause
 */
int ff_fractal_read_header(void *log, FractalHeader *header, const uint8_t *data, int size);

/** The same, without a word in the log. */
int ff_fractal_try_header(FractalHeader *header, const uint8_t *data, int size);

/**
 * @param data has room for FRACTAL_MAX_HEADER_SIZE bytes and the chunks
 * @return the header's size in bytes
 */
int ff_fractal_write_header(uint8_t *data, const FractalHeader *header);

/** Read or write the shorter header of a picture that is not the first of its packet. */
int ff_fractal_read_next_header(void *log, FractalHeader *header, const uint8_t *data, int size);
int ff_fractal_write_next_header(uint8_t *data, const FractalHeader *header);

static inline int ff_fractal_counter_mask(const FractalHeader *header)
{
    const FractalSequenceHeader *seq = &header->seq;

    return (1 << (!seq->crc || seq->version < 2 ? 6 : seq->version == 2 ? 21 : 14)) - 1;
}

/**
 * Whether a picture's packet ends with one checksum of all its bytes, which also stands in for the
 * length of its last tile. The parts of a key packet have one each, and can be read alone.
 */
static inline int ff_fractal_is_checked_whole(const FractalHeader *h)
{
    return h->seq.crc && h->seq.version >= 3 &&
           (h->type == FRACTAL_PACKET_SHOW || (h->type == FRACTAL_PACKET_INTER && !h->seq.bridged));
}

/** The size of the checksum that follows a tile's or the chunks' bytes, or 0. */
static inline int ff_fractal_part_checksum_size(const FractalHeader *h, int size)
{
    return !h->seq.crc || ff_fractal_is_checked_whole(h) ? 0
           : h->seq.version < 3                          ? FRACTAL_LONG_CHECKSUM
                                                         : ff_fractal_checksum_size(size);
}

/** The most that a key packet can grow by one more chunk, with contents of a size. */
int ff_fractal_chunk_cost(const FractalHeader *header, int size);

/** The size of the checksum that ends a packet of so many bytes in all, or 0. */
int ff_fractal_packet_checksum_size(const FractalHeader *header, int size);

/** The size of the checksum that must follow so many bytes to complete their packet, or 0. */
int ff_fractal_packet_checksum_room(const FractalHeader *header, int size);

/** Fill in the checksum, if a packet has one. @param size of the packet, with room for it */
void ff_fractal_put_packet_checksum(const FractalHeader *header, uint8_t *data, int size);

/**
 * Find the one changed bit that would explain the wrong checksum of a whole packet.
 *
 * @param before the header of the packet before it
 * @return as ff_fractal_locate_error()
 */
int64_t ff_fractal_locate_packet_error(const FractalHeader *before, const uint8_t *data, int size);

static inline int ff_fractal_has_index(const FractalHeader *h)
{
    return h->type == FRACTAL_PACKET_KEY && h->seq.index.is_present;
}

/** Whether the picture is made of panels, each a key packet of its own, in place of tiles. */
static inline int ff_fractal_is_mosaic(const FractalHeader *h)
{
    return h->seq.index.log2_panel[0] > 0;
}

/** How many frames the last key packet holds. */
static inline int ff_fractal_group_size(const FractalHeader *header)
{
    return header->seq.bridged ? header->seq.bridged : header->frames;
}

/** Whether a picture is a group by itself, with the tools that version 2 has for those. */
static inline int ff_fractal_is_straight(const FractalHeader *h)
{
    return h->seq.version > 1 && h->type == FRACTAL_PACKET_KEY && h->frames > 1 &&
           !h->seq.format.pure;
}

/** How many frames are kept. Large video does with one less, which a mini-GOP of 32 allows. */
static inline int ff_fractal_count_slots(const FractalSequenceHeader *seq)
{
    return FRACTAL_SLOTS - (seq->version >= 3 && !seq->bridged &&
                            (int64_t)seq->format.width * seq->format.height > 1 << 20);
}

/** The side of the squares of luma that a reference's warp moves as one. A slight one has larger.
 */
static inline int ff_fractal_warp_cell(const FractalHeader *h, int ref)
{
    const int strength = FFABS(h->warps[ref].zoom) + FFABS(h->warps[ref].turn);

    return h->seq.version < 3 || strength > 64 ? 8 : strength > 16 ? 16 : 32;
}

/** Whether a picture is a single frame with the tools of a block codec, which version 2 added. */
static inline int ff_fractal_is_hybrid(const FractalHeader *h)
{
    return h->seq.version > 1 && !h->seq.format.pure && !h->seq.format.exact && h->frames == 1;
}

/** In video, only the pictures that most others depend on are worth the neural filter's time. */
static inline int ff_fractal_may_be_neural(const FractalHeader *h)
{
    return h->seq.version >= 3 && ff_fractal_is_hybrid(h) &&
           (h->type == FRACTAL_PACKET_KEY || !h->temporal_layer);
}

/** Whether the neural filter changes any plane. */
static inline int ff_fractal_is_neural(const FractalHeader *h)
{
    return h->planes[0].neural || h->planes[1].neural || h->planes[2].neural;
}

/** Whether a checksum vouches for the header's fields. */
static inline int ff_fractal_is_guarded(const FractalHeader *header)
{
    return header->seq.crc || (header->seq.version >= 2 && header->type == FRACTAL_PACKET_KEY);
}

/** Whether the format can hold such samples. */
int ff_fractal_is_valid_format(const FractalFormat *format);

/** The quantiser step of an index, in 1/256 of a plane's sample. */
static inline int ff_fractal_step(int qindex)
{
    return (64 + (qindex & 63)) << (qindex >> 6);
}

/** A quantiser step on the scale of -crf, which is H.264's, in 1/256. */
int ff_fractal_quantiser(int step);

/** The quantiser step of a plane, outside any region of interest. */
int ff_fractal_plane_step(const FractalHeader *header, int plane);

/** The quantiser index of a plane, at an offset from the picture's. */
int ff_fractal_offset_qindex(const FractalHeader *header, int plane, int offset);

static inline int ff_fractal_nb_planes(const FractalFormat *format)
{
    return (format->layout == FRACTAL_GRAY ? 1 : 3) + format->alpha;
}

static inline int ff_fractal_may_compand(const FractalFormat *format)
{
    return !format->exact && (format->layout == FRACTAL_GRAY || format->layout == FRACTAL_RGB);
}

/** Only colour pictures have alpha, so it is always plane 3. */
static inline int ff_fractal_is_chroma(int plane)
{
    return plane == 1 || plane == 2;
}

/** log2 of a plane's horizontal subsampling. */
static inline int ff_fractal_shift_x(const FractalFormat *format, int plane)
{
    return ff_fractal_is_chroma(plane) && format->layout <= FRACTAL_YUV422;
}

static inline int ff_fractal_shift_y(const FractalFormat *format, int plane)
{
    return ff_fractal_is_chroma(plane) && format->layout == FRACTAL_YUV420;
}

/** A plane's width as coded: the picture's, rounded up to 8 luma samples. */
static inline int ff_fractal_coded_width(const FractalFormat *format, int plane)
{
    return ((format->width + 7) & ~7) >> ff_fractal_shift_x(format, plane);
}

static inline int ff_fractal_coded_height(const FractalFormat *format, int plane)
{
    return ((format->height + 7) & ~7) >> ff_fractal_shift_y(format, plane);
}

#endif /* AVCODEC_FRACTAL_SYNTAX_HEADER_H */
