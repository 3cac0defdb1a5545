OBJS-ffmpeg += fftools/fractal/exact.o fftools/fractal/metadata.o fftools/fractal/pages.o

OUTDIRS += fftools/fractal
$(filter fftools/fractal/%,$(OBJS-ffmpeg)): | fftools/fractal

clean::
	$(RM) $(CLEANSUFFIXES:%=fftools/fractal/%)
