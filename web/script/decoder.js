// libfractal's functions, for JavaScript. The layouts of structures follow fractal.h.
// Part of fractal, under the GNU LGPL, version 2.1 or later. See the file LICENSE.

/**
 * @typedef {{x: number, y: number, width: number, height: number}} Rect
 *
 * @typedef {object} View The picture is scaled to a size, and a part is cut from that.
 * @property {number} [frame] of a sequence, from 0
 * @property {number} [width] a side that is left out keeps the shape
 * @property {number} [height]
 * @property {Rect} [part]
 * @property {'rgba' | 'planes'} [pixels]
 * @property {boolean} [quick] shrink by stopping the decoder early
 * @property {boolean} [maps] enlarge by overlapping contractive maps, with no trained weights
 * @property {boolean} [stored] enlarge by the fixed point of the stored maps
 * @property {boolean} [texture] false leaves out the synthesised texture and grain
 * @property {number} [effort] on detail when enlarging, from 1 to 4
 * @property {number} [step] of the textbook's decoding, from 1
 *
 * @typedef {object} Pixels
 * @property {number} width
 * @property {number} height
 * @property {Uint8ClampedArray<ArrayBuffer>} data
 * @property {string} damage what was concealed, if anything
 * @property {Info} info
 *
 * @typedef {Record<(typeof INTEGERS)[number] | (typeof SECONDS)[number], number>
 *     & {hasProfile: boolean}} Info
 *
 * @typedef {Record<string, (...values: number[]) => number> & {memory: WebAssembly.Memory}} Exports
 */

const INTEGERS = /** @type {const} */ ([
    'width', 'height', 'codedWidth', 'codedHeight', 'orientation', 'aspectNum', 'aspectDen',
    'layout', 'depth', 'alpha', 'premultiplied', 'fullRange', 'primaries', 'transfer', 'matrix',
    'chromaLocation', 'frame', 'frames', 'cutShort',
]);
const SECONDS = /** @type {const} */ (['time', 'frameDuration', 'duration']);
const ERRORS = ['', 'argument', 'memory', 'limit', 'format', 'unsupported', 'damaged'];
const PIXELS = { rgba: 0, planes: 2 };
const METADATA_ICC = 0;

/** Words of one fractal_range. */
export const RANGE_WORDS = 12;

/** Words of room for an argument, and as many for a result. */
const ROOM = 32;

export class FractalError extends Error {
    /**
     * @param {string} code one of ERRORS, or 'load'
     * @param {string} message
     */
    constructor(code, message) {
        super(message);
        this.name = 'FractalError';
        this.code = code;
    }
}

/**
 * @param {BufferSource} code of fractal.wasm
 * @returns {Promise<Exports>}
 */
export async function instantiate(code) {
    // Formatting messages links in stdio's system calls, which are never made.
    const unused = () => {
        throw new Error('fractal.wasm made a system call');
    };
    const system = { fd_close: unused, fd_seek: unused, fd_write: unused };
    const { instance } = await WebAssembly.instantiate(code, { wasi_snapshot_preview1: system });
    const exports = /** @type {Exports} */ (instance.exports);

    exports._initialize();
    return exports;
}

/** One open file. */
export class Decoder {
    /**
     * @param {Exports} lib
     * @param {Uint8Array} bytes
     * @param {boolean} conceal hide damage instead of failing
     */
    constructor(lib, bytes, conceal) {
        this.lib = lib;
        this.handle = 0;
        this.argument = this.allocate(8 * ROOM + bytes.length);
        this.result = this.argument + 4 * ROOM;
        try {
            const file = this.argument + 8 * ROOM;

            new Uint8Array(lib.memory.buffer).set(bytes, file);
            this.words(this.argument).fill(0)[1] = Number(conceal);
            this.check(lib.fractal_create(this.result, this.argument));
            this.handle = this.words(this.result)[0];
            this.check(lib.fractal_open(this.handle, file, bytes.length));
        } catch (error) {
            this.close();
            throw error;
        }
    }

    close() {
        this.lib.fractal_destroy(this.handle);
        this.lib.free(this.argument);
        this.handle = this.argument = 0;
    }

    /** @param {number} size */
    allocate(size) {
        const address = size < 2 ** 31 ? this.lib.malloc(size) : 0;

        if (!address) throw new FractalError('memory', 'Out of memory');
        return address;
    }

    /**
     * A view that lasts until the next call, which may move the memory.
     *
     * @param {number} address
     */
    words(address, count = ROOM) {
        return new Int32Array(this.lib.memory.buffer, address, count);
    }

    /** @param {number} address */
    text(address) {
        const bytes = new Uint8Array(this.lib.memory.buffer, address);

        return new TextDecoder().decode(bytes.subarray(0, bytes.indexOf(0)));
    }

    /** @param {number} result of a function */
    check(result) {
        const { lib, handle } = this;

        if (result >= 0) return result;
        throw new FractalError(
            ERRORS[-result],
            this.text(handle ? lib.fractal_message(handle) : lib.fractal_error_text(result)));
    }

    /** @returns {Info} */
    describe() {
        const hasProfile = !!this.lib.fractal_metadata(this.handle, METADATA_ICC, this.result);

        this.check(this.lib.fractal_describe(this.handle, this.result));
        const words = this.words(this.result);
        const seconds =
            new Float64Array(words.buffer, this.result + 8 * Math.ceil(INTEGERS.length / 2));

        return /** @type {Info} */ (Object.fromEntries([
            ...INTEGERS.map((name, i) => [name, words[i]]),
            ...SECONDS.map((name, i) => [name, seconds[i]]),
            ['hasProfile', hasProfile],
        ]));
    }

    /**
     * @param {View} view
     * @returns {Pixels}
     */
    draw({ frame = 0, width = 0, height = 0, part, pixels = 'rgba', quick, maps, stored,
           texture = true, effort = 0, step = 0 }) {
        const { lib, handle } = this;

        this.check(lib.fractal_seek(handle, frame));
        const info = this.describe();

        this.words(this.argument).set([
            PIXELS[pixels] ?? -1, width, height,
            ...part ? [part.x, part.y, part.width, part.height] : [0, 0, 0, 0],
            (quick ? 1 : 0) | (maps ? 2 : 0) | (stored ? 4 : 0) | (texture ? 0 : 8), effort, step,
        ]);
        this.check(lib.fractal_draw(handle, this.argument, this.result));
        try {
            const image = this.words(this.result);
            // Each plane is an address, a stride and a height, and follows the one before.
            const [address, stride, rows] = image.subarray(3 * image[2]);
            const end = address + stride * rows;

            return {
                width: image[0],
                height: image[1],
                data: new Uint8ClampedArray(lib.memory.buffer.slice(image[3], end)),
                damage: this.text(lib.fractal_message(handle)),
                info,
            };
        } finally {
            lib.fractal_image_free(this.result);
        }
    }

    /**
     * @param {Rect} rect
     * @param {number} frame
     * @returns {Int32Array} RANGE_WORDS for each range
     */
    ranges({ x, y, width, height }, frame) {
        /** @type {(address: number, capacity: number) => number} */
        const list = (address, capacity) => {
            this.words(this.argument).set([x, y, width, height]);
            return this.check(
                this.lib.fractal_ranges(this.handle, this.argument, address, capacity));
        };

        this.check(this.lib.fractal_seek(this.handle, frame));
        const count = list(0, 0);
        const address = this.allocate(4 * RANGE_WORDS * (count + 1));

        try {
            return this.words(address, RANGE_WORDS * list(address, count)).slice();
        } finally {
            this.lib.free(address);
        }
    }
}
