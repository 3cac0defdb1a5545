/*
 * Fractal codec: the adaptive probability model
 * See doc/format.md, section 4.1.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_SYNTAX_MODEL_H
#define AVCODEC_FRACTAL_SYNTAX_MODEL_H

#include <stddef.h>
#include <stdint.h>

#include "header.h"
#include "log2.h"

/*
 * A binary decision is predicted by adding up to three weights, each picked by
 * a context of its own. The sum is the log-odds of a 1, in 1/65536. Factors
 * that act independently so learn independently, and many of them can be used
 * without diluting the statistics.
 */

#define FRACTAL_NB_ODDS       512 ///< log-odds from -8 to 8, in steps of 1/32
#define FRACTAL_TOKENS        8   ///< bins of a number with weights of their own
#define FRACTAL_SIZES         5   ///< classes of block size
#define FRACTAL_ACTIVITIES    6
#define FRACTAL_ENERGIES      18 ///< classes of the magnitudes around a coefficient
#define FRACTAL_BANDS         8  ///< classes of frequency
#define FRACTAL_STATES        8  ///< of the trellis-coded quantiser
#define FRACTAL_CANDIDATES    5  ///< for motion
#define FRACTAL_MASK_CONTEXTS 81

typedef uint32_t FractalWeight; ///< two's complement, and wraps around

/** A released version's arrays keep their shapes and their order. Later ones are added after them.
 */
