/*
 * Fractal encoder: presets
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <string.h>

#include "presets.h"

/* Each preset starts as MEDIUM, and then overrides some of its fields. */
#pragma GCC diagnostic ignored "-Woverride-init"

/* clang-format off */
#define MEDIUM \
    .min_log2      = 2, \
    .max_aspect    = 2, \
    .pruning       = 1, \
    .full_rdo      = 0, \
    .margin        = 0, \
    .beam          = 5, \
    .maps[0]       = { .passes = 1 }, \
    .maps[1]       = { .passes = 1, .reach = 1, .leaves = 3, .reviews = 2 }, \
    .angles        = 1, \
    .bv_candidates = 3, \
    .ranked        = 2, \
    .repeats       = 12, \
    .scan          = { 24, 128 }, \
    .regions       = 0, \
    .deblock       = 2, \
    .restore       = 1, \
    .neural        = 0, \
    .refs          = 2, \
    .motion        = 2, \
    .polish        = 0, \
    .optical_flow  = 1, \
    .blend         = 3, \
    .hasty         = 1

const FractalEffort ff_fractal_presets[FRACTAL_NB_PRESETS] = {
    { "ultrafast", MEDIUM,
        .min_log2      = 4,
        .max_aspect    = 0,
        .pruning       = 3,
        .beam          = 0,
        .maps[0]       = { .passes = 0 },
        .maps[1]       = { .passes = 1 },
        .angles        = -1,
        .bv_candidates = 0,
        .ranked        = 0,
        .repeats       = 0,
        .scan          = { 0, 0 },
        .deblock       = 3,
        .restore       = 0,
        .refs          = 1,
        .motion        = 0,
        .optical_flow  = 0,
        .blend         = 0,
    },
    { "superfast", MEDIUM,
        .min_log2      = 3,
        .max_aspect    = 0,
        .pruning       = 3,
        .beam          = 1,
        .maps[0]       = { .passes = 0 },
        .maps[1]       = { .passes = 1, .reach = 1, .leaves = 1 },
        .angles        = -1,
        .bv_candidates = 0,
        .ranked        = 0,
        .repeats       = 0,
        .scan          = { 0, 0 },
        .deblock       = 3,
        .restore       = 0,
        .refs          = 1,
        .motion        = 0,
        .optical_flow  = 0,
        .blend         = 0,
    },
    { "veryfast", MEDIUM,
        .min_log2      = 3,
        .max_aspect    = 0,
        .pruning       = 3,
        .beam          = 2,
        .maps[0]       = { .passes = 0 },
        .maps[1]       = { .passes = 1, .reach = 1, .leaves = 1 },
        .angles        = 0,
        .bv_candidates = 1,
        .ranked        = 0,
        .repeats       = 2,
        .scan          = { 0, 0 },
        .refs          = 1,
        .motion        = 0,
        .blend         = 1,
    },
    { "faster", MEDIUM,
        .max_aspect    = 1,
        .pruning       = 3,
        .beam          = 3,
        .maps[0]       = { .passes = 0 },
        .maps[1]       = { .passes = 1, .reach = 1, .leaves = 2, .reviews = 1 },
        .angles        = 0,
        .bv_candidates = 2,
        .ranked        = 0,
        .repeats       = 4,
        .scan          = { 0, 0 },
        .motion        = 0,
        .blend         = 2,
    },
    { "fast", MEDIUM,
        .max_aspect    = 1,
        .pruning       = 2,
        .beam          = 4,
        .maps[0]       = { .passes = 0 },
        .maps[1]       = { .passes = 1, .reach = 1, .leaves = 2, .reviews = 1 },
        .bv_candidates = 2,
        .ranked        = 1,
        .repeats       = 8,
        .scan          = { 16, 64 },
        .motion        = 1,
        .blend         = 2,
    },
    { "medium", MEDIUM },
    { "slow", MEDIUM,
        .max_aspect    = 4,
        .margin        = 3,
        .beam          = 7,
        .maps[1]       = { .passes = 1, .reach = 2, .leaves = 4, .reviews = 3 },
        .angles        = 3,
        .bv_candidates = 4,
        .ranked        = 3,
        .repeats       = 16,
        .scan          = { 48, 256 },
        .regions       = 1,
        .neural        = 1,
        .refs          = 3,
        .motion        = 3,
        .blend         = 4,
        .hasty         = 0,
    },
    { "slower", MEDIUM,
        .max_aspect    = 4,
        .pruning       = 0,
        .margin        = 5,
        .beam          = 7,
        .maps[0]       = { .passes = 1, .reach = 2, .leaves = 3, .reviews = 1 },
        .maps[1]       = { .passes = 2, .reach = 2, .leaves = 6, .reviews = 3 },
        .angles        = 4,
        .bv_candidates = 6,
        .ranked        = 3,
        .repeats       = 24,
        .scan          = { 64, 512 },
        .regions       = 1,
        .neural        = 1,
        .refs          = 3,
        .motion        = 3,
        .blend         = 4,
        .hasty         = 0,
    },
    { "veryslow", MEDIUM,
        .max_aspect    = 4,
        .pruning       = 0,
        .full_rdo      = 1,
        .margin        = 9,
        .beam          = 7,
        .maps[0]       = { .passes = 2, .reach = 2, .leaves = 16, .reviews = 1 },
        .maps[1]       = { .passes = 3, .reach = 2, .leaves = 8, .reviews = 3 },
        .angles        = 4,
        .bv_candidates = 8,
        .ranked        = 3,
        .repeats       = 32,
        .scan          = { 96, 1024 },
        .regions       = 1,
        .neural        = 1,
        .refs          = 3,
        .motion        = 3,
        .blend         = 5,
        .hasty         = 0,
    },
    { "placebo", MEDIUM,
        .max_aspect    = 5,
        .pruning       = 0,
        .full_rdo      = 1,
        .margin        = 32,
        .beam          = 12,
        .maps[0]       = { .passes = 4, .reach = 8, .leaves = 24, .reviews = 2 },
        .maps[1]       = { .passes = 4, .reach = 6, .leaves = 32, .reviews = 4 },
        .angles        = 4,
        .bv_candidates = 16,
        .ranked        = 3,
        .repeats       = 64,
        .scan          = { 256, 1024 },
        .regions       = 1,
        .neural        = 1,
        .refs          = 3,
        .motion        = 3,
        .polish        = 2,
        .blend         = 5,
        .hasty         = 0,
    },
};
/* clang-format on */

const FractalEffort *ff_fractal_find_preset(const char *name)
{
    for (int i = 0; i < FRACTAL_NB_PRESETS; i++)
        if (!strcmp(name, ff_fractal_presets[i].name))
            return &ff_fractal_presets[i];
    return NULL;
}
