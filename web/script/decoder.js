// libfractal's functions, for JavaScript. The layouts of structures follow fractal.h.
// Part of fractal, under the GNU LGPL, version 2.1 or later. See the file LICENSE.

/**
 * @typedef {{x: number, y: number, width: number, height: number}} Rect
 *
 * @typedef {{position: number, size: number}} Span Of a file.
 * @typedef {{position: number, bytes: Uint8Array<ArrayBuffer>}} Piece
 * @typedef {{size: number, pieces: Piece[]}} Pieces A file, and what there is of it so far.
 * @typedef {{low: number, high: number}} Levels Sample values, at the picture's depth.
 *
 * @typedef {object} View The picture is scaled to a size, and a part is cut from that.
 * @property {number} [frame] of a sequence, from 0
 * @property {number} [width] a side that is left out keeps the shape
 * @property {number} [height]
 * @property {Rect} [part]
 * @property {'rgba' | 'rgba16' | 'planes'} [pixels]
 * @property {Levels} [levels] to stretch from black to white, in RGBA of 8 bits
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
 * @property {Uint8ClampedArray<ArrayBuffer>} data in the picture's colour space, low bytes first
 * @property {string} damage what was concealed, if anything
 * @property {Info} info
 *
 * @typedef {Record<(typeof INTEGERS)[number] | (typeof SECONDS)[number], number>
 *     & Record<keyof METADATA, Uint8Array<ArrayBuffer> | null> & {hasProfile: boolean}} Info
 *
 * @typedef {Record<string, (...values: number[]) => number> & {memory: WebAssembly.Memory}} Exports
 */

const INTEGERS = /** @type {const} */ ([
    'width', 'height', 'codedWidth', 'codedHeight', 'orientation', 'aspectNum', 'aspectDen',
    'layout', 'depth', 'alpha', 'premultiplied', 'fullRange', 'primaries', 'transfer', 'matrix',
    'chromaLocation', 'frame', 'frames', 'cutShort',
]);
const SECONDS = /** @type {const} */ (['time', 'frameDuration', 'duration']);
const ERRORS = ['', 'argument', 'memory', 'limit', 'format', 'unsupported', 'damaged', 'cancelled',
                'read'];
const PIXELS = { rgba: 0, rgba16: 1, planes: 2 };
const METADATA = { profile: 0, mastering: 3, lightLevel: 4 };

/** Words of one fractal_range. */
export const RANGE_WORDS = 12;

/** Words of room for an argument, and as many for a result. */
const ROOM = 32;

export class FractalError extends Error {
    /**
     * @param {string} code one of ERRORS, 'load' or 'browser'
     * @param {string} message
     */
    constructor(code, message) {
        super(message);
        this.name = 'FractalError';
        this.code = code;
        /** @type {Span | undefined} the bytes with which the call could be made again */
        this.wanted = undefined;
    }
}

/** @type {Map<number, Decoder>} those that read pieces, by handle */
const readers = new Map();

/** @type {(handle: number, position: number, address: number, size: number) => number} */
const readPiece = (handle, position, address, size) =>
    Number(!readers.get(handle)?.read({ position, size }, address));

/**
 * @param {BufferSource} code of fractal.wasm
 * @param {WebAssembly.ModuleImports} env the functions that it calls
 */
export function instantiate(code, env = { read_piece: readPiece }) {
    // Formatting messages links in stdio's system calls, which are never made.
    const system = new Proxy({}, {
        get: (_, name) => () => {
            throw new Error(`The codec made the system call ${String(name)}`);
        },
    });
    const exports = /** @type {Exports} */ (new WebAssembly.Instance(
        new WebAssembly.Module(code), { wasi_snapshot_preview1: system, env }).exports);

    exports._initialize();
    return exports;
}

/** @type {(lib: Exports, address: number) => string} */
export function readText(lib, address) {
    const bytes = new Uint8Array(lib.memory.buffer, address);

    return new TextDecoder().decode(bytes.subarray(0, bytes.indexOf(0)));
}

/** @type {(result: number, message: string) => FractalError} */
export const errorOf = (result, message) => new FractalError(ERRORS[-result], message);

/** @param {Info} info of a picture, whose size in square pixels this gives */
export const displaySize = ({ width, height, aspectNum, aspectDen }) =>
    ({ width: Math.max(Math.round(width * aspectNum / aspectDen), 1), height });

/** @type {(pixels: Pixels, levels: Levels) => Pixels} from RGBA of 16 bits to 8 */
function stretch(pixels, { low, high }) {
    const deep = new Uint16Array(pixels.data.buffer), data = new Uint8ClampedArray(deep.length);
    const unit = 65535 / (2 ** pixels.info.depth - 1);
    const black = low * unit, gain = 255 / (unit * Math.max(high - low, 1));

    for (let i = 0; i < deep.length; i++)
        data[i] = (i & 3) === 3 ? deep[i] / 257 : (deep[i] - black) * gain;
    return { ...pixels, data };
}

