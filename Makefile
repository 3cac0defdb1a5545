# Hands over to FFmpeg's own build in $(BUILD). doc/building.md describes the targets.

BUILD  ?= build
JOBS   ?= $(or $(patsubst -j%,%,$(filter -j%,$(MAKEFLAGS))),$(shell getconf _NPROCESSORS_ONLN))
PREFIX ?= $(or $(shell sed -n 's/^prefix=//p' '$(BUILD)/ffbuild/config.mak' 2>/dev/null),/usr/local)
SUFFIX ?= -fractal
REFS   ?= fate-suite-refs

FUZZ_SECONDS ?= 60
FUZZ_OPTIONS ?= -max_total_time=$(FUZZ_SECONDS)

export JOBS MAKE
export FRACTAL_REFS = $(abspath $(REFS))

# Uses every processor, unless make was given -j.
FFMAKE = $(MAKE) --no-print-directory -C $(BUILD) -f Makefile -f '$(CURDIR)/scripts/ffmpeg.mak' \
         $(if $(filter -j%,$(MAKEFLAGS)),,-j$(JOBS))

all ffmpeg ffprobe ffplay fractalinfo checkasm fuzzers: tree
	+@$(FFMAKE) $@

$(BUILD)/ffbuild/config.mak:
	./configure --build-dir='$(abspath $(BUILD))'

