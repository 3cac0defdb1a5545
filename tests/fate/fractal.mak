# The fractal codec's tests. Each tests/fate/fractal-*.mak adds more to FATE_FRACTAL.

# Programs that call the libraries: see tests/api/fractal.mak. They pass by exiting with 0.
FATE_FRACTAL_API = $(FRACTAL_API_TESTS:%=fate-fractal-api-%)
$(FATE_FRACTAL_API): fate-fractal-api-%: $(APITESTSDIR)/api-fractal-%-test$(EXESUF)
$(FATE_FRACTAL_API): CMD = run $(APITESTSDIR)/$(@:fate-fractal-api-%=api-fractal-%-test)$(EXESUF)
$(FATE_FRACTAL_API): CMP = null

# The vector kernels against their C versions.
FATE_FRACTAL_CHECKASM = $(addprefix fate-fractal-checkasm-, dsp encdsp zoom)
$(FATE_FRACTAL_CHECKASM): tests/checkasm/checkasm$(EXESUF)
$(FATE_FRACTAL_CHECKASM): CMD = run tests/checkasm/checkasm$(EXESUF) \
                                --test=$(@:fate-fractal-checkasm-%=fractal_%)
$(FATE_FRACTAL_CHECKASM): CMP = null

include $(wildcard $(SRC_PATH)/tests/fate/fractal-*.mak)

FATE_FRACTAL += $(FATE_FRACTAL-yes) $(FATE_FRACTAL_API) $(FATE_FRACTAL_CHECKASM)
$(FATE_FRACTAL): ffmpeg$(PROGSSUF)$(EXESUF) ffprobe$(PROGSSUF)$(EXESUF)

FATE-$(call ENCDEC, FRACTAL, FRAC) += $(FATE_FRACTAL)
fate-fractal: $(FATE_FRACTAL)

# The tests whose references may change: with a better encoder, or better enlargement.
fate-fractal-replaceable: $(FATE_FRACTAL_REPLACEABLE)
