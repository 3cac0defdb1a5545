/*
 * libfractal: run tests/checkasm/ on the 128-bit kernels
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <stdio.h>

#include "libfractal/host.h"

#include "checkasm.h"

#define MAX_KERNELS 128

Kernel reference_kernel, tested_kernel;

/* The checks run twice, and meet the kernels in the same order: in plain C, then with vectors. */
static Kernel plain[MAX_KERNELS];
static int flags, met, tested, failed, has_failed;
static const char *tested_name;

int ff_fractal_cpu_flags(void)
{
    return flags;
}

unsigned rnd(void)
{
    static uint64_t state = 1;

    state = state * 6364136223846793005U + 1442695040888963407U;
    return state >> 32;
}

int choose_kernel(Kernel kernel, const char *name)
{
    av_assert0(met < MAX_KERNELS);
    if (!flags)
        plain[met] = kernel;
    reference_kernel = plain[met++];
    tested_kernel    = kernel;
    tested_name      = name;
    has_failed       = 0;
    tested += kernel != reference_kernel;
    return kernel != reference_kernel;
}

void fail_at(const char *file, int line)
{
    if (!has_failed)
        printf("FAILED  %s, at %s:%d\n", tested_name, file, line);
    failed += !has_failed;
    has_failed = 1;
}

static void check_all(int with)
{
    flags = with;
    met   = 0;
    checkasm_check_fractal_dsp();
    checkasm_check_fractal_encdsp();
    checkasm_check_fractal_zoom();
}

int main(void)
{
    check_all(0);
    check_all(AV_CPU_FLAG_NEON);
    printf("%d passed, %d failed\n", tested - failed, failed);
    return failed || !tested;
}
