/*
 * Fractal codec: any view of a frame, from the cheapest of its sizes
 * See doc/format.md, section 2.5.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/syntax/index.h"
#include "libavcodec/fractal/zoom/resample.h"

#include "sizes.h"

/** A mosaic is drawn in pieces of about this side. Larger ones decode fewer tiles twice. */
#define MOSAIC_PIECE_SIDE 4096

/** What one pass of zoom cannot shrink enough is first drawn at this many times its size. */
#define OVERSIZE 4

#define ZOOM_REACH 4 ///< output samples by which a shrinking filter spreads a lost tile

#define MAX_INNER_PIXELS (1 << 28) ///< of a picture of tiles within a mosaic

/** An overview or a panel. */
typedef struct FractalInnerPacket {
    FractalDecoder dec;
    FractalSizes sizes;
    const uint8_t *data; ///< that was last opened, or NULL
    int is_usable;
} FractalInnerPacket;

/** A view to draw. */
typedef struct Task {
    FractalSizes *sizes;
    FractalDecoder *dec;
    FractalImage dst;
    FractalZoomView view;
    FractalOutput output; ///< all else that the host has asked for
} Task;

static int draw(const Task *t);

void ff_fractal_sizes_reset(FractalSizes *s)
{
    if (s->overview)
        s->overview->data = NULL;
    if (s->panel)
        s->panel->data = NULL;
}

static void free_inner(FractalInnerPacket **inner)
{
    if (*inner) {
        ff_fractal_sizes_free(&(*inner)->sizes);
        ff_fractal_decoder_free(&(*inner)->dec);
    }
    av_freep(inner);
}

void ff_fractal_sizes_free(FractalSizes *s)
{
    free_inner(&s->overview);
    free_inner(&s->panel);
    ff_fractal_pixel_zoom_free(&s->zoom);
}

static const FractalFormat *format_of(const Task *t)
{
    return &t->dec->header.seq.format;
}

/** The task of drawing a rectangle of another's output. */
static Task piece_of(Task t, FractalRect rect)
{
    t.dst  = ff_fractal_image_part(&t.dst, format_of(&t), rect);
    t.view = ff_fractal_view_piece(t.view, rect);
    return t;
}

static FractalRect move(FractalRect r, int x, int y)
{
    return (FractalRect){ r.x + x, r.y + y, r.width, r.height };
}

/** Widen a rectangle to whole chroma samples, and keep it within a size. */
static FractalRect align(FractalRect r, int width, int height)
{
    return ff_fractal_rect_meet(ff_fractal_rect_enlarge(ff_fractal_rect_shrink(r, 1, 1), 1, 1),
                                (FractalRect){ 0, 0, width, height });
}

static int fits(const FractalHeader *h, const FractalFormat *outer, int width, int height)
{
    const FractalFormat *f = &h->seq.format;

    return h->type == FRACTAL_PACKET_KEY && h->seq.version >= 3 && ff_fractal_group_size(h) == 1 &&
           f->width == width && f->height == height && f->layout == outer->layout &&
           f->depth == outer->depth && f->alpha == outer->alpha &&
           (ff_fractal_is_mosaic(h) || (int64_t)width * height <= MAX_INNER_PIXELS);
}

