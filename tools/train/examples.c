/*
 * Training the neural filter: its examples
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <math.h>
#include <string.h>

#include "libavutil/common.h"

#include "libavcodec/fractal/enc/input/import.h"
#include "libavcodec/fractal/recon/filter/neural.h"

#include "../filter-train/sheet.h"

#include "train.h"

typedef struct Examples {
    FILE *out;
    FractalEncDSP dsp;
    FractalPlane sources[FRACTAL_MAX_PLANES];
    Sheet sheet;
} Examples;

static double mean_square_error(const FractalPlane *a, const FractalPlane *b)
{
    double sum = 0;

    for (int y = 0; y < a->height; y++)
        for (int x = 0; x < a->width; x++)
            sum += pow(*ff_fractal_at(a, x, y, 0) - *ff_fractal_at(b, x, y, 0), 2);
    return sum / a->width / a->height;
}

static void write_sheet(Examples *e, const FractalPicture *pic, const FractalPlane *planes, int x,
                        int y)
{
    for (int row = 0; row < SHEET_SIDE; row++) {
        const FractalRect cells = { x, y + row, SHEET_SIDE, 1 };
        int16_t wanted[FRACTAL_NEURAL_INPUTS / 2][SHEET_SIDE][2];

        ff_fractal_neural_inputs(e->sheet.inputs[row][0][0], 2 * SHEET_SIDE, pic, planes, cells);
        ff_fractal_neural_inputs(wanted[0][0], 2 * SHEET_SIDE, pic, e->sources, cells);
        memcpy(e->sheet.wanted[row], wanted, sizeof(e->sheet.wanted[row]));
    }
    fwrite(&e->sheet, sizeof(e->sheet), 1, e->out);
}

static int add_picture(void *opaque, FractalDecoder *dec, const FractalInput *sources)
{
    Examples *e         = opaque;
    FractalPicture *pic = dec->pic;
    const FractalPlane *planes;
    int ret;

    if (pic->format.pure || ff_fractal_group_size(&dec->header) > 1 || pic->header.temporal_layer ||
        pic->header.planes[0].palettes || ff_fractal_is_neural(&pic->header))
        return 0;
    if ((ret = ff_fractal_import(&e->dsp, dec->work.jobs, pic, e->sources, sources)) < 0 ||
        (ret = ff_fractal_decoder_planes(dec, 0, &planes)) < 0)
        return ret;
    e->sheet.step          = ff_fractal_neural_step(&pic->header);
    e->sheet.error         = mean_square_error(planes, e->sources);
    e->sheet.is_subsampled = ff_fractal_shift_x(&pic->format, 1);
    e->sheet.is_inter      = pic->header.type == FRACTAL_PACKET_INTER;
    /* The last sheet of a row or a column overlaps the one before it. */
    for (int y = 0; 2 * y + SHEET_SIDE < planes->height; y += SHEET_SIDE)
        for (int x = 0; 2 * x + SHEET_SIDE < planes->width; x += SHEET_SIDE)
            write_sheet(e, pic, planes, FFMIN(x, planes->width / 2 - SHEET_SIDE),
                        FFMIN(y, planes->height / 2 - SHEET_SIDE));
    return 0;
}

int write_examples(FILE *out, char **names, int count)
{
    static Examples e;
    int ret = 0;

    e.out = out;
    ff_fractal_encdsp_init(&e.dsp);
    for (int i = 0; i < count && ret >= 0; i++, names += 2)
        ret = visit_stream(names[0], names[1], add_picture, &e);
    for (int p = 0; p < FRACTAL_MAX_PLANES; p++)
        ff_fractal_plane_free(&e.sources[p]);
    return ret;
}
