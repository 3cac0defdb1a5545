/*
 * Fractal codec: the inverse cosine transform
 * See doc/format.md, section 6.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <string.h>

#include "transform.h"

FractalBasis ff_fractal_bases[FRACTAL_NB_BASES][FRACTAL_LOG2_SB_SIZE + 1];

static DECLARE_ALIGNED(
    32, int16_t, matrices)[FRACTAL_NB_BASES][FRACTAL_LOG2_SB_SIZE + 1][2][FRACTAL_MATRIX_SIZE];

/** 2^16 sin(i pi / (2 N + 1)) / sqrt(2 N + 1) for i = 1 to N, for each length N from 4 on. */
static const int16_t sines[] = { 7472,  14042, 18919, 21513, 2921, 5742,  8368,  10708, 12684,
                                 14228, 15288, 15827, 1084,  2159, 3214,  4240,  5228,  6168,
                                 7052,  7873,  8622,  9293,  9880, 10377, 10781, 11087, 11292,
                                 11395, 393,   785,   1175,  1562, 1945,  2324,  2698,  3065,
                                 3425,  3778,  4121,  4455,  4778, 5090,  5390,  5678,  5952,
                                 6213,  6459,  6690,  6905,  7104, 7287,  7452,  7601,  7731,
                                 7843,  7937,  8013,  8069,  8107, 8126 };

/** 2^15 sqrt(2 / 5) sin(k n pi / 5) for k and n from 1 to 4 */
static const int16_t arches[] = { 12181, 19710,  19710,  12181, 19710, 12181,  -12181, -19710,
                                  19710, -12181, -12181, 19710, 12181, -19710, 19710,  -12181 };

const FractalBasis ff_fractal_arches = { arches, arches };

/** 2^20 cos(i pi / 128) */
static const int32_t cosines[65] = {
    1048576, 1048260, 1047313, 1045735, 1043527, 1040690, 1037227, 1033138, 1028428, 1023098,
    1017151, 1010592, 1003425, 995652,  987281,  978314,  968758,  958618,  947901,  936614,
    924761,  912352,  899394,  885893,  871859,  857300,  842224,  826641,  810560,  793991,
    776944,  759428,  741455,  723036,  704181,  684901,  665210,  645117,  624636,  603779,
    582558,  560986,  539076,  516841,  494295,  471452,  448324,  424926,  401273,  377377,
    353255,  328919,  304386,  279669,  254783,  229744,  204567,  179267,  153858,  128357,
    102778,  77138,   51451,   25733,   0
};

/** 2^20 sqrt(2 / 2^i) */
static const int32_t norms[8] = {
    1482910, 1048576, 741455, 524288, 370728, 262144, 185364, 131072
};

static av_cold int sine_value(int length, int frequency, int sample)
{
    const int half = 2 * length + 1, turn = (2 * frequency + 1) * (sample + 1) % (2 * half);
    const int angle = FFMIN(turn % half, half - turn % half);

    return !angle ? 0 : (turn < half ? 1 : -1) * sines[length - 4 + angle - 1];
}

static av_cold int cosine_value(int log2_length, int frequency, int sample)
{
    const int turn  = ((2 * sample + 1) * frequency << (FRACTAL_LOG2_SB_SIZE - log2_length)) & 255;
    const int angle = FFMIN(turn, 256 - turn);
    const int64_t product =
        (int64_t)cosines[FFMIN(angle, 128 - angle)] * norms[log2_length + !frequency];
    const int magnitude = (product + (1 << 24)) >> 25;

    return angle > 64 ? -magnitude : magnitude;
}

static av_cold int basis_value(int type, int log2_length, int frequency, int sample)
{
    if (type == FRACTAL_COSINES)
        return cosine_value(log2_length, frequency, sample);
    if (type == FRACTAL_IDENTITY)
        return frequency == sample ? INT16_MAX : 0;
    return sine_value(1 << log2_length, frequency, sample);
}

static av_cold void init_basis(int type, int log2_length)
{
    const int length = 1 << log2_length, frequencies = FFMIN(length, FRACTAL_MAX_COLUMNS);
    int16_t *rows = matrices[type][log2_length][0], *columns = matrices[type][log2_length][1];

    for (int k = 0; k < frequencies; k++)
        for (int n = 0; n < length; n++)
            rows[k * length + n] = columns[n * frequencies + k] =
                basis_value(type, log2_length, k, n);
    ff_fractal_bases[type][log2_length] = (FractalBasis){ rows, columns };
}