/** One open file. */
export class Decoder {
    /**
     * @param {Exports} lib
     * @param {Uint8Array | Pieces} file
     * @param {boolean} conceal hide damage instead of failing
     */
    constructor(lib, file, conceal) {
        const bytes = 'pieces' in file ? new Uint8Array() : file;

        this.pieces = 'pieces' in file ? file.pieces : [];
        /** @type {Span | undefined} */
        this.wanted = undefined;
        this.lib = lib;
        this.handle = 0;
        this.argument = this.allocate(8 * ROOM + bytes.length);
        this.result = this.argument + 4 * ROOM;
        try {
            const copy = this.argument + 8 * ROOM;

            new Uint8Array(lib.memory.buffer).set(bytes, copy);
            this.words(this.argument).fill(0)[1] = Number(conceal);
            this.check(lib.fractal_create(this.result, this.argument));
            this.handle = this.words(this.result)[0];
            if ('pieces' in file) readers.set(this.handle, this);
            this.check('pieces' in file ? lib.open_pieces(this.handle, file.size)
                : lib.fractal_open(this.handle, copy, bytes.length));
        } catch (error) {
            this.close();
            throw error;
        }
    }

    /** @type {(span: Span, address: number) => boolean} else it notes what is missing */
    read({ position, size }, address) {
        for (let at = position, end = position + size; at < end;) {
            const piece = this.pieces.find((one) =>
                one.position <= at && at < one.position + one.bytes.length);

            if (!piece) {
                this.wanted ??= { position: at, size: end - at };
                return false;
            }
            const bytes = piece.bytes.subarray(at - piece.position, end - piece.position);

            new Uint8Array(this.lib.memory.buffer).set(bytes, address + at - position);
            at += bytes.length;
        }
        return true;
    }

    close() {
        readers.delete(this.handle);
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

    /** @param {number} result of a function */
    check(result) {
        const { lib, handle, wanted } = this;

        this.wanted = undefined;
        if (result >= 0) return result;
        const message = handle ? lib.fractal_message(handle) : lib.fractal_error_text(result);

        throw Object.assign(errorOf(result, readText(lib, message)), { wanted });
    }

    /** @param {number} type */
    metadata(type) {
        const address = this.lib.fractal_metadata(this.handle, type, this.result);
        const size = this.words(this.result)[0];

        return address ? new Uint8Array(this.lib.memory.buffer, address, size).slice() : null;
    }

    /** @returns {Info} */
    describe() {
        const metadata =
            Object.entries(METADATA).map(([name, type]) => [name, this.metadata(type)]);

        this.check(this.lib.fractal_describe(this.handle, this.result));
        const words = this.words(this.result);
        const seconds =
            new Float64Array(words.buffer, this.result + 8 * Math.ceil(INTEGERS.length / 2));

        return /** @type {Info} */ (Object.fromEntries([
            ...INTEGERS.map((name, i) => [name, words[i]]),
            ...SECONDS.map((name, i) => [name, seconds[i]]),
            ...metadata,
            ['hasProfile', !!metadata[0][1]],
        ]));
    }

    /** @param {number} frame */
    seek(frame) {
        this.check(this.lib.fractal_seek(this.handle, frame));
        return this.describe();
    }

    /** @param {number} time in seconds */
    frameAt(time) {
        return this.check(this.lib.fractal_frame_at(this.handle, time));
    }

    /** @type {(view: View) => Levels} the least and the greatest sample, without alpha */
    extent(view) {
        const { data, info } = this.draw({ ...view, pixels: 'rgba16' });
        const deep = new Uint16Array(data.buffer), unit = 65535 / (2 ** info.depth - 1);
        let low = 65535, high = 0;

        for (let i = 0; i < deep.length; i += (i & 3) === 2 ? 2 : 1) {
            low = Math.min(low, deep[i]);
            high = Math.max(high, deep[i]);
        }
        return { low: Math.round(low / unit), high: Math.round(high / unit) };
    }

    /**
     * @param {View} view
     * @returns {Pixels}
     */
    draw(view) {
        const { frame = 0, width = 0, height = 0, part, pixels = 'rgba', levels, quick, maps,
                stored, texture = true, effort = 0, step = 0 } = view;
        const { lib, handle } = this;

        if (levels)
            return stretch(this.draw({ ...view, levels: undefined, pixels: 'rgba16' }), levels);

        const info = this.seek(frame);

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
                damage: readText(lib, lib.fractal_message(handle)),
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
