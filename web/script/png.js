// Writes PNG files that carry a picture's colour space, which the browser then applies.
// Part of fractal, under the GNU LGPL, version 2.1 or later. See the file LICENSE.

/** @import { Info, Pixels } from './decoder.js' */
/** @typedef {Uint8Array<ArrayBuffer>} Bytes */

/* As ITU-T H.273 numbers them. */
const UNKNOWN = 2, SRGB_PRIMARIES = 1, SRGB_TRANSFER = 13;

const SIGNATURE = Uint8Array.of(137, 80, 78, 71, 13, 10, 26, 10);
const COLOUR_TYPES = [0, 4, 2, 6]; // for 1 to 4 channels
const FILTER_UP = 2;
const STORED_BLOCK = 65535;
const ADLER_BASE = 65521;
const ADLER_RUN = 3800; // bytes whose sums stay below 2^31

const CRC_TABLE = Int32Array.from({ length: 256 }, (_, value) => {
    for (let bit = 0; bit < 8; bit++) value = value >>> 1 ^ (value & 1 ? 0xEDB88320 : 0);
    return value;
});

/** @type {(text: string) => Bytes} */
const ascii = (text) => new TextEncoder().encode(text);

/** @type {(value: number) => number[]} */
const twoBytes = (value) => [value >>> 8 & 255, value & 255];

/** @type {(value: number) => number[]} */
const fourBytes = (value) => [...twoBytes(value >>> 16), ...twoBytes(value)];

/** @type {(bytes: Bytes) => number[]} */
const wordsOf = (bytes) => Array.from({ length: bytes.length >> 2 }, (_, i) =>
    new DataView(bytes.buffer, bytes.byteOffset).getUint32(4 * i));

/** @type {(type: string, ...parts: Bytes[]) => Bytes[]} */
function chunk(type, ...parts) {
    const length = parts.reduce((sum, part) => sum + part.length, 0);
    let crc = -1;

    for (const part of [ascii(type), ...parts])
        for (let i = 0; i < part.length; i++) crc = CRC_TABLE[(crc ^ part[i]) & 255] ^ crc >>> 8;
    return [Uint8Array.from(fourBytes(length)), ascii(type), ...parts,
            Uint8Array.from(fourBytes(~crc))];
}

/** @type {(bytes: Bytes) => Bytes[]} a zlib stream without compression */
function store(bytes) {
    const parts = [Uint8Array.of(0x78, 1)];
    let low = 1, high = 0;

    for (let at = 0; at < bytes.length; at += STORED_BLOCK) {
        const block = bytes.subarray(at, at + STORED_BLOCK), { length } = block;
        const isLast = at + length === bytes.length;

        parts.push(Uint8Array.of(Number(isLast), length, length >> 8, ~length, ~length >> 8),
                   block);
    }
    for (let at = 0; at < bytes.length; low %= ADLER_BASE, high %= ADLER_BASE)
        for (const end = Math.min(at + ADLER_RUN, bytes.length); at < end; at++)
            high += low += bytes[at];
    return [...parts, Uint8Array.from(fourBytes(high << 16 | low))];
}

/** @param {Info} info */
const tagsOf = ({ primaries, transfer }) => [primaries === UNKNOWN ? SRGB_PRIMARIES : primaries,
                                             transfer === UNKNOWN ? SRGB_TRANSFER : transfer];

/** @type {(info: Info) => boolean} whether its samples can go to the screen as they are */
export const isSRGB = (info) =>
    !info.profile && String(tagsOf(info)) === String([SRGB_PRIMARIES, SRGB_TRANSFER]);

/** @type {(info: Info) => Bytes[]} */
function colourChunks(info) {
    const { profile, mastering, lightLevel } = info;

    if (profile) return chunk('iCCP', ascii('icc\0\0'), ...store(profile));
    if (isSRGB(info)) return [];
    const chunks = chunk('cICP', Uint8Array.of(...tagsOf(info), 0, 1));
    const display = mastering ? wordsOf(mastering) : [];
    /** @type {(index: number, unit: number) => number} */
    const ratio = (index, unit) => Math.round(unit * display[2 * index] / display[2 * index + 1]);

    if (display[20] && display[21]) {
        chunks.push(...chunk('mDCV', Uint8Array.from([
            ...[0, 1, 2, 3, 4, 5, 6, 7].flatMap((i) => twoBytes(ratio(i, 50000))),
            ...[9, 8].flatMap((i) => fourBytes(ratio(i, 10000))),
        ])));
    }
    if (lightLevel) {
        chunks.push(...chunk('cLLI', Uint8Array.from(
            wordsOf(lightLevel).flatMap((nits) => fourBytes(10000 * nits)))));
    }
    return chunks;
}

/** @type {(info: Info) => number[]} those of RGBA that the file needs */
function channelsOf({ layout, alpha, profile }) {
    // A profile holds only for the kind of PNG that its header names.
    const isGrey =
        profile ? new TextDecoder().decode(profile.subarray(16, 20)) === 'GRAY' : !layout;

    return [...isGrey ? [0] : [0, 1, 2], ...alpha ? [3] : []];
}

/** @type {(pixels: Pixels) => Bytes} the rows, each after a filter type of 0 */
function pack({ data, width, height, info }) {
    const size = data.length / (width * height), isDeep = size === 8;
    const order = channelsOf(info).flatMap((at) => isDeep ? [2 * at + 1, 2 * at] : [at]);
    const rows = new Uint8Array((order.length * width + 1) * height);

    for (let from = 0, to = 1; from < data.length; to++)
        for (const end = from + size * width; from < end; from += size)
            for (let i = 0; i < order.length; i++) rows[to++] = data[from + order[i]];
    return rows;
}

/** @type {(pixels: Pixels, stream: Bytes[]) => Bytes[]} */
function wrap({ data, width, height, info }, stream) {
    const header = Uint8Array.of(...fourBytes(width), ...fourBytes(height),
                                 2 * data.length / (width * height),
                                 COLOUR_TYPES[channelsOf(info).length - 1], 0, 0, 0);

    return [SIGNATURE, ...chunk('IHDR', header), ...colourChunks(info),
            ...chunk('IDAT', ...stream), ...chunk('IEND')];
}

/**
 * The pieces of a PNG that is quick to write and to read, for the screen.
 *
 * @param {Pixels} pixels in RGBA of 8 or 16 bits
 */
export const uncompressedPNG = (pixels) => wrap(pixels, store(pack(pixels)));

/**
 * A PNG to keep.
 *
 * @param {Pixels} pixels in RGBA of 8 or 16 bits
 */
export async function toPNG(pixels) {
    const rows = pack(pixels), stride = rows.length / pixels.height;

    for (let i = rows.length - 1; i >= stride; i--) rows[i] -= rows[i - stride];
    for (let i = 0; i < rows.length; i += stride) rows[i] = FILTER_UP;
    const stream = new Blob([rows]).stream().pipeThrough(new CompressionStream('deflate'));

    return new Blob(wrap(pixels, [new Uint8Array(await new Response(stream).arrayBuffer())]),
                    { type: 'image/png' });
}
