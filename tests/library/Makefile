# The programs that test libfractal, beside the library itself. CC may be a cross compiler.

include $(dir $(lastword $(MAKEFILE_LIST)))../../libfractal/Makefile
include $(TOP)/tests/library/kernels/rules.mak

$(OUT)/api $(OUT)/speed: $(OUT)/%: $(OUT)/objects/tests/library/%.o \
                                   $(call object,tests/library/files.c) $(OBJECTS)
	@$(CC) -pthread $(LDFLAGS) -o $@ $^

$(OUT)/fuzzer: $(call object,tests/library/fuzzer.c) $(OBJECTS)
	@$(CC) -pthread $(LDFLAGS) -fsanitize=fuzzer -o $@ $^

$(OUT)/encode $(OUT)/encoder_api $(OUT)/sizes: $(OUT)/%: $(OUT)/objects/tests/library/%.o \
        $(call object,tests/library/files.c) $(ENCODER_OBJECTS) $(OBJECTS)
	@$(CC) -pthread $(LDFLAGS) -o $@ $^

$(OUT)/encoder_fuzzer: $(call object,tests/library/encoder_fuzzer.c) $(ENCODER_OBJECTS) $(OBJECTS)
	@$(CC) -pthread $(LDFLAGS) -fsanitize=fuzzer -o $@ $^
