FRACTAL_PATH = $(SRC_PATH)/libavcodec/fractal

# The objects of all sources in some folders. Templates are only ever included.
fractal_objects = $(patsubst $(FRACTAL_PATH)/%.c,fractal/%.o, \
                      $(sort $(filter-out %_template.c,$(wildcard $(1:%=$(FRACTAL_PATH)/%.c)))))

# The stream and the reconstruction, which both directions need.
FRACTAL_COMMON  = $(call fractal_objects,bytes pages scheduler syntax/* exact/* recon/* recon/*/* zoom/* metadata/check \
                                         lavu/image lavu/metadata)
FRACTAL_DECODER = $(call fractal_objects,decoder sizes dec/* lavc/dec lavc/properties \
                                         lavc/scaling lavc/side_data)
FRACTAL_ENCODER = $(call fractal_objects,enc/* enc/*/* lavu/enc* lavc/enc*)

FRACTAL_SIMD     = $(if $(ARCH_X86),x86,$(if $(ARCH_AARCH64),simd128,none))
FRACTAL_COMMON  += $(call fractal_objects,$(FRACTAL_SIMD)/recon*)
FRACTAL_COMMON  += $(call fractal_objects,$(FRACTAL_SIMD)/zoom*)
FRACTAL_ENCODER += $(call fractal_objects,$(FRACTAL_SIMD)/enc*)

OBJS-$(CONFIG_FRACTAL_DECODER) += $(FRACTAL_COMMON) $(FRACTAL_DECODER)
OBJS-$(CONFIG_FRACTAL_ENCODER) += $(FRACTAL_COMMON) $(FRACTAL_ENCODER) mathtables.o

# libavformat reads and writes .frac files through these, and it and ffmpeg edit headers.
FRACTAL_FORMAT = $(call fractal_objects,bytes container/* syntax/checksum syntax/chunks \
                                        syntax/header* syntax/rewrite metadata/* lavc/retag lavc/strip)

OBJS-$(CONFIG_FRACTAL_ENCODER) += $(FRACTAL_FORMAT)
OBJS-$(CONFIG_FRAC_DEMUXER)    += $(FRACTAL_FORMAT)
OBJS-$(CONFIG_FRAC_MUXER)      += $(FRACTAL_FORMAT)

clean::
	$(RM) $(foreach dir,$(sort $(dir $(FRACTAL_COMMON) $(FRACTAL_DECODER) $(FRACTAL_ENCODER) \
                               $(FRACTAL_FORMAT))), \
	          $(CLEANSUFFIXES:%=libavcodec/$(dir)%))
