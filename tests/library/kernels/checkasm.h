/*
 * libfractal: as much of FFmpeg's checkasm as tests/checkasm/ uses, for where FFmpeg is not built
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef TESTS_LIBRARY_KERNELS_CHECKASM_H
#define TESTS_LIBRARY_KERNELS_CHECKASM_H

/** Any kernel. */
typedef void (*Kernel)(void);

extern Kernel reference_kernel, tested_kernel;

/** @return whether the kernel is a vector version, which is then the one under test */
int choose_kernel(Kernel kernel, const char *name);
void fail_at(const char *file, int line);
unsigned rnd(void);

#define check_func(kernel, name)  choose_kernel((Kernel)(kernel), name)
#define declare_func(result, ...) typedef result (*Declared)(__VA_ARGS__)
#define call_ref(...)             ((Declared)reference_kernel)(__VA_ARGS__)
#define call_new(...)             ((Declared)tested_kernel)(__VA_ARGS__)
#define bench_new(...)            call_new(__VA_ARGS__)
#define fail()                    fail_at(__FILE__, __LINE__)
#define report(group)             ((void)(group))

void checkasm_check_fractal_dsp(void);
void checkasm_check_fractal_encdsp(void);
void checkasm_check_fractal_zoom(void);

#endif /* TESTS_LIBRARY_KERNELS_CHECKASM_H */
