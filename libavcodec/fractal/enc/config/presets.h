/*
 * Fractal encoder: presets
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ENC_CONFIG_PRESETS_H
#define AVCODEC_FRACTAL_ENC_CONFIG_PRESETS_H

#define FRACTAL_NB_PRESETS  10
#define FRACTAL_THOROUGH    3 ///< the most that FractalEffort.motion can be
#define FRACTAL_MAX_PRUNING 3

/** How hard to search for maps. */
typedef struct FractalMapEffort {
    int passes;  ///< later ones search the decoded domains; 0 for no maps
    int reach;   ///< around the concentric domain, in half-size samples
    int leaves;  ///< of the k-d tree to visit for each range; 0 for no far domains
    int reviews; ///< passes that then correct the chosen maps alone
} FractalMapEffort;

/** How hard the encoder tries. Every field trades time for size. */
typedef struct FractalEffort {
    const char *name;
    int min_log2;   ///< of a block's side in main; pure goes one further
    int max_aspect; ///< log2 of a block's longer side over its shorter; 0 for a quadtree
    int pruning;    ///< 0 to 3: how early splits, maps and filters are ruled out
    int full_rdo;   ///< measure coefficients' rate by quantising them, not by a curve
    int margin;     ///< runners-up within this many 64ths get the full cost, as do all leaves
    int beam; ///< how many bits behind the best a path through the trellis may fall; 0 for none
    FractalMapEffort maps[2]; ///< in main, where cubes alone have them, and in pure
    int angles; ///< 0 to 4: how thoroughly intra angles are searched; -1 for no intra and no copies
    int bv_candidates; ///< how many neighbouring and recent block vectors to try
    int ranked;        ///< 0 to 3: how thoroughly ranked maps are searched; 0 for none
    int repeats;       ///< how many exact repeats to try
    int scan[2];       ///< how far block matches are looked for, at full and at half size
    int regions;       ///< merge ranges into irregular regions
    int deblock;      ///< strength in main, for the eye. 2 keeps more detail, 3 gives the smoothest
                      ///< skies
    int restore;      ///< use the classified restoration filter
    int neural;       ///< use the neural filter
    int refs;         ///< earlier frames to search
    int motion;       ///< 0 to 3: how thoroughly
    int polish;       ///< rounds of moving the chosen vectors by their full cost
    int optical_flow; ///< refine pairs of vectors by it
    int blend;        ///< how many frames on each side the temporal filter reads
    int hasty;        ///< do less in B-frames and in chroma, and see ff_fractal_is_hasty()
} FractalEffort;

extern const FractalEffort ff_fractal_presets[FRACTAL_NB_PRESETS];

/** Whether a picture is so large that the preset gives up about 1% of size for a fifth of time. */
static inline int ff_fractal_is_hasty(const FractalEffort *effort, int width, int height)
{
    return effort->hasty && width * height > 1 << 20;
}

/** @return NULL if there is no such preset */
const FractalEffort *ff_fractal_find_preset(const char *name);

#endif /* AVCODEC_FRACTAL_ENC_CONFIG_PRESETS_H */
