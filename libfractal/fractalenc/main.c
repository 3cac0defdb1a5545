/*
 * fractalenc: code PNG, JPEG, TIFF, PNM and Y4M files with libfractal
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <signal.h>
#include <stdio.h>

#include "libfractal/cli/output.h"
#include "libfractal/cli/util.h"

#include "batch.h"

int main(int argc, char **argv)
{
    Options options;
    Tasks tasks;
    int status;

    output_guard();
    signal(SIGPIPE, SIG_IGN); // a reader of the messages may go away while files are half written
    if (!(status = parse_options(&options, argv + (argc > 0))) && options.nb_inputs) {
        find_tasks(&tasks, &options);
        if (!tasks.count)
            fprintf(stderr, "fractalenc: %s: There is no PNG, JPEG, TIFF, PNM or Y4M file in it\n",
                    options.inputs[0]);
        status = !tasks.count || run_batch(&tasks, &options) ? STATUS_FAILED : 0;
        free_tasks(&tasks);
    }
    free_options(&options);
    return status;
}
