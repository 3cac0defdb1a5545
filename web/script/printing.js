// Draws the images that were never scrolled to, when the page is printed.
// Part of fractal, under the GNU LGPL, version 2.1 or later. See the file LICENSE.

// The browser does not wait for a worker or a fetch before it prints, so all of this blocks.

import { Decoder, displaySize, FractalError, instantiate } from './decoder.js';
import { settings } from './picture.js';
import { uncompressedPNG } from './png.js';

/** @import { Exports } from './decoder.js' */
/** @import { FractalImage } from './image.js' */

/** Arguments in one call. */
const PIECE = 8192;

/** @type {Exports | undefined} */
let lib;

/** @type {(address: string, request?: RequestInit) => Uint8Array<ArrayBuffer>} */
function downloadNow(address, { credentials } = {}) {
    const request = new XMLHttpRequest();

    request.open('GET', address, false);
    request.withCredentials = credentials === 'include';
    // A page's blocking request gives only text. This encoding has a character for each byte.
    request.overrideMimeType('text/plain; charset=x-user-defined');
    request.send();
    if (request.status !== 200) throw new FractalError('load', `${address} could not be loaded`);
    return Uint8Array.from(request.responseText, (character) => character.charCodeAt(0));
}

/** @type {(pieces: Uint8Array[]) => string} the one kind of address that loads at once */
function dataAddress(pieces) {
    let text = '';

    for (const piece of pieces)
        for (let at = 0; at < piece.length; at += PIECE)
            text += Reflect.apply(String.fromCharCode, null, piece.subarray(at, at + PIECE));
    return `data:image/png;base64,${btoa(text)}`;
}

/** @param {FractalImage} image */
export function drawNow(image) {
    let decoder;

    try {
        lib ??= instantiate(downloadNow(settings.wasm));
        decoder = new Decoder(lib, downloadNow(image.choice.address, image.request), false);
        const size = displaySize(decoder.describe()), needed = image.neededSize(size);

        image.element.loading = 'eager';
        image.show(dataAddress(uncompressedPNG(decoder.draw({ ...needed, quick: true }))), size,
                   needed.width);
    } catch (error) {
        image.fail(/** @type {Error} */ (error));
    } finally {
        decoder?.close();
    }
}
