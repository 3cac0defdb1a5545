# fractalenc and fractaldec, for libfractal's Makefile. They use the library's public API alone.

PKG_CONFIG     ?= pkg-config
IMAGE_PACKAGES  = libpng libjpeg libtiff-4 lcms2

# Without these, fractaldec writes only raw samples and PAM, and there is no fractalenc.
IMAGE_LIBS := $(shell $(PKG_CONFIG) --libs $(IMAGE_PACKAGES) 2>/dev/null)

TOOLS      = fractaldec $(if $(IMAGE_LIBS),fractalenc)
DEC_UNUSED = $(if $(IMAGE_LIBS),%/no_pictures.o,%/png.o %/tiff.o)
MAN1       = $(PREFIX)/share/man/man1

$(call object,libfractal/fractalenc/*.c libfractal/fractaldec/png.c libfractal/fractaldec/tiff.c): \
    OWN_FLAGS += $(shell $(PKG_CONFIG) --cflags $(IMAGE_PACKAGES))

$(OUT)/fractaldec: $(filter-out $(DEC_UNUSED),$(call object,libfractal/fractaldec/*.c)) \
                   $(OUT)/libfractal-decoder.a
$(OUT)/fractalenc: $(call object,libfractal/fractalenc/*.c) $(OUT)/libfractal.a

$(OUT)/fractaldec $(OUT)/fractalenc: $(call object,libfractal/cli/*.c)
	@$(CC) -pthread $(LDFLAGS) -o $@ $(filter %.o,$^) $(filter %.a,$^) $(IMAGE_LIBS) -lm

all: $(TOOLS:%=$(OUT)/%)

tools: $(if $(IMAGE_LIBS),$(TOOLS:%=$(OUT)/%))
	@$(if $(IMAGE_LIBS),:,$(error The tools need $(IMAGE_PACKAGES), and $(PKG_CONFIG) lacks some))

install: install-tools
uninstall: uninstall-tools

install-tools: $(TOOLS:%=$(OUT)/%)
	mkdir -p '$(DESTDIR)$(PREFIX)/bin' '$(DESTDIR)$(MAN1)'
	install -m 755 $^ '$(DESTDIR)$(PREFIX)/bin'
	install -m 644 $(TOOLS:%=$(TOP)/doc/man/%.1) '$(DESTDIR)$(MAN1)'

uninstall-tools:
	rm -f $(foreach tool,fractaldec fractalenc,'$(DESTDIR)$(PREFIX)/bin/$(tool)' '$(DESTDIR)$(MAN1)/$(tool).1')

.PHONY: tools install-tools uninstall-tools