typedef struct FractalWeights {
    /* The last index is the decision: split at all, in time, in quarters, in x. */
    FractalWeight split_shape[6][6][4];
    FractalWeight split_near[5][5][4];
    FractalWeight split_guide[6][4];
    FractalWeight split_depth[5][2];

    /* The last index is the kind asked about, less one. */
    FractalWeight kind_size[FRACTAL_SIZES][3];
    FractalWeight kind_near[3][2][3];
    FractalWeight kind_activity[FRACTAL_ACTIVITIES][3];

    FractalWeight join[FRACTAL_SIZES][2];
    FractalWeight join_side[3];
    FractalWeight copy[FRACTAL_SIZES];
    FractalWeight copy_index[2];
    FractalWeight far[FRACTAL_SIZES];
    FractalWeight offset_size[FRACTAL_SIZES][FRACTAL_TOKENS];
    FractalWeight offset_axis[4][FRACTAL_TOKENS];
    FractalWeight isometry[3][8];
    FractalWeight time_offset[FRACTAL_TOKENS];
    FractalWeight time_flags[2];
    FractalWeight scale_sign[4];
    FractalWeight scale_size[2][32];
    FractalWeight scale_origin[4][32];

    FractalWeight candidate[3][FRACTAL_CANDIDATES - 1];
    FractalWeight refine[FRACTAL_SIZES];
    FractalWeight refine_candidate[FRACTAL_CANDIDATES];
    FractalWeight refine_near[3];
    FractalWeight two_vectors[2];
    FractalWeight ref[3][FRACTAL_V1_REFS - 1];
    FractalWeight vector[2][3][FRACTAL_TOKENS];

    FractalWeight mean_size[FRACTAL_SIZES][FRACTAL_TOKENS];
    FractalWeight mean_kind[FRACTAL_V1_KINDS + 2][FRACTAL_TOKENS];
    FractalWeight mean_near[8][FRACTAL_TOKENS];

    FractalWeight coded_size[FRACTAL_V1_KINDS + 1][FRACTAL_SIZES];
    FractalWeight coded_near[FRACTAL_ACTIVITIES][FRACTAL_ACTIVITIES];
    FractalWeight coded_guide[FRACTAL_ACTIVITIES + 1];
    FractalWeight slice_time[4][4];
    FractalWeight slice_history[FRACTAL_BANDS + 1];
    FractalWeight last_area[9][FRACTAL_TOKENS];
    FractalWeight last_near[FRACTAL_ACTIVITIES + FRACTAL_BANDS + 1][FRACTAL_TOKENS];
    FractalWeight last_kind[FRACTAL_V1_KINDS][FRACTAL_TOKENS];
    FractalWeight last_side[5];
    FractalWeight last_inset[FRACTAL_BANDS][FRACTAL_TOKENS];
    FractalWeight zero_energy[3][FRACTAL_ENERGIES];
    FractalWeight zero_place[FRACTAL_SIZES][FRACTAL_BANDS][3];
    FractalWeight zero_block[3][3][FRACTAL_BANDS];
    FractalWeight level_energy[2][FRACTAL_ENERGIES][FRACTAL_TOKENS];
    FractalWeight level_place[FRACTAL_SIZES][FRACTAL_BANDS][2];
    FractalWeight level_block[3][FRACTAL_BANDS][2];

    /* Version 2. The last index of these three is the kind, less FRACTAL_COPY. */
    FractalWeight drawn_size[FRACTAL_SIZES][3];
    FractalWeight drawn_near[3][2][3];
    FractalWeight drawn_activity[FRACTAL_ACTIVITIES][3];
    FractalWeight drawn_coded[3][FRACTAL_SIZES];
    FractalWeight drawn_last[2][FRACTAL_TOKENS];
    FractalWeight zero_mean[2];

    /* The first index of these three is which of two domains. */
    FractalWeight bv_known[2][3][FRACTAL_SIZES];
    FractalWeight bv_index[2][3][FRACTAL_TOKENS];
    FractalWeight bv_has_delta[2][FRACTAL_SIZES];
    FractalWeight bv_delta[3][FRACTAL_TOKENS];
    FractalWeight bv_far[2][16];
    FractalWeight bv_flags[3];
    FractalWeight two_domains[3][FRACTAL_SIZES];

    FractalWeight directed[3][FRACTAL_SIZES];
    FractalWeight directed_guide[2];
    FractalWeight angle_known[3][FRACTAL_SIZES];
    FractalWeight angle_index[2];
    FractalWeight angle_turn[FRACTAL_SIZES][FRACTAL_TOKENS];
    FractalWeight angle[2][FRACTAL_ANGLES];

    FractalWeight colours[2][FRACTAL_TOKENS];
    FractalWeight qmap[4][FRACTAL_TOKENS];
    FractalWeight qmap_sign[3];

    FractalWeight mirrored[3][FRACTAL_SIZES];
    FractalWeight mirrored_delta[3][FRACTAL_TOKENS];
    FractalWeight ref_kept[3];
    FractalWeight ref_index[3][FRACTAL_MAX_REFS - 2];

    /* In place of zero_block and level_block, for a slice that follows coded ones. */
    FractalWeight zero_earlier[FRACTAL_ENERGIES][FRACTAL_BANDS];
    FractalWeight level_earlier[FRACTAL_ENERGIES][2];

    /* Version 3. */
    FractalWeight ranked_size[FRACTAL_SIZES];
    FractalWeight ranked_near[3][3][2];
    FractalWeight ranked_activity[FRACTAL_ACTIVITIES];
    FractalWeight ranked_coded[FRACTAL_SIZES];
    FractalWeight ranked_last[FRACTAL_TOKENS];
    FractalWeight ratio_near[5];
    FractalWeight ratio_size[FRACTAL_SIZES][FRACTAL_NB_RATIOS - 1];
    FractalWeight blend_size[FRACTAL_NB_RATIOS][FRACTAL_SIZES];
    FractalWeight blend_near[3];
    FractalWeight blend_count[FRACTAL_NB_RATIOS][FRACTAL_MAX_LOG2_BLEND - 1];
    FractalWeight rank[FRACTAL_NB_RATIOS][FRACTAL_TOKENS];
    FractalWeight contrast[FRACTAL_MAP_CONTRASTS - 1];

    /* Version 3's pure profile. An index of 2 is for 8 or 16 scales, and one of 4 the origin. */
    FractalWeight geometric_sign[4][FRACTAL_SIZES];
    FractalWeight geometric_sign_like[4][3];
    FractalWeight geometric_origin[2][4][16];
    FractalWeight geometric_size[2][FRACTAL_SIZES][16];
    FractalWeight geometric_like[2][8][16];
    FractalWeight mean_sign[2][5][5];
    FractalWeight mean_sign_guide[2][3][5];

    /* Version 3's transform skip. */
    FractalWeight skip_kind[FRACTAL_NB_KINDS - FRACTAL_MOTION][FRACTAL_SKIP_BOTH];
    FractalWeight skip_size[FRACTAL_SIZES][FRACTAL_SKIP_BOTH];
    FractalWeight skip_near[3][FRACTAL_SKIP_BOTH];
    FractalWeight skip_last[FRACTAL_SKIP_BOTH][FRACTAL_TOKENS];
    FractalWeight skip_zero[FRACTAL_SKIP_BOTH][FRACTAL_BANDS][3];
    FractalWeight skip_level[FRACTAL_SKIP_BOTH][2];
} FractalWeights;

