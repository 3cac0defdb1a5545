/*
 * Fractal codec: a picture's reconstruction, as tasks for its rows
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <string.h>

#include "libavcodec/fractal/recon/predict/base.h"
#include "libavcodec/fractal/recon/predict/motion.h"

#include "rows.h"

/** Luma lines beyond a moved block that any plane's interpolation may read. */
#define TAP_REACH (FRACTAL_TAPS + 2)

/* In place of a task's index. */
#define MISSING (-1)
#define DONE    (-2)

/** What the blocks of a band draw on, beside their references. */
typedef struct FractalBandUse {
    uint8_t paints;       ///< some are not moved, and so may read the line above the band
    uint8_t borrows;      ///< some may read any line of their tile
    uint8_t follows_luma; ///< some are FRACTAL_LUMA
} FractalBandUse;

/** A task that may or may not be in the graph yet. */
typedef struct Job {
    int plane, row, part;
    int column; ///< of tiles; only FRACTAL_ROW_PAINT has any but 0
} Job;

typedef void (*Visit)(FractalRowPlan *plan, Job job);

static int jobs_per_row(const FractalRowPlan *plan)
{
    return FRACTAL_NB_ROW_PARTS + plan->columns;
}

static int number_of(const FractalRowPlan *plan, Job j)
{
    return (j.plane * plan->rows + j.row) * jobs_per_row(plan) +
           (j.part == FRACTAL_ROW_PAINT ? FRACTAL_NB_ROW_PARTS + j.column : j.part);
}

static const FractalPicture *picture_of(const FractalRowPlan *plan)
{
    return plan->planes[0].pic;
}

static FractalBandUse *use_of(const FractalRowPlan *plan, int plane, int row, int column)
{
    return &plan->bands[(plane * plan->rows + row) * plan->columns + column];
}

static int has_part(const FractalRowPlan *plan, int plane, int part)
{
    return plan->parts[plane] >> part & 1;
}

/** The row of a plane that holds a line of luma, or is nearest to it. */
static int row_under(const FractalPicture *pic, int plane, int y)
{
    return av_clip(y, 0, pic->part.height - 1) >>
           (FRACTAL_LOG2_SB_SIZE + ff_fractal_shift_y(&pic->format, plane));
}

/** A key picture has too many blocks to look at, and nearly every band uses all that it may. */
static FractalBandUse find_use(const FractalBand *band)
{
    const FractalPicture *pic        = band->recon->pic;
    const FractalPlaneHeader *header = &pic->header.planes[band->tp->plane];
    FractalBandUse use               = { 0 };
    unsigned kinds                   = 0;

    if (pic->header.type == FRACTAL_PACKET_KEY)
        return (FractalBandUse){ 1, header->copies, ff_fractal_is_chroma(band->tp->plane) };
    if (band->tile->has_samples)
        return (FractalBandUse){ .paints = 1 };
    FRACTAL_EACH_BLOCK (b, pic, band->tp, band->y0, band->y1)
        kinds |= 1 << b->kind;
    use.paints       = kinds != 1 << FRACTAL_MOTION;
    use.borrows      = !!(kinds & (1 << FRACTAL_COPY | 1 << FRACTAL_RANKED));
    use.follows_luma = kinds >> FRACTAL_LUMA & 1;
    return use;
}