/** Read an inner packet's header and index. @return whether it can be drawn, or an error code */
static int open_inner(FractalInnerPacket **place, const Task *t, FractalSpan bytes, int width,
                      int height)
{
    const FractalDecoder *outer = t->dec;
    const int is_panel          = place == &t->sizes->panel;
    FractalInnerPacket *inner   = *place;
    const FractalHeader *h;
    int ret;

    if (!bytes.size)
        return 0;
    if (!inner) {
        if (!(inner = *place = av_mallocz(sizeof(*inner))))
            return AVERROR(ENOMEM);
        inner->sizes.depth = t->sizes->depth + 1;
        if ((ret = ff_fractal_decoder_init(&inner->dec, outer->log, outer->work.jobs)) < 0) {
            free_inner(place);
            return ret;
        }
    }
    if (inner->data == bytes.data)
        return inner->is_usable;

    h           = &inner->dec.header;
    inner->data = NULL;
    ff_fractal_sizes_reset(&inner->sizes);
    ff_fractal_decoder_flush(&inner->dec);
    ff_fractal_decoder_set_source(&inner->dec, ff_fractal_inner_source(&outer->reader));
    ff_fractal_decoder_want_nothing(&inner->dec);
    ret = ff_fractal_decoder_begin(&inner->dec, bytes.data, bytes.size);
    if (ret >= 0 && (!fits(h, format_of(t), width, height) ||
                     (is_panel ? ff_fractal_is_mosaic(h) || h->seq.index.overview_shift
                               : inner->sizes.depth > FRACTAL_MAX_OVERVIEWS))) {
        av_log(outer->log, AV_LOG_ERROR, "%s does not fit its picture\n",
               is_panel ? "A panel" : "An overview");
        ret = AVERROR_INVALIDDATA;
    }
    if (ret >= 0)
        ret = ff_fractal_decoder_parse(&inner->dec);
    if (ret < 0 && ret != AVERROR_INVALIDDATA && ret != AVERROR_PATCHWELCOME)
        return ret;
    inner->data             = bytes.data;
    return inner->is_usable = ret >= 0;
}

static int draw_inner(FractalInnerPacket *inner, Task t)
{
    FractalDecoder *outer = t.dec;
    int ret;

    t.sizes        = &inner->sizes;
    t.dec          = &inner->dec;
    t.output.level = 0;
    ret            = draw(&t);
    outer->damage |= inner->dec.damage;
    return ret;
}

static int overview_shift(const FractalDecoder *dec)
{
    return ff_fractal_has_index(&dec->header) ? dec->header.seq.index.overview_shift : 0;
}

/** @return whether there was an overview to draw from, or an error code */
static int draw_overview(Task t)
{
    const int shift           = overview_shift(t.dec);
    const FractalFormat small = ff_fractal_format_at_level(format_of(&t), shift);
    int ret;

    if (!shift)
        return 0;
    ret = open_inner(&t.sizes->overview, &t, t.dec->reader.overview, small.width, small.height);
    if (!ret) {
        av_log(t.dec->log, AV_LOG_ERROR, "An overview is lost\n");
        t.dec->damage |= FRACTAL_DAMAGED_TILES;
    }
    if (ret <= 0)
        return ret;
    /* Where it is enlarged, it stands in only until the real samples come: plain filters do. */
    t.view        = ff_fractal_view_at_level(t.view, shift);
    t.view.method = FRACTAL_ZOOM_DETAIL;
    t.view.detail = 0;
    return (ret = draw_inner(t.sizes->overview, t)) < 0 ? ret : 1;
}

/** The output that a rectangle of the picture bears on. It may have no area. */
static FractalRect output_of(const Task *t, FractalRect r)
{
    const FractalZoomView *v = &t->view;
    const int64_t unit       = 1LL << v->log2_unit;
    int edges[4];

    for (int i = 0; i < 4; i++) {
        const int64_t x     = (r.x + (i & 2 ? r.width : 0)) * unit - v->from.x;
        const int64_t y     = (r.y + (i & 2 ? r.height : 0)) * unit - v->from.y;
        const int64_t place = i & 1 ? y * v->height / v->from.height - v->part.y
                                    : x * v->width / v->from.width - v->part.x;

        edges[i] = av_clip64(place + (i & 2 ? ZOOM_REACH : -ZOOM_REACH), 0,
                             i & 1 ? t->dst.height : t->dst.width);
    }
    if (edges[0] >= edges[2] || edges[1] >= edges[3])
        return (FractalRect){ 0 };
    return align(ff_fractal_rect_between(edges[0], edges[1], edges[2], edges[3]), t->dst.width,
                 t->dst.height);
}

