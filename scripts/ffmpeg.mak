# Read after FFmpeg's own Makefile, in the build directory: what concerns our objects alone.

FRACTAL_OBJS = libavcodec/fractal/%.o libavformat/frac.o libavformat/frac%.o fftools/fractalinfo/%.o \
               tests/api/api-fractal-%.o tests/api/fractal/%.o tests/checkasm/fractal_%.o \
               tests/fuzz/%.o

$(FRACTAL_OBJS): CFLAGS += -g

# In a shared build, programs find their libraries by relative paths, here and once installed. They
# would otherwise load the system's FFmpeg, which lacks the codec. The old kind of path, DT_RPATH,
# also serves for what one library needs of another.
ifeq ($(CONFIG_SHARED)$(SLIBSUF),yes.so)
LDEXEFLAGS += -Wl,--disable-new-dtags \
              $(foreach dir,$(ALLFFLIBS:%=lib%) ../lib/fractal,-Wl,-rpath,'$$ORIGIN/$(dir)')
endif

# The flags that decide what the code means, for the linters.
cflags.txt: ffbuild/config.mak libavutil/ffversion.h
	@printf '%s\n' $(filter -D% -U% -std=% -pthread,$(CPPFLAGS) $(CFLAGS)) >$@

# Our tests by name, so that one which could not even be built is counted.
fate-list-fractal:
	@printf '%s\n' $(FATE_FRACTAL)

# A build with ASan also checks our own code for undefined behaviour, and lets libFuzzer follow the
# decoder and the demuxer. Tracing comparisons is slow, and no help with arithmetic-coded data.
ifneq ($(filter -fsanitize=address,$(CFLAGS)),)
$(FRACTAL_OBJS): CFLAGS += -fsanitize=undefined -fno-sanitize-recover=all
LDFLAGS += -fsanitize=undefined
ifneq ($(findstring clang,$(CC_IDENT)),)
libavformat/frac%.o:    CFLAGS += -fsanitize=fuzzer-no-link
libavcodec/fractal/%.o: CFLAGS += $(if $(findstring /enc,$@),, \
                                      -fsanitize=fuzzer-no-link -fno-sanitize-coverage=trace-cmp)
endif
endif

FUZZERS = $(patsubst %,tests/fuzz/%$(EXESUF),decoder demuxer encoder)
-include $(wildcard tests/fuzz/*.d)

tests/fuzz:
	@mkdir -p $@

$(FUZZERS:%$(EXESUF)=%.o): | tests/fuzz

$(FUZZERS): %$(EXESUF): %.o $(FF_DEP_LIBS)
	$(LD) $(LDFLAGS) $(LDEXEFLAGS) -fsanitize=fuzzer $(LD_O) $< $(FF_EXTRALIBS)

tests/fuzz/decoder$(EXESUF): LDEXEFLAGS += -Wl,--wrap=ff_fractal_parse_tile

fuzzers: $(FUZZERS)

# An ffmpeg whose decoder counts its lines. Its objects come first, and so hide the library's.
COVERAGE_OBJS = $(patsubst fractal/%,coverage/%,$(filter-out fractal/x86/%,$(FRACTAL_COMMON) $(FRACTAL_DECODER)))

coverage/%.o: libavcodec/fractal/%.c libavcodec/fractal/%.o
	@mkdir -p $(@D)
	$(CC) $(CPPFLAGS) $(CFLAGS) -DHAVE_AV_CONFIG_H -Dav_always_inline=inline -O0 --coverage -c -o $@ $<

coverage/ffmpeg$(EXESUF): $(COVERAGE_OBJS) ffmpeg$(PROGSSUF)_g$(EXESUF)
	$(LD) $(LDFLAGS) $(LDEXEFLAGS) --coverage $(LD_O) $(COVERAGE_OBJS) $(OBJS-ffmpeg) $(FF_EXTRALIBS)

# The trainer calls the codec's internals, which only the static library exposes.
train/train$(EXESUF): $(TRAIN_SOURCES) $(FF_STATIC_DEP_LIBS)
	@mkdir -p $(@D)
	$(CC) $(CPPFLAGS) $(CFLAGS) -DHAVE_AV_CONFIG_H -ftree-vectorize $(LDFLAGS) -o $@ $^ $(FF_EXTRALIBS)
