/*
 * Training the starting weights of the probability model
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <math.h>

#include "libavutil/common.h"
#include "libavutil/lfg.h"
#include "libavutil/mem.h"

#include "libavcodec/fractal/enc/write.h"

#include "train.h"

/*
 * A model adapts to each tile from the priors, and the priors then move a part
 * of the way that it went. They settle where adaptation has least to do.
 */

#define EPOCHS 14

#define FIELD(name)                                                   \
    {                                                                 \
#name, offsetof(FractalWeights, name) / sizeof(FractalWeight) \
    }

static const struct {
    const char *name;
    size_t start;
} fields[] = { FIELD(split_shape),
               FIELD(split_near),
               FIELD(split_guide),
               FIELD(split_depth),
               FIELD(kind_size),
               FIELD(kind_near),
               FIELD(kind_activity),
               FIELD(join),
               FIELD(join_side),
               FIELD(copy),
               FIELD(copy_index),
               FIELD(far),
               FIELD(offset_size),
               FIELD(offset_axis),
               FIELD(isometry),
               FIELD(time_offset),
               FIELD(time_flags),
               FIELD(scale_sign),
               FIELD(scale_size),
               FIELD(scale_origin),
               FIELD(candidate),
               FIELD(refine),
               FIELD(refine_candidate),
               FIELD(refine_near),
               FIELD(two_vectors),
               FIELD(ref),
               FIELD(vector),
               FIELD(mean_size),
               FIELD(mean_kind),
               FIELD(mean_near),
               FIELD(coded_size),
               FIELD(coded_near),
               FIELD(coded_guide),
               FIELD(slice_time),
               FIELD(slice_history),
               FIELD(last_area),
               FIELD(last_near),
               FIELD(last_kind),
               FIELD(last_side),
               FIELD(last_inset),
               FIELD(zero_energy),
               FIELD(zero_place),
               FIELD(zero_block),
               FIELD(level_energy),
               FIELD(level_place),
               FIELD(level_block),
               FIELD(drawn_size),
               FIELD(drawn_near),
               FIELD(drawn_activity),
               FIELD(drawn_coded),
               FIELD(drawn_last),
               FIELD(zero_mean),
               FIELD(bv_known),
               FIELD(bv_index),
               FIELD(bv_has_delta),
               FIELD(bv_delta),
               FIELD(bv_far),
               FIELD(bv_flags),
               FIELD(two_domains),
               FIELD(directed),
               FIELD(directed_guide),
               FIELD(angle_known),
               FIELD(angle_index),
               FIELD(angle_turn),
               FIELD(angle),
               FIELD(colours),
               FIELD(qmap),
               FIELD(qmap_sign),
               FIELD(mirrored),
               FIELD(mirrored_delta),
               FIELD(ref_kept),
               FIELD(ref_index),
               FIELD(zero_earlier),
               FIELD(level_earlier),
               FIELD(ranked_size),
               FIELD(ranked_near),
               FIELD(ranked_activity),
               FIELD(ranked_coded),
               FIELD(ranked_last),
               FIELD(ratio_near),
               FIELD(ratio_size),
               FIELD(blend_size),
               FIELD(blend_near),
               FIELD(blend_count),
               FIELD(rank),
               FIELD(contrast),
               FIELD(geometric_sign),
               FIELD(geometric_sign_like),
               FIELD(geometric_origin),
               FIELD(geometric_size),
               FIELD(geometric_like),
               FIELD(mean_sign),
               FIELD(mean_sign_guide),
               FIELD(skip_kind),
               FIELD(skip_size),
               FIELD(skip_near),
               FIELD(skip_last),
               FIELD(skip_zero),
               FIELD(skip_level),
               { NULL, FRACTAL_NB_WEIGHTS } };

typedef struct Priors {
    double weights[FRACTAL_NB_PRIORS][2][FRACTAL_NB_WEIGHTS];
    double rate;
    FractalBytes bytes;
} Priors;

static int learn_picture(void *opaque, FractalDecoder *dec, av_unused const FractalInput *sources)
{
    Priors *priors                       = opaque;
    double(*weights)[FRACTAL_NB_WEIGHTS] = priors->weights[ff_fractal_prior(&dec->pic->header)];
    int ret                              = 0;

    for (int tile = 0; tile < dec->pic->nb_tiles && ret >= 0; tile++) {
        FractalModel *models = dec->pic->tiles[tile].models;

        for (int chroma = 0; chroma < 2; chroma++)
            for (size_t i = 0; i < FRACTAL_NB_WEIGHTS; i++)
                models[chroma].all[i] = lrint(weights[chroma][i]);
        ret = ff_fractal_write_tile(&priors->bytes, dec->pic, tile);
        for (int chroma = 0; chroma < 2; chroma++)
            for (size_t i = 0; i < FRACTAL_NB_WEIGHTS; i++)
                weights[chroma][i] +=
                    priors->rate * ((int32_t)models[chroma].all[i] - weights[chroma][i]);
    }
    return ret;
}

static void print_model(FILE *out, const double *weights)
{
    for (int f = 0; fields[f].name; f++) {
        fprintf(out, "        /* %s */", fields[f].name);
        for (size_t i = fields[f].start; i < fields[f + 1].start; i++)
            fprintf(out, "%s%3d,", (i - fields[f].start) % 16 ? " " : "\n        ",
                    av_clip_int8(lrint(weights[i] / FRACTAL_PRIOR_UNIT)));
        fprintf(out, "\n");
    }
}

int train_priors(FILE *out, char **names, int count)
{
    static const char *const titles[FRACTAL_NB_PRIORS] = { "key",       "inter",      "pure",
                                                           "inter1",    "inter2",     "group",
                                                           "bridge",    "pure-inter", "pure-layers",
                                                           "pure-group" };
    static Priors priors;
    AVLFG random;
    int ret = 0;

    /* What the corpus has no example of keeps the weight that it has. */
    for (int prior = 0; prior < FRACTAL_NB_PRIORS; prior++)
        for (int chroma = 0; chroma < 2; chroma++)
            for (size_t k = 0; k < FRACTAL_NB_WEIGHTS; k++)
                priors.weights[prior][chroma][k] =
                    ff_fractal_priors_v3[prior][chroma][k] * FRACTAL_PRIOR_UNIT;
    av_lfg_init(&random, 1);
    for (int i = 0; i < EPOCHS * count && ret >= 0; i++) {
        priors.rate = FFMIN(1, 0.02 * pow(2, EPOCHS - 1 - (double)i / count));
        ret = visit_stream(names[2 * (size_t)(av_lfg_get(&random) % count)], NULL, learn_picture,
                           &priors);
    }
    av_free(priors.bytes.data);

    print_preamble(out, "trained starting weights", "model.h");
    fprintf(out,
            "const int8_t ff_fractal_priors_v3[FRACTAL_NB_PRIORS][2][FRACTAL_NB_WEIGHTS] = {\n");
    for (int prior = 0; prior < FRACTAL_NB_PRIORS; prior++) {
        for (int chroma = 0; chroma < 2; chroma++) {
            fprintf(out, "    %s { /* %s, %s */\n", chroma ? " " : "{", titles[prior],
                    chroma ? "chroma" : "luma");
            print_model(out, priors.weights[prior][chroma]);
            fprintf(out, "      }%s,\n", chroma ? " }" : "");
        }
    }
    fprintf(out, "};\n");
    return ret;
}
