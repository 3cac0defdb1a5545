/*
 * Comparing a file that has been written with its source
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef LIBFRACTAL_FRACTALENC_VERIFY_H
#define LIBFRACTAL_FRACTALENC_VERIFY_H

#include "job.h"

/**
 * Decode the file, and read the job's inputs again. They must agree in their frames' number, size,
 * depth and rotation, and in the samples as far as the options promise. The job gets the error.
 *
 * @return 0, or -1 with the first difference in the report
 */
int verify(Job *job, int descriptor);

#endif /* LIBFRACTAL_FRACTALENC_VERIFY_H */
