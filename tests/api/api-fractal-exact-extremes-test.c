/*
 * Fractal codec: valid exact streams that no encoder would write
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <stdio.h>

#include "libavutil/bprint.h"
#include "libavutil/cpu.h"
#include "libavutil/mem.h"

#include "libavcodec/fractal/enc/write.h"
#include "libavcodec/fractal/recon/stages.h"
#include "libavcodec/fractal/exact/indexed.h"
#include "libavcodec/fractal/syntax/packet.h"
#include "libavcodec/fractal/syntax/parse.h"
#include "fractal/check.h"
#include "fractal/extremes.h"
#include "fractal/stream.h"

/*
 * The encoder's blocks are large, its copies look back, and its packing fits its samples.
 * Here blocks are of any shape and kind, with vectors and packings at their limits.
 */

#define ROUNDS         120
#define INDEXED_ROUNDS 60

typedef struct Inventor {
    FractalPicture pic;
    FractalFrameStore store;
    FractalWorkspace work;
    FractalPlane sources[FRACTAL_MAX_PLANES];
    Stream stream;
} Inventor;

static void invent_range(FractalPackedPlane *l, int depth)
{
    const int most = (1 << depth) - 1;

    l->low     = random_between(0, 3) ? 0 : extreme(0, most);
    l->spacing = random_between(0, 3) ? 1 : extreme(1, most) >> random_between(0, depth) | 1;
    l->maxval  = (most - l->low) / l->spacing;
    if (random_between(0, 1))
        l->maxval = extreme(0, FFMIN(l->maxval, FRACTAL_MAX_COLOURS - random_between(0, 1)));
}

/** A leap after a long calm is the largest residual, against the smallest spread. */
static void invent_samples(const FractalPlane *source, const FractalTilePlane *tp, int depth)
{
    const FractalPackedPlane *l = &tp->samples;
    const int calm              = extreme(0, 200);
    int sample                  = extreme(0, l->maxval);

    for (int z = 0; z < source->frames; z++) {
        for (int y = 0; y < l->height; y++) {
            for (int x = 0; x < l->width; x++) {
                if (!random_between(0, calm))
                    sample = extreme(0, l->maxval);
                *ff_fractal_at(source, tp->x0 + x, tp->y0 + y, z) =
                    ((l->low + l->spacing * sample) << (16 - depth)) + INT16_MIN;
            }
        }
    }
}

static FractalVector invent_vector(const FractalHeader *h)
{
    FractalVector v = { .ref = random_between(0, h->nb_refs - 1) };

    v.x = extreme(INT16_MIN, INT16_MAX) >> extreme(0, 12);
    v.y = extreme(INT16_MIN, INT16_MAX) >> extreme(0, 12);
    return v;
}

/** A copy may also take from itself, or from what is still to come. */
static FractalCopy invent_copy(const FractalTilePlane *tp, FractalBox box)
{
    FractalBlockVector shift;

    shift.x = 4 * (extreme(tp->x0, tp->x1 - (1 << box.log2_w)) - box.x);
    shift.y = 4 * (extreme(tp->y0, tp->y1 - (1 << box.log2_h)) - box.y);
    return (FractalCopy){ { shift, shift } };
}

static void invent_block(FractalPicture *pic, FractalTilePlane *tp, FractalBox box)
{
    const FractalHeader *h = &pic->header;
    const int choice       = random_between(0, 7);
    FractalBlock *b        = &tp->blocks[tp->nb_blocks];

    *b = (FractalBlock){ .box = box, .kind = FRACTAL_FLAT, .head = tp->nb_blocks++ };
    if (choice == 0 && tp->samples.maxval < FRACTAL_MAX_COLOURS) {
        b->kind = FRACTAL_PALETTE;
    } else if (choice == 1 && h->frames == 1) {
        b->kind = FRACTAL_COPY;
        b->copy = invent_copy(tp, box);
    } else {
        b->activity = !!random_between(0, 4);
    }
    if (choice > 2 && h->type == FRACTAL_PACKET_INTER && !tp->plane) {
        b->kind        = FRACTAL_MOTION;
        b->motion.v[0] = invent_vector(h);
        b->motion.v[1] = random_between(0, 1) ? invent_vector(h) : b->motion.v[0];
    }
    ff_fractal_grid_fill(&pic->grids[tp->plane], b);
}

