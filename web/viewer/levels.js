// The control for level and width, which chooses the sample values that go from black to white.
// Part of fractal, under the GNU LGPL, version 2.1 or later. See the file LICENSE.

import { element, input, say } from './page.js';

/** @import { Levels } from '../script/decoder.js' */
/** @import { Picture } from '../script/picture.js' */

/** Samples that span less of their range than this have fewer bits than their file. */
const NARROW = 1 / 4;

/** The longer side at which the samples are measured. */
const MEASURED_SIDE = 1024;

/** As ITU-T H.273 numbers it. */
const UNKNOWN_TRANSFER = 2;

/** @type {(picture: Picture) => boolean} */
export const hasLevels = ({ info }) => info.depth > 8 || (!info.layout && !info.profile);

/** @type {(picture: Picture, frames: number[]) => Promise<Levels>} the range in use */
export async function measure(picture, frames) {
    const { width, height, depth } = picture.info;
    const shrink = Math.max(Math.max(width, height) / MEASURED_SIDE, 1);
    const size = { width: Math.ceil(width / shrink), height: Math.ceil(height / shrink) };
    const extents = (await Promise.allSettled([...new Set(frames)].map((frame) =>
        picture.extent({ frame, ...size, quick: true }))))
        .flatMap((result) => result.status === 'fulfilled' ? [result.value] : []);
    const low = Math.min(...extents.map((extent) => extent.low));
    const high = Math.max(...extents.map((extent) => extent.high));

    return low < high ? { low, high } : { low: 0, high: 2 ** depth - 1 };
}

/**
 * Measurements in 16-bit files seldom use all the bits, and would look black. A file that says how
 * its samples become light is shown as it says.
 *
 * @type {(picture: Picture) => Promise<Levels | undefined>}
 */
export async function startingLevels(picture) {
    const { depth, frames, transfer, profile } = picture.info;

    if (depth < 16 || profile || transfer !== UNKNOWN_TRANSFER) return undefined;
    const used = await measure(picture, [0, frames >> 1, frames - 1]);

    return used.high - used.low < NARROW * 2 ** depth ? used : undefined;
}

/** @type {(levels: Levels | undefined, depth: number) => void} give the sliders room around them */
export function scaleControls(levels, depth) {
    const top = 2 ** depth - 1, { low, high } = levels ?? { low: 0, high: top };

    Object.assign(input('level'), { min: low, max: high });
    Object.assign(input('width'), { min: 1, max: Math.min(2 * (high - low), top) });
    input('level').valueAsNumber = Math.ceil((low + high) / 2);
    input('width').valueAsNumber = high - low;
}

/** @returns {Levels} */
export function readControls() {
    const width = input('width').valueAsNumber;
    const low = input('level').valueAsNumber - Math.ceil(width / 2);

    return { low, high: low + width };
}

/** @param {boolean} isOpen */
export function showControls(isOpen) {
    element('windowing').hidden = !isOpen;
    element('levels').ariaPressed = String(isOpen);
    say('level-value', input('level').value);
    say('width-value', input('width').value);
}
