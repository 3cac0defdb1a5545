# The encoder for 64-bit Arm, with as little of FFmpeg as it needs, and its twin for this machine.
# BUILD is a finished build of FFmpeg 9.0, whose settings are carried over.

SRC = $(BUILD)/src

include $(dir $(lastword $(MAKEFILE_LIST)))../../../libfractal/core.mak

OWN_FLAGS = -std=c17 -D_XOPEN_SOURCE=700 -DHAVE_AV_CONFIG_H -ffunction-sections -fdata-sections -w \
            -I$(OUT) -I$(TOP) -I$(BUILD) -I$(SRC) -I$(SRC)/compat/stdbit

DRIVER = tests/library/arm/encode.c
OURS   = $(filter-out %/parse.o %_template.o, \
             $(call object,$(DRIVER) $(addprefix $(CORE)/,bytes.c pages.c team.c lavc/enc.c enc/*.c enc/*/*.c \
                                                          lavu/*.c syntax/*.c exact/*.c recon/*.c recon/*/*.c simd128/*.c)))
THEIRS = $(addprefix libavcodec/,exif mathtables packet profiles tiff_common) \
         $(addprefix libavutil/,avsscanf avstring bprint buffer channel_layout crc csp dict display \
                                error eval file_open frame hdr_dynamic_metadata imgutils intmath \
                                log log2_tab mathematics mem opt parseutils pixdesc random_seed \
                                rational refstruct reverse samplefmt sha side_data time utils)

$(OURS): $(OUT)/config.h

$(OUT)/config.h: $(BUILD)/config.h
	@mkdir -p $(@D)
	@sed -E -e 's/^(#define (ARCH_X86.*|HAVE_(MMX|SSE|SSSE|AVX|FMA|AES|CLMUL|I686|INLINE_ASM).*)) 1/\1 0/' \
	    -e 's/^(#define HAVE_NEON) 0/\1 1/' $< >$@

$(OUT)/%.o: $(SRC)/%.c $(OUT)/config.h
	@mkdir -p $(@D)
	@$(CC) $(OWN_FLAGS) -Og -c -o $@ $<

$(OUT)/encode: $(OURS) $(THEIRS:%=$(OUT)/%.o)
	@$(CC) -static -pthread -Wl,--gc-sections -o $@ $^ -lm

$(OUT)/encode-here: $(TOP)/$(DRIVER) $(BUILD)/libavcodec/libavcodec.a
	@cc $(filter-out -I$(OUT),$(OWN_FLAGS)) -pthread -o $@ $^ $(BUILD)/libavutil/libavutil.a \
	    $$(sed -En 's/^EXTRALIBS-av(codec|util)=//p' $(BUILD)/ffbuild/config.mak)
