# Builds and installs the gdk-pixbuf loader, which has libfractal in it, with its MIME type and
# thumbnailer entry. The thumbnailer is fractaldec.

MODULES ?= ../build/desktop

desktop: $(MODULES)/libpixbufloader-fractal.so tools

include $(dir $(lastword $(MAKEFILE_LIST)))../libfractal/Makefile

pixbuf = $(shell pkg-config $(1) gdk-pixbuf-2.0)

# gdk-pixbuf looks in one folder, whatever the PREFIX.
LOADERS ?= $(call pixbuf,--variable=gdk_pixbuf_moduledir)
SHARE    = $(DESTDIR)$(PREFIX)/share

# Debian keeps this program beside the loaders, and not on the PATH.
QUERY   = $(firstword $(wildcard $(call pixbuf,--variable=gdk_pixbuf_query_loaders) \
                                 $(LOADERS)/../../gdk-pixbuf-query-loaders) gdk-pixbuf-query-loaders)
REFRESH = $(if $(DESTDIR),:,$(QUERY) --update-cache && update-mime-database '$(SHARE)/mime')

$(OUT)/objects/desktop/loader.o: OWN_FLAGS += $(call pixbuf,--cflags) -fvisibility=default

$(MODULES)/libpixbufloader-fractal.so: $(OUT)/objects/desktop/loader.o $(OUT)/libfractal-decoder.a
	@mkdir -p $(@D)
	@$(CC) -shared -pthread -Wl,--exclude-libs,ALL $(LDFLAGS) -o $@ $^ $(call pixbuf,--libs)

install-desktop: desktop install-tools
	mkdir -p '$(DESTDIR)$(LOADERS)' '$(SHARE)/mime/packages' '$(SHARE)/thumbnailers'
	install -m 644 $(MODULES)/libpixbufloader-fractal.so '$(DESTDIR)$(LOADERS)'
	install -m 644 $(TOP)/desktop/fractal.xml '$(SHARE)/mime/packages'
	install -m 644 $(TOP)/desktop/fractal.thumbnailer '$(SHARE)/thumbnailers'
	$(REFRESH)

uninstall-desktop: uninstall-tools
	rm -f '$(DESTDIR)$(LOADERS)/libpixbufloader-fractal.so' '$(SHARE)/mime/packages/fractal.xml' \
	    '$(SHARE)/thumbnailers/fractal.thumbnailer'
	$(REFRESH)

.PHONY: desktop install-desktop uninstall-desktop