int ff_fractal_plan_prepare(FractalRowPlan *plan, FractalRecon r)
{
    const FractalPicture *pic = r.pic;
    size_t rows;
    int ret;

    plan->rows    = ff_fractal_count_rows(pic, 0);
    plan->columns = pic->tile_columns;
    rows          = (size_t)pic->nb_planes * plan->rows;
    av_fast_malloc(&plan->tasks, &plan->tasks_size,
                   rows * jobs_per_row(plan) * sizeof(*plan->tasks));
    av_fast_malloc(&plan->bands, &plan->bands_size, rows * plan->columns * sizeof(*plan->bands));
    if (!plan->tasks || !plan->bands)
        return AVERROR(ENOMEM);
    memset(plan->tasks, MISSING, rows * jobs_per_row(plan) * sizeof(*plan->tasks));

    for (int p = 0; p < pic->nb_planes; p++) {
        FractalRecon *own = &plan->planes[p];

        *own = r;
        if ((ret = ff_fractal_select_plane(own, p)) < 0)
            return ret;
        own->restorer = &plan->restorers[p];
        if ((plan->parts[p] = ff_fractal_start_rows(own)) < 0)
            return plan->parts[p];
    }
    return 0;
}

void ff_fractal_plan_begin(FractalRowPlan *plan, FractalGraph *graph,
                           const FractalRowPlan *const *refs)
{
    const FractalPicture *pic = picture_of(plan);

    plan->graph = graph;
    for (int i = 0; i < FRACTAL_MAX_REFS; i++)
        plan->refs[i] = refs ? refs[i] : NULL;
    for (int p = 0; p < pic->nb_planes; p++) {
        for (int row = 0; row < ff_fractal_count_rows(pic, p); row++) {
            FractalBandUse *use = use_of(plan, p, row, 0);

            FRACTAL_EACH_BAND (band, &plan->planes[p], row, 0)
                *use++ = find_use(&band);
        }
    }
}

av_cold void ff_fractal_plan_free(FractalRowPlan *plan)
{
    for (int p = 0; p < FRACTAL_MAX_PLANES; p++)
        ff_fractal_plane_free(&plan->restorers[p].lines);
    av_freep(&plan->tasks);
    av_freep(&plan->bands);
}

void ff_fractal_run_row_job(const FractalRowPlan *plan, int job, int thread)
{
    const int part = job % jobs_per_row(plan), row = job / jobs_per_row(plan) % plan->rows;
    const FractalRecon *r = &plan->planes[job / jobs_per_row(plan) / plan->rows];

    if (part < FRACTAL_NB_ROW_PARTS) {
        ff_fractal_run_row_part(r, part, row, thread);
    } else {
        FractalBand band = ff_fractal_first_band(r, row, thread);

        band.tile += part - FRACTAL_NB_ROW_PARTS;
        band.tp = &band.tile->planes[r->plane];
        ff_fractal_paint_band(&band);
    }
}

/** The first and the last row of the tiles that a row crosses. */
typedef struct TileRows {
    int first, last;
} TileRows;

static TileRows tile_rows(const FractalRowPlan *plan, Job j)
{
    const FractalTilePlane *tp = ff_fractal_first_band(&plan->planes[j.plane], j.row, 0).tp;

    return (TileRows){ tp->y0 / FRACTAL_SB_SIZE, (tp->y1 - 1) / FRACTAL_SB_SIZE };
}

/** The rows of its tile that painting a band reads. */
static TileRows rows_read(const FractalRowPlan *plan, Job j, TileRows tile)
{
    return use_of(plan, j.plane, j.row, j.column)->borrows
               ? tile
               : (TileRows){ FFMAX(j.row - 1, tile.first), j.row };
}

/** Chroma follows luma as it is after the filters or, if tiles stand apart, before them. */
static void visit_guide(FractalRowPlan *plan, Job j, Visit visit)
{
    const FractalPicture *pic = picture_of(plan);
    const int sy              = ff_fractal_shift_y(&pic->format, j.plane);
    const int part =
        ff_fractal_tiles_stand_apart(&pic->header) ? FRACTAL_ROW_PAINT : FRACTAL_ROW_FINISH;

    for (int row = j.row << sy; row < FFMIN((j.row + 1) << sy, plan->rows); row++)
        visit(plan, (Job){ 0, row, part, part == FRACTAL_ROW_PAINT ? j.column : 0 });
}