#define FRACTAL_NB_WEIGHTS (sizeof(FractalWeights) / sizeof(FractalWeight))

typedef union FractalModel {
    FractalWeights w;
    FractalWeight all[FRACTAL_NB_WEIGHTS];
} FractalModel;

/** Which trained weights a model starts from. */
enum FractalPrior {
    FRACTAL_PRIOR_KEY,
    FRACTAL_PRIOR_INTER,
    FRACTAL_PRIOR_PURE,
    FRACTAL_PRIOR_LAYER1, ///< and so on, for each later temporal layer of inter pictures
    FRACTAL_PRIOR_GROUP = FRACTAL_PRIOR_LAYER1 + FRACTAL_TEMPORAL_LAYERS - 1,
    FRACTAL_PRIOR_BRIDGE,
    FRACTAL_PRIOR_PURE_INTER,  ///< since version 3, as are those after it
    FRACTAL_PRIOR_PURE_LAYERS, ///< for all temporal layers but the first
    FRACTAL_PRIOR_PURE_GROUP,
    FRACTAL_NB_PRIORS,
};

#define FRACTAL_PRIOR_UNIT 4096 ///< what a trained weight counts: a sixteenth

#define FRACTAL_V1_PRIORS  3
#define FRACTAL_V2_PRIORS  7
#define FRACTAL_V1_WEIGHTS 1937
#define FRACTAL_V2_WEIGHTS 2664

_Static_assert(offsetof(FractalWeights, level_block) + sizeof(FractalWeight[3][8][2]) ==
                   sizeof(FractalWeight[FRACTAL_V1_WEIGHTS]),
               "version 1's weights have moved");
_Static_assert(offsetof(FractalWeights, level_earlier) + sizeof(FractalWeight[18][2]) ==
                   sizeof(FractalWeight[FRACTAL_V2_WEIGHTS]),
               "version 2's weights have moved");

/** Starting weights by FractalPrior, for luma or alpha and for chroma. */
extern const int8_t ff_fractal_priors_v1[FRACTAL_V1_PRIORS][2][FRACTAL_V1_WEIGHTS];
extern const int8_t ff_fractal_priors_v2[FRACTAL_V2_PRIORS][2][FRACTAL_V2_WEIGHTS];
extern const int8_t ff_fractal_priors_v3[FRACTAL_NB_PRIORS][2][FRACTAL_NB_WEIGHTS];

/** The probability of a 1, in 1/32768, by context_odds(). */
extern uint16_t ff_fractal_probability[FRACTAL_NB_ODDS];

/** The rate of a 1, in 1/256 bit; a 0 costs what a 1 does at the mirrored index. */
extern uint16_t ff_fractal_rate_table[FRACTAL_NB_ODDS];

/** Classes of the magnitudes around a coefficient, two to the octave. */
#define FRACTAL_TOP_ENERGY 766 ///< where the last begins
extern uint8_t ff_fractal_energy_classes[FRACTAL_TOP_ENERGY + 1];

/** Fill the three tables. May be called any number of times, from any thread. */
void ff_fractal_model_init_tables(void);

int ff_fractal_prior(const FractalHeader *header);

void ff_fractal_model_reset(FractalModel *model, const FractalHeader *header, int chroma);

#endif /* AVCODEC_FRACTAL_SYNTAX_MODEL_H */
