/*
 * Fractal codec: zoom from pixels, in place of a decoder's samples
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "pixels.h"

/** Inputs along a piece's side. More spend less on margins and keep more threads busy. */
#define PIECE_SIDE 1024

int ff_fractal_piece_side(const FractalZoomView *v, int is_vertical, int inputs)
{
    const int64_t size = (int64_t)(is_vertical ? v->height : v->width) << v->log2_unit;
    const int length   = is_vertical ? v->from.height : v->from.width;

    return av_clip64(inputs * size / length, 2, FRACTAL_MAX_SIDE) & ~1;
}

static int load_plane(FractalPlane *plane, const FractalPixels *src, int p, FractalRect luma)
{
    const FractalFormat *f = &src->format;
    const int sx = ff_fractal_shift_x(f, p), sy = ff_fractal_shift_y(f, p), shift = 16 - f->depth;
    const FractalRect r = ff_fractal_rect_shrink(luma, sx, sy);
    const int left = r.x - (src->x >> sx), top = r.y - (src->y >> sy);
    const int ret = ff_fractal_patch_place(plane, r);

    for (int y = 0; y < r.height && ret >= 0; y++) {
        const uint8_t *row    = src->image.data[p] + (top + y) * src->image.linesize[p];
        int16_t *restrict dst = ff_fractal_patch_at(plane, r.x, r.y + y);

        for (int x = 0; x < r.width && f->depth == 8; x++)
            dst[x] = (row[left + x] << 8) + INT16_MIN;
        for (int x = 0; x < r.width && f->depth > 8; x++)
            dst[x] = FFMIN(((const uint16_t *)row)[left + x] << shift, UINT16_MAX) + INT16_MIN;
    }
    return ret;
}

static int zoom_piece(FractalPixelZoom *z, const FractalWorkspace *work, const FractalImage *dst,
                      const FractalZoomView *view, const FractalPixels *src)
{
    const FractalRect input  = ff_fractal_zoom_input(view, &src->format);
    FractalZoomSource source = {
        .format          = src->format,
        .planes          = z->planes,
        .chroma_location = src->chroma_location,
        .premultiplied   = src->premultiplied,
    };
    int ret = 0;

    /* Pixels lie as an exact picture's samples do. */
    source.format.exact     = 1;
    source.format.companded = 0;
    memset(source.format.luma_weights, 0, sizeof(source.format.luma_weights));
    for (int p = 0; p < ff_fractal_nb_planes(&src->format) && ret >= 0; p++)
        ret = load_plane(&z->planes[p], src, p, input);
    return ret < 0 ? ret : ff_fractal_zoom(&z->zoom, work, dst, view, &source);
}

int ff_fractal_zoom_pixels(FractalPixelZoom *z, const FractalWorkspace *work,
                           const FractalImage *dst, const FractalZoomView *view,
                           const FractalPixels *src)
{
    const int width  = ff_fractal_piece_side(view, 0, PIECE_SIDE);
    const int height = ff_fractal_piece_side(view, 1, PIECE_SIDE);
    int ret          = 0;

    av_assert0(view->method != FRACTAL_ZOOM_STORED);
    for (int y = 0; y < dst->height && ret >= 0; y += height) {
        for (int x = 0; x < dst->width && ret >= 0; x += width) {
            const FractalRect rect      = { x, y, FFMIN(width, dst->width - x),
                                            FFMIN(height, dst->height - y) };
            const FractalImage part     = ff_fractal_image_part(dst, &src->format, rect);
            const FractalZoomView piece = ff_fractal_view_piece(*view, rect);

            ret = zoom_piece(z, work, &part, &piece, src);
        }
    }
    return ret;
}

void ff_fractal_pixel_zoom_free(FractalPixelZoom *z)
{
    ff_fractal_zoom_free(&z->zoom);
    for (int p = 0; p < FRACTAL_MAX_PLANES; p++)
        ff_fractal_plane_free(&z->planes[p]);
}
