# Bit-exact decoding of the conformance streams.

FRACTAL_REFS   ?= $(SRC_PATH)/fate-suite-refs
FRACTAL_STREAMS = $(basename $(notdir $(wildcard $(FRACTAL_REFS)/*.frac)))

# Arguments: the test's name, the stream, the decoder's options, the reference. Each is run in
# plain C, and with vector code on 1, 2 and 5 threads.
define FRACTAL_DECODE
FATE_FRACTAL_$(1) = $(addprefix fate-fractal-$(1)-, c 1 2 5)
FATE_FRACTAL += $$(FATE_FRACTAL_$(1))
$$(FATE_FRACTAL_$(1)): CMD = framemd5 -xerror -noautorotate $(3) -i $(FRACTAL_REFS)/$(2).frac \
                                      -fps_mode passthrough
$$(FATE_FRACTAL_$(1)): REF = $(FRACTAL_REFS)/$(4).framemd5
fate-fractal-$(1)-c: CPUFLAGS = 0
fate-fractal-$(1)-2: THREADS = 2
fate-fractal-$(1)-5: THREADS = 5
endef

# At 1x, these checksums are part of the format, and GEN=1 must not rewrite them.
$(foreach s,$(FRACTAL_STREAMS),$(eval $(call FRACTAL_DECODE,decode-$(s),$(s),,$(s))))
fate-fractal-decode-%: override GEN = no

# Other sizes are not, and have their checksums apart. Arguments: the stream, a name, the options.
define FRACTAL_DECODE_SCALED
ifneq ($(filter $(1),$(FRACTAL_STREAMS)),)
$(call FRACTAL_DECODE,scaled-$(1)-$(2),$(1),$(3),scaled/$(1)-$(2))
FATE_FRACTAL_REPLACEABLE += fate-fractal-scaled-$(1)-$(2)-c
endif
endef

$(eval $(call FRACTAL_DECODE_SCALED,still,zoom2,-zoom 2))
$(eval $(call FRACTAL_DECODE_SCALED,still,zoom3-linear,-zoom 3 -zoom_detail 0))
$(eval $(call FRACTAL_DECODE_SCALED,still-pure,zoom4-best,-zoom 4 -zoom_detail 3))
$(eval $(call FRACTAL_DECODE_SCALED,motion-alpha,zoom2-quick,-zoom 2 -zoom_detail 1))
$(eval $(call FRACTAL_DECODE_SCALED,cube,zoom2,-zoom 2 -zoom_detail 2))
$(eval $(call FRACTAL_DECODE_SCALED,format-gbrap16le,zoom8,-zoom 8))
$(eval $(call FRACTAL_DECODE_SCALED,still,window,-zoom 2.5 -zoom_window 41:30:57:23))
$(eval $(call FRACTAL_DECODE_SCALED,motion-alpha,shrunk,-zoom_size 21x0))
$(eval $(call FRACTAL_DECODE_SCALED,cube-pure,stored,-zoom 3 -zoom_method stored))
$(eval $(call FRACTAL_DECODE_SCALED,still-pure,maps,-zoom 3 -zoom_method maps))
$(eval $(call FRACTAL_DECODE_SCALED,motion-alpha,maps,-zoom 2 -zoom_method maps))
$(eval $(call FRACTAL_DECODE_SCALED,still,lowres1,-lowres 1))
$(eval $(call FRACTAL_DECODE_SCALED,still-pure-colour,lowres3,-lowres 3))
$(eval $(call FRACTAL_DECODE_SCALED,motion-alpha,lowres2,-lowres 2))
$(eval $(call FRACTAL_DECODE_SCALED,cube,lowres2,-lowres 2))
