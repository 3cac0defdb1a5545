// One <img> that shows a .frac file, decoded for the size that it is shown at.
// Part of fractal, under the GNU LGPL, version 2.1 or later. See the file LICENSE.

import { RemoteFile } from './file.js';
import { borrow, giveBack, isBorrowed } from './markup.js';
import { open } from './picture.js';

/** @import { Choice } from './markup.js' */
/** @import { Picture } from './picture.js' */
/** @typedef {{width: number, height: number}} Size */

const MAX_ZOOM = 16;
const MIN_ZOOM = 1 / 256;
const MAX_PIXELS = 4096 * 4096; // of an enlargement, or of a picture far from the screen
const SETTLE_MS = 100;
const PREVIEW_SIDE = 128; // small enough for the overview that a file's first bytes have

/** Images whose bytes are here. One file is open at a time, however many the page has. */
const /** @type {Map<FractalImage, () => Promise<void>>} */ waiting = new Map();
let isDrawing = false;

async function drawWaiting() {
    if (isDrawing) return;
    isDrawing = true;
    while (waiting.size) {
        const all = [...waiting], [image, draw] = all.find(([{ isNear }]) => isNear) ?? all[0];

        waiting.delete(image);
        await draw();
    }
    isDrawing = false;
}

/** @type {Map<string, string>} */
const blanks = new Map();

/** @type {(width: number, height: number) => string} the address of a clear picture */
function blank(width, height) {
    const svg = `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}"/>`;
    const url = blanks.get(svg) ?? URL.createObjectURL(new Blob([svg], { type: 'image/svg+xml' }));

    blanks.set(svg, url);
    return url;
}

/** @type {FinalizationRegistry<string>} */
const leftovers = new FinalizationRegistry((url) => URL.revokeObjectURL(url));

/**
 * The decoded picture goes in srcset, so that src stays as the page wrote it, and so that the
 * element keeps the picture's own size at any resolution. Until then srcset holds a clear picture,
 * which keeps the browser from trying the file itself.
 */
export class FractalImage {
    /**
     * @param {HTMLImageElement} element
     * @param {Choice} choice
     */
    constructor(element, choice) {
        this.element = element;
        this.choice = choice;
        /** @type {'loading' | 'drawn' | 'loaded' | 'failed' | 'replaced'} */
        this.state = 'loading';
        /** @type {Promise<RemoteFile> | undefined} */
        this.file = undefined;
        /** Ends with the last drawing that was asked for. */
        this.drawing = Promise.resolve();
        /** @type {Size | undefined} */
        this.size = undefined;
        this.drawnWidth = 0;
        this.url = '';
        /** @type {ReturnType<typeof setTimeout> | undefined} */
        this.timer = undefined;
        this.isNear = false;
        this.isWanted = false;
        this.fetching = new AbortController();
        this.settle = () => {};
        /** Resolves when the browser has the picture, or when there will be none. */
        this.settled = new Promise((resolve) => this.settle = () => resolve(null));
        // As with any format, the picture before stays until this one is ready.
        if (!isBorrowed(choice.host)) this.reserve();
    }

    get isLive() {
        return this.state !== 'failed' && this.state !== 'replaced';
    }

    get isPending() {
        return this.state === 'loading' || this.state === 'drawn';
    }

    /** @returns {RequestInit} */
    get request() {
        const { crossOrigin, referrerPolicy } = this.element;

        return {
            credentials: crossOrigin === 'use-credentials' ? 'include' : 'same-origin',
            referrerPolicy: /** @type {ReferrerPolicy} */ (referrerPolicy),
            signal: this.fetching.signal,
        };
    }

    /** Take the room that a picture of any format has while it loads. */
    reserve() {
        const { host, slot } = this.choice;
        const sized = host.hasAttribute('width') ? host : this.element;
        const [width, height] =
            ['width', 'height'].map((name) => parseInt(sized.getAttribute(name) ?? ''));
        const url = width > 0 && height > 0 ? blank(width, height) : blank(1, 0);

        borrow(host, { sizes: slot || `${width || 1}px`, type: null,
                       srcset: `${url} ${width > 0 && height > 0 ? width : 1}w` });
    }

    /** Whether the page should hear of a load event: just once, when the picture is there. */
    announces() {
        if (this.state !== 'drawn' || this.element.currentSrc !== this.url) return false;
        this.state = 'loaded';
        return true;
    }

    /** Draw it soon, if it is due. */
    schedule() {
        const isFirst = this.state === 'loading';

        clearTimeout(this.timer);
        if (this.isLive &&
            (this.isNear || (isFirst && (this.isWanted || this.element.loading !== 'lazy'))))
            this.timer = setTimeout(() => this.update(), isFirst ? 0 : SETTLE_MS);
    }

    async update() {
        /** @param {Error} error */
        const fail = (error) => this.fail(error);

        this.file ??= RemoteFile.open(this.choice.address, this.request);
        const file = await this.file.catch(fail);

        if (!file) return;
        const draw = () => this.draw(file).catch(fail);

        // One that has more to fetch must not hold up the others.
        if (file.isWhole) waiting.set(this, draw);
        else this.drawing = this.drawing.then(draw);
        drawWaiting();
    }

