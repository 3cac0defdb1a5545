# Builds and installs libfractal. It needs a C compiler and nothing of FFmpeg.

OUT    ?= ../build/lib
PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib

# Rises whenever programs must be compiled again.
ABI = 1

all:

include $(dir $(lastword $(MAKEFILE_LIST)))core.mak

OWN_FLAGS += -fPIC -pthread

ifeq ($(findstring apple,$(shell $(CC) -dumpmachine)),)
LINK_NAME = libfractal.so
SONAME    = libfractal.so.$(ABI)
SHARED    = -shared -Wl,-soname,$(SONAME),-z,defs
LOCALIZE  = $(shell $(CC) -print-prog-name=objcopy) --localize-hidden
else
LINK_NAME = libfractal.dylib
SONAME    = libfractal.$(ABI).dylib
SHARED    = -dynamiclib -install_name @rpath/$(SONAME)
LOCALIZE  = :
endif

all: $(addprefix $(OUT)/,$(LINK_NAME) libfractal.a fractal.h)

$(OUT)/$(SONAME): $(OBJECTS)
	@$(CC) $(SHARED) -pthread $(LDFLAGS) -o $@ $^

$(OUT)/$(LINK_NAME): $(OUT)/$(SONAME)
	@ln -sf $(SONAME) $@

# As one object with only the public names, it can be linked beside an FFmpeg that has the codec.
$(OUT)/libfractal.a: $(OBJECTS)
	@$(CC) -r -nostdlib -o $(OUT)/objects/all.o $^
	@$(LOCALIZE) $(OUT)/objects/all.o
	@rm -f $@ && $(AR) rcs $@ $(OUT)/objects/all.o

$(OUT)/fractal.h: $(TOP)/libfractal/fractal.h
	@mkdir -p $(@D) && cp $< $@

include $(TOP)/libfractal/tools.mak

INSTALLED = $(PREFIX)/include/fractal.h \
            $(addprefix $(LIBDIR)/,$(SONAME) $(LINK_NAME) libfractal.a pkgconfig/libfractal.pc)

install: all
	mkdir -p '$(DESTDIR)$(PREFIX)/include' '$(DESTDIR)$(LIBDIR)/pkgconfig'
	install -m 644 $(OUT)/fractal.h '$(DESTDIR)$(PREFIX)/include'
	install -m 644 $(OUT)/$(SONAME) $(OUT)/libfractal.a '$(DESTDIR)$(LIBDIR)'
	ln -sf $(SONAME) '$(DESTDIR)$(LIBDIR)/$(LINK_NAME)'
	sed 's|@PREFIX@|$(PREFIX)|; s|@LIBDIR@|$(LIBDIR)|; s|@ABI@|$(ABI)|' \
	    $(TOP)/libfractal/libfractal.pc.in >'$(DESTDIR)$(LIBDIR)/pkgconfig/libfractal.pc'

uninstall:
	rm -f $(INSTALLED:%='$(DESTDIR)%')

.PHONY: all install uninstall
