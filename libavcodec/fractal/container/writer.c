/*
 * Fractal codec: writing a .frac file
 * See doc/container.md.
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#include "libavcodec/fractal/syntax/packet.h"
#include "libavcodec/fractal/syntax/rewrite.h"

#include "writer.h"

static void put_unsigned(FractalBytes *out, uint64_t value)
{
    int shift = 0;

    while (value >> shift >> 7)
        shift += 7;
    for (; shift >= 0; shift -= 7)
        ff_fractal_put_be(out, 1, (shift ? 0x80 : 0) | (value >> shift & 0x7F));
}

static void put_signed(FractalBytes *out, int64_t value)
{
    put_unsigned(out, value < 0 ? -2 * value - 1 : 2 * value);
}

/** Pass bytes on, unless something has failed. @return the writer's error */
static int emit(FracWriter *w, FractalSpan bytes)
{
    if (!w->error) {
        const int ret = w->write(w->opaque, bytes.data, bytes.size);

        w->error = FFMIN(ret, 0);
    }
    w->position += bytes.size;
    return w->error;
}

/** The same for what is in the scratch space, which is left empty. */
static int emit_head(FracWriter *w)
{
    if (!w->error)
        w->error = w->head.error;
    emit(w, ff_fractal_span(&w->head));
    ff_fractal_bytes_clear(&w->head);
    return w->error;
}

/** @param last the head of the frame before, or NULL for a marked record */
static void write_head(FracWriter *w, const FracHead *head, const FracHead *last)
{
    const int64_t delay = last ? head->time - last->time - last->duration : head->time;
    const int timed     = !last || delay || head->duration != last->duration;
    FractalBytes *out   = &w->head;

    if (!last)
        ff_fractal_put_be(out, 4, FRAC_MARK);
    put_unsigned(out, last ? 2 * head->size + timed : 4 * head->size + head->kind);
    if (timed) {
        put_signed(out, delay);
        put_unsigned(out, head->duration);
    }
    ff_fractal_put_be(out, 2, ff_fractal_crc16(out->data, out->size));
    emit_head(w);
}

/** Write the tags or the trailer, whose bodies end with a checksum. */
static int write_guarded(FracWriter *w, FracHead head, FractalSpan body)
{
    if (body.size > FRAC_MAX_PACKET_SIZE - FRAC_CHECKSUM_SIZE)
        return AVERROR(E2BIG);
    head.size = body.size + FRAC_CHECKSUM_SIZE;
    write_head(w, &head, NULL);
    emit(w, body);
    ff_fractal_put_be(&w->head, FRAC_CHECKSUM_SIZE, ff_fractal_crc(body.data, body.size));
    return emit_head(w);
}

static int start_sequence(FracWriter *w)
{
    const FracRatio rate = w->clock.frame_rate;
    const int known      = rate.num > 0 && rate.den > 0;
    FractalBytes *out    = &w->head;

    ff_fractal_put_be(out, FRACTAL_SIGNATURE_SIZE, FRAC_SEQUENCE_SIGNATURE);
    ff_fractal_put_be(out, 1, FRAC_SEQUENCE_VERSION);
    ff_fractal_put_be(out, 4, w->clock.time_base.num);
    ff_fractal_put_be(out, 4, w->clock.time_base.den);
    ff_fractal_put_be(out, 4, known ? rate.num : 0);
    ff_fractal_put_be(out, 4, known ? rate.den : 1);
    ff_fractal_put_be(out, FRAC_CHECKSUM_SIZE, ff_fractal_crc(out->data, out->size));
    emit_head(w);
    return w->tags.size ? write_guarded(w, (FracHead){ .kind = FRAC_TAGS }, w->tags) : w->error;
}