static int invent_split(const FractalPicture *pic, FractalBox box)
{
    const int log2_cell = pic->grids[0].log2_cell;
    int splits[5] = { FRACTAL_LEAF }, count = 1;

    if (box.log2_w > log2_cell)
        splits[count++] = FRACTAL_SPLIT_X;
    if (box.log2_h > log2_cell)
        splits[count++] = FRACTAL_SPLIT_Y;
    if (box.log2_w > log2_cell && box.log2_w == box.log2_h)
        splits[count++] = FRACTAL_SPLIT_XY;
    if (box.log2_d)
        splits[count++] = FRACTAL_SPLIT_Z;
    return splits[random_between(0, count - 1)];
}

static void invent_tree(FractalPicture *pic, FractalTilePlane *tp, FractalBox box)
{
    int split = ff_fractal_forced_split(&pic->header, tp, box);
    FractalBox parts[4];

    if (!ff_fractal_is_inside(&pic->header, tp, box))
        return;
    if (!split)
        tp->splits[tp->nb_splits++] = split = invent_split(pic, box);
    if (!split) {
        invent_block(pic, tp, box);
        return;
    }
    for (int i = 0, count = ff_fractal_split_box(parts, box, split); i < count; i++)
        invent_tree(pic, tp, parts[i]);
}

static void invent_plane(Inventor *in, FractalTilePlane *tp)
{
    FractalPicture *pic  = &in->pic;
    FractalPlane *source = &in->sources[tp->plane];

    REQUIRE(ff_fractal_plane_resize(source, tp->x1, tp->y1, pic->header.frames) == 0);
    invent_range(&tp->samples, pic->format.depth);
    invent_samples(source, tp, pic->format.depth);
    ff_fractal_clear_tile_plane(tp);
    for (int y = tp->y0; y < tp->y1; y += FRACTAL_SB_SIZE)
        for (int x = tp->x0; x < tp->x1; x += FRACTAL_SB_SIZE)
            invent_tree(pic, tp, ff_fractal_superblock(&pic->header, x, y));
}

static void invent_references(FractalHeader *h)
{
    h->temporal_layer = random_between(0, FRACTAL_TEMPORAL_LAYERS - 1);
    h->slot           = random_between(0, FRACTAL_SLOTS - 1);
    h->nb_refs        = random_between(1, FRACTAL_MAX_REFS);
    for (int i = 0; i < h->nb_refs; i++) {
        h->refs[i]       = random_between(0, FRACTAL_SLOTS - 1);
        h->warps[i].zoom = random_between(0, 1) ? extreme(-FRACTAL_MAX_WARP, FRACTAL_MAX_WARP) : 0;
        h->warps[i].turn = random_between(0, 1) ? extreme(-FRACTAL_MAX_WARP, FRACTAL_MAX_WARP) : 0;
        for (int p = 0; p < ff_fractal_nb_planes(&h->seq.format); p++)
            h->planes[p].fades[i] = random_fade();
    }
}

/** Colours at the corners of the cube and anywhere in it, in runs, and up to a full table. */
static void invent_indexed_tile(Inventor *in)
{
    FractalPicture *pic        = &in->pic;
    const FractalTilePlane *tp = pic->tiles->planes;
    const int count = extreme(1, FRACTAL_TABLE_COLOURS), calm = extreme(0, 200);
    const int has_reference = pic->header.type == FRACTAL_PACKET_INTER;
    uint8_t colours[FRACTAL_TABLE_COLOURS][FRACTAL_MAX_PLANES] = { { 0 } };
    int index                                                  = 0;

    for (int i = 0; i < count * FRACTAL_MAX_PLANES; i++)
        colours[i / FRACTAL_MAX_PLANES][i % FRACTAL_MAX_PLANES] = extreme(0, 255);
    for (int i = 0; i < tp->x1 * tp->y1 * pic->header.frames; i++) {
        const int x = i % tp->x1, y = i / tp->x1 % tp->y1, z = i / tp->x1 / tp->y1;

        if (!random_between(0, calm))
            index = random_between(-has_reference * count, count - 1);
        for (int p = 0; p < pic->nb_planes; p++)
            *ff_fractal_at(&in->sources[p], x, y, z) =
                index < 0 ? *ff_fractal_at(&in->store.refs[0]->planes[p], x, y, 0)
                          : 256 * colours[index][p] + INT16_MIN;
    }
    pic->tiles->coding = ff_fractal_may_have_raw_indices(&pic->header) && !random_between(0, 3)
                             ? FRACTAL_AS_RAW_INDICES
                             : FRACTAL_AS_INDICES;
    ff_fractal_make_plain_blocks(pic, pic->tiles);
}

