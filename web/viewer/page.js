// Small helpers for the page.
// Part of fractal, under the GNU LGPL, version 2.1 or later. See the file LICENSE.

/** @param {string} id */
export const element = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @param {string} id */
export const input = (id) => /** @type {HTMLInputElement} */ (element(id));

/** @param {string} id */
export const dialog = (id) => /** @type {HTMLDialogElement} */ (element(id));

/** @param {number} ms */
export const pause = async (ms) => ms > 0 && new Promise((resolve) => setTimeout(resolve, ms));

/** @type {(id: string, text: string) => void} only if it is new, or a screen reader repeats it */
export function say(id, text) {
    if (element(id).textContent !== text) element(id).textContent = text;
}

/** @type {(canvas: EventTarget) => CanvasRenderingContext2D} with all the screen's colours */
export const contextOf = (canvas) => /** @type {CanvasRenderingContext2D} */ (
    /** @type {HTMLCanvasElement} */ (canvas).getContext(
        '2d', { colorSpace: matchMedia('(color-gamut: p3)').matches ? 'display-p3' : 'srgb' }));

/** @type {(name: string, extension: string) => string} */
export const rename = (name, extension) => `${name.replace(/\.\w+$/, '')}.${extension}`;

/** @type {(blob: Blob, name: string) => void} */
export function offer(blob, name) {
    const href = URL.createObjectURL(blob);

    Object.assign(document.createElement('a'), { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60000);
}

/**
 * The address of one of the viewer's files. A page that is a plain file may load scripts, but not
 * fetch, so for it each file is also a script.
 *
 * @param {string} path
 */
export async function locate(path) {
    if (location.protocol !== 'file:') return path;
    const src = path.includes('encoder') ? 'offline-encoder.js' : 'offline.js';

    if (!globalThis.OFFLINE?.[path]) {
        await new Promise((onload, onerror) => document.head.append(
            Object.assign(document.createElement('script'), { src, onload, onerror })));
    }
    return OFFLINE[path];
}
