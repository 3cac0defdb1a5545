// Pictures that a worker decodes, as a page sees them.
// Part of fractal, under the GNU LGPL, version 2.1 or later. See the file LICENSE.

import workerSource from 'worker-source';

import { displaySize, FractalError, RANGE_WORDS } from './decoder.js';
import { download, RemoteFile } from './file.js';

/** @import { Info, Levels, Pixels, Rect, Span, View } from './decoder.js' */

/**
 * @typedef {object} Range One of the rectangles that a picture was coded as.
 * @property {Rect} rect
 * @property {Rect} domain
 * @property {(typeof KINDS)[number]} kind
 * @property {number} contrast
 * @property {boolean} turned
 * @property {number} coefficients
 */

const KINDS = /** @type {const} */ (['plain', 'map', 'copy', 'motion']);

/* The encoder's rules, as doc/sizes.md gives them. */
const LARGE_STILL = 2 ** 21, MAX_WHOLE_PIXELS = 2 ** 28, MAX_WHOLE_SIDE = 32768;

const script = document.currentScript;

export const settings = {
    /** Where the decoder's code is: beside the script, unless this is changed before first use. */
    wasm: new URL('fractal.wasm', (script instanceof HTMLScriptElement && script.src) ||
                                  document.baseURI).href,
};

/** @type {Promise<Worker> | undefined} */
let worker;

/** @type {Map<number, {resolve: (result: unknown) => void, reject: (error: Error) => void}>} */
const waiting = new Map();
let counter = 0;

async function start() {
    const code = await download(settings.wasm);
    const started =
        new Worker(URL.createObjectURL(new Blob([workerSource], { type: 'text/javascript' })));

    started.onmessage = ({ data: { ticket, result, error } }) => {
        if (error) waiting.get(ticket)?.reject(Object.assign(new FractalError('', ''), error));
        else waiting.get(ticket)?.resolve(result);
        waiting.delete(ticket);
    };
    started.onerror = () => {
        worker = undefined;
        for (const { reject } of waiting.values())
            reject(new FractalError('load', "The decoder's worker could not run"));
        waiting.clear();
    };
    started.postMessage(code, [code]);
    return started;
}

/**
 * @template T
 * @param {string} name one of the worker's requests
 * @param {unknown[]} values
 * @returns {Promise<T>}
 */
async function ask(name, ...values) {
    const running = await (worker ??= start().catch((error) => {
        worker = undefined;
        throw error;
    }));

    return new Promise((resolve, reject) => {
        waiting.set(++counter, { resolve: (result) => resolve(/** @type {T} */ (result)), reject });
        running.postMessage({ ticket: counter, name, values });
    });
}

/**
 * The worker never waits for the network. A call that lacks bytes fails, and is made again.
 *
 * @template T
 * @param {() => Promise<T>} attempt
 * @param {(span: Span) => Promise<unknown>} supply
 */
async function persist(attempt, supply) {
    for (;;) {
        try {
            return await attempt();
        } catch (error) {
            if (!(error instanceof FractalError) || !error.wanted) throw error;
            await supply(error.wanted);
        }
    }
}

export class Picture {
    /**
     * @param {number} id
     * @param {Info} info of the first frame
     * @param {RemoteFile} [file] if it is not all here
     */
    constructor(id, info, file) {
        this.file = file;
        this.id = id;
        this.info = info;
        /** The size to show it at, in square pixels. */
        this.width = displaySize(info).width;
        this.height = info.height;
        /** It is likely to have an overview, from which 1/8 of its size or less comes quickly. */
        this.isLarge = info.frames === 1 && info.width * info.height > LARGE_STILL;
        /** It is too large to have ranges or steps to show. */
        this.isMosaic = info.width * info.height > MAX_WHOLE_PIXELS ||
            Math.max(info.width, info.height) > MAX_WHOLE_SIDE;
    }

    /**
     * @template T
     * @param {string} name
     * @param {unknown[]} values
     * @returns {Promise<T>}
     */
    ask(name, ...values) {
        return persist(() => ask(name, this.id, ...values),
                       async (span) => ask('supply', this.id, await this.file?.fetch(span)));
    }

    /**
     * @param {View} view
     * @returns {Promise<Pixels>}
     */
    draw(view = {}) {
        return this.ask('draw', view);
    }

    /**
     * For a canvas, to whose colour space the browser converts it.
     *
     * @param {View} view
     * @returns {Promise<{bitmap: ImageBitmap, info: Info, damage: string}>}
     */
    bitmap(view = {}) {
        return this.ask('bitmap', view);
    }

    /**
     * With the picture's colour space, and in 16 bits if it has more than 8.
     *
     * @param {View} view
     * @param {{compress?: boolean, close?: boolean}} options close frees the picture's memory
     *     before the worker draws any other
     * @returns {Promise<Blob>}
     */
    png(view = {}, { compress = false, close = false } = {}) {
        return this.ask('png', view, { compress, close });
    }

    /**
     * The least and the greatest sample in a view.
     *
     * @param {View} view
     * @returns {Promise<Levels>}
     */
    extent(view = {}) {
        return this.ask('extent', view);
    }

    /**
     * The frame that is due at a time, in seconds.
     *
     * @param {number} time
     * @returns {Promise<number>}
     */
    frameAt(time) {
        return this.ask('frameAt', time);
    }

    /**
     * The ranges that touch a rectangle.
     *
     * @param {Rect} rect
     * @returns {Promise<Range[]>}
     */
    async ranges(rect, frame = 0) {
        /** @type {{data: Int32Array}} */
        const { data } = await this.ask('ranges', rect, frame);
        /** @type {(at: number) => Rect} */
        const rectAt = (at) =>
            ({ x: data[at], y: data[at + 1], width: data[at + 2], height: data[at + 3] });

        return Array.from({ length: data.length / RANGE_WORDS }, (_, i) => {
            const at = i * RANGE_WORDS;

            return {
                rect: rectAt(at),
                domain: rectAt(at + 4),
                kind: KINDS[data[at + 8]],
                contrast: data[at + 9] / 16,
                turned: !!data[at + 10],
                coefficients: data[at + 11],
            };
        });
    }

    /** Give its memory back. */
    async close() {
        await ask('close', this.id);
    }
}

/**
 * @param {string | URL | RemoteFile | Blob | ArrayBuffer | Uint8Array} source an address or a file
 * @param {{conceal?: boolean}} options whether to hide damage instead of failing
 * @returns {Promise<Picture>}
 */
export async function open(source, { conceal = false } = {}) {
    if (typeof source === 'string' || source instanceof URL)
        return open(await RemoteFile.open(source), { conceal });
    const id = ++counter;

    if (source instanceof RemoteFile && !source.isWhole) {
        const { size, pieces } = source, attempt = () => ask('open', id, { size, pieces }, conceal);

        return new Picture(id, await persist(attempt, (span) => source.fetch(span)), source);
    }
    const bytes = source instanceof RemoteFile ? source.pieces[0].bytes
        : source instanceof Blob ? await source.arrayBuffer() : source;

    return new Picture(id, await ask('open', id, new Uint8Array(bytes), conceal));
}
