FRACTAL_DIRS = libavcodec/fractal libavcodec/fractal/enc libavcodec/fractal/x86 libavcodec/fractal/zoom

clean::
	$(RM) $(foreach dir,$(FRACTAL_DIRS),$(CLEANSUFFIXES:%=$(dir)/%))

# The stream and the reconstruction, which both directions need.
FRACTAL_COMMON = base canvas collage deblock domain dsp export filter_tables header late metadata \
                 model motion neighbours picture plane priors rebuild restore sweep transform
FRACTAL_DECODER = dec decoder lowres parse side_data
FRACTAL_ENCODER = $(addprefix enc/, \
                    control dsp enc encoder filters import intake layer leaf maps match motion motion_cost \
                    partition pool presets psnr quality ratecontrol regions residual scout \
                    sequence settings stats summary target trellis write)

ifdef ARCH_X86
FRACTAL_COMMON  += x86/avx512 x86/dsp x86/filter
FRACTAL_ENCODER += x86/encdsp
endif

OBJS-$(CONFIG_FRACTAL_DECODER) += $(patsubst %,fractal/%.o,$(FRACTAL_COMMON) $(FRACTAL_DECODER))
OBJS-$(CONFIG_FRACTAL_ENCODER) += $(patsubst %,fractal/%.o,$(FRACTAL_COMMON) $(FRACTAL_ENCODER)) \
                                  mathtables.o

include $(SRC_PATH)/libavcodec/fractal/zoom/Makefile
