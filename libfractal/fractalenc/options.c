/*
 * fractalenc's command line
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "input.h"
#include "options.h"

#define DEFAULT_MAX_PIXELS (1 << 28) ///< as decoders have
#define MAX_THREADS        1024

static const char usage[] =
    "Usage: fractalenc [OPTION...] INPUT OUTPUT.frac\n"
    "       fractalenc [OPTION...] [--output FOLDER] FILE-OR-FOLDER...\n"
    "       fractalenc [OPTION...] --stack FILE... OUTPUT.frac\n"
    "Codes PNG, JPEG, TIFF, PNM and Y4M files. The second form writes NAME.frac for each\n"
    "picture, on all processors. A name of - is standard input or output.\n"
    "\n"
    "  -o, --output FOLDER  write there, and not beside the inputs\n"
    "  -f, --force          replace files that exist\n"
    "  -q, --quiet          print only errors and what is left out\n"
    "  --verify             decode each result, and compare it with its source\n"
    "  --stack              make one sequence of all the files\n"
    "  --two-pass           meet --b more closely, in a second pass\n"
    "  --threads N          one for each processor by default\n"
    "  --max-pixels N       refuse larger pictures; 268435456 by default\n"
    "  -h, --help           print this text\n"
    "\n"
    "The encoder's options:\n";

/** Not the library's side of --two-pass, nor what only a program that has a muxer would set. */
static int is_offered(const fractal_option *option)
{
    static const char *const hidden[] = { "pass", "stats", "time_base", "tags_size" };

    for (size_t i = 0; i < COUNT(hidden); i++)
        if (!strcmp(option->name, hidden[i]))
            return 0;
    return 1;
}

static void print_help(FILE *out)
{
    const fractal_option *option;

    fputs(usage, out);
    for (int i = 0; (option = fractal_encoder_option(i)); i++) {
        char *name = format_string("%s%s", option->name,
                                   option->type == FRACTAL_OPTION_FLAG ? "[=0]" : " X");

        for (char *c = name; (c = strchr(c, '_'));)
            *c = '-';
        if (is_offered(option))
            fprintf(out, "  --%-18s %s\n", name, option->help);
        free(name);
    }
    fputs("\nExit status: 0 if every file was coded, 1 if not, 2 for wrong usage.\n", out);
}

static int complain(const char *subject, const char *cause)
{
    fprintf(stderr, "fractalenc: %s: %s\n", subject, cause);
    return STATUS_USAGE;
}

/** Whether an argument is --NAME or --NAME=VALUE. A dash may stand for an underscore. */
static int is_named(const char *argument, const char *name)
{
    if (strncmp(argument, "--", 2) != 0)
        return 0;
    for (argument += 2; *name; argument++, name++)
        if (*argument != *name && !(*argument == '-' && *name == '_'))
            return 0;
    return !*argument || *argument == '=';
}

/** @return an option's value, or NULL. If that is the next argument, step to it. */
static const char *take_value(char ***argv, int is_flag)
{
    const char *equals = strchr(**argv, '='), *next = (*argv)[1];

    if (equals)
        return equals + 1;
    if (is_flag && !(next && (!strcmp(next, "0") || !strcmp(next, "1")))) // FFmpeg's way
        return "1";
    *argv += !!next;
    return next;
}

static int is_off(const char *value)
{
    return !strcmp(value, "0") || !strcmp(value, "false") || !strcmp(value, "no") ||
           !strcmp(value, "off");
}

static int parse_setting(Options *o, char ***argv)
{
    const char *argument = **argv, *value;
    const fractal_option *option;

    for (int i = 0; (option = fractal_encoder_option(i)); i++)
        if (is_offered(option) && is_named(argument, option->name))
            break;
    if (!option)
        return complain(argument,
                        argument[1] == '-'
                            ? "no such option; see --help"
                            : "no such option. Long ones have two dashes, and -- ends them");
    if (!(value = take_value(argv, option->type == FRACTAL_OPTION_FLAG)))
        return complain(argument, "needs a value");
    o->settings[o->nb_settings++] = (Setting){ option->name, value };
    if (!strcmp(option->name, "max_error"))
        o->max_error = strtol(value, NULL, 10);
    if (!strcmp(option->name, "lossless") && !is_off(value))
        o->max_error = 0;
    return 0;
}