/** A picture of one tile. */
static void add_picture(Inventor *in)
{
    FractalPicture *pic = &in->pic;
    uint8_t header[FRACTAL_MAX_HEADER_SIZE];
    FractalBytes tile = { 0 };
    FractalRecon recon;
    AVBPrint packet;

    REQUIRE(ff_fractal_picture_prepare(pic) == 0 && pic->nb_tiles == 1);
    for (int p = 0; p < pic->nb_planes; p++)
        invent_plane(in, &pic->tiles->planes[p]);
    pic->tiles->coding = FRACTAL_AS_PLANES;
    if (pic->tools.indexed_tiles && random_between(0, 1))
        invent_indexed_tile(in);
    recon = ff_fractal_recon(pic, &in->store, &in->work);
    ff_fractal_reset_models(&pic->header, pic->tiles->models);
    REQUIRE(ff_fractal_write_exact_tile(&tile, &recon, in->work.scratch, 0, in->sources) == 0);
    REQUIRE(ff_fractal_reconstruct(recon, NULL, NULL) == 0);
    REQUIRE(ff_fractal_store_keep(&in->store, pic) == 0);

    av_bprint_init(&packet, 0, AV_BPRINT_SIZE_UNLIMITED);
    av_bprint_append_data(&packet, (const char *)header,
                          ff_fractal_write_header(header, &pic->header));
    append_tile(&packet, &tile);
    REQUIRE(av_bprint_is_complete(&packet));
    add_packet(&in->stream, (const uint8_t *)packet.str, packet.len);
    av_bprint_finalize(&packet, NULL);
    av_free(tile.data);
}

static void add_later_frame(Inventor *in, int time)
{
    const FractalHeader show = { .type        = FRACTAL_PACKET_SHOW,
                                 .seq.version = FRACTAL_VERSION,
                                 .counter     = time };
    FractalHeader *h         = &in->pic.header;
    uint8_t header[FRACTAL_MAX_HEADER_SIZE];

    if (h->frames > 1) {
        add_packet(&in->stream, header, ff_fractal_write_header(header, &show));
        return;
    }
    h->type    = FRACTAL_PACKET_INTER;
    h->counter = time;
    invent_references(h);
    ff_fractal_store_begin(&in->store, &in->pic, time);
    add_picture(in);
}

static void invent_stream(Inventor *in, FractalFormat format, int frames, int cube, int max_error)
{
    static const FractalJobs jobs = FRACTAL_SERIAL_JOBS;

    format.exact = 1;
    *in          = (Inventor){ .pic.header = { .type          = FRACTAL_PACKET_KEY,
                                               .seq.version   = FRACTAL_VERSION,
                                               .seq.format    = format,
                                               .seq.display   = { .primaries = AVCOL_PRI_UNSPECIFIED,
                                                                  .transfer  = AVCOL_TRC_UNSPECIFIED,
                                                                  .matrix    = AVCOL_SPC_UNSPECIFIED },
                                               .frames        = cube ? frames : 1,
                                               .seq.max_error = max_error } };

    in->pic.header.seq.sparse_fits = format.width & 1;
    REQUIRE(ff_fractal_workspace_init(&in->work, &jobs) == 0);
    ff_fractal_store_reset(&in->store);
    add_picture(in);
    in->stream.packets[0]->flags = AV_PKT_FLAG_KEY;
    for (int time = 1; time < frames; time++)
        add_later_frame(in, time);
}

