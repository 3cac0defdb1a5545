FRACTALINFO      = fractalinfo$(PROGSSUF)$(EXESUF)
FRACTALINFO_OBJS := $(patsubst $(SRC_PATH)/%.c,%.o,$(wildcard $(SRC_PATH)/fftools/fractalinfo/*.c))

OUTDIRS += fftools/fractalinfo
$(FRACTALINFO_OBJS): | fftools/fractalinfo
-include $(wildcard $(FRACTALINFO_OBJS:.o=.d))

# It shares the decoder's parser, which only the static library exposes.
$(FRACTALINFO): $(FRACTALINFO_OBJS) $(FF_STATIC_DEP_LIBS)
	$(LD) $(LDFLAGS) $(LDEXEFLAGS) $(LD_O) $^ $(FF_EXTRALIBS)

ifeq ($(CONFIG_FRACTAL_DECODER)$(CONFIG_STATIC),yesyes)
all: $(if $(FRACTALINFO_OBJS),$(FRACTALINFO))
endif

clean::
	$(RM) $(FRACTALINFO) $(CLEANSUFFIXES:%=fftools/fractalinfo/%)
