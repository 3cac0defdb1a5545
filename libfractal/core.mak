# What every build of libfractal compiles, and how. The includer sets OUT, and may set CC and CFLAGS.

TOP  := $(realpath $(dir $(lastword $(MAKEFILE_LIST)))..)
CORE := libavcodec/fractal

# Each processor's kernels compile to nothing for the others.
SOURCES := $(wildcard $(addprefix $(TOP)/,libfractal/*.c $(CORE)/*.c \
                          $(foreach dir,container dec syntax exact recon recon/* zoom x86 simd128,$(CORE)/$(dir)/*.c)))
SOURCES := $(filter-out %_template.c $(wildcard $(TOP)/$(CORE)/*/enc*.c),$(SOURCES))
OBJECTS := $(SOURCES:$(TOP)/%.c=$(OUT)/objects/%.o)

# The encoder's own. It needs most of the others too.
ENCODER_SOURCES := $(wildcard $(addprefix $(TOP)/,libfractal/encoder/*.c \
                       $(addprefix $(CORE)/,metadata/*.c enc/*.c enc/*/*.c x86/enc*.c simd128/enc*.c)))
ENCODER_OBJECTS := $(patsubst $(TOP)/%.c,$(OUT)/objects/%.o,$(filter-out %_template.c,$(ENCODER_SOURCES)))

# The objects of the sources that match patterns.
object = $(patsubst $(TOP)/%.c,$(OUT)/objects/%.o,$(wildcard $(addprefix $(TOP)/,$(1))))

CFLAGS ?= -O3
# Without fused multiplication, RGBA is the same on every processor.
OWN_FLAGS = -std=gnu17 -I$(TOP) -DFRACTAL_STANDALONE -fvisibility=hidden -ffp-contract=off \
            -fno-trapping-math

# The lists of headers name OUT itself, since callers spell it in different ways.
$(OUT)/objects/%.o: $(TOP)/%.c
	@mkdir -p $(@D)
	@echo 'CC	$*.c'
	@$(CC) $(OWN_FLAGS) $(CPPFLAGS) $(CFLAGS) -MMD -MP -MT '$$(OUT)/objects/$*.o' -c -o $@ $<

-include $(shell find $(OUT)/objects -name '*.d' 2>/dev/null)

.DELETE_ON_ERROR:
