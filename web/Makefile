# Builds libfractal as WebAssembly, the script for web pages, and the viewer.

SITE ?= ../build/web
OUT  ?= $(SITE:%/web=%)/lib-wasm

WASM_CC  ?= clang --target=wasm32-wasi --sysroot=/usr
WASM_OPT ?= wasm-opt
ESBUILD  ?= esbuild

override CC      = $(WASM_CC) -msimd128 -mbulk-memory -msign-ext -mnontrapping-fptoint
override CFLAGS  = $(LEVEL)
# Below 2 GiB, addresses are positive to JavaScript.
override LDFLAGS = -s -Wl,--stack-first,-z,stack-size=1048576,--max-memory=2147483648

HERE := $(dir $(lastword $(MAKEFILE_LIST)))

SAMPLES := $(patsubst $(HERE)%,$(SITE)/%,$(wildcard $(HERE)samples/*.frac))

site: $(addprefix $(SITE)/,index.html viewer.css viewer.js fractal.js fractal.wasm offline.js \
                           fractal-encoder.wasm offline-encoder.js) $(SAMPLES)

include $(HERE)../libfractal/core.mak
include $(TOP)/tests/library/kernels/rules.mak

# Every visitor fetches the decoder, so only its kernels are compiled for speed.
LEVEL = -Oz
WARM  = libfractal/rgba.c \
        $(addprefix $(CORE)/,zoom/*.c exact/*.c syntax/model.c recon/predict/*.c recon/filter/deblock.c)
HOT   = $(addprefix $(CORE)/,simd128/*.c recon/texture/*.c)
$(call object,$(WARM)): LEVEL = -Os
$(call object,$(HOT)) $(ENCODER_OBJECTS): LEVEL = -O2

SHRINK = $(WASM_OPT) -O2 --enable-simd --enable-bulk-memory --enable-sign-ext \
         --enable-nontrapping-float-to-int
BUNDLE = $(ESBUILD) --bundle --minify --log-level=warning --target=es2020

$(SITE)/fractal.wasm: $(call object,web/script/reader.c) $(OBJECTS)
	@mkdir -p $(@D)
	@$(CC) $(LDFLAGS) -mexec-model=reactor -Wl,--export-dynamic,--export=malloc,--export=free \
	    -Wl,--export=open_pieces -o $@ $^
	@$(SHRINK) $@ -o $@

$(SITE)/fractal-encoder.wasm: $(call object,web/encoder/encode.c) $(ENCODER_OBJECTS) $(OBJECTS)
	@mkdir -p $(@D)
	@$(CC) $(LDFLAGS) -mexec-model=reactor -Wl,--export=encode_rgba,--export=malloc -o $@ $^

# A worker made from text can start on any origin, and from a page that is a plain file.
$(SITE)/fractal.js: $(wildcard $(HERE)script/*.js)
	@mkdir -p $(OUT)
	@$(BUNDLE) $(HERE)script/worker.js --outfile=$(OUT)/worker.txt
	@$(BUNDLE) $(HERE)script/fractal.js --alias:worker-source=$(abspath $(OUT))/worker.txt \
	    --global-name=Fractal --outfile=$@ \
	    --banner:js='// fractal.js, under the GNU LGPL, version 2.1 or later.'

$(SITE)/viewer.js: $(wildcard $(addprefix $(HERE),viewer/*.js encoder/*.js script/decoder.js))
	@mkdir -p $(OUT)
	@$(BUNDLE) $(HERE)encoder/worker.js --outfile=$(OUT)/encoder.txt
	@$(BUNDLE) $(HERE)viewer/main.js --alias:worker-source=$(abspath $(OUT))/encoder.txt --outfile=$@

# A page that is a plain file may load scripts, but not fetch.
$(SITE)/offline.js: $(SITE)/fractal.wasm $(SAMPLES)
$(SITE)/offline-encoder.js: $(SITE)/fractal-encoder.wasm
$(SITE)/offline.js $(SITE)/offline-encoder.js:
	@{ echo 'var OFFLINE = { ...OFFLINE,'; \
	   for file in $(^:$(SITE)/%=%); do \
	       echo "'$$file': 'data:;base64,$$(base64 <$(SITE)/$$file | tr -d '\n')',"; \
	   done; \
	   echo '};'; } >$@

$(SITE)/index.html $(SITE)/viewer.css: $(SITE)/%: $(HERE)viewer/%
	@mkdir -p $(@D) && cp $< $@

$(SITE)/samples/%: $(HERE)samples/%
	@mkdir -p $(@D) && cp $< $@

.PHONY: site
