// What the viewer says about a file and its ranges.
// Part of fractal, under the GNU LGPL, version 2.1 or later. See the file LICENSE.

import { rename } from './page.js';

/** @import { Info } from '../script/decoder.js' */
/** @import { Range } from '../script/picture.js' */

/** @import { Size } from './camera.js' */
/** @import { Window } from './layers.js' */

const TOO_LARGE = ['is too large for this browser', 'Try the tools fractaldec and fractalenc.'];

/** @type {Record<string, string[]>} what is wrong and what to do, by an error's code */
const PROBLEMS = {
    format: ['is not a .frac file', 'Choose a .frac file to view, or a JPEG or a PNG to encode.'],
    video: ['is a video in another kind of file',
            'The viewer plays .frac files. The FFmpeg that comes with fractal makes one. Add ' +
            '“-c:v copy” before the last name if the video is in the fractal codec already.'],
    picture: ['cannot be read', 'It may be damaged, or of a kind that this browser does not know.'],
    damaged: ['is damaged', 'Some of the file is missing or was changed. Try to get it again.'],
    unsupported: ['needs a newer viewer', 'It uses something that this viewer does not know.'],
    load: ['could not be loaded',
           'Check the address and the connection. Another site must also allow others to read ' +
           'its files; if it does not, save the file and drop it here.'],
    browser: ['needs a newer browser', 'This one lacks the WebAssembly that the codec runs on.'],
    memory: TOO_LARGE,
    limit: TOO_LARGE,
};

/** @param {string} word */
const quoted = (word) => /^\w[\w.-]*$/.test(word) ? word : `'./${word.replaceAll("'", "'\\''")}'`;

/**
 * @param {string} name
 * @param {Error & {code?: string}} error
 */
export function problem(name, { code = '' }) {
    const [what, advice = ''] = PROBLEMS[code] ?? ['cannot be shown'];
    const command =
        code === 'video' ? `ffmpeg -i ${quoted(name)} -an ${quoted(rename(name, 'frac'))}` : '';

    return { headline: `${name} ${what}`, advice, command };
}

/** @param {string} address of a file */
export function nameOf(address) {
    const name = address.replace(/[?#].*/, '').split('/').pop() || address;

    try {
        return decodeURIComponent(name);
    } catch {
        return name;
    }
}

/** @param {number} zoom */
export const percent = (zoom) => `${(100 * zoom).toFixed(zoom < 0.1 ? 1 : 0)}%`;

/** @type {(bytes: number, before: number) => string} */
export const saving = (bytes, before) =>
    `${bytes.toLocaleString('en')} bytes, ${percent(bytes / before)} of the original`;

/** @type {(view: Window, picture: Size & {info: Info}, isPart: boolean) => string} */
export function describeSaving({ part, width, frame = 0, step, levels }, picture, isPart) {
    const zoom = width / picture.width;

    return [
        `Saves ${isPart ? 'the part in view' : 'the whole picture'}`,
        picture.info.frames > 1 ? ` of frame ${frame + 1}` : '',
        step ? ` after round ${step - 1}` : '',
        ` as a PNG of ${part.width} × ${part.height} pixels`,
        zoom === 1 ? ', at its own size'
            : `, ${zoom > 1 ? 'enlarged' : 'shrunk'} to ${percent(zoom)}`,
        levels ? ', with the level and width as shown.' : '.',
    ].join('');
}

/** @param {number} seconds */
export const clock = (seconds) =>
    `${Math.floor(seconds / 60)}:${(seconds % 60).toFixed(2).padStart(5, '0')}`;

/**
 * @param {Info} info
 * @param {number} bytes
 */
export function summary({ width, height, frames, cutShort }, bytes) {
    return [
        `${width} × ${height}`,
        ...frames > 1 ? [`${frames} frames${cutShort ? ', cut short' : ''}`] : [],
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
    if (damage) {
        return `Some of this ${info.frames > 1 ? 'frame' : 'picture'} is missing or damaged, ` +
            'so parts of it are a guess.';
    }
    const isAtCut = info.cutShort && info.frame === info.frames - 1;

    return isAtCut ? 'The file is cut short here: the rest is missing.' : '';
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
