# Builds libfractal as WebAssembly, the script for web pages, and the viewer.

SITE ?= ../build/web
OUT  ?= $(SITE:%/web=%)/lib-wasm

WASM_CC ?= clang --target=wasm32-wasi --sysroot=/usr
ESBUILD ?= esbuild

override CC      = $(WASM_CC) -msimd128 -mbulk-memory -msign-ext -mnontrapping-fptoint
override CFLAGS  = -O2
# Below 2 GiB, addresses are positive to JavaScript.
override LDFLAGS = -s -Wl,--stack-first,-z,stack-size=1048576,--max-memory=2147483648

HERE := $(dir $(lastword $(MAKEFILE_LIST)))

site: $(addprefix $(SITE)/,index.html viewer.css viewer.js fractal.js fractal.wasm offline.js) \
      $(patsubst $(HERE)%,$(SITE)/%,$(wildcard $(HERE)samples/*.frac))

include $(HERE)../libfractal/core.mak
include $(TOP)/tests/library/kernels/rules.mak

BUNDLE = $(ESBUILD) --bundle --log-level=warning --target=es2020

$(SITE)/fractal.wasm: $(OBJECTS)
	@mkdir -p $(@D)
	@$(CC) $(LDFLAGS) -mexec-model=reactor -Wl,--export-dynamic,--export=malloc,--export=free -o $@ $^

# A worker made from text can start on any origin, and from a page that is a plain file.
$(SITE)/fractal.js: $(wildcard $(HERE)script/*.js)
	@mkdir -p $(OUT)
	@$(BUNDLE) $(HERE)script/worker.js --outfile=$(OUT)/worker.txt
	@$(BUNDLE) $(HERE)script/fractal.js --alias:worker-source=$(abspath $(OUT))/worker.txt \
	    --global-name=Fractal --outfile=$@ \
	    --banner:js='// fractal.js, under the GNU LGPL, version 2.1 or later.'

$(SITE)/viewer.js: $(wildcard $(HERE)viewer/*.js)
	@$(BUNDLE) $(HERE)viewer/main.js --outfile=$@

# A page that is a plain file may load scripts, but not fetch.
$(SITE)/offline.js: $(SITE)/fractal.wasm $(wildcard $(HERE)samples/*.frac)
	@{ echo 'var OFFLINE = {'; \
	   for file in $^; do \
	       echo "'$${file##*/}': 'data:;base64,$$(base64 <$$file | tr -d '\n')',"; \
	   done; \
	   echo '};'; } >$@

$(SITE)/index.html $(SITE)/viewer.css: $(SITE)/%: $(HERE)viewer/%
	@mkdir -p $(@D) && cp $< $@

$(SITE)/samples/%: $(HERE)samples/%
	@mkdir -p $(@D) && cp $< $@

.PHONY: site
