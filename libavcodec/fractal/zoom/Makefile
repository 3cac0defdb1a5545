OBJS-$(CONFIG_FRACTAL_DECODER) += fractal/zoom/classes.o  \
                                  fractal/zoom/dsp.o      \
                                  fractal/zoom/examples.o \
                                  fractal/zoom/filters.o  \
                                  fractal/zoom/octave.o   \
                                  fractal/zoom/resample.o \
                                  fractal/zoom/solve.o    \
                                  fractal/zoom/window.o   \
                                  fractal/zoom/zoom.o

ifdef ARCH_X86
OBJS-$(CONFIG_FRACTAL_DECODER) += fractal/x86/zoom.o
endif
