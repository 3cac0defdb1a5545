/*
 * Fractal codec: the form that each type of chunk must have
 * See doc/format.md, section 2.2.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <string.h>

#include "check.h"

/** Whether a chunk is names and values in turn, each with a zero byte at its end. */
static int is_text(FractalSpan text, int has_owners)
{
    int strings = 0;

    if (text.data[text.size - 1])
        return 0;
    for (size_t at = 0; at < text.size; at += strlen((const char *)text.data + at) + 1)
        if (strings++ % 2 == 0 && has_owners && text.data[at] != 'F' && text.data[at] != 'S')
            return 0;
    return strings % 2 == 0;
}

int ff_fractal_chunk_is_valid(int type, FractalSpan c)
{
    static const uint8_t words[FRACTAL_CHUNK_ENDS] = {
        [FRACTAL_CHUNK_DISPLAY_MATRIX] = 9, [FRACTAL_CHUNK_MASTERING_DISPLAY] = 22,
        [FRACTAL_CHUNK_LIGHT_LEVEL] = 2,    [FRACTAL_CHUNK_STEREO] = 9,
        [FRACTAL_CHUNK_SPHERICAL] = 9,      [FRACTAL_CHUNK_AMBIENCE] = 6,
        [FRACTAL_CHUNK_TIMECODE] = 4,
    };

    if (type == FRACTAL_CHUNK_TEXT || type == FRACTAL_CHUNK_FILE_TAGS)
        return is_text(c, type == FRACTAL_CHUNK_FILE_TAGS);
    if (type < FRACTAL_CHUNK_ENDS && words[type] && c.size != words[type] * sizeof(uint32_t))
        return 0;
    /* FFmpeg divides by what a sphere's bounds leave, and uses a timecode's first word as a count.
     */
    if (type == FRACTAL_CHUNK_SPHERICAL)
        return (uint64_t)AV_RB32(c.data + 16) + AV_RB32(c.data + 24) < UINT32_MAX &&
               (uint64_t)AV_RB32(c.data + 20) + AV_RB32(c.data + 28) < UINT32_MAX;
    return type != FRACTAL_CHUNK_TIMECODE || AV_RB32(c.data) <= 3;
}
