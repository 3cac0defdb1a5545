// Reads which .frac file an <img> asks for, and lends its attributes to the decoded picture.
// Part of fractal, under the GNU LGPL, version 2.1 or later. See the file LICENSE.

/**
 * @typedef {object} Choice
 * @property {Element} host whose srcset the browser reads: the image, or a <source> before it
 * @property {string} address of the file
 * @property {number} density the file's pixels for each of the page's
 * @property {string} slot the CSS length that sizes gives, or '' if the density decides
 *
 * @typedef {Record<string, [string | null, string | null]>} Loans the page's value, then ours
 */

/** It lists the attributes that were replaced. Being one itself, it goes with a clone. */
const LOANS = 'data-fractal-loans';

const FRACTAL_TYPE = 'image/x-fractal';
const NATIVE_TYPE = /^image\/(avif|gif|jpeg|png|apng|svg\+xml|webp)$/;
const FRACTAL_ADDRESS = /^[^?#]*\.frac([?#]|$)|^data:image\/x-fractal[;,]/i;

const { setAttribute } = Element.prototype;

/** @type {(element: Element) => Loans} */
const loansOf = (element) => JSON.parse(element.getAttribute(LOANS) ?? '{}');

/** @type {(element: Element, name: string, value: string | null) => void} */
function put(element, name, value) {
    if (value === null) element.removeAttribute(name);
    else if (value !== element.getAttribute(name)) setAttribute.call(element, name, value);
}

/** @type {(element: Element, name: string) => string | null} as the page last wrote it */
function authored(element, name) {
    const value = element.getAttribute(name), loan = loansOf(element)[name];

    return loan && loan[1] === value ? loan[0] : value;
}

/** @type {(element: Element) => boolean} whether its srcset is ours */
export const isBorrowed = (element) =>
    loansOf(element).srcset?.[1] === element.getAttribute('srcset');

/** @type {(element: Element, values: Record<string, string | null>) => void} */
export function borrow(element, values) {
    put(element, LOANS, JSON.stringify(Object.fromEntries(
        Object.entries(values).map(([name, value]) => [name, [authored(element, name), value]]))));
    for (const [name, value] of Object.entries(values)) put(element, name, value);
}

/** @type {(host: Element, image: HTMLImageElement) => void} */
export function giveBack(host, image) {
    if (!host.hasAttribute(LOANS)) return;
    for (const name of Object.keys(loansOf(host))) put(host, name, authored(host, name));
    put(host, LOANS, null);
    // Chromium keeps the last srcset's density for a plain src, but an empty srcset resets it.
    if (!image.hasAttribute('srcset')) for (const value of ['', null]) put(image, 'srcset', value);
}

/** @type {(image: HTMLImageElement) => Element[]} all whose srcset may count, in order */
export function hostsOf(image) {
    const siblings = image.parentElement?.matches('picture') ? [...image.parentElement.children]
        : [image];

    return [...siblings.slice(0, siblings.indexOf(image)).filter((e) => e.matches('source')),
            image];
}

/** @type {(image: Element, sizes: string, matches: (query: string) => boolean) => string} */
function slotOf(image, sizes, matches) {
    // An entry ends in a length, which may be a function with commas of its own.
    for (const entry of sizes.match(/(\((\([^()]*\)|[^()])*\)|[^,(])+/g) ?? []) {
        const [, query, length] =
            entry.trim().match(/^(.*?)\s*([a-z]+\((\([^()]*\)|[^()])*\)|\S+)$/is) ?? [];

        if (length === 'auto' && image.clientWidth) return `${image.clientWidth}px`;
        if (length && length !== 'auto' && (!query || matches(query))) return length;
    }
    return '100vw';
}

/** @type {(host: Element) => {address: string, size: number, unit: string}[]} smallest first */
function candidatesOf(host) {
    const entries = (authored(host, 'srcset') ?? '')
        .matchAll(/([^\s,]\S*?)(?:,+(?:\s|$)|\s+([\d.]+)([wx])\s*(?:,|$)|\s*$|\s+,)/g);
    const list = [...entries].map(([, address, size = '1', unit = 'x']) =>
        ({ address, size: Number(size), unit }));
    const address = host.getAttribute('src');

    if (address && !list.some(({ size, unit }) => unit === 'w' || size === 1))
        list.push({ address: address.trim(), size: 1, unit: 'x' });
    return list.sort((a, b) => a.size - b.size);
}

/** @type {(pixels: number, length: string) => boolean} a media query knows all the units */
const covers = (pixels, length) =>
    matchMedia(`(min-width: calc(100vw + ${length} - ${pixels}px))`).matches;

/**
 * Choose as the browser would if it knew the format.
 *
 * @param {HTMLImageElement} image
 * @param {(query: string) => boolean} matches answers a media query of the page's
 * @returns {Choice | null} null if the choice is no .frac file
 */
export function choose(image, matches) {
    for (const host of hostsOf(image)) {
        const type = authored(host, 'type'), media = host.getAttribute('media');
        const candidates = candidatesOf(host);

        if (!candidates.length || (media && !matches(media)) ||
            (type && type !== FRACTAL_TYPE && !NATIVE_TYPE.test(type)))
            continue;
        /** @param {{address: string}} candidate */
        const isOurs = ({ address }) => type === FRACTAL_TYPE || FRACTAL_ADDRESS.test(address);

        if (!candidates.some(isOurs)) return null;
        const slot = candidates[0].unit === 'w'
            ? slotOf(image, authored(host, 'sizes') ?? '', matches) : '';
        const chosen = candidates.find(({ size }) => slot ? covers(size / devicePixelRatio, slot)
            : size >= devicePixelRatio) ?? candidates[candidates.length - 1];

        if (!isOurs(chosen) || !URL.canParse(chosen.address, image.baseURI)) return null;
        return { host, address: new URL(chosen.address, image.baseURI).href, slot,
                 density: slot ? 1 : chosen.size };
    }
    return null;
}
