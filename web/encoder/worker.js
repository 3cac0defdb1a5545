// The encoder's worker. It codes one picture, and is ended to cancel that.
// Part of fractal, under the GNU LGPL, version 2.1 or later. See the file LICENSE.

import { errorOf, FractalError, instantiate, readText } from '../script/decoder.js';

/** @import { Source } from '../viewer/original.js' */

/** @type {(code: ArrayBuffer, source: Source, options: string) => Uint8Array} */
function encode(code, { image, profile, primaries, transfer }, options) {
    let file = new Uint8Array();
    const lib = instantiate(code, {
        /** @param {number} done */
        report_progress: (done) => postMessage({ done }),
        /** @type {(address: number, size: number) => unknown} */
        take_file: (address, size) =>
            file = new Uint8Array(lib.memory.buffer, address, size).slice(),
        /** @type {(result: number, message: number) => never} */
        report_error(result, message) {
            throw errorOf(result, readText(lib, message));
        },
    });
    /** @param {Uint8Array | Uint8ClampedArray} bytes */
    const copy = (bytes) => {
        const address = lib.malloc(bytes.length + 1);

        if (!address) throw new FractalError('memory', 'Out of memory');
        new Uint8Array(lib.memory.buffer).set(bytes, address);
        return address;
    };

    lib.encode_rgba(copy(image.data), image.width, image.height, copy(profile), profile.length,
                    primaries, transfer, copy(new TextEncoder().encode(`${options}\0`)));
    return file;
}

onmessage = ({ data }) => {
    try {
        postMessage({ file: encode(data.code, data.source, data.options) });
    } catch (error) {
        const { code = 'browser', message } = /** @type {FractalError} */ (error);

        postMessage({ error: { code, message } });
    }
};