static av_cold void init_tables(void)
{
    for (int i = 1; i <= FRACTAL_LOG2_SB_SIZE; i++)
        init_basis(FRACTAL_COSINES, i);
    for (int type = FRACTAL_SINES; type < FRACTAL_NB_BASES; type++)
        for (int i = 2; i <= FRACTAL_MAX_LOG2_SINE; i++)
            init_basis(type, i);
}

av_cold void ff_fractal_transform_init_tables(void)
{
    static AVOnce once = AV_ONCE_INIT;

    ff_thread_once(&once, init_tables);
}

/** @param offset as FractalSequenceHeader.level_offset */
static av_always_inline int dequantise(FractalCoeff c, FractalBox box, int unit, int qmatrix,
                                       int offset)
{
    const int64_t step =
        (int64_t)unit * ff_fractal_qmatrix_weight(qmatrix, box, c.u, c.v); // below 2^38.5
    const int64_t more = step * offset >> 4;

    return av_clip64((c.value * step + (c.value < 0 ? -more : more) + (1 << 17)) >> 18,
                     -FRACTAL_MAX_COEFF, FRACTAL_MAX_COEFF);
}

int ff_fractal_inverse_transform(const FractalDSP *dsp, FractalScratch *scratch,
                                 const FractalPicture *pic, const FractalTilePlane *tp,
                                 const FractalBlock *block)
{
    const FractalBox box       = block->box;
    const FractalCoeff *coeffs = tp->coeffs + block->first_coeff;
    const int unit             = ff_fractal_coeff_unit(ff_fractal_step(block->qindex));
    const int qmatrix          = ff_fractal_block_qmatrix(&pic->header, tp->plane, block);
    const int offset           = pic->header.seq.level_offset;
    const int w = 1 << box.log2_w, h = 1 << box.log2_h, frames = 1 << box.log2_d;
    int16_t *spectrum = scratch->spectrum[0];
    uint64_t energy   = 0;
    int columns = 0, rows = 0, slices, shift;

    av_assert1(block->nb_coeffs && box.log2_w >= 2 && box.log2_h >= 2);

    /* Only the corner that holds coefficients is multiplied. */
    for (int i = 0; i < block->nb_coeffs; i++) {
        const int64_t value = scratch->values[i] =
            dequantise(coeffs[i], box, unit, qmatrix, offset);

        energy += value * value;
        columns = FFMAX(columns, coeffs[i].u);
        rows    = FFMAX(rows, coeffs[i].v);
    }
    shift   = ff_fractal_block_shift(energy);
    columns = (columns | 3) + 1;
    rows    = (rows | 3) + 1;
    slices  = box.log2_d ? (coeffs[block->nb_coeffs - 1].t | 1) + 1 : 1;
    memset(spectrum, 0, sizeof(*spectrum) * slices * rows * columns);
    for (int i = 0; i < block->nb_coeffs; i++)
        spectrum[(coeffs[i].t * rows + coeffs[i].v) * columns + coeffs[i].u] =
            av_clip_int16((scratch->values[i] + (1 << shift >> 1)) >> shift);

    if (box.log2_d) {
        dsp->multiply(scratch->spectrum[1], ff_fractal_time_basis(block->kind, box.log2_d)->columns,
                      frames, spectrum, FFMAX(frames, 4), rows * columns, slices);
        spectrum = scratch->spectrum[1];
    }
    for (int t = 0; t < frames; t++, spectrum += rows * columns) {
        dsp->multiply(scratch->area[0], spectrum, columns, ff_fractal_basis(block, 0)->rows, rows,
                      w, columns);
        dsp->multiply(scratch->volume + t * w * h, ff_fractal_basis(block, 1)->columns,
                      FFMIN(h, FRACTAL_MAX_COLUMNS), scratch->area[0], h, w, rows);
    }
    return shift;
}

void ff_fractal_add_residual(const FractalDSP *dsp, const FractalScratch *scratch,
                             const FractalPlane *dst, FractalBox box, int shift)
{
    const int w = 1 << box.log2_w, h = 1 << box.log2_h;

    for (int t = 0; t < 1 << box.log2_d; t++)
        dsp->add(ff_fractal_box_at(dst, box, t), dst->stride, scratch->volume + t * w * h, w, h,
                 shift);
}
