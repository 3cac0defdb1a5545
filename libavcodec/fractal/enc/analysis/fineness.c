/*
 * Fractal encoder: how much fine detail a block has
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/recon/texture/noise.h"
#include "libavcodec/fractal/syntax/header.h"
#include "libavcodec/fractal/syntax/log2.h"

#include "fineness.h"

#define BORDER FRACTAL_DETAIL_BORDER
#define ROOM   (16 + 2 * BORDER)

#define INERTIA 64 ///< in the unit of the slopes below: keeps grain's look from changing to and fro

/* From each spectrum's frequency response. */
static const struct {
    int16_t detail;
    int16_t slope; ///< 256 log2 of the squared detail with a spacing of 2 over that with 1
} spectra[FRACTAL_TEXTURE_SPECTRA] = {
    { 2968, -107 }, { 2794, -35 }, { 2386, 126 }, { 1798, 366 },
    { 2615, 0 },    { 1860, 230 }, { 1235, 484 }, { 598, 738 },
};

static av_always_inline int measure(FractalView block, int side, int spacing)
{
    const ptrdiff_t apart = spacing * block.stride;
    int sum = 0, columns[ROOM] = { 0 };

    for (int y = 0; y < side; y += 2) {
        const int16_t *row = block.data + y * block.stride - spacing;

        for (int x = 0; x < side + 2 * spacing; x++)
            columns[x] = row[x - apart] + 2 * row[x] + row[x + apart];
        for (int x = 0; x < side; x++)
            sum += abs(16 * row[x + spacing] - columns[x] - 2 * columns[x + spacing] -
                       columns[x + 2 * spacing]);
    }
    return sum / (8 * side * side);
}

int ff_fractal_fine_detail(FractalView block, int side, int spacing)
{
    return side == 8 && spacing == 1 ? measure(block, 8, 1) : measure(block, side, spacing);
}

int ff_fractal_detail_at(const FractalPlane *plane, int x, int y, int side, int spacing)
{
    int16_t spare[ROOM * ROOM];
    FractalView view = ff_fractal_plane_view(plane, x - spacing, y - spacing, 0, side + 2 * spacing,
                                             side + 2 * spacing, spare, ROOM);

    view.data += spacing * (view.stride + 1);
    return ff_fractal_fine_detail(view, side, spacing);
}

int ff_fractal_noise_detail(int spectrum)
{
    return spectra[spectrum].detail;
}

int ff_fractal_match_spectrum(int64_t fine, int64_t wide, int before)
{
    const int slope = ff_fractal_log2_q8(wide) - ff_fractal_log2_q8(fine);
    int best = 0, least = INT_MAX;

    for (int i = FRACTAL_FIRST_GRAIN_SPECTRUM; i < FRACTAL_TEXTURE_SPECTRA; i++) {
        const int distance = abs(slope - spectra[i].slope) - (i == before ? INERTIA : 0);

        if (distance < least) {
            least = distance;
            best  = i;
        }
    }
    return best;
}
