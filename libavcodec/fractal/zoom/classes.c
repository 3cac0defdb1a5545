/*
 * Fractal codec: sorting samples by their surroundings, for zoom
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "classes.h"

/*
 * The first classifier knows an edge's direction but not where it passes. The others know on
 * which side of it each of eight neighbours lies. They err differently, so their filters gain
 * by being averaged.
 */
#define EDGE_CLASSIFIER 0

/* Every isometry must take each of these sets to itself. */
static const FractalZoomPoint patterns[FRACTAL_ZOOM_MAX_CLASSIFIERS - 1][8] = {
    { { -1, -1 }, { 0, -1 }, { 1, -1 }, { -1, 0 }, { 1, 0 }, { -1, 1 }, { 0, 1 }, { 1, 1 } },
    { { 0, -2 }, { 0, -1 }, { -2, 0 }, { -1, 0 }, { 1, 0 }, { 2, 0 }, { 0, 1 }, { 0, 2 } },
    { { -1, -2 }, { 1, -2 }, { -2, -1 }, { 2, -1 }, { -2, 1 }, { 2, 1 }, { -1, 2 }, { 1, 2 } },
};

FractalZoomPoint ff_fractal_zoom_turn_point(FractalZoomPoint point, int isometry)
{
    const int x = isometry & FRACTAL_ZOOM_FLIP_X ? -point.x : point.x;
    const int y = isometry & FRACTAL_ZOOM_FLIP_Y ? -point.y : point.y;

    return isometry & FRACTAL_ZOOM_TRANSPOSE ? (FractalZoomPoint){ y, x }
                                             : (FractalZoomPoint){ x, y };
}

static int turn_edge(int class_id, int isometry)
{
    if (!(isometry & FRACTAL_ZOOM_FLIP_X) != !(isometry & FRACTAL_ZOOM_FLIP_Y))
        class_id ^= FRACTAL_ZOOM_EDGE_FALLING;
    if (isometry & FRACTAL_ZOOM_TRANSPOSE)
        class_id ^= FRACTAL_ZOOM_EDGE_HORIZONTAL;
    return class_id;
}

static int turn_pattern(const FractalZoomPoint pattern[8], int bits, int isometry)
{
    int turned = 0;

    for (int from = 0; from < 8; from++) {
        const FractalZoomPoint point = ff_fractal_zoom_turn_point(pattern[from], isometry);

        for (int to = 0; to < 8; to++)
            if (pattern[to].x == point.x && pattern[to].y == point.y)
                turned |= (bits >> from & 1) << to;
    }
    return turned;
}

int ff_fractal_zoom_turn_class(int classifier, int class_id, int isometry)
{
    if (classifier == EDGE_CLASSIFIER)
        return turn_edge(class_id, isometry);
    return turn_pattern(patterns[classifier - 1], class_id, isometry);
}

void ff_fractal_zoom_classify(const FractalZoomDSP *dsp, int classifier, uint8_t *classes,
                              const int16_t *src, ptrdiff_t stride, int width)
{
    ptrdiff_t neighbours[8];

    if (classifier == EDGE_CLASSIFIER) {
        dsp->classify_edges(classes, src, stride, width);
        return;
    }
    for (int i = 0; i < 8; i++)
        neighbours[i] = patterns[classifier - 1][i].y * stride + patterns[classifier - 1][i].x;
    dsp->classify_patterns(classes, src, neighbours, width);
}
