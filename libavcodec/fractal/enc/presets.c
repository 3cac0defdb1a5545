/*
 * Fractal encoder: presets
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <string.h>

#include "presets.h"

/* clang-format off */
const FractalEffort ff_fractal_presets[FRACTAL_NB_PRESETS] = {
    /*             min max pru- ex- dou-        maps in main     maps in pure    an-  shi- re-                  reg- de-  res-      mo-  bl-
       name        log2 asp ning act bt  beam                                   gles fts peats  scan           ions block tore refs tion end */
    { "ultrafast", 4,  0,  3,  0,   0,   0, { { 0, 0,  0, 0 }, { 1, 0,  0, 0 } }, -1,   0,   0, {   0,    0 }, 0,   3,   0,   1,   0,   0 },
    { "superfast", 3,  0,  3,  0,   0,   1, { { 0, 0,  0, 0 }, { 1, 1,  1, 0 } }, -1,   0,   0, {   0,    0 }, 0,   3,   0,   1,   0,   0 },
    { "veryfast",  3,  0,  3,  0,   0,   2, { { 0, 0,  0, 0 }, { 1, 1,  1, 0 } },  0,   1,   2, {   0,    0 }, 0,   3,   1,   1,   0,   1 },
    { "faster",    2,  1,  3,  0,   0,   3, { { 0, 0,  0, 0 }, { 1, 1,  2, 1 } },  0,   2,   4, {   0,    0 }, 0,   3,   1,   2,   0,   2 },
    { "fast",      2,  1,  2,  0,   0,   4, { { 0, 0,  0, 0 }, { 1, 1,  2, 1 } },  1,   2,   8, {  16,   64 }, 0,   3,   1,   2,   1,   2 },
    { "medium",    2,  2,  1,  0,   0,   5, { { 0, 0,  0, 0 }, { 1, 1,  3, 2 } },  1,   3,  12, {  24,  128 }, 0,   3,   1,   2,   2,   3 },
    { "slow",      2,  4,  1,  0,   3,   7, { { 0, 0,  0, 0 }, { 1, 2,  4, 3 } },  3,   4,  16, {  48,  256 }, 1,   3,   1,   3,   3,   4 },
    { "slower",    2,  4,  0,  0,   5,   7, { { 1, 2,  3, 1 }, { 2, 2,  6, 3 } },  4,   6,  24, {  64,  512 }, 1,   2,   1,   3,   3,   4 },
    { "veryslow",  2,  4,  0,  1,   9,   7, { { 2, 2, 16, 1 }, { 3, 2,  8, 3 } },  4,   8,  32, {  96, 1024 }, 1,   2,   1,   3,   3,   5 },
    { "placebo",   2,  5,  0,  1,  32,  12, { { 4, 8, 24, 2 }, { 4, 6, 32, 4 } },  4,  16,  64, { 256, 1024 }, 1,   2,   1,   3,   3,   5 },
};
/* clang-format on */

const FractalEffort *ff_fractal_find_preset(const char *name)
{
    for (int i = 0; i < FRACTAL_NB_PRESETS; i++)
        if (!strcmp(name, ff_fractal_presets[i].name))
            return &ff_fractal_presets[i];
    return NULL;
}
