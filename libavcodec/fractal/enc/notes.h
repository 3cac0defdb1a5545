/*
 * Fractal encoder: what each packet says of its frame's metadata
 *
 * This file is part of fractal, a codec for FFmpeg. It is free software under
 * the GNU Lesser General Public License, version 2.1 or (at your option) any
 * later version, and comes without any warranty. See the file LICENSE.
 */

#ifndef AVCODEC_FRACTAL_ENC_NOTES_H
#define AVCODEC_FRACTAL_ENC_NOTES_H

#include "libavcodec/fractal/lavu/chunks.h"

#include "settings.h"

/** A frame's chunks. Either buffer is NULL if it would be empty. */
typedef struct FractalNotes {
    AVBufferRef *whole;   ///< for a key packet
    AVBufferRef *changes; ///< for any other
    int turned;           ///< its display matrix is not that of the frame before
} FractalNotes;

/** What must be remembered from frame to frame. It starts zeroed. */
typedef struct FractalNoteTaker {
    int started;
    uint64_t inherited;        ///< a bit for each type of side data that the settings supply
    AVBufferRef *first, *last; ///< the chunks of those frames
    int said_profile, said_losses;
} FractalNoteTaker;

/**
 * Settle the metadata of the next frame in display order.
 *
 * @param notes empty on entry, and after a failure
 * @param grey  the frame is coded so
 */
int ff_fractal_take_notes(FractalNoteTaker *taker, FractalNotes *notes,
                          const FractalSettings *settings, AVFrame *frame, int grey);

/** Point a header, whose type is set, at its frame's chunks. */
void ff_fractal_attach_notes(FractalHeader *header, const FractalNotes *notes);

void ff_fractal_notes_free(FractalNotes *notes);
void ff_fractal_note_taker_free(FractalNoteTaker *taker);

#endif /* AVCODEC_FRACTAL_ENC_NOTES_H */
