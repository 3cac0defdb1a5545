/*
 * A gdk-pixbuf loader for .frac files, which shows a sequence's first frame
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#define GDK_PIXBUF_ENABLE_BACKEND
#include <gdk-pixbuf/gdk-pixbuf.h>

#include "libfractal/fractal.h"

#define MAX_SHRINK 512 ///< that libfractal does

/** A file on its way in. It is decoded once it is whole. */
typedef struct Load {
    GdkPixbufModuleSizeFunc choose_size;
    GdkPixbufModulePreparedFunc prepared;
    GdkPixbufModuleUpdatedFunc updated;
    gpointer user;
    GByteArray *bytes;
} Load;

G_MODULE_EXPORT void fill_vtable(GdkPixbufModule *module);
G_MODULE_EXPORT void fill_info(GdkPixbufFormat *info);

static void set_error(GError **error, int code, const char *message)
{
    g_set_error_literal(error, GDK_PIXBUF_ERROR,
                        code == FRACTAL_ERROR_MEMORY || code == FRACTAL_ERROR_LIMIT
                            ? GDK_PIXBUF_ERROR_INSUFFICIENT_MEMORY
                        : code == FRACTAL_ERROR_UNSUPPORTED ? GDK_PIXBUF_ERROR_UNSUPPORTED_OPERATION
                                                            : GDK_PIXBUF_ERROR_CORRUPT_IMAGE,
                        message);
}

static void free_image(guchar *pixels, gpointer image)
{
    fractal_image_free(image);
    g_free(image);
}

static void attach_profile(GdkPixbuf *pixbuf, const fractal_decoder *decoder)
{
    size_t size;
    const uint8_t *profile = fractal_metadata(decoder, FRACTAL_METADATA_ICC, &size);

    if (profile) {
        char *text = g_base64_encode(profile, size);

        gdk_pixbuf_set_option(pixbuf, "icc-profile", text);
        g_free(text);
    }
}

static int decode(const Load *load, fractal_decoder *decoder)
{
    fractal_view view = { .flags = FRACTAL_VIEW_QUICK };
    fractal_image *image;
    fractal_info info;
    GdkPixbuf *pixbuf;
    int ret;

    if ((ret = fractal_open(decoder, load->bytes->data, load->bytes->len)) < 0 ||
        (ret = fractal_describe(decoder, &info)) < 0)
        return ret;
    view.width  = MIN((gint64)info.width * info.aspect_num / info.aspect_den, G_MAXINT);
    view.width  = MAX(view.width, 1);
    view.height = info.height;
    if (load->choose_size)
        load->choose_size(&view.width, &view.height, load->user);
    if (!view.width || !view.height)
        return 0; // the caller wanted only the size
    /* gdk-pixbuf scales the rest of the way. */
    view.width  = MAX(view.width, (info.width + MAX_SHRINK - 1) / MAX_SHRINK);
    view.height = MAX(view.height, (info.height + MAX_SHRINK - 1) / MAX_SHRINK);

    image = g_new(fractal_image, 1);
    if ((ret = fractal_draw(decoder, &view, image)) < 0) {
        g_free(image);
        return ret;
    }
    pixbuf = gdk_pixbuf_new_from_data(image->plane[0].data, GDK_COLORSPACE_RGB, TRUE, 8, view.width,
                                      view.height, image->plane[0].stride, free_image, image);
    attach_profile(pixbuf, decoder);
    if (load->prepared)
        load->prepared(pixbuf, NULL, load->user);
    if (load->updated)
        load->updated(pixbuf, 0, 0, view.width, view.height, load->user);
    g_object_unref(pixbuf);
    return 0;
}

static gpointer begin_load(GdkPixbufModuleSizeFunc choose_size,
                           GdkPixbufModulePreparedFunc prepared, GdkPixbufModuleUpdatedFunc updated,
                           gpointer user, GError **error)
{
    Load *load = g_new(Load, 1);

    *load = (Load){ choose_size, prepared, updated, user, g_byte_array_new() };
    return load;
}

static gboolean load_increment(gpointer context, const guchar *data, guint size, GError **error)
{
    Load *load = context;

    if (size > G_MAXINT - load->bytes->len) {
        set_error(error, FRACTAL_ERROR_LIMIT, "The file is larger than 2 GiB");
        return FALSE;
    }
    g_byte_array_append(load->bytes, data, size);
    return TRUE;
}

static gboolean stop_load(gpointer context, GError **error)
{
    Load *load = context;
    fractal_decoder *decoder;
    int ret = fractal_create(&decoder, NULL);

    if (ret < 0)
        set_error(error, ret, fractal_error_text(ret));
    else if ((ret = decode(load, decoder)) < 0)
        set_error(error, ret, fractal_message(decoder));
    fractal_destroy(decoder);
    g_byte_array_unref(load->bytes);
    g_free(load);
    return ret >= 0;
}

void fill_vtable(GdkPixbufModule *module)
{
    module->begin_load     = begin_load;
    module->load_increment = load_increment;
    module->stop_load      = stop_load;
}

void fill_info(GdkPixbufFormat *info)
{
    static GdkPixbufModulePattern signatures[] = { { "\237FR", NULL, 100 },
                                                   { "\237FS", NULL, 100 },
                                                   { NULL } };
    static char *mime_types[]                  = { "image/x-fractal", NULL };
    static char *extensions[]                  = { "frac", NULL };

    info->name        = "fractal";
    info->description = "Fractal picture";
    info->signature   = signatures;
    info->mime_types  = mime_types;
    info->extensions  = extensions;
    info->flags       = GDK_PIXBUF_FORMAT_THREADSAFE;
    info->license     = "LGPL";
}