$(BUILD)/src/fractal.patch: $(wildcard patches/*.patch) | $(BUILD)/ffbuild/config.mak
	@scripts/prepare.sh "$$(cat $(BUILD)/ffmpeg-origin)" $(BUILD)

# FFmpeg's source, with the present patches and files.
tree: $(BUILD)/src/fractal.patch
	@scripts/overlay.sh $(BUILD)/src

demo: all
	@scripts/demo.sh $(BUILD)

check: all $(if $(TESTS),,lib)
	@scripts/packages.sh test
	@tests/run.sh $(BUILD) $(or $(TESTS),fate tests/cli/*.sh tests/library/library.sh tests/library/encoder.sh)

# libfractal and what is made from it need no FFmpeg, but to be tested against it.
LIB_MAKE = $(MAKE) --no-print-directory $(if $(filter -j%,$(MAKEFLAGS)),,-j$(JOBS)) \
           PREFIX='$(PREFIX)'

lib install-lib uninstall-lib:
	+@$(LIB_MAKE) -f libfractal/Makefile OUT=$(BUILD)/lib $(if $(filter lib,$@),all,$(@:%-lib=%))

tools install-tools uninstall-tools:
	@$(if $(filter un%,$@),:,scripts/packages.sh tools)
	+@$(LIB_MAKE) -f libfractal/Makefile OUT=$(BUILD)/lib $(if $(filter install%,$@),tools) $@

web:
	@scripts/packages.sh web
	+@$(LIB_MAKE) -f web/Makefile SITE=$(BUILD)/web OUT=$(BUILD)/lib-wasm site

desktop install-desktop uninstall-desktop:
	@scripts/packages.sh desktop tools
	+@$(LIB_MAKE) -f desktop/Makefile OUT=$(BUILD)/lib MODULES=$(BUILD)/desktop $@

check-lib check-desktop check-python check-arm: ffmpeg lib
check-tools: ffmpeg ffprobe tools
check-web: ffmpeg tools web
check-desktop: desktop

check-lib check-tools check-web check-desktop check-python check-arm: check-%:
	@scripts/packages.sh test check-$*
	@tests/run.sh $(BUILD) $(patsubst %,tests/library/%.sh,$(*:lib=library encoder))

bench-lib: ffmpeg lib web
	$(if $(FILES),,$(error Name some .frac files: make bench-lib FILES='...'))
	+@$(LIB_MAKE) -s -f tests/library/Makefile OUT=$(BUILD)/lib $(BUILD)/lib/speed $(BUILD)/lib/encode >&2
	@python3 -B tests/library/timing.py $(BUILD) $(FILES)
	@echo && python3 -B tests/library/encoder_timing.py $(BUILD) $(FILES)

fuzz-lib:
	@scripts/packages.sh clang
	@mkdir -p $(BUILD)
	@FUZZ_OPTIONS='$(FUZZ_OPTIONS)' tests/run.sh $(BUILD) tests/library/fuzz.sh

check-ship: tree
	@scripts/packages.sh test
	@tests/run.sh $(BUILD) tests/ship/*.sh

# The report alone goes to standard output.
bench:
	$(if $(MEDIA),,$(error Name a folder of pictures and videos: make bench MEDIA=DIR))
	+@$(MAKE) --no-print-directory ffmpeg >&2
	@PYTHONPATH=tests python3 -m bench --build '$(BUILD)' --media '$(MEDIA)' $(BENCH)

train: ffmpeg
	$(if $(MEDIA),,$(error Name the folder that tools/train/corpus.sh reads: make train MEDIA=DIR))
	+@$(FFMAKE) train/train TRAIN_SOURCES='$(abspath $(wildcard tools/train/*.c))'
	tools/train/corpus.sh $(BUILD)/ffmpeg '$(MEDIA)' $(BUILD)/train >$(BUILD)/train/corpus.txt
	xargs $(BUILD)/train/train priors <$(BUILD)/train/corpus.txt >$(BUILD)/train/priors_v3.c
	xargs $(BUILD)/train/train filters <$(BUILD)/train/corpus.txt >$(BUILD)/train/filters_v3.c

# From the corpus that make train has left.
train-filter:
	$(CC) -O3 -march=native -ffast-math -I. -DFRACTAL_STANDALONE -o $(BUILD)/train/filter \
	    tools/filter-train/*.c tools/network/*.c -lm
	xargs $(BUILD)/train/train examples <$(BUILD)/train/corpus.txt | \
	    $(BUILD)/train/filter 100000 >$(BUILD)/train/neural_weights.c

train-zoom: ffmpeg
	$(if $(MEDIA),,$(error Name folders of photographs, 384x384 or more: make train-zoom MEDIA='DIR...'))
	@mkdir -p $(BUILD)/zoom-train
	$(CC) -O3 -march=native -ffast-math -I. -DFRACTAL_STANDALONE -o $(BUILD)/zoom-train/train \
	    tools/zoom-train/*.c tools/network/*.c libavcodec/fractal/zoom/weights_*.c -lm
	tools/zoom-train/corpus.sh $(BUILD)/ffmpeg $(BUILD)/zoom-train/train $(BUILD)/zoom-train \
	    $(MEDIA) >$(BUILD)/zoom-train/corpus.txt
	for name in small medium large; do \
	    $(BUILD)/zoom-train/train $$name $(FROM) <$(BUILD)/zoom-train/corpus.txt \
	        >$(BUILD)/zoom-train/weights_$$name.c || exit; \
	done

fate: fate-fractal

fate-%: tree
	+@$(FFMAKE) $@

conformance: ffmpeg
	+@$(FFMAKE) tests/api/api-fractal-extremes-test tests/api/api-fractal-exact-extremes-test
	@scripts/conformance.sh $(BUILD) $(REFS)
	+@$(FFMAKE) fate-fractal-replaceable GEN=1

figures: ffmpeg
	@PYTHONPATH=tests python3 -B -m efficiency record $(BUILD)/ffmpeg

coverage: tree
	+@$(FFMAKE) coverage/ffmpeg
	@scripts/coverage.sh $(BUILD) $(REFS)

# The sanitizers have minimal builds of their own, beside the ordinary one.
SANITIZED   = $(BUILD:%/=%)-asan $(BUILD:%/=%)-tsan
CODEC_TESTS = $(filter-out %/configure.sh %/install.sh %/reference.sh,$(wildcard tests/cli/*.sh))

$(SANITIZED:%=%/ffbuild/config.mak): $(BUILD:%/=%)-%/ffbuild/config.mak:
	@scripts/packages.sh clang
	./configure --minimal --build-dir='$(abspath $(BUILD))-$*' --toolchain=clang-$* --optflags=-O1

check-sanitizers: check-asan check-tsan

check-asan check-tsan: check-%: $(BUILD:%/=%)-%/ffbuild/config.mak
	+@$(MAKE) check BUILD=$(BUILD:%/=%)-$* TESTS='$(or $(TESTS),fate $(CODEC_TESTS))'

fuzz: $(BUILD:%/=%)-asan/ffbuild/config.mak
	+@$(MAKE) --no-print-directory fuzzers BUILD=$(BUILD:%/=%)-asan
	@tests/fuzz/run.sh $(BUILD:%/=%)-asan $(REFS) $(FUZZ_OPTIONS)

lint: tree
	@scripts/packages.sh lint tools
	+@$(FFMAKE) -s cflags.txt
	@scripts/lint.sh $(BUILD) $(FILES)

format:
	@scripts/packages.sh lint
	clang-format -i $(or $(FILES),$$(scripts/sources.sh c))

install: all
	@scripts/install.sh install '$(DESTDIR)' '$(PREFIX)' '$(SUFFIX)' $(BUILD)

uninstall:
	@scripts/install.sh uninstall '$(DESTDIR)' '$(PREFIX)' '$(SUFFIX)'

dist:
	@scripts/dist.sh $(BUILD:%/=%)-dist

patch: tree
	@scripts/patch.sh $(BUILD) $(BUILD:%/=%)-dist

clean:
	+@test ! -f $(BUILD)/ffbuild/config.mak || $(FFMAKE) clean

distclean:
	test ! -f $(BUILD)/ffmpeg-origin || rm -rf $(BUILD)

# Two of FFmpeg's makes must not work in one directory at once.
.NOTPARALLEL:
.PHONY: all ffmpeg ffprobe ffplay fractalinfo checkasm tree demo check check-ship fate lint format
.PHONY: bench train train-zoom install uninstall dist patch clean distclean
.PHONY: lib install-lib uninstall-lib web desktop install-desktop uninstall-desktop
.PHONY: tools install-tools uninstall-tools check-tools
.PHONY: check-lib check-web check-desktop check-python check-arm bench-lib fuzz-lib
.PHONY: conformance figures coverage check-sanitizers check-asan check-tsan fuzz fuzzers