/** @return the output that a tile has spoilt, if it is lost */
static FractalRect spoilt_by(const Task *t, const FractalDecoder *owner, FractalRect place,
                             int tile)
{
    const int index = owner->pic->tiles[tile].index;

    if (!owner->reader.tiles[index].error)
        return (FractalRect){ 0 };
    return output_of(t,
                     ff_fractal_rect_grow(move(ff_fractal_tile_rect(&owner->pic->format, index, 0),
                                               place.x, place.y),
                                          FRACTAL_FILTER_REACH));
}

/**
 * Draw over the lost tiles from the overview.
 *
 * @param owner the decoder of the tiles: the task's own, or a panel's
 * @param place where its picture lies
 */
static int conceal(const Task *t, const FractalDecoder *owner, FractalRect place)
{
    FractalRect all = { 0 };
    Task patch;
    int ret;

    for (int i = 0; i < owner->pic->nb_tiles && overview_shift(t->dec); i++) {
        const FractalRect r = spoilt_by(t, owner, place, i);

        if (r.width)
            all = all.width ? ff_fractal_rect_join(all, r) : r;
    }
    if (!all.width)
        return 0;
    patch = piece_of(*t, all);
    if ((ret = ff_fractal_image_alloc_part(&patch.dst, *format_of(t), all)) < 0)
        return ret;
    ret = draw_overview(patch);
    for (int i = 0; i < owner->pic->nb_tiles && ret > 0; i++) {
        const FractalRect r = spoilt_by(t, owner, place, i);

        if (r.width) {
            const FractalImage dst = piece_of(*t, r).dst;
            const FractalImage src = piece_of(patch, move(r, -all.x, -all.y)).dst;

            ff_fractal_image_copy(&dst, &src, format_of(t));
        }
    }
    av_free(patch.dst.data[0]);
    return FFMIN(ret, 0);
}

static int draw_whole(const Task *t)
{
    const int64_t ticket = ff_fractal_decoder_queue(t->dec, &t->dst, t->output.has_texture);

    int ret;

    if (ticket < 0)
        return ticket;
    if ((ret = ff_fractal_decoder_await(t->dec, ticket)) < 0)
        return ret;
    return conceal(t, t->dec, (FractalRect){ 0 });
}

static int draw_tiles(const Task *t)
{
    FractalOutput output       = t->output;
    const FractalZoomView view = ff_fractal_view_at_level(t->view, output.level);
    const FractalFormat format = ff_fractal_format_at_level(format_of(t), output.level);
    int ret;

    if (!output.level && ff_fractal_view_is_whole(&view, &format))
        return draw_whole(t);
    output.view = &view;
    ff_fractal_decoder_want(t->dec, ff_fractal_rect_enlarge(ff_fractal_zoom_input(&view, &format),
                                                            output.level, output.level));
    if ((ret = ff_fractal_decoder_planes(t->dec, output.level, &output.planes)) < 0 ||
        (ret = ff_fractal_decoder_output(t->dec, &t->dst, &output)) < 0)
        return ret;
    return conceal(t, t->dec, (FractalRect){ 0 });
}

/** Draw what nothing else is left of. */
static int draw_lost(const Task *t)
{
    const int ret = draw_overview(*t);

    if (!ret)
        ff_fractal_image_clear(&t->dst, format_of(t));
    t->dec->damage |= FRACTAL_DAMAGED_TILES;
    return FFMIN(ret, 0);
}

static FractalZoomView crop_of(int width, int height, FractalRect part)
{
    return (FractalZoomView){ { 0, 0, width, height }, width, height, part };
}

/** @return whether it can be drawn, or an error code */
static int open_panel(const Task *t, int column, int row)
{
    const FractalHeader *h       = &t->dec->header;
    const FractalRect place      = ff_fractal_panel_rect(h, column, row);
    const int columns            = AV_CEIL_RSHIFT(h->seq.format.width, h->seq.index.log2_panel[0]);
    const FractalTileData *bytes = &t->dec->reader.tiles[row * columns + column];

    return open_inner(&t->sizes->panel, t, (FractalSpan){ bytes->data, bytes->size }, place.width,
                      place.height);
}