static void visit_before_paint(FractalRowPlan *plan, Job j, Visit visit)
{
    const TileRows tile = tile_rows(plan, j), read = rows_read(plan, j, tile);

    for (int row = j.row - 1; row >= tile.first; row--) {
        if (use_of(plan, j.plane, row, j.column)->paints) {
            visit(plan, (Job){ j.plane, row, FRACTAL_ROW_PAINT, j.column });
            break;
        }
    }
    for (int row = read.first; row <= read.last && has_part(plan, j.plane, FRACTAL_ROW_MOVE); row++)
        visit(plan, (Job){ j.plane, row, FRACTAL_ROW_MOVE });
    if (use_of(plan, j.plane, j.row, j.column)->follows_luma &&
        picture_of(plan)->header.planes[j.plane].intra)
        visit_guide(plan, j, visit);
}

/** Visit all that paints a row, or reads it as it was painted. */
static void visit_painters(FractalRowPlan *plan, Job j, Visit visit)
{
    const FractalPicture *pic = picture_of(plan);
    const TileRows tile       = tile_rows(plan, j);

    if (has_part(plan, j.plane, FRACTAL_ROW_MOVE))
        visit(plan, (Job){ j.plane, j.row, FRACTAL_ROW_MOVE });
    for (j.column = 0; j.column < plan->columns; j.column++) {
        for (Job other = { j.plane, tile.last, FRACTAL_ROW_PAINT, j.column };
             other.row >= tile.first; other.row--) {
            const TileRows read = rows_read(plan, other, tile);

            if (use_of(plan, j.plane, other.row, j.column)->paints && read.first <= j.row &&
                j.row <= read.last) {
                visit(plan, other);
                break;
            }
        }
        if (use_of(plan, j.plane, j.row, j.column)->follows_luma &&
            !pic->header.planes[j.plane].intra)
            visit_guide(plan, j, visit);
    }
    for (int p = 1; !j.plane && p < FFMIN(pic->nb_planes, 3); p++)
        if (ff_fractal_tiles_stand_apart(&pic->header))
            visit(plan,
                  (Job){ p, j.row >> ff_fractal_shift_y(&pic->format, p), FRACTAL_ROW_INSIDE });
}

/** Visit the tasks of its own picture that a task waits for. */
static void visit_before(FractalRowPlan *plan, Job j, Visit visit)
{
    const int has_seams = has_part(plan, j.plane, FRACTAL_ROW_SEAM);

    switch (j.part) {
    case FRACTAL_ROW_PAINT:
        visit_before_paint(plan, j, visit);
        break;
    case FRACTAL_ROW_INSIDE:
        visit_painters(plan, j, visit);
        break;
    case FRACTAL_ROW_SEAM:
        visit(plan, (Job){ j.plane, j.row - 1, FRACTAL_ROW_INSIDE });
        visit(plan, (Job){ j.plane, j.row, FRACTAL_ROW_INSIDE });
        break;
    case FRACTAL_ROW_FINISH:
        visit(plan,
              (Job){ j.plane, j.row, has_seams && j.row ? FRACTAL_ROW_SEAM : FRACTAL_ROW_INSIDE });
        if (has_seams && j.row + 1 < ff_fractal_count_rows(picture_of(plan), j.plane))
            visit(plan, (Job){ j.plane, j.row + 1, FRACTAL_ROW_SEAM });
    }
}

/** The plan's own picture may be gone. */
static void follow_plane(FractalGraph *graph, const FractalRowPlan *plan, const FractalPicture *pic,
                         int plane, int y0, int y1)
{
    for (int row = row_under(pic, plane, y0); row <= row_under(pic, plane, y1 - 1); row++)
        ff_fractal_graph_follow(
            graph, plan->graph,
            plan->tasks[number_of(plan, (Job){ plane, row, FRACTAL_ROW_FINISH })]);
}

