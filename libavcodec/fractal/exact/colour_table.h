/*
 * Fractal codec: the colours of an indexed tile
 * See doc/format.md, section 12.6.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_EXACT_COLOUR_TABLE_H
#define AVCODEC_FRACTAL_EXACT_COLOUR_TABLE_H

#include "libavcodec/fractal/port.h"

#define FRACTAL_LOG2_TABLE_COLOURS 9
#define FRACTAL_TABLE_COLOURS      (1 << FRACTAL_LOG2_TABLE_COLOURS)
#define FRACTAL_LOG2_COLOUR_SLOTS  (FRACTAL_LOG2_TABLE_COLOURS + 3)

/** A, G, B and R, from the highest byte down. Grey has G = B = R, and A is 0 without alpha. */
typedef uint32_t FractalColour;

#define FRACTAL_COMPONENTS    4
#define FRACTAL_MAX_COMPONENT 1020

/** Distinct colours in an order. All zeros is an empty table. */
typedef struct FractalColourTable {
    int count;
    FractalColour colours[FRACTAL_TABLE_COLOURS];
    uint16_t slots[1 << FRACTAL_LOG2_COLOUR_SLOTS]; ///< a hash table of 1 + index, probed linearly
} FractalColourTable;

/** How far up in a colour a plane's byte lies. */
static av_always_inline int ff_fractal_colour_shift(int plane)
{
    return (16 - 8 * plane) & 31;
}

/** Luma, two colour differences and alpha, whose errors are nearly independent. */
static av_always_inline int ff_fractal_colour_component(FractalColour colour, int component)
{
    const int g = colour >> 16 & 255, b = colour >> 8 & 255, r = colour & 255;

    return component == 0   ? 2 * g + b + r
           : component == 1 ? 2 * (r - b) + 510
           : component == 2 ? 2 * g - b - r + 510
                            : 4 * (int)(colour >> 24);
}

static av_always_inline int ff_fractal_colour_slot(const FractalColourTable *t,
                                                   FractalColour colour)
{
    int slot = colour * 0x9E3779B1U >> (32 - FRACTAL_LOG2_COLOUR_SLOTS);

    while (t->slots[slot] && t->colours[t->slots[slot] - 1] != colour)
        slot = (slot + 1) % FF_ARRAY_ELEMS(t->slots);
    return slot;
}

/** @return the index of a colour, or -1 */
static av_always_inline int ff_fractal_find_colour(const FractalColourTable *t,
                                                   FractalColour colour)
{
    return t->slots[ff_fractal_colour_slot(t, colour)] - 1;
}

/** Append a colour, if it is new. @return 0 if there is no room for it */
static av_always_inline int ff_fractal_add_colour(FractalColourTable *t, FractalColour colour)
{
    const int slot = ff_fractal_colour_slot(t, colour);

    if (!t->slots[slot] && t->count < FRACTAL_TABLE_COLOURS) {
        t->colours[t->count++] = colour;
        t->slots[slot]         = t->count;
    }
    return t->slots[slot];
}

/** The greatest value of a component among some colours, less the least. */
int ff_fractal_colour_extent(const FractalColour *colours, int count, int component);

/** Sort by value, which makes the differences between neighbours small. */
void ff_fractal_sort_colours(FractalColourTable *t);

/** Sort as the leaves of a k-d tree, so that each half, quarter and so on is a cluster. */
void ff_fractal_cluster_colours(FractalColourTable *t);

#endif /* AVCODEC_FRACTAL_EXACT_COLOUR_TABLE_H */