    /** @type {(size: Size) => string} the width that it has unless the page gives another */
    naturalWidth({ width }) {
        return this.choice.slot || `${width / this.choice.density}px`;
    }

    /** @type {(size: Size) => Size} the box that the element will have with the picture in it */
    measure(size) {
        const { element } = this, width = this.naturalWidth(size);

        if (this.drawnWidth) return { width: element.width, height: element.height };
        const { style } = element, hadStyle = element.hasAttribute('style'), before = style.cssText;

        style.contain = 'size';
        style.containIntrinsicSize = `${width} calc(${width} * ${size.height / size.width})`;
        if (getComputedStyle(element).aspectRatio.startsWith('auto'))
            style.aspectRatio = `${size.width} / ${size.height}`;
        const box = { width: element.width, height: element.height };

        style.cssText = before;
        if (!hadStyle && element.getAttribute('style') === '') element.removeAttribute('style');
        return box;
    }

    /** @type {(size: Size) => number} the screen's pixels for each of the picture's */
    neededScale(size) {
        const { element } = this, { width, height } = size;

        // Without a box it may be for a canvas, which wants the picture's own pixels.
        if (!element.getClientRects().length) return 1;
        const box = this.measure(size), across = box.width / width, down = box.height / height;
        const own = this.choice.slot ? across : 1 / this.choice.density;
        // The box is rounded to whole pixels, which must not cost the exact fit of its width.
        const fits = Math.abs(across - down) * height <= 1;
        const cover = fits ? across : Math.max(across, down);
        const contain = fits ? across : Math.min(across, down);
        /** @type {Record<string, number>} */
        const scales = { 'none': own, contain, 'scale-down': Math.min(own, contain) };

        return devicePixelRatio * (scales[getComputedStyle(element).objectFit] ?? cover);
    }

    /** @type {(size: Size) => Size} */
    neededSize(size) {
        const room = Math.sqrt(MAX_PIXELS / (size.width * size.height));
        const most = Math.min(room < 1 && room > 1 / 4 ? 1 : room, MAX_ZOOM);
        const scale = Math.min(Math.max(this.neededScale(size), MIN_ZOOM), most);
        const width = Math.max(Math.round(size.width * scale), 1);

        return { width, height: Math.max(Math.round(width * size.height / size.width), 1) };
    }

    /** @param {RemoteFile} file */
    async draw(file) {
        if (!this.isLive || (this.size && this.drawnWidth === this.neededSize(this.size).width))
            return;
        const picture = await open(file);

        try {
            const needed = this.neededSize(picture);
            const shrink = PREVIEW_SIDE / Math.max(needed.width, needed.height);

            if (picture.isLarge && !file.isWhole && !this.url && shrink < 1 / 2) {
                const width = Math.ceil(needed.width * shrink);
                const height = Math.max(Math.round(width * picture.height / picture.width), 1);

                this.put(await this.render(picture, { width, height }, false), picture, width);
            }
            this.show(await this.render(picture, needed, true), picture, needed.width);
        } finally {
            await picture.close();
        }
    }

    /** @type {(picture: Picture, size: Size, close: boolean) => Promise<string>} a PNG's address */
    async render(picture, size, close) {
        const url = URL.createObjectURL(await picture.png({ ...size, quick: true }, { close }));
        const copy = Object.assign(new Image(), { crossOrigin: this.element.crossOrigin });

        // The browser swaps a picture that it has at once, with no moment at a wrong size.
        await new Promise((onload, onerror) => Object.assign(copy, {
            onload,
            onerror: () => onerror(new Error('The page does not allow blob: images')),
            src: url,
        }));
        return url;
    }

    /**
     * @param {string} url of a PNG
     * @param {Size} size of the picture
     * @param {number} width of the PNG
     */
    put(url, size, width) {
        URL.revokeObjectURL(this.isLive ? this.url : url);
        if (!this.isLive) return;
        leftovers.register(this, url);
        this.url = url;
        borrow(this.choice.host,
               { sizes: this.naturalWidth(size), type: null, srcset: `${url} ${width}w` });
    }

    /** @type {(url: string, size: Size, width: number) => void} the same, when it is no preview */
    show(url, size, width) {
        this.put(url, size, width);
        this.size = { width: size.width, height: size.height };
        this.drawnWidth = width;
        if (this.state === 'loading') this.state = 'drawn';
        this.settle();
    }

    /**
     * Leave the element to the browser, which shows the next choice of a <picture>, or else sends
     * the error event and shows the alt text.
     *
     * @param {Error} error
     */
    fail(error) {
        if (!this.isLive) return;
        // A picture that is there stays, though it could not be drawn at another size.
        if (this.state === 'loading') {
            this.end('failed');
            giveBack(this.choice.host, this.element);
        }
        console.error(`${this.choice.address}: ${error.message}`);
        this.element.dispatchEvent(
            new CustomEvent('fractalerror', { bubbles: true, composed: true, detail: error }));
    }

    /** @param {'failed' | 'replaced'} state */
    end(state) {
        this.state = state;
        clearTimeout(this.timer);
        this.fetching.abort();
        this.settle();
    }
}
