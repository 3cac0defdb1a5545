FRACTAL_DIRS = $(addprefix libavcodec/fractal/, . syntax recon zoom lavu enc enc/search enc/exact \
                                                enc/rate x86 simd128 lavc)

clean::
	$(RM) $(foreach dir,$(FRACTAL_DIRS),$(CLEANSUFFIXES:%=$(dir)/%))

# The stream and the reconstruction, which both directions need.
FRACTAL_COMMON  = $(addprefix syntax/, header history index_model model neighbours picture \
                                       priors_v1 priors_v2 qmap)
FRACTAL_COMMON += $(addprefix recon/, band base collage completion copy deblock domain dsp edge \
                                      export filters_v1 filters_v2 frame lowres mask motion plane \
                                      recon restore sweep transform workspace)
FRACTAL_COMMON += pages team syntax/residual recon/fit recon/tones
FRACTAL_COMMON += syntax/chunks $(addprefix lavu/, chunks image metadata)

FRACTAL_DECODER  = syntax/parse decoder $(addprefix lavc/, dec properties scaling side_data)
FRACTAL_DECODER += recon/iteration recon/tones_read

FRACTAL_ENCODER  = $(addprefix enc/, bridges clear content dsp encoder filters foresight icc import \
                                     intake notes presets progress psnr queue references sequence \
                                     settings summary temporal warp write)
FRACTAL_ENCODER += $(addprefix enc/search/, block_cost colours copies edges likeness maps match \
                                            motion motion_cost partition pool regions repeats \
                                            residual tile trellis twins wave)
FRACTAL_ENCODER += $(addprefix enc/rate/, control flow heirs hierarchy lookahead masking prints quality \
                                          ratecontrol stats steps target)
FRACTAL_ENCODER += $(addprefix enc/exact/, drawn pixels plan tree twins vectors)
FRACTAL_ENCODER += lavc/enc

ifdef ARCH_X86
FRACTAL_COMMON  += $(addprefix x86/, recon recon_avx512 recon_filter recon_filter_avx512 recon_fit)
FRACTAL_ENCODER += x86/enc x86/enc_avx512
endif
ifdef ARCH_AARCH64
FRACTAL_COMMON  += $(addprefix simd128/, recon recon_filter recon_fit)
FRACTAL_ENCODER += simd128/enc
endif

OBJS-$(CONFIG_FRACTAL_DECODER) += $(patsubst %,fractal/%.o,$(FRACTAL_COMMON) $(FRACTAL_DECODER))
OBJS-$(CONFIG_FRACTAL_ENCODER) += $(patsubst %,fractal/%.o,$(FRACTAL_COMMON) $(FRACTAL_ENCODER)) \
                                  mathtables.o

# The .frac format edits headers.
FRACTAL_RETAG = $(patsubst %,fractal/%.o,syntax/chunks syntax/header lavu/chunks lavc/retag)
OBJS-$(CONFIG_FRAC_DEMUXER) += $(FRACTAL_RETAG)
OBJS-$(CONFIG_FRAC_MUXER)   += $(FRACTAL_RETAG)

include $(SRC_PATH)/libavcodec/fractal/zoom/Makefile