/** Fetch the tiles that touch a rectangle, and those that follow each other at once. */
static int fetch_tiles_in(const FractalDecoder *dec, FractalRect rect)
{
    const FractalFormat *f = &dec->header.seq.format;
    const uint8_t *start   = NULL;
    int size = 0, ret = 0;

    for (int i = 0; i < ff_fractal_count_tiles(f) && ret >= 0; i++) {
        const FractalTileData *tile = &dec->reader.tiles[i];
        const FractalRect shared    = ff_fractal_rect_meet(rect, ff_fractal_tile_rect(f, i, 0));

        if (shared.width <= 0 || shared.height <= 0)
            continue;
        if (!size || tile->data != start + size) {
            ret   = ff_fractal_reader_fetch(&dec->reader, start, size);
            start = tile->data;
            size  = 0;
        }
        size += tile->span;
    }
    return ret < 0 ? ret : ff_fractal_reader_fetch(&dec->reader, start, size);
}

/**
 * Fetch what a rectangle of a mosaic needs before any of it is decoded. A host that cannot wait for
 * bytes fails the read and draws again, and would otherwise decode the same panels again and again.
 */
static int fetch_panels(const Task *t, FractalRect rect)
{
    const FractalRect panels = ff_fractal_panels_in(&t->dec->header, rect);
    int ret                  = 0;

    for (int i = 0; i < panels.width * panels.height && ret >= 0; i++) {
        const int column = panels.x + i % panels.width, row = panels.y + i / panels.width;
        const FractalRect place = ff_fractal_panel_rect(&t->dec->header, column, row);

        if ((ret = open_panel(t, column, row)) > 0 && !t->sizes->panel->dec.reader.is_fetched)
            ret = fetch_tiles_in(
                &t->sizes->panel->dec,
                ff_fractal_rect_grow(move(rect, -place.x, -place.y), FRACTAL_FILTER_REACH));
    }
    return FFMIN(ret, 0);
}

/** Draw one panel's share of a task whose view is a crop. */
static int draw_panel(const Task *whole, int column, int row)
{
    const FractalRect all    = whole->view.part;
    const FractalRect place  = ff_fractal_panel_rect(&whole->dec->header, column, row);
    const FractalRect shared = ff_fractal_rect_meet(all, place);
    const Task t             = piece_of(*whole, move(shared, -all.x, -all.y));
    Task inner               = t;
    int ret                  = open_panel(&t, column, row);

    if (ret <= 0)
        return ret < 0 ? ret : draw_lost(&t);
    inner.view = crop_of(place.width, place.height, move(shared, -place.x, -place.y));
    if (!ff_fractal_view_needs_tiles(&t.sizes->panel->dec, &inner.view))
        return draw_lost(&t);
    ret = draw_inner(t.sizes->panel, inner);
    return ret < 0 ? ret : conceal(&t, &t.sizes->panel->dec, place);
}

static int draw_panels(const Task *t)
{
    const FractalRect panels = ff_fractal_panels_in(&t->dec->header, t->view.part);
    int ret                  = 0;

    for (int i = 0; i < panels.width * panels.height && ret >= 0; i++)
        ret = draw_panel(t, panels.x + i % panels.width, panels.y + i / panels.width);
    return ret;
}

/**
 * Draw a task in two steps: pixels first, and then zoom from those.
 *
 * @param first gives a whole picture, of which only the part that second reads is drawn
 */
static int draw_via(const Task *t, int (*draw_first)(const Task *), FractalZoomView first,
                    FractalZoomView second)
{
    Task step         = *t;
    FractalPixels src = {
        .format          = *format_of(t),
        .chroma_location = t->output.chroma_location,
        .premultiplied   = t->dec->header.seq.display.alpha_mode == FRACTAL_PREMULTIPLIED,
    };
    int ret;

    src.format.width  = first.width;
    src.format.height = first.height;
    if (second.method == FRACTAL_ZOOM_STORED) // pixels have no stored maps
        second.method = FRACTAL_ZOOM_MAPS;
    first.part = align(ff_fractal_zoom_input(&second, &src.format), first.width, first.height);
    if ((ret = ff_fractal_image_alloc_part(&src.image, src.format, first.part)) < 0)
        return ret;
    src.x     = first.part.x;
    src.y     = first.part.y;
    step.dst  = src.image;
    step.view = first;
    if ((ret = draw_first(&step)) >= 0)
        ret = ff_fractal_zoom_pixels(&t->sizes->zoom, &t->dec->work, &t->dst, &second, &src);
    av_free(src.image.data[0]);
    return ret;
}

