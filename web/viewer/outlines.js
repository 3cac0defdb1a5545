// Draws all the ranges in view as one layer, so that their number costs a repaint nothing.
// Part of fractal, under the GNU LGPL, version 2.1 or later. See the file LICENSE.

/** @import { Range } from '../script/picture.js' */
/** @import { Size } from './camera.js' */
/** @import { Window } from './layers.js' */

/** @type {(...rgba: number[]) => number} */
const pixel = (...rgba) => new Uint32Array(Uint8Array.from(rgba).buffer)[0];

const EDGE = pixel(0, 0, 0, 119);
const TINTS = {
    plain: 0,
    map: pixel(255, 176, 46, 64),
    copy: pixel(53, 208, 160, 64),
    motion: pixel(169, 139, 255, 64),
};

/**
 * @param {Range[]} ranges
 * @param {Size} size of the picture that they lie in
 * @param {Window} view
 */
export function outline(ranges, size, view) {
    const { part } = view, image = new ImageData(part.width, part.height);
    const pixels = new Uint32Array(image.data.buffer);
    /** @param {number} x */
    const column = (x) => Math.round(x * view.width / size.width) - part.x;
    /** @param {number} y */
    const row = (y) => Math.round(y * view.height / size.height) - part.y;

    for (const { rect, kind } of ranges) {
        const left = column(rect.x), right = Math.min(column(rect.x + rect.width), part.width);
        const top = row(rect.y), bottom = Math.min(row(rect.y + rect.height), part.height);

        for (let y = Math.max(top, 0); y < bottom && right > Math.max(left, 0); y++) {
            const start = y * part.width;

            pixels.fill(y === top ? EDGE : TINTS[kind], start + Math.max(left, 0), start + right);
            if (left >= 0) pixels[start + left] = EDGE;
        }
    }
    return createImageBitmap(image);
}
