/*
 * Training zoom's networks: generated text and line art
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <math.h>

#include "tools/network/common.h"

#include "art.h"
#include "examples.h"

#define SIDE  LARGE_SIDE
#define PANEL 128 ///< each has its own paper and kind of content
#define FINE  4   ///< points to the side of a pixel, which is their mean

typedef struct Point {
    float x, y;
} Point;

typedef struct Panel {
    uint8_t points[PANEL * FINE][PANEL * FINE];
    int ink;
    uint64_t seed;
} Panel;

static int to_point(float position)
{
    return fminf(fmaxf(roundf(position * FINE), 0), PANEL * FINE);
}

static void fill(Panel *p, float x, float y, float width, float height)
{
    for (int j = to_point(y); j < to_point(y + height); j++)
        for (int i = to_point(x); i < to_point(x + width); i++)
            p->points[j][i] = p->ink;
}

/** A line with round ends. */
static void stroke(Panel *p, Point a, Point b, float width)
{
    const float dx = b.x - a.x, dy = b.y - a.y, length2 = dx * dx + dy * dy + 1e-6f;
    const int left = to_point(fminf(a.x, b.x) - width), right = to_point(fmaxf(a.x, b.x) + width);
    const int top = to_point(fminf(a.y, b.y) - width), bottom = to_point(fmaxf(a.y, b.y) + width);

    for (int j = top; j < bottom; j++)
        for (int i = left; i < right; i++) {
            const float x = (i + 0.5f) / FINE - a.x, y = (j + 0.5f) / FINE - a.y;
            const float along = fminf(fmaxf((x * dx + y * dy) / length2, 0), 1);

            if (hypotf(x - along * dx, y - along * dy) < width / 2)
                p->points[j][i] = p->ink;
        }
}

/** Part of an ellipse, from one angle to another in turns. */
static void arc(Panel *p, Point centre, Point radius, float from, float to, float width)
{
    const int steps = 12 + radius.x + radius.y;
    Point last      = { 0 };

    for (int i = 0; i <= steps; i++) {
        const float angle = 2 * PI * (from + (to - from) * i / steps);
        const Point next = { centre.x + radius.x * cosf(angle), centre.y + radius.y * sinf(angle) };

        if (i)
            stroke(p, last, next, width);
        last = next;
    }
}

/** One of the stems, bars, bowls and diagonals that letters are made of. */
static void letter_part(Panel *p, Point at, Point size, float pen)
{
    const float u = below(&p->seed, 3) / 2.f, v = below(&p->seed, 3) / 2.f;
    const float turn = below(&p->seed, 4) / 4.f, rise = below(&p->seed, 2) * size.y * 0.4f;
    const Point inner = { size.x - pen, size.y - pen };
    const Point start = { at.x + pen / 2, at.y + pen / 2 };

    switch (below(&p->seed, 7)) {
    case 0:
    case 1:
        fill(p, at.x + u * inner.x, at.y - rise, pen, size.y + rise);
        break;
    case 2:
        fill(p, at.x, at.y + v * inner.y, size.x, pen);
        break;
    case 3:
        stroke(p, (Point){ start.x + u * inner.x, start.y },
               (Point){ start.x + v * inner.x, start.y + inner.y }, pen);
        break;
    default:
        arc(p, (Point){ at.x + size.x / 2, at.y + size.y / 2 }, (Point){ inner.x / 2, inner.y / 2 },
            turn, turn + 0.5f + v / 2, pen);
    }
}

static void draw_text(Panel *p)
{
    const float height = 6 * exp2f(between(&p->seed, 0, 2.2f));
    const float weight = height * between(&p->seed, 0.11f, 0.24f);
    /* Hinted text has its stems on whole pixels. */
    const float grid = below(&p->seed, 2) ? 1 : 1.f / FINE;
    const float pen  = fmaxf(roundf(weight / grid) * grid, 1);

    for (int line = 0; line * height * 1.9f < PANEL; line++) {
        Point at = { 1, roundf(height * (0.5f + line * 1.9f) / grid) * grid };

        while (at.x < PANEL) {
            const Point size = { roundf(height * between(&p->seed, 0.6f, 1) / grid) * grid,
                                 roundf(height / grid) * grid };

            for (int parts = below(&p->seed, 7) ? 2 : 0; parts > 0; parts--)
                letter_part(p, at, size, pen);
            at.x += size.x + ceilf(height * 0.2f / grid) * grid;
        }
    }
}

static Point anywhere(Panel *p)
{
    const float x = between(&p->seed, 0, PANEL);

    return (Point){ x, between(&p->seed, 0, PANEL) };
}

static void draw_shapes(Panel *p)
{
    for (int i = 0; i < 24; i++) {
        const Point a = anywhere(p), b = anywhere(p);
        const Point corner = { floorf(a.x), floorf(a.y) };
        const Point size   = { ceilf(b.x / 2), ceilf(b.y / 2) };
        /* Broad pens come first, and make the areas that thin ones cross. */
        const float pen = exp2f(between(&p->seed, 0, i < 8 ? 5 : 2));

        p->ink = below(&p->seed, 256);
        switch (below(&p->seed, 5)) {
        case 0:
            fill(p, corner.x, corner.y, size.x, size.y);
            break;
        case 1:
            fill(p, corner.x, corner.y, 2 * size.x, floorf(pen));
            fill(p, corner.x, corner.y, floorf(pen), 2 * size.y);
            break;
        case 2:
            arc(p, a, (Point){ size.x / 2, size.y / 2 }, 0, 1, pen);
            break;
        default:
            stroke(p, a, b, pen);
        }
    }
}

static void draw_panel(Panel *p)
{
    const int dark = below(&p->seed, 70), light = 255 - below(&p->seed, 70);
    const int paper = below(&p->seed, 3) ? light : dark;

    p->ink = paper;
    fill(p, 0, 0, PANEL, PANEL);
    p->ink = dark + light - paper;
    if (below(&p->seed, 2))
        draw_text(p);
    else
        draw_shapes(p);
}

void draw_sheet(FILE *out, uint64_t seed)
{
    static uint8_t sheet[SIDE][SIDE];
    static Panel panel;

    panel.seed = seed;
    for (int top = 0; top < SIDE; top += PANEL)
        for (int left = 0; left < SIDE; left += PANEL) {
            draw_panel(&panel);
            for (int y = 0; y < PANEL; y++)
                for (int x = 0; x < PANEL; x++) {
                    int sum = FINE * FINE / 2;

                    for (int i = 0; i < FINE * FINE; i++)
                        sum += panel.points[y * FINE + i / FINE][x * FINE + i % FINE];
                    sheet[top + y][left + x] = sum / (FINE * FINE);
                }
        }
    fwrite(sheet, 1, sizeof(sheet), out);
}