static int draw_mosaic(const Task *t)
{
    const FractalZoomView whole =
        crop_of(format_of(t)->width, format_of(t)->height, (FractalRect){ 0 });
    const int width  = ff_fractal_piece_side(&t->view, 0, MOSAIC_PIECE_SIDE);
    const int height = ff_fractal_piece_side(&t->view, 1, MOSAIC_PIECE_SIDE);
    int ret          = 0;

    if (!t->dec->reader.is_fetched)
        ret = fetch_panels(t, ff_fractal_zoom_input(&t->view, format_of(t)));
    for (int y = 0; y < t->dst.height && ret >= 0; y += height) {
        for (int x = 0; x < t->dst.width && ret >= 0; x += width) {
            const Task piece = piece_of(*t, (FractalRect){ x, y, FFMIN(width, t->dst.width - x),
                                                           FFMIN(height, t->dst.height - y) });

            ret = draw_via(&piece, draw_panels, whole, piece.view);
        }
    }
    return ret;
}

/** By how much to oversize an axis, so that zoom can shrink to it. */
static int oversize(int length, int size, int log2_unit)
{
    return length > (int64_t)size * FRACTAL_ZOOM_MAX_STRETCH << log2_unit ? OVERSIZE : 1;
}

static int suits_overview(const FractalDecoder *dec, const FractalZoomView *v)
{
    const int64_t unit = 1LL << (v->log2_unit + overview_shift(dec));

    /* A size that was rounded up still counts. */
    return overview_shift(dec) && (v->width - 1) * unit < v->from.width &&
           (v->height - 1) * unit < v->from.height;
}

/** Whether the packet ends before its first tile or panel has come. */
static int has_no_parts(const FractalDecoder *dec)
{
    return ff_fractal_has_index(&dec->header) && !dec->reader.tiles[0].data;
}

static int draw(const Task *t)
{
    const FractalInnerPacket *overview = t->sizes->overview;
    FractalZoomView v                  = t->view;
    const int unit = v.log2_unit + (ff_fractal_is_mosaic(&t->dec->header) ? 0 : t->output.level);
    int ret;

    if (has_no_parts(t->dec))
        return draw_lost(t);
    /* A damaged overview gives way to the picture itself. */
    if (suits_overview(t->dec, &v) &&
        !(overview && overview->data && overview->dec.damage & FRACTAL_DAMAGED_TILES) &&
        (ret = draw_overview(*t)) &&
        (ret < 0 || !(t->sizes->overview->dec.damage & FRACTAL_DAMAGED_TILES)))
        return FFMIN(ret, 0);

    v.width *= oversize(v.from.width, v.width, unit);
    v.height *= oversize(v.from.height, v.height, unit);
    if (v.width != t->view.width || v.height != t->view.height)
        return draw_via(
            t, draw, v,
            (FractalZoomView){
                { 0, 0, v.width, v.height }, t->view.width, t->view.height, t->view.part });
    return ff_fractal_is_mosaic(&t->dec->header) ? draw_mosaic(t) : draw_tiles(t);
}

int ff_fractal_view_needs_tiles(const FractalDecoder *dec, const FractalZoomView *view)
{
    return !ff_fractal_is_mosaic(&dec->header) && !has_no_parts(dec) && !suits_overview(dec, view);
}

int ff_fractal_draw_view(FractalSizes *sizes, FractalDecoder *dec, const FractalImage *dst,
                         const FractalOutput *output)
{
    return draw(&(Task){ sizes, dec, *dst, *output->view, *output });
}
