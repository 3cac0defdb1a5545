/*
 * Fractal codec: the adaptive probability model
 * See doc/format.md, section 4.1.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "model.h"
#include "tools.h"

uint16_t ff_fractal_probability[FRACTAL_NB_ODDS];
uint16_t ff_fractal_rate_table[FRACTAL_NB_ODDS];

uint8_t ff_fractal_energy_classes[FRACTAL_TOP_ENERGY + 1];

static av_cold void init_tables(void)
{
    const int64_t one = 1 << 30;
    int64_t odds      = 1057095000; // exp(-1/64)

    for (int i = FRACTAL_NB_ODDS / 2; i < FRACTAL_NB_ODDS; i++) {
        const int p = (one << 15) / (one + odds);

        ff_fractal_probability[i]                       = p;
        ff_fractal_probability[FRACTAL_NB_ODDS - 1 - i] = 32768 - p;
        odds                                            = odds * 63520 >> 16; // exp(-1/32)
    }
    for (int i = 0; i < FRACTAL_NB_ODDS; i++)
        ff_fractal_rate_table[i] = 15 * 256 - ff_fractal_log2_q8(ff_fractal_probability[i]);
    for (int i = 0; i <= FRACTAL_TOP_ENERGY; i++) {
        const int octave = av_log2(i + 2);

        ff_fractal_energy_classes[i] = 2 * octave + ((i + 2) >> (octave - 1)) - 4;
    }
}

av_cold void ff_fractal_model_init_tables(void)
{
    static AVOnce once = AV_ONCE_INIT;

    ff_thread_once(&once, init_tables);
}

int ff_fractal_prior(const FractalHeader *header)
{
    const FractalTools tools = ff_fractal_tools(&header->seq);

    if (tools.pure_ranges && header->type != FRACTAL_PACKET_KEY)
        return header->temporal_layer ? FRACTAL_PRIOR_PURE_LAYERS : FRACTAL_PRIOR_PURE_INTER;
    if (tools.pure_ranges && header->frames > 1)
        return FRACTAL_PRIOR_PURE_GROUP;
    if (header->seq.format.pure)
        return FRACTAL_PRIOR_PURE;
    if (tools.group_priors && header->frames > 1)
        return header->type == FRACTAL_PACKET_KEY ? FRACTAL_PRIOR_GROUP : FRACTAL_PRIOR_BRIDGE;
    if (header->type == FRACTAL_PACKET_KEY)
        return FRACTAL_PRIOR_KEY;
    return header->temporal_layer ? FRACTAL_PRIOR_LAYER1 + header->temporal_layer - 1
                                  : FRACTAL_PRIOR_INTER;
}

void ff_fractal_model_reset(FractalModel *model, const FractalHeader *header, int chroma)
{
    const int prior       = ff_fractal_prior(header);
    const int8_t *trained = ff_fractal_priors_v3[prior][chroma];
    size_t count          = FRACTAL_NB_WEIGHTS;

    if (header->seq.version == 1) {
        trained = ff_fractal_priors_v1[prior][chroma];
        count   = FRACTAL_V1_WEIGHTS;
    } else if (header->seq.version == 2) {
        trained = ff_fractal_priors_v2[prior][chroma];
        count   = FRACTAL_V2_WEIGHTS;
    }
    for (size_t i = 0; i < count; i++)
        model->all[i] = trained[i] * FRACTAL_PRIOR_UNIT;
}
