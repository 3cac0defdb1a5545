// What the viewer says about a file and its ranges.
// Part of fractal, under the GNU LGPL, version 2.1 or later. See the file LICENSE.

/** @import { Info } from '../script/decoder.js' */
/** @import { Range } from '../script/picture.js' */

/** @type {Record<string, string>} */
const HEADLINES = {
    format: 'is not a .frac file',
    damaged: 'is damaged',
    unsupported: 'needs a newer viewer',
    memory: 'is too large for this browser',
    limit: 'is too large for this browser',
};

/* As ITU-T H.273 numbers them. */
const SRGB_PRIMARIES = [1, 2, 5, 6];
const HDR_TRANSFERS = [16, 18];

/** @type {(name: string, error: Error & {code?: string}) => string} */
export const headline = (name, { code = '' }) => `${name} ${HEADLINES[code] ?? 'cannot be shown'}`;

/** @param {number} seconds */
export const clock = (seconds) =>
    `${Math.floor(seconds / 60)}:${(seconds % 60).toFixed(2).padStart(5, '0')}`;

/**
 * @param {Info} info
 * @param {number} bytes
 */
export function summary({ width, height, frames }, bytes) {
    return [
        `${width} × ${height}`,
        ...frames > 1 ? [`${frames} frames`] : [],
        bytes < 1e6 ? `${(bytes / 1e3).toFixed(1)} kB` : `${(bytes / 1e6).toFixed(1)} MB`,
    ].join(' · ');
}

/**
 * Why the screen may not show what the file's maker saw.
 *
 * @param {Info} info
 * @param {string} damage
 */
export function warning(info, damage) {
    if (damage) return `${damage}. Parts of the picture are a guess.`;
    if (info.cutShort) return `The file is cut short after ${info.frames} frames.`;
    if (info.hasProfile || !SRGB_PRIMARIES.includes(info.primaries) ||
        HDR_TRANSFERS.includes(info.transfer))
        return 'Shown as sRGB: the file’s own colour space is not applied.';
    return '';
}

/** @param {Range} range */
export function explain({ rect, kind, contrast, turned, coefficients }) {
    const source = {
        plain: 'is predicted without a domain',
        map: `is the blue domain, shrunk${turned ? ' and turned' : ''}, ` +
            `at ${Math.round(100 * contrast)}% of its contrast`,
        copy: 'is a copy of the blue domain',
        motion: 'is the blue domain of another frame',
    }[kind];
    const rest = `, plus ${coefficients} coefficient${coefficients > 1 ? 's' : ''}`;

    return `This ${rect.width} × ${rect.height} range ${source}${coefficients ? rest : ''}.`;
}
