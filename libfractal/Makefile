# Builds and installs libfractal. It needs a C compiler and nothing of FFmpeg.

OUT    ?= ../build/lib
PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib

# Rises whenever programs must be compiled again.
ABI = 1

all:

include $(dir $(lastword $(MAKEFILE_LIST)))core.mak

OWN_FLAGS += -fPIC -pthread

# link_name and soname take a library's name without "lib".
ifeq ($(findstring apple,$(shell $(CC) -dumpmachine)),)
link_name = lib$(1).so
soname    = lib$(1).so.$(ABI)
SHARED    = -shared -Wl,-soname,$(@F),-z,defs
LOCALIZE  = $(shell $(CC) -print-prog-name=objcopy) --localize-hidden
else
link_name = lib$(1).dylib
soname    = lib$(1).$(ABI).dylib
SHARED    = -dynamiclib -install_name @rpath/$(@F)
LOCALIZE  = :
endif

# libfractal decodes and encodes. libfractal-decoder is the same without the encoder.
NAMES      = fractal fractal-decoder
LINK_NAMES = $(foreach name,$(NAMES),$(call link_name,$(name)))
LIBRARIES  = $(foreach name,$(NAMES),$(call soname,$(name)) lib$(name).a)
HEADERS    = fractal.h fractal_encoder.h

all: $(addprefix $(OUT)/,$(LINK_NAMES) $(LIBRARIES) $(HEADERS))

$(OUT)/$(call soname,fractal): $(ENCODER_OBJECTS)
$(foreach name,$(NAMES),$(OUT)/$(call soname,$(name))): $(OBJECTS)
	@$(CC) $(SHARED) -pthread $(LDFLAGS) -o $@ $^

$(addprefix $(OUT)/,$(LINK_NAMES)): $(OUT)/$(call link_name,%): $(OUT)/$(call soname,%)
	@ln -sf $(<F) $@

# In an archive, the decoder and the encoder are one object each, which shows only its public
# names. A program gets just those that it calls, and can also link an FFmpeg that has the codec.
COMMON_OBJECT := $(call object,libfractal/common.c)
CORE_OBJECTS  := $(filter-out $(COMMON_OBJECT),$(OBJECTS))

$(OUT)/objects/decoder.o: $(CORE_OBJECTS)
$(OUT)/objects/encoder.o: $(ENCODER_OBJECTS) $(OUT)/objects/core.a
$(OUT)/objects/decoder.o $(OUT)/objects/encoder.o:
	@$(CC) -r -nostdlib -o $@ $^
	@$(LOCALIZE) $@

$(OUT)/objects/core.a: $(CORE_OBJECTS)
$(OUT)/libfractal.a: $(OUT)/objects/encoder.o
$(OUT)/libfractal.a $(OUT)/libfractal-decoder.a: $(OUT)/objects/decoder.o $(COMMON_OBJECT)
$(OUT)/objects/core.a $(OUT)/libfractal.a $(OUT)/libfractal-decoder.a:
	@rm -f $@ && $(AR) qcs $@ $^

$(addprefix $(OUT)/,$(HEADERS)): $(OUT)/%: $(TOP)/libfractal/%
	@mkdir -p $(@D) && cp $< $@

include $(TOP)/libfractal/tools.mak

INSTALLED = $(HEADERS:%=$(PREFIX)/include/%) \
            $(addprefix $(LIBDIR)/,$(LIBRARIES) $(LINK_NAMES) $(NAMES:%=pkgconfig/lib%.pc))

# Usage: $(call describe,NAME,DESCRIPTION)
describe = sed -e 's|@PREFIX@|$(PREFIX)|; s|@LIBDIR@|$(LIBDIR)|; s|@ABI@|$(ABI)|; s|@NAME@|$(1)|' \
               -e 's|@DESCRIPTION@|$(2)|' $(TOP)/libfractal/libfractal.pc.in \
               >'$(DESTDIR)$(LIBDIR)/pkgconfig/lib$(1).pc'

install: all
	mkdir -p '$(DESTDIR)$(PREFIX)/include' '$(DESTDIR)$(LIBDIR)/pkgconfig'
	install -m 644 $(addprefix $(OUT)/,$(HEADERS)) '$(DESTDIR)$(PREFIX)/include'
	install -m 644 $(addprefix $(OUT)/,$(LIBRARIES)) '$(DESTDIR)$(LIBDIR)'
	cp -RP $(addprefix $(OUT)/,$(LINK_NAMES)) '$(DESTDIR)$(LIBDIR)'
	$(call describe,fractal,Decoder and encoder)
	$(call describe,fractal-decoder,Decoder)

uninstall:
	rm -f $(INSTALLED:%='$(DESTDIR)%')

.PHONY: all install uninstall
