# The checks of the 128-bit kernels, for a build that includes libfractal/core.mak.

$(OUT)/objects/tests/checkasm/%.o: OWN_FLAGS += -I$(TOP)/tests/library/kernels

$(OUT)/kernels: $(filter-out %/libfractal/cpu.o,$(OBJECTS)) \
                $(call object,tests/library/kernels/*.c tests/checkasm/*.c $(CORE)/enc/dsp.c \
                              $(CORE)/simd128/enc.c)
	@$(CC) $(LDFLAGS) -o $@ $^ -lm