static int parse_option(Options *o, char ***argv)
{
    const char *argument = **argv;
    const struct {
        const char *name, *letter;
        int *flag;
    } flags[] = {
        { "--force", "-f", &o->force }, { "--quiet", "-q", &o->quiet },
        { "--stack", "", &o->stack },   { "--two-pass", "", &o->two_pass },
        { "--verify", "", &o->verify },
    };
    int64_t threads;

    for (size_t i = 0; i < COUNT(flags); i++) {
        if (!strcmp(argument, flags[i].name) || !strcmp(argument, flags[i].letter)) {
            *flags[i].flag = 1;
            return 0;
        }
    }
    if (is_named(argument, "output") || !strcmp(argument, "-o"))
        return (o->folder = take_value(argv, 0)) && *o->folder
                   ? 0
                   : complain(argument, "needs a folder");
    if (is_named(argument, "max_pixels"))
        return parse_count(&o->max_pixels, take_value(argv, 0), INT64_MAX) && o->max_pixels
                   ? 0
                   : complain(argument, "needs a whole number above 0");
    if (!is_named(argument, "threads"))
        return parse_setting(o, argv);
    if (!parse_count(&threads, take_value(argv, 0), MAX_THREADS))
        return complain(argument, "needs a whole number, up to 1024");
    o->threads = threads;
    return 0;
}

static int is_output_name(const char *name)
{
    return has_extension(name, ".frac ") || !strcmp(name, "-") || !strncmp(name, "/dev/", 5);
}

/** Tell the three forms apart. What could be meant in two ways is refused. */
static int find_output(Options *o)
{
    const char *last = o->inputs[o->nb_inputs - 1];
    const int is_new = access(last, F_OK) != 0;

    if (o->folder && has_extension(o->folder, ".frac ")) {
        o->output = o->folder;
        o->folder = NULL;
    } else if (!o->folder && (o->stack || o->nb_inputs == 2) && o->nb_inputs > 1 &&
               is_output_name(last)) {
        o->output = o->inputs[--o->nb_inputs];
    } else if (!o->folder && o->nb_inputs > 1 && is_new && !has_extension(last, input_extensions)) {
        return complain(last,
                        is_output_name(last)
                            ? "to make one file of several, give --stack"
                            : "no such input. An output ends in .frac; a folder follows --output");
    }
    if (o->stack && !o->output)
        return complain("--stack", "needs the name of a .frac file after the inputs");
    if (o->output && o->nb_inputs > 1 && !o->stack)
        return complain(o->output, "to make one file of several, give --stack");
    return 0;
}

static int check_pipes(const Options *o)
{
    const int to_pipe = o->output && !has_extension(o->output, ".frac ");

    for (int i = 0; i < o->nb_inputs; i++) {
        if (strcmp(o->inputs[i], "-") != 0)
            continue;
        if (!o->output)
            return complain("-", "standard input needs the name of an output after it");
        if (o->verify || o->two_pass)
            return complain("-", "--verify and --two-pass cannot read standard input twice");
    }
    if (to_pipe && o->verify)
        return complain(o->output, "--verify needs a file to read back");
    if (to_pipe && !strcmp(o->output, "-") && isatty(STDOUT_FILENO))
        return complain("-", "standard output is a terminal");
    return 0;
}

int apply_settings(const Options *o, fractal_encoder *encoder)
{
    int ret = 0;

    for (int i = 0; i < o->nb_settings && ret >= 0; i++)
        ret = fractal_encoder_set(encoder, o->settings[i].name, o->settings[i].value);
    return ret;
}

/** Refuse a bad value once, and not for each file. */
static int check_settings(const Options *o)
{
    fractal_encoder *encoder;
    int ret = fractal_encoder_create(&encoder, NULL);

    if (ret < 0 || (ret = apply_settings(o, encoder)) < 0)
        fprintf(stderr, "fractalenc: %s\n",
                encoder ? fractal_encoder_message(encoder) : fractal_error_text(ret));
    fractal_encoder_destroy(encoder);
    return ret < 0 ? STATUS_USAGE : 0;
}

int parse_options(Options *o, char **argv)
{
    int count = 0, ended = 0;

    while (argv[count])
        count++;
    *o = (Options){
        .settings   = allocated(calloc(count + 1, sizeof(*o->settings))),
        .inputs     = allocated(calloc(count + 1, sizeof(*o->inputs))),
        .max_error  = -1,
        .max_pixels = DEFAULT_MAX_PIXELS,
    };
    for (; *argv; argv++) {
        if (ended || **argv != '-' || !argv[0][1]) {
            o->inputs[o->nb_inputs++] = *argv;
        } else if (!strcmp(*argv, "--")) {
            ended = 1;
        } else if (!strcmp(*argv, "--help") || !strcmp(*argv, "-h")) {
            print_help(stdout);
            o->nb_inputs = 0;
            return 0;
        } else if (parse_option(o, &argv)) {
            return STATUS_USAGE;
        }
    }
    if (!o->nb_inputs) {
        print_help(stderr);
        return STATUS_USAGE;
    }
    if (!o->threads)
        o->threads = fractal_default_threads();
    return find_output(o) || check_pipes(o) || check_settings(o) ? STATUS_USAGE : 0;
}

void free_options(Options *o)
{
    free(o->settings);
    free(o->inputs);
}
