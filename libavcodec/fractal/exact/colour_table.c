/*
 * Fractal codec: the colours of an indexed tile
 * See doc/format.md, section 12.6.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <stdlib.h>
#include <string.h>

#include "colour_table.h"

int ff_fractal_colour_extent(const FractalColour *colours, int count, int component)
{
    int least = FRACTAL_MAX_COMPONENT, most = 0;

    for (int i = 0; i < count; i++) {
        least = FFMIN(least, ff_fractal_colour_component(colours[i], component));
        most  = FFMAX(most, ff_fractal_colour_component(colours[i], component));
    }
    return FFMAX(most - least, 0);
}

static int compare_keys(const void *a, const void *b)
{
    const uint64_t x = *(const uint64_t *)a, y = *(const uint64_t *)b;

    return (x > y) - (x < y);
}

/** By a component unless it is negative, and then by value. */
static void sort(FractalColour *colours, int count, int component)
{
    uint64_t keys[FRACTAL_TABLE_COLOURS];

    for (int i = 0; i < count; i++) {
        keys[i] = colours[i];
        if (component >= 0)
            keys[i] |= (uint64_t)ff_fractal_colour_component(colours[i], component) << 32;
    }
    qsort(keys, count, sizeof(*keys), compare_keys);
    for (int i = 0; i < count; i++)
        colours[i] = (FractalColour)keys[i];
}

static void cluster(FractalColour *colours, int count)
{
    int widest = 0, most = 0;

    if (count < 2)
        return;
    for (int c = 0; c < FRACTAL_COMPONENTS; c++) {
        const int extent = ff_fractal_colour_extent(colours, count, c);

        widest = extent > most ? c : widest;
        most   = FFMAX(most, extent);
    }
    sort(colours, count, widest);
    cluster(colours, count / 2);
    cluster(colours + count / 2, count - count / 2);
}

static void rehash(FractalColourTable *t)
{
    memset(t->slots, 0, sizeof(t->slots));
    for (int i = 0; i < t->count; i++)
        t->slots[ff_fractal_colour_slot(t, t->colours[i])] = i + 1;
}

void ff_fractal_sort_colours(FractalColourTable *t)
{
    sort(t->colours, t->count, -1);
    rehash(t);
}

void ff_fractal_cluster_colours(FractalColourTable *t)
{
    cluster(t->colours, t->count);
    rehash(t);
}
