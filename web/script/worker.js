// The worker: it holds the open files, and answers each request in turn.
// Part of fractal, under the GNU LGPL, version 2.1 or later. See the file LICENSE.

import { Decoder, FractalError, instantiate } from './decoder.js';

/** @import { Exports, Rect, View } from './decoder.js' */

/** @type {Promise<Exports>} */
let library;

/** @type {Map<number, Decoder>} */
const decoders = new Map();

/** @param {number} id */
function find(id) {
    const decoder = decoders.get(id);

    if (!decoder) throw new FractalError('argument', 'The picture has been closed');
    return decoder;
}

export const requests = {
    /** @type {(lib: Exports, id: number, bytes: Uint8Array, conceal: boolean) => object} */
    open(lib, id, bytes, conceal) {
        decoders.set(id, new Decoder(lib, bytes, conceal));
        return find(id).describe();
    },
    /** @type {(lib: Exports, id: number, view: View) => object} */
    draw: (_, id, view) => find(id).draw(view),
    /** @type {(lib: Exports, id: number, rect: Rect, frame: number) => object} */
    ranges: (_, id, rect, frame) => ({ data: find(id).ranges(rect, frame) }),
    /** @type {(lib: Exports, id: number) => object} */
    close(_, id) {
        decoders.get(id)?.close();
        decoders.delete(id);
        return {};
    },
};

/** @param {MessageEvent<{ticket: number, name: keyof requests, values: unknown[]}>} event */
async function answer({ data: { ticket, name, values } }) {
    try {
        const result = Reflect.apply(requests[name], null, [await library, ...values]);

        postMessage({ ticket, result }, { transfer: result.data ? [result.data.buffer] : [] });
    } catch (error) {
        const { code = 'load', message } = /** @type {FractalError} */ (error);

        postMessage({ ticket, error: { code, message } });
    }
}

// The first message is the code.
onmessage = ({ data }) => {
    library = instantiate(data).catch((error) => {
        throw new FractalError(
            'load', `This browser cannot run the decoder, which needs WebAssembly SIMD: ${error}`);
    });
    onmessage = answer;
};
