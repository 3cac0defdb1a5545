FRACTAL_ZOOM = $(addprefix zoom/, alpha dsp maps network patch resample route view weights_large \
                                  weights_medium weights_small zoom)

ifdef ARCH_X86
FRACTAL_ZOOM += x86/zoom
endif
ifdef ARCH_AARCH64
FRACTAL_ZOOM += simd128/zoom
endif

OBJS-$(CONFIG_FRACTAL_DECODER) += $(FRACTAL_ZOOM:%=fractal/%.o)
