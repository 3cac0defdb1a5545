// What has been decoded for the screen, and the requests that keep it up to date.
// Part of fractal, under the GNU LGPL, version 2.1 or later. See the file LICENSE.

/** @import { Info, Rect, View } from '../script/decoder.js' */
/** @import { Picture, Range } from '../script/picture.js' */
/** @import { Camera } from './camera.js' */

/**
 * @typedef {object} Wish What the viewer's controls ask for.
 * @property {number} frame
 * @property {number} step of the textbook's decoding; 0 for the finished picture
 * @property {boolean} playing
 * @property {boolean} comparing
 * @property {boolean} outlining
 *
 * @typedef {View & {width: number, height: number, part: Rect}} Window
 * @typedef {{bitmap: ImageBitmap, view: Window}} Layer
 */

/** More pixels in view than this are too many to outline or to iterate. */
export const MAX_INSPECTED = 4e6;

/** A request that takes longer than this waits until the camera has rested for as long. */
const PATIENCE_MS = 100;

/** Around the browser's enlargement, for its filter. */
const MARGIN = 3;

export class Layers {
    /**
     * @param {Picture} picture
     * @param {Camera} camera
     * @param {Wish} wish
     * @param {{onChange: () => void, onError: (error: Error) => void}} listener
     */
    constructor(picture, camera, wish, listener) {
        this.picture = picture;
        this.camera = camera;
        this.wish = wish;
        this.listener = listener;

        /** @type {Layer | null} the last that held all of the picture: it fills in while panning */
        this.backdrop = null;
        /** @type {Layer | null} */
        this.detail = null;
        /** @type {Layer | null} at the coded size, for the browser to enlarge */
        this.plain = null;
        /** @type {Range[] | null} */
        this.ranges = null;
        /** @type {Info} of the frame in the detail */
        this.info = picture.info;
        this.damage = '';

        /** @type {Promise<void> | null} */
        this.working = null;
        this.served = '';
        this.lastTime = 0;
        this.changedAt = 0;
        this.isClosed = false;
    }

    /** @returns {Window} what is on the screen */
    screenView() {
        const { width, height } = this.camera.placement, { frame, step } = this.wish;

        return { frame, step, width, height, part: this.camera.visible, quick: true };
    }

    /** @returns {Window} the same, with a margin, at the coded size */
    codedView() {
        const { width, height } = this.picture.info, view = this.screenView(), { part } = view;
        const across = width / view.width, down = height / view.height;
        const x = Math.max(Math.floor(part.x * across) - MARGIN, 0);
        const y = Math.max(Math.floor(part.y * down) - MARGIN, 0);
        const right = Math.min(Math.ceil((part.x + part.width) * across) + MARGIN, width);
        const bottom = Math.min(Math.ceil((part.y + part.height) * down) + MARGIN, height);

        return { ...view, width, height, part: { x, y, width: right - x, height: bottom - y } };
    }

    get canInspect() {
        const { width, height } = this.codedView().part;

        return width * height <= MAX_INSPECTED;
    }

    plan() {
        const { playing, comparing, outlining, step } = this.wish;
        const enlarges = this.camera.zoom > 1, coded = this.codedView();

        return {
            // Enlarging well takes too long for every frame of a film.
            detail: (playing || step) && enlarges && !comparing ? coded : this.screenView(),
            plain: comparing && enlarges ? coded : null,
            ranges: outlining && this.canInspect ? coded : null,
        };
    }

    /** Resolves once the layers are what the camera and the controls ask for. */
    refresh() {
        this.changedAt = performance.now();
        this.working ??= this.work().finally(() => {
            this.working = null;
            this.listener.onChange();
        });
        return this.working;
    }

    async work() {
        while (!this.isClosed && this.served !== JSON.stringify(this.plan())) {
            const rest = this.changedAt + PATIENCE_MS - performance.now();

            if (this.lastTime > PATIENCE_MS && rest > 0 && !this.wish.playing) {
                await new Promise((resolve) => setTimeout(resolve, rest));
                continue;
            }
            const plan = this.plan(), start = performance.now();

            this.served = JSON.stringify(plan);
            await this.serve(plan).catch((error) => {
                if (!this.isClosed) this.listener.onError(error);
            });
            // A large picture may be quick at one size and slow at the next.
            this.lastTime = this.picture.width * this.picture.height > MAX_INSPECTED
                ? Infinity : performance.now() - start;
            this.listener.onChange();
        }
    }

    /** @param {ReturnType<Layers['plan']>} plan */
    async serve(plan) {
        const detail = await this.fetch(plan.detail);
        const plain = plan.plain && await this.fetch(plan.plain);
        const ranges =
            plan.ranges && await this.picture.ranges(plan.ranges.part, plan.ranges.frame);
        const { part, width, height } = detail.view, before = this.all();

        if (part.width === width && part.height === height) this.backdrop = detail;
        Object.assign(this, { detail, plain, ranges });
        for (const layer of before)
            if (!this.all().includes(layer)) layer?.bitmap.close();
    }

    /**
     * @param {Window} view
     * @returns {Promise<Layer>}
     */
    async fetch(view) {
        const isStill = this.picture.info.frames === 1;

        if (isStill && this.backdrop && JSON.stringify(this.backdrop.view) === JSON.stringify(view))
            return this.backdrop;
        const { data, width, height, info, damage } = await this.picture.draw(view);

        this.info = info;
        this.damage ||= damage;
        return { bitmap: await createImageBitmap(new ImageData(data, width, height)), view };
    }

    all() {
        return [this.backdrop, this.detail, this.plain];
    }

    close() {
        this.isClosed = true;
        return this.picture.close();
    }
}