static int write_record(FracWriter *w, const FracHead *head, const uint8_t *packet)
{
    const int key = head->kind == FRAC_KEY_FRAME;
    int ret;

    if (head->time < -FRAC_MAX_TIME || head->time > FRAC_MAX_TIME || head->duration < 0 ||
        head->duration > FRAC_MAX_TIME) {
        av_log(w->log, AV_LOG_ERROR,
               "A packet's timestamp or duration is missing or out of range\n");
        return AVERROR(EINVAL);
    }
    if (!w->frames) {
        w->first = *head;
        if ((ret = start_sequence(w)) < 0)
            return ret;
    }
    if (key) {
        put_unsigned(&w->index, w->position - w->key_position);
        put_signed(&w->index, head->time - w->key_time);
        w->key_position = w->position;
        w->key_time     = head->time;
    }
    write_head(w, head, key || !w->frames ? NULL : &w->last);
    w->last = *head;
    w->frames++;
    return emit(w, (FractalSpan){ packet, head->size });
}

int avpriv_frac_write_frame(FracWriter *w, FractalSpan packet, int64_t time, int64_t duration)
{
    FracHead head = { FRAC_FRAME, packet.size, time, duration };
    int ret;

    if (!packet.size || packet.size > FRAC_MAX_PACKET_SIZE) {
        av_log(w->log, AV_LOG_ERROR, "A packet must have 1 to %d bytes, not %zu\n",
               FRAC_MAX_PACKET_SIZE, packet.size);
        return AVERROR(EINVAL);
    }
    if (ff_fractal_packet_is_key(packet.data, packet.size))
        head.kind = FRAC_KEY_FRAME;
    if (!w->is_sequence) {
        if (!w->held.size) {
            w->first = head;
            return ff_fractal_put_bytes(&w->held, packet.data, packet.size);
        }
        w->is_sequence = 1;
        ret            = write_record(w, &w->first, w->held.data);
        ff_fractal_bytes_free(&w->held);
        if (ret < 0)
            return ret;
    }
    return write_record(w, &head, packet.data);
}

/** A still's tags are a chunk of its packet. A packet that cannot be read is copied as it is. */
static int write_still(FracWriter *w, FractalSpan packet)
{
    FractalRewrite edit = { 0 };
    int ret             = 0;

    if (packet.size <= FRACTAL_SIGNATURE_SIZE || AV_RB24(packet.data) != FRACTAL_SIGNATURE) {
        av_log(w->log, AV_LOG_ERROR,
               "This frame is not a key frame, so a file of its own would not decode. "
               "Encode with -g 1 (and -cube 0) to make every frame a still.\n");
        return AVERROR(EINVAL);
    }
    if (!w->tags.size)
        return emit(w, packet);
    if (ff_fractal_rewrite_open(&edit, packet) < 0) {
        av_log(w->log, AV_LOG_WARNING, "Tags are left out: the still's header cannot be read\n");
        return emit(w, packet);
    }
    ff_fractal_put_chunk(&edit.chunks, FRACTAL_CHUNK_FILE_TAGS, w->tags);
    ff_fractal_rewrite_copy_chunks(&edit, 1ULL << FRACTAL_CHUNK_FILE_TAGS);
    ret = ff_fractal_rewrite_finish(&edit, &w->head);
    ff_fractal_rewrite_free(&edit);
    return ret < 0 ? ret : emit_head(w);
}

int avpriv_frac_write_end(FracWriter *w)
{
    FracHead head = { .kind = FRAC_TRAILER, .time = w->first.time };

    if (w->held.size)
        return write_still(w, ff_fractal_span(&w->held));
    if (!w->frames) {
        av_log(w->log, AV_LOG_ERROR, "No frame was written, so the file is left empty\n");
        return AVERROR(EINVAL);
    }
    head.duration = av_clip64(w->last.time + w->last.duration - w->first.time, 0, FRAC_MAX_TIME);
    ff_fractal_put_be(&w->index, 8, w->frames);
    ff_fractal_put_be(&w->index, 8, w->position);
    return w->index.error ? w->index.error : write_guarded(w, head, ff_fractal_span(&w->index));
}

void avpriv_frac_writer_free(FracWriter *w)
{
    ff_fractal_bytes_free(&w->held);
    ff_fractal_bytes_free(&w->head);
    ff_fractal_bytes_free(&w->index);
}