static void free_inventor(Inventor *in)
{
    for (int p = 0; p < FRACTAL_MAX_PLANES; p++)
        ff_fractal_plane_free(&in->sources[p]);
    ff_fractal_picture_free(&in->pic);
    ff_fractal_store_free(&in->store);
    ff_fractal_workspace_free(&in->work);
    free_stream(&in->stream);
}

/** The last frame has the samples that the writer had, and those that were coded keep the
 * bound. */
static void check_plane(const Inventor *in, const AVFrame *frame, int p)
{
    const FractalHeader *h      = &in->pic.header;
    const FractalPackedPlane *l = &in->pic.tiles->planes[p].samples;
    const int z = h->frames - 1, bound = p == 3 ? 0 : h->seq.max_error;

    for (int y = 0; y < l->height; y++) {
        for (int x = 0; x < l->width; x++) {
            const FractalBlock *b = *ff_fractal_cell(&in->pic.grids[p], x, y, z);
            const int source      = (*ff_fractal_at(&in->sources[p], x, y, z) - INT16_MIN) >>
                               (16 - h->seq.format.depth);
            const int sample = sample_at(frame, p, x, y);

            REQUIRE(sample == l->low + l->spacing * *ff_fractal_packed_at(l, x, y, z));
            REQUIRE(sample == source ||
                    (b->kind != FRACTAL_PALETTE && in->pic.tiles->coding == FRACTAL_AS_PLANES));
            REQUIRE(!b->activity || FFABS(sample - source) <= bound);
        }
    }
}

static void check_random_stream(int round)
{
    FractalFormat format = random_format(round % 5 ? 36 : 80, 1);
    const int frames     = random_between(1, round % 6 ? 4 : FRACTAL_MAX_FRAMES);
    Pictures plain = { 0 }, vector = { 0 };
    static Inventor in;

    trying("round %d", round);
    /* Only these formats have indexed tiles. */
    if (round >= ROUNDS) {
        format.depth  = 8;
        format.layout = format.layout == FRACTAL_GRAY ? FRACTAL_GRAY : FRACTAL_RGB;
    }
    invent_stream(&in, format, frames, round % 3 == 0,
                  round % 4 ? 0 : extreme(1, FRACTAL_MAX_ERROR));
    av_force_cpu_flags(0);
    REQUIRE(decode(&plain, &in.stream, "err_detect=explode") == 0);
    av_force_cpu_flags(-1);
    REQUIRE(decode(&vector, &in.stream, "err_detect=explode") == 0);
    REQUIRE(logged_nothing() && plain.count == frames && same_pictures(&plain, &vector));
    for (int p = 0; p < in.pic.nb_planes; p++)
        check_plane(&in, plain.frames[frames - 1], p);
    free_pictures(&plain);
    free_pictures(&vector);
    free_inventor(&in);
}

static void save(const char *directory, const char *name, FractalFormat format, int frames,
                 int cube, int max_error)
{
    static Inventor in;
    char path[4096];

    snprintf(path, sizeof(path), "%s/v3-exact-extreme-%s.frac", directory, name);
    trying("to write %s", path);
    invent_stream(&in, format, frames, cube, max_error);
    save_stream(&in.stream, path, format.width, format.height);
    free_inventor(&in);
}

/** @param argv may name a directory, to write a few such streams to instead of testing */
int main(int argc, char **argv)
{
    ff_fractal_model_init_tables();
    if (argc > 1) {
        save(argv[1], "motion", (FractalFormat){ 21, 13, FRACTAL_YUV420, 16, .alpha = 1 }, 5, 0, 0);
        save(argv[1], "cube", (FractalFormat){ 19, 10, FRACTAL_RGB, 16 }, 3, 1, 1);
        save(argv[1], "sparse-fits", (FractalFormat){ 51, 27, FRACTAL_RGB, 8 }, 2, 0, 0);
        return 0;
    }
    for (int round = 0; round < ROUNDS + INDEXED_ROUNDS; round++)
        check_random_stream(round);
    return 0;
}
