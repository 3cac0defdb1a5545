/*
 * Fractal encoder: what the search of one tile works with
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ENC_SEARCH_SEARCH_H
#define AVCODEC_FRACTAL_ENC_SEARCH_SEARCH_H

#include "libavcodec/fractal/enc/analysis/content.h"
#include "libavcodec/fractal/enc/dsp.h"
#include "libavcodec/fractal/enc/config/presets.h"
#include "libavcodec/fractal/enc/progress.h"
#include "libavcodec/fractal/enc/lookahead/flow.h"
#include "libavcodec/fractal/enc/analysis/steps.h"
#include "libavcodec/fractal/recon/maps/domain.h"
#include "libavcodec/fractal/syntax/neighbours.h"

/*
 * Every choice is made by one cost, in 1/256 bit: the bits that it takes, plus
 * its squared error over lambda times the square of the quantiser step.
 */

#define FRACTAL_NO_COST (INT64_MAX / 8) ///< of a choice that does not exist; four can be added

/** Turns squared error into cost, for one quantiser step. */
typedef struct FractalRDParams {
    int qindex, step;
    int lambda;        ///< in 1/1024
    int factor, shift; ///< cost = error * factor >> shift
    int gain;          ///< for FractalEncDSP.satd()
} FractalRDParams;

/** A way to code a box as one block. */
typedef struct FractalChoice {
    FractalBlock block;
    int64_t cost;
    int is_unchecked; ///< it may yet prove to be a substitution; see glyphs.h
} FractalChoice;

/** A box as a flat block, which other kinds are measured against before they are weighed. */
typedef struct FractalBaseline {
    int mean;
    int64_t cost;
    int64_t rough;       ///< by ff_fractal_rough_cost()
    int64_t least_rough; ///< of the kinds that have been tried so far
} FractalBaseline;

/** Samples over one or more frames. */
typedef struct FractalPrediction {
    const int16_t *data;
    ptrdiff_t stride, frame_stride;
} FractalPrediction;

/** A superblock of a reference that was coded from the very same pixels. */
typedef struct FractalStaticBlock {
    uint8_t matches;   ///< a bit for each reference that has one
    int8_t ref;        ///< the best of those, or -1
    int8_t is_skipped; ///< it is good enough, and is copied without a search
    int16_t qindex;    ///< the finest that those pixels were coded at
} FractalStaticBlock;

/** What all threads share while they search one plane. */
typedef struct FractalTask {
    const FractalRecon *recon;
    const FractalRecon
        *originals; ///< the same, with their sources for the canvas and the references
    const FractalEncDSP *dsp;
    const FractalPicture *pic;
    FractalEffort effort;
    int plane;
    int visual;
    int lambda, step; ///< where errors have their usual weight
    const FractalSteps *steps;
    const FractalPlane *source;
    const FractalContent *content;
    const struct FractalDetails *details; ///< to scan for block matches, or NULL
    const FractalPlane *moved;            ///< chroma or alpha as luma's motion predicts it
    FractalDomains domains;               ///< half-size planes; NULL if maps are not searched
    int decoded_domains;                  ///< they come from an earlier pass, not from the source
    const FractalStaticBlock *static_blocks; ///< for each superblock of luma, or NULL
    FractalProgress *progress;
    const FractalFlow *hints; ///< at half the size: to reference 0, and to 1 if that lies ahead
} FractalTask;

/** One thread's state. Each stage keeps its own part to itself. */
typedef struct FractalSearch {
    const FractalTask *task;
    int tile;
    int lag; ///< superblocks by which the row above is ahead; 0 if it is complete
    FractalTilePlane *tp;
    struct FractalColours *colours; ///< of the tile, or NULL if it has no palette
    struct FractalRepeats *repeats; ///< of the tile, or NULL if none are looked for
    FractalScratch *scratch;
    FractalModel *model; ///< gives the rates of choices, and learns from each finished superblock
    FractalRDParams rd;  ///< of the box at hand
    FractalMotion candidates[FRACTAL_CANDIDATES]; ///< of the box whose motion is being chosen
    int nb_candidates;
    FractalBlockVectorList recent, bvs; ///< of the tile, and the candidates of the box at hand
    int is_prepared;                    ///< the superblock is ready for copies and intra blocks
    int previewing;     ///< the canvas holds the source where the superblock is yet to be painted
    int expects_copies; ///< copies are likely enough in the superblock for a wide search
    int repetition;     ///< how many of 32 places along its top and left have copies or ranked maps
    int has_repeats, has_matches; ///< which lists of domains the superblock has
    int error;

    uint16_t tolerances[FRACTAL_MAX_FRAMES][8][8]; ///< of the superblock's cells; see glyphs.h
    unsigned known_tolerances;                     ///< a bit for each frame
    int defers_checks; ///< moved blocks with coefficients are checked only once they are chosen

    struct FractalNodes *nodes;
    struct FractalSpectrum *spectrum;
    struct FractalRange *range;
    struct FractalPool *pool;
    struct FractalMotionCache *motion;
    struct FractalIntraSearch *intra;
    struct FractalRankedSearch *ranked;
    struct FractalBlockMatcher *matcher;

    DECLARE_ALIGNED(32, int16_t, prediction)[FRACTAL_MAX_VOLUME];
} FractalSearch;

static inline int ff_fractal_pruning(const FractalSearch *s)
{
    return s->task->effort.pruning;
}

/** How far a rough cost may exceed the best, for its choice to be weighed all the same. */
static inline int64_t ff_fractal_margin(const FractalSearch *s, int64_t best)
{
    return best * s->task->effort.margin >> 6;
}

static inline const FractalMapEffort *ff_fractal_map_effort(const FractalSearch *s)
{
    return &s->task->effort.maps[s->task->pic->format.pure];
}

/** Set the step and lambda for the plane as a whole. */
void ff_fractal_enter_plane(FractalSearch *s);

/** The same for a box. */
void ff_fractal_enter_quantiser(FractalSearch *s, FractalBox box);

/** Do that, and find its neighbours. */
FractalSite ff_fractal_enter_box(FractalSearch *s, FractalBox box);

static inline int64_t ff_fractal_error_cost(const FractalSearch *s, int64_t error)
{
    /* Costs this large lose to any alternative, so they may saturate. */
    return FFMIN(FFMIN(error, 1LL << 46) * s->rd.factor >> s->rd.shift, 1LL << 50);
}

/** s->prediction, laid out for a box. */
static inline FractalPrediction ff_fractal_own_prediction(const FractalSearch *s, FractalBox box)
{
    return (FractalPrediction){ s->prediction, 1 << box.log2_w, 1 << (box.log2_w + box.log2_h) };
}

static inline FractalPrediction ff_fractal_plane_prediction(const FractalPlane *plane,
                                                            FractalBox box)
{
    return (FractalPrediction){ ff_fractal_box_at(plane, box, 0), plane->stride,
                                plane->frame_stride };
}

static inline void ff_fractal_keep_cheaper(FractalChoice *best, const FractalChoice *other)
{
    if (other->cost < best->cost)
        *best = *other;
}

#endif /* AVCODEC_FRACTAL_ENC_SEARCH_SEARCH_H */
