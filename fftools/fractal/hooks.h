/*
 * Fractal codec: what only the ffmpeg tool can do for it
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef FFTOOLS_FRACTAL_HOOKS_H
#define FFTOOLS_FRACTAL_HOOKS_H

/*
 * ffmpeg drops, retimes and converts frames, and maps metadata, where no encoder can see it.
 * These hooks act on streams of this codec alone.
 */

#include "fftools/ffmpeg.h"
#include "fftools/ffmpeg_mux.h"

/** Joins OFilterFlags: the encoder promises every sample, so frames are converted only on request.
 */
#define OFILTER_FLAG_EXACT (1 << 30)

/** @return a stream's encoder, or NULL unless it is ours */
static inline AVCodecContext *fractal_encoder(const OutputStream *ost)
{
#if LIBAVCODEC_VERSION_MAJOR > 61
    AVCodecContext *enc = ost->enc ? ost->enc->enc_ctx : NULL;
#else
    AVCodecContext *enc = ost->enc_ctx;
#endif

    return enc && enc->codec_id == AV_CODEC_ID_FRACTAL ? enc : NULL;
}

/** Act as with -xerror, unless -max_error_rate says how many errors will do. */
void fractal_stop_at_errors(void);

/** Whether a stream is coded with -lossless or -max_error. */
int fractal_is_exact(const OutputStream *ost);

/** If it is, have its frames reach the encoder as they are, and any damaged input stop ffmpeg. */
void fractal_keep_frames(const OutputStream *ost, OutputFilterOptions *opts);

/** Fail if a configured graph changes the samples on their way to a sink, and nobody asked. */
int fractal_check_conversions(void *log, const AVFilterContext *sink,
                              const OutputFilterOptions *requested);

/** Fail if a packet is a TIFF file of many pages, of which only the first would be coded. */
int fractal_check_pages(void *log, AVCodecContext *dec, const AVPacket *pkt);

/** Apply -exif and -map_metadata -1 to frames, copied packets and the tags mapped so far. */
int fractal_strip_metadata(Muxer *mux, const OptionsContext *o);

/** Tell the encoder how much of -target_size the tags of a .frac file will take. */
int fractal_count_tags(Muxer *mux);

#endif /* FFTOOLS_FRACTAL_HOOKS_H */
