// The worker: it holds the open files, and answers each request in turn.
// Part of fractal, under the GNU LGPL, version 2.1 or later. See the file LICENSE.

import { Decoder, FractalError, instantiate } from './decoder.js';
import { isSRGB, toPNG, uncompressedPNG } from './png.js';

/** @import { Exports, Piece, Pieces, Rect, View } from './decoder.js' */

/** @type {ArrayBuffer} */
let code;

/** @type {Exports | undefined} */
let library;

/** @type {Map<number, Decoder>} */
const decoders = new Map();

/** @param {number} id */
function find(id) {
    const decoder = decoders.get(id);

    if (!decoder) throw new FractalError('argument', 'The picture has been closed');
    return decoder;
}

/** @type {(decoder: Decoder, view: View) => import('./decoder.js').Pixels} with all its bits */
const drawDeep = (decoder, view) =>
    decoder.draw({ ...view, pixels: decoder.seek(view.frame ?? 0).depth > 8 ? 'rgba16' : 'rgba' });

/** @type {(pixels: import('./decoder.js').Pixels) => Blob} */
const quickPNG = (pixels) => new Blob(uncompressedPNG(pixels), { type: 'image/png' });

export const requests = {
    /** @type {(lib: Exports, id: number, file: Uint8Array | Pieces, conceal: boolean) => object} */
    open(lib, id, file, conceal) {
        decoders.set(id, new Decoder(lib, file, conceal));
        return find(id).describe();
    },
    /** @type {(lib: Exports, id: number, piece: Piece) => number} */
    supply: (_, id, piece) => find(id).pieces.push(piece),
    /** @type {(lib: Exports, id: number, view: View) => object} */
    draw: (_, id, view) => find(id).draw(view),
    /** @type {(lib: Exports, id: number, view: View, how: Record<string, boolean>) => object} */
    png(lib, id, view, { compress, close }) {
        const pixels = drawDeep(find(id), view);

        if (close) requests.close(lib, id);
        return (compress ? toPNG : quickPNG)(pixels);
    },
    /** @type {(lib: Exports, id: number, view: View) => Promise<object>} */
    async bitmap(_, id, view) {
        const decoder = find(id), info = decoder.seek(view.frame ?? 0);
        const pixels = isSRGB(info) ? decoder.draw(view) : drawDeep(decoder, view);
        const { data, width, height, damage } = pixels;
        const source = isSRGB(info) ? new ImageData(data, width, height) : quickPNG(pixels);

        return { bitmap: await createImageBitmap(source), info, damage };
    },
    /** @type {(lib: Exports, id: number, view: View) => object} */
    extent: (_, id, view) => find(id).extent(view),
    /** @type {(lib: Exports, id: number, time: number) => number} */
    frameAt: (_, id, time) => find(id).frameAt(time),
    /** @type {(lib: Exports, id: number, rect: Rect, frame: number) => object} */
    ranges: (_, id, rect, frame) => ({ data: find(id).ranges(rect, frame) }),
    /** @type {(lib: Exports, id: number) => object} */
    close(_, id) {
        decoders.get(id)?.close();
        decoders.delete(id);
        return {};
    },
};

function start() {
    try {
        return instantiate(code);
    } catch (error) {
        throw new FractalError(
            'browser', `This browser lacks the WebAssembly SIMD that the decoder needs: ${error}`);
    }
}

/** @param {MessageEvent<{ticket: number, name: keyof requests, values: unknown[]}>} event */
async function answer({ data: { ticket, name, values } }) {
    try {
        const result = await Reflect.apply(requests[name], null, [library ??= start(), ...values]);
        const transfer = [result.data?.buffer, result.bitmap].filter(Boolean);

        postMessage({ ticket, result }, { transfer });
    } catch (error) {
        const { code = 'load', message, wanted } = /** @type {FractalError} */ (error);

        postMessage({ ticket, error: { code, message, wanted } });
    }
}

// The first message is the code.
onmessage = ({ data }) => {
    code = data;
    onmessage = answer;
};
