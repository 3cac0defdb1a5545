// A picture of another format, and the worker that encodes it.
// Part of fractal, under the GNU LGPL, version 2.1 or later. See the file LICENSE.

import workerSource from 'worker-source';

import { readSource } from './original.js';
import { locate } from './page.js';

/** @import { Source } from './original.js' */

/** The slider's quality, from 0 to 100, spans these values of crf. */
const COARSEST = 49, FINEST = 14;

/** Above this many pixels a quicker preset keeps the wait short, for a slightly larger file. */
const LARGE = 2e6;

/** @type {Promise<ArrayBuffer> | undefined} */
let code;

/** @param {number} quality */
export const crfOf = (quality) =>
    Number((COARSEST + (FINEST - COARSEST) * quality / 100).toFixed(1));

export class Original {
    /**
     * @param {Source} source
     * @param {ImageBitmap} bitmap as the browser shows it
     * @param {number} size of its file
     */
    constructor(source, bitmap, size) {
        this.source = source;
        this.bitmap = bitmap;
        this.size = size;
        /** @type {Uint8Array<ArrayBuffer> | null} the .frac file on the screen */
        this.result = null;
        this.cancel = () => {};
    }

    /** @param {Uint8Array<ArrayBuffer>} bytes */
    static async read(bytes) {
        try {
            return new Original(await readSource(bytes), await createImageBitmap(new Blob([bytes])),
                                bytes.length);
        } catch (error) {
            throw new Fractal.FractalError('picture', /** @type {Error} */ (error).message);
        }
    }

    /**
     * @param {number} quality
     * @param {(done: number) => void} onProgress
     * @returns {Promise<Uint8Array<ArrayBuffer> | null>} null if another was asked for meanwhile
     */
    encode(quality, onProgress) {
        const { source } = this, { width, height } = source.image;
        const preset = width * height > LARGE ? 'veryfast' : 'medium';
        const options = `crf=${crfOf(quality)}:preset=${preset}`;
        const url = URL.createObjectURL(new Blob([workerSource], { type: 'text/javascript' }));
        const worker = new Worker(url);

        this.cancel();
        code ??= locate('fractal-encoder.wasm').then(Fractal.download);
        code.catch(() => code = undefined);
        const fetched = code;

        return new Promise((resolve, reject) => {
            this.cancel = () => resolve(null);
            worker.onerror = () =>
                reject(new Fractal.FractalError('load', "The encoder's worker could not run"));
            worker.onmessage = ({ data: { done, file, error } }) => {
                if (error) reject(new Fractal.FractalError(error.code, error.message));
                else if (file) resolve(file);
                else onProgress(done);
            };
            fetched.then((bytes) => worker.postMessage({ code: bytes, source, options }), reject);
        }).finally(() => {
            worker.terminate();
            URL.revokeObjectURL(url);
        });
    }

    close() {
        this.cancel();
        this.bitmap.close();
    }
}