/** How far a reference's warp moves the vectors of some lines up or down, at most. */
static int warp_reach(const FractalPicture *pic, int ref, int y0, int y1)
{
    int most = 0;

    for (int corner = 0; corner < 4; corner++)
        most = FFMAX(most,
                     FFABS(ff_fractal_warp_at(&pic->header, ref, corner & 1 ? pic->part.width : 0,
                                              corner & 2 ? y1 : y0)
                               .y));
    return AV_CEIL_RSHIFT(most, 3);
}

/** Have the last task wait for the lines of the references that luma's vectors point to. */
static void follow_references(const FractalRowPlan *plan, Job j)
{
    const FractalRecon *luma = &plan->planes[0];
    const int sy             = ff_fractal_shift_y(&luma->pic->format, j.plane);
    const int y0 = j.row * FRACTAL_SB_SIZE << sy, y1 = y0 + (FRACTAL_SB_SIZE << sy);
    int tops[FRACTAL_MAX_REFS], bottoms[FRACTAL_MAX_REFS];

    for (int ref = 0; ref < FRACTAL_MAX_REFS; ref++) {
        /* Under other blocks, the other planes take the first reference as it is. */
        tops[ref]    = ref ? INT_MAX : y0;
        bottoms[ref] = ref ? INT_MIN : y1;
    }
    FRACTAL_EACH_BAND (band, luma, j.row << sy, 0) {
        FRACTAL_EACH_BLOCK (b, luma->pic, band.tp, y0, y1) {
            for (int i = 0; i < 2 && b->kind == FRACTAL_MOTION; i++) {
                const FractalVector v = b->motion.v[i];
                const int y           = b->box.y + (v.y >> 2);

                tops[v.ref]    = FFMIN(tops[v.ref], y);
                bottoms[v.ref] = FFMAX(bottoms[v.ref], y + (1 << b->box.log2_h));
            }
        }
    }
    for (int ref = 0; ref < FRACTAL_MAX_REFS; ref++) {
        if (tops[ref] < bottoms[ref] && plan->refs[ref]) {
            const int reach = TAP_REACH + warp_reach(luma->pic, ref, y0, y1);

            follow_plane(plan->graph, plan->refs[ref], luma->pic, j.plane, tops[ref] - reach,
                         bottoms[ref] + reach);
        }
    }
}

static void follow(FractalRowPlan *plan, Job j)
{
    const int task = plan->tasks[number_of(plan, j)];

    if (task != DONE)
        ff_fractal_graph_follow(plan->graph, plan->graph, task);
}

static void add(FractalRowPlan *plan, Job j)
{
    const int number = number_of(plan, j);

    if (plan->tasks[number] != MISSING)
        return;
    visit_before(plan, j, add);
    plan->tasks[number] = ff_fractal_graph_add(plan->graph, number);
    if (plan->planes[0].work->jobs->threads == 1)
        return;
    visit_before(plan, j, follow);
    if (j.part == FRACTAL_ROW_MOVE && picture_of(plan)->header.type == FRACTAL_PACKET_INTER)
        follow_references(plan, j);
}

void ff_fractal_plan_lines(FractalRowPlan *plan, int y0, int y1)
{
    const FractalPicture *pic = picture_of(plan);

    for (int p = 0; p < pic->nb_planes; p++)
        for (int row = row_under(pic, p, y0); row <= row_under(pic, p, y1 - 1); row++)
            add(plan, (Job){ p, row, FRACTAL_ROW_FINISH });
}

void ff_fractal_plan_retire(FractalRowPlan *plan)
{
    for (int i = 0; i < picture_of(plan)->nb_planes * plan->rows * jobs_per_row(plan); i++)
        if (plan->tasks[i] != MISSING)
            plan->tasks[i] = DONE;
}

void ff_fractal_follow_lines(FractalGraph *graph, const FractalRowPlan *plan,
                             const FractalPicture *pic, int y0, int y1)
{
    for (int p = 0; p < pic->nb_planes; p++)
        follow_plane(graph, plan, pic, p, y0, y1);
}
