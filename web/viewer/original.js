// Reads a JPEG, a PNG or another picture that the browser knows, for the encoder.
// Part of fractal, under the GNU LGPL, version 2.1 or later. See the file LICENSE.

/**
 * @typedef {object} Source
 * @property {ImageData} image upright
 * @property {Uint8Array} profile ICC, or empty
 * @property {number} primaries as ITU-T H.273 numbers them; 0 if unknown
 * @property {number} transfer
 *
 * @typedef {Partial<Omit<Source, 'image'>>} Colours
 */

export const SIGNATURE_SIZE = 12;

const JPEG_APP2 = 0xE2, JPEG_SCAN = 0xDA;
const JPEG_PROFILE = 'ICC_PROFILE\0';

/** @type {(bytes: Uint8Array, start: number, length: number) => string} */
const textAt = (bytes, start, length) => String.fromCharCode(...bytes.slice(start, start + length));

/** @type {(bytes: Uint8Array) => 'picture' | 'video' | 'other'} */
export function kindOf(bytes) {
    const start = textAt(bytes, 0, SIGNATURE_SIZE);

    if (/^(\xFF\xD8\xFF|\x89PNG|GIF8|RIFF....WEBP|....ftypavif)/s.test(start)) return 'picture';
    return start.startsWith('\x1AE\xDF\xA3') || /^....ftyp(?!hei|mif)/s.test(start) ? 'video'
        : 'other';
}

/** @type {(bytes: Uint8Array<ArrayBuffer>) => Promise<Colours>} */
async function jpegColours(bytes) {
    /** @type {Uint8Array<ArrayBuffer>[]} */
    const pieces = [];

    for (let at = 2, end; bytes[at] === 0xFF && bytes[at + 1] !== JPEG_SCAN; at = end) {
        // A marker may have any number of 0xFF before it.
        end = bytes[at + 1] === 0xFF ? at + 1 : at + 2 + (bytes[at + 2] << 8 | bytes[at + 3]);
        if (bytes[at + 1] === JPEG_APP2 && textAt(bytes, at + 4, 12) === JPEG_PROFILE)
            pieces[bytes[at + 16]] = bytes.subarray(at + 18, end);
    }
    return { profile: new Uint8Array(await new Blob(pieces.flat()).arrayBuffer()) };
}

/** @type {(bytes: Uint8Array<ArrayBuffer>) => Promise<Colours>} */
async function pngColours(bytes) {
    const words = new DataView(bytes.buffer);
    let colours = {};

    for (let at = 8; at + 12 <= bytes.length; at += 12 + words.getUint32(at)) {
        const type = textAt(bytes, at + 4, 4);
        const data = bytes.subarray(at + 8, at + 8 + words.getUint32(at));

        if (type === 'cICP') return { primaries: data[0], transfer: data[1] };
        if (type !== 'iCCP') continue;
        const stream = new Blob([data.subarray(data.indexOf(0) + 2)]).stream()
            .pipeThrough(new DecompressionStream('deflate'));

        colours = { profile: new Uint8Array(await new Response(stream).arrayBuffer()) };
    }
    return colours;
}

/**
 * An RGB profile and colour tags are kept with their samples. The browser turns all else to sRGB.
 *
 * @param {Uint8Array<ArrayBuffer>} bytes
 * @returns {Promise<Source>}
 */
export async function readSource(bytes) {
    const read = { 0xFF: jpegColours, 0x89: pngColours }[bytes[0]];
    /** @type {Colours} */
    const { profile, primaries = 0, transfer = 0 } = await read?.(bytes).catch(() => ({})) ?? {};
    const kept = profile && textAt(profile, 16, 4) === 'RGB ' ? profile : new Uint8Array();
    const bitmap = await createImageBitmap(
        new Blob([bytes]), { colorSpaceConversion: kept.length || transfer ? 'none' : 'default' });
    const { width, height } = bitmap;
    const context = /** @type {OffscreenCanvasRenderingContext2D} */ (
        new OffscreenCanvas(width, height).getContext('2d', { willReadFrequently: true }));

    context.drawImage(bitmap, 0, 0);
    bitmap.close();
    return { image: context.getImageData(0, 0, width, height), profile: kept, primaries, transfer };
}
