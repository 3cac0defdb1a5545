# Each tests/api/api-fractal-NAME-test.c is a program, which FATE runs as fate-fractal-api-NAME.
FRACTAL_API_TESTS := $(patsubst $(SRC_PATH)/tests/api/api-fractal-%-test.c,%, \
                         $(wildcard $(SRC_PATH)/tests/api/api-fractal-*-test.c))

# Some reach inside the libraries, which takes static linking, also in a shared build.
FRACTAL_API_TESTS := $(if $(CONFIG_STATIC),$(FRACTAL_API_TESTS))

# Apple's linker cannot wrap malloc.
FRACTAL_API_TESTS := $(filter-out $(if $(filter .dylib,$(SLIBSUF)),memory),$(FRACTAL_API_TESTS))

APITESTPROGS-$(CONFIG_FRACTAL_ENCODER) += $(FRACTAL_API_TESTS:%=api-fractal-%)

# What the programs share.
FRACTAL_API_OBJS = $(addprefix tests/api/fractal/, check.o pictures.o stream.o)
$(FRACTAL_API_TESTS:%=tests/api/api-fractal-%-test$(EXESUF)): $(FRACTAL_API_OBJS) $(FF_STATIC_DEP_LIBS)
$(FRACTAL_API_TESTS:%=tests/api/api-fractal-%-test$(EXESUF)): \
    FF_EXTRALIBS := $(FF_STATIC_DEP_LIBS) $(FF_EXTRALIBS)

tests/api/api-fractal-memory-test$(EXESUF): tests/api/fractal/heap.o
tests/api/api-fractal-memory-test$(EXESUF): ELIBS += \
    -Wl,--wrap=posix_memalign,--wrap=malloc,--wrap=realloc,--wrap=free

$(FRACTAL_API_OBJS) tests/api/fractal/heap.o: | tests/api/fractal/
OUTDIRS += tests/api/fractal/
-include $(wildcard tests/api/fractal/*.d)
