# Encodes of generated input. Each has a floor on its quality, and a checksum of its packets.

FRACTAL_REFS ?= $(SRC_PATH)/fate-suite-refs

# 19 frames, with a cut after the 7th.
FRACTAL_CLIP    = tests/data/fractal-scenes.yuv
FRACTAL_SCENE_1 = testsrc2=s=176x144,crop=72:56,trim=end_frame=7
FRACTAL_SCENE_2 = testsrc2=s=176x144,crop=72:56:90:80,negate

$(FRACTAL_CLIP): TAG = GEN
$(FRACTAL_CLIP): ffmpeg$(PROGSSUF)$(EXESUF) | tests/data
	$(M)$(TARGET_EXEC) $(TARGET_PATH)/$< -nostdin -v error -f lavfi \
	    -i '$(FRACTAL_SCENE_1)[a];$(FRACTAL_SCENE_2)[b];[a][b]concat' \
	    -frames:v 19 -f rawvideo -y $(TARGET_PATH)/$@

FRACTAL_ENCODE = ffmpeg -f rawvideo -s 72x56 -i $(TARGET_PATH)/$(FRACTAL_CLIP) -c:v fractal

# Arguments: the test's name, the encoder's options, and the largest root mean square error.
# An error of 2 is 42 dB, one of 4 is 36 dB, and one of 8 is 30 dB.
define FRACTAL_ENCODE_TESTS
FATE_FRACTAL_ENCODE += fate-fractal-quality-$(1)
fate-fractal-quality-$(1): CMD = $$(FRACTAL_ENCODE) $(2) -f frac - | ffmpeg -i - -f rawvideo -
fate-fractal-quality-$(1): FUZZ = $(3)

ifneq ($(wildcard $(FRACTAL_REFS)/encoder),)
FATE_FRACTAL_ENCODE      += fate-fractal-packets-$(1)
FATE_FRACTAL_REPLACEABLE += fate-fractal-packets-$(1)
fate-fractal-packets-$(1): CMD = $$(FRACTAL_ENCODE) $(2) -bitexact -f framemd5 -
fate-fractal-packets-$(1): REF = $(FRACTAL_REFS)/encoder/$(1).framemd5
endif
endef

$(eval $(call FRACTAL_ENCODE_TESTS,stills,-g 1 -preset veryfast,3))
$(eval $(call FRACTAL_ENCODE_TESTS,motion,-crf 23 -tune psnr,4))
$(eval $(call FRACTAL_ENCODE_TESTS,motion-slow,-crf 30 -preset veryslow,7))
$(eval $(call FRACTAL_ENCODE_TESTS,motion-pure,-profile:v pure,8))
$(eval $(call FRACTAL_ENCODE_TESTS,cube,-cube 8,4))
$(eval $(call FRACTAL_ENCODE_TESTS,cube-pure,-cube 8 -profile:v pure,8))

fate-fractal-quality-%: CMP = stddev
fate-fractal-quality-%: CMP_UNIT = 1
fate-fractal-quality-%: REF = $(FRACTAL_CLIP)

# Which packets are key packets: the cut starts a group, and the last group is short.
FRACTAL_KEYS = -f frac - | run ffprobe$(PROGSSUF)$(EXESUF) -show_entries packet=flags \
               -of csv=p=0 - | cut -c 1 | tr -d "\n"

FATE_FRACTAL_ENCODE += fate-fractal-keys-motion fate-fractal-keys-cube
fate-fractal-keys-%: CMP = oneline
fate-fractal-keys-motion: CMD = echo $$($(FRACTAL_ENCODE) -preset veryfast $(FRACTAL_KEYS))
fate-fractal-keys-motion: REF = K______K___________
fate-fractal-keys-cube: CMD = echo $$($(FRACTAL_ENCODE) -preset veryfast -cube 8 $(FRACTAL_KEYS))
fate-fractal-keys-cube: REF = K______K_______K___

$(FATE_FRACTAL_ENCODE): $(FRACTAL_CLIP)
FATE_FRACTAL += $(FATE_FRACTAL_ENCODE)
