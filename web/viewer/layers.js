// What has been decoded for the screen, and the requests that keep it up to date.
// Part of fractal, under the GNU LGPL, version 2.1 or later. See the file LICENSE.

import { outline } from './outlines.js';
import { contextOf } from './page.js';

/** @import { Info, Levels, Rect, View } from '../script/decoder.js' */
/** @import { Picture, Range } from '../script/picture.js' */
/** @import { Camera } from './camera.js' */

/**
 * @typedef {object} Wish What the viewer's controls ask for.
 * @property {number} frame
 * @property {number} step of the textbook's decoding; 0 for the finished picture
 * @property {Levels} [levels]
 * @property {boolean} playing
 * @property {boolean} comparing
 * @property {boolean} outlining
 *
 * @typedef {View & {width: number, height: number, part: Rect}} Window
 * @typedef {{bitmap: ImageBitmap, view: Window}} Layer
 * @typedef {Layer & {info: Info, damage: string}} Decoded
 * @typedef {Record<'backdrop' | 'plain' | 'outlines', Window | null> & {detail: Window}} Plan
 *
 * @typedef {object} Scene Layers of one frame, which come to the screen together.
 * @property {Decoded} detail
 * @property {Layer | null} backdrop all of the picture, which fills in while panning
 * @property {Layer | null} rough the view from a large still's overview, if that is finer
 * @property {Layer | null} plain at the coded size, for the browser to enlarge
 * @property {Layer | null} outlines
 * @property {Range[] | null} ranges
 */

/** More pixels in view than this are too many to outline or to iterate. */
const MAX_INSPECTED = 4e6;

/** A frame of up to this many pixels is drawn whole while moving, so panning finds no gap. */
const MAX_WHOLE = 2.1e6;

/** Pixels that are kept, so that going back through a sequence needs no decoding. */
const MAX_KEPT = 32e6;

/** A request that takes longer than this waits until the controls have rested for as long. */
const PATIENCE_MS = 150;

/** Up to this zoom a large still is drawn from its overview. */
const OVERVIEW_ZOOM = 1 / 8;

/** A view that shrinks more pixels than this is drawn in bands, so that it can be given up. */
const MAX_AT_ONCE = 16e6;
const BAND_ROWS = 2048; // of the picture; tiles on a band's edge are decoded twice

/** Around the browser's enlargement, for its filter. */
const MARGIN = 3;

/** @type {(a: unknown, b: unknown) => boolean} */
const same = (a, b) => JSON.stringify(a) === JSON.stringify(b);

/** @param {View} view */
const contentOf = ({ frame, step, levels }) => [frame, step, levels];

/** @param {Window} view */
const isWhole = ({ part, width, height }) => part.width === width && part.height === height;

/** @type {(view: Window) => Window} */
const allOf = (view) => ({ ...view, part: { x: 0, y: 0, width: view.width, height: view.height } });

/** Thrown when a view is no longer wanted. */
class Superseded extends Error {}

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

        /** @type {Scene | null} */
        this.scene = null;
        /** @type {Map<string, Decoded>} by view, the last used last */
        this.kept = new Map();
        this.damage = '';
        /** @type {Set<string>} errors that were reported */
        this.told = new Set();

        /** @type {Promise<void> | null} */
        this.working = null;
        /** @type {Plan | null} */
        this.served = null;
        this.isSlow = false;
        this.changedAt = 0;
        /** Ends the wait for a rest. */
        this.wake = () => {};
        this.isClosed = false;
    }

    /** Of the frame on the screen. */
    get info() {
        return this.scene?.detail.info ?? this.picture.info;
    }

    /** @returns {Window} what is on the screen */
    screenView(frame = this.wish.frame) {
        const { width, height } = this.camera.placement, { step, levels } = this.wish;

        return { frame, step, levels, width, height, part: this.camera.visible, quick: true };
    }

    /**
     * The same with a margin, at a size that the decoder has without scaling.
     *
     * @param {number} zoom that it must be enough for; from 1 on, it has the coded size
     * @returns {Window}
     */
    codedView(zoom = 1, frame = this.wish.frame) {
        const shrink = 2 ** Math.max(Math.floor(-Math.log2(zoom)), 0);
        const width = Math.ceil(this.picture.info.width / shrink);
        const height = Math.ceil(this.picture.info.height / shrink);
        const view = this.screenView(frame), { part } = view;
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

    /**
     * @param {boolean} isMoving leave the scaling to the browser, which is far quicker
     * @returns {Plan}
     */
    plan(isMoving, frame = this.wish.frame) {
        const { comparing, outlining, step } = this.wish, { zoom, fittingZoom } = this.camera;
        const screen = this.screenView(frame), cheap = this.codedView(zoom, frame);
        const compares = comparing && zoom > 1;
        const detail = compares ? { ...screen, effort: Number(isMoving) }
            : !isMoving && !(step && zoom > 1) ? screen
                : cheap.width * cheap.height <= MAX_WHOLE ? allOf(cheap) : cheap;

        return {
            detail,
            backdrop: isWhole(detail) || isMoving || step ? null
                : allOf(this.codedView(fittingZoom, frame)),
            plain: compares ? this.codedView(1, frame) : null,
            outlines: outlining && this.canInspect ? screen : null,
        };
    }

    /** Resolves once the layers are what the camera and the controls ask for. */
    refresh() {
        this.changedAt = performance.now();
        this.wake();
        this.working ??= this.work().finally(() => {
            this.working = null;
            this.listener.onChange();
        });
        return this.working;
    }

    /** Other content comes at once and cheaply. The best picture of it may wait for a rest. */
    async work() {
        while (!this.isClosed && !same(this.served, this.plan(false))) {
            const isMoving =
                !!this.served && !same(contentOf(this.served.detail), contentOf(this.wish));
            const rest = this.changedAt + PATIENCE_MS - performance.now();

            if (!isMoving && this.wish.playing) return;
            if (!isMoving && this.isSlow && rest > 0) {
                await new Promise((resolve) => setTimeout(this.wake = () => resolve(null), rest));
                continue;
            }
            if (!isMoving) await this.preview();
            const plan = this.plan(isMoving), start = performance.now();

            // Only giving up is thrown.
            await this.prepare(plan).then((scene) => this.present(plan, scene), () => {});
            // A large picture may be quick at one size and slow at the next.
            this.isSlow = isMoving || performance.now() - start > PATIENCE_MS ||
                this.picture.width * this.picture.height > MAX_INSPECTED;
        }
    }

    /** Show a large still's overview while its tiles are fetched and decoded. */
    async preview() {
        const view = this.codedView(OVERVIEW_ZOOM), known = this.scene?.backdrop?.view.width ?? 0;

        if (!this.picture.isLarge || view.step || this.camera.zoom <= OVERVIEW_ZOOM ||
            known >= view.width)
            return;
        const rough = await this.fetch(view).catch(() => null);

        if (!rough || this.isClosed) return;
        this.scene = { detail: rough, backdrop: null, plain: null, outlines: null, ranges: null,
                       ...this.scene, rough };
        this.listener.onChange();
    }

    /**
     * @param {Plan} plan
     * @returns {Promise<Scene | null>} null after an error, which is reported just once
     */
    async prepare(plan) {
        try {
            const detail = await this.fetch(plan.detail);
            /** @param {Layer | null} [layer] */
            const ifCurrent = (layer) =>
                layer && same(contentOf(layer.view), contentOf(detail.view)) ? layer : null;
            const backdrop = isWhole(detail.view) ? detail : ifCurrent(this.scene?.backdrop) ??
                (plan.backdrop && await this.fetch(plan.backdrop));
            const plain = plan.plain && await this.fetch(plan.plain);

            return { detail, backdrop, rough: ifCurrent(this.scene?.rough), plain,
                     ...await this.fetchRanges(plan.outlines, detail) };
        } catch (error) {
            if (error instanceof Superseded) throw error;
            const { code = '' } = /** @type {{code?: string}} */ (error);

            if (!this.isClosed && !this.told.has(code))
                this.listener.onError(/** @type {Error} */ (error));
            this.told.add(code);
            return null;
        }
    }

    /** @type {(plan: Plan, scene: Scene | null) => void} */
    present(plan, scene) {
        this.served = plan;
        if (!scene || this.isClosed) return;
        // A still's damage shows only in the views that touch it, and a sequence's is one frame's.
        this.damage = scene.detail.damage || (scene.detail.info.frames > 1 ? '' : this.damage);
        this.scene?.outlines?.bitmap.close();
        this.scene = scene;
        this.forget();
        this.listener.onChange();
    }

    /** @type {(view: Window) => Promise<Decoded>} */
    async fetch(view) {
        const key = JSON.stringify(view);
        const layer = this.kept.get(key) ?? { ...await this.draw(view), view };

        this.kept.delete(key);
        this.kept.set(key, layer);
        return layer;
    }

    /** @param {Window} view */
    async draw(view) {
        const { picture } = this, { part } = view, zoom = view.height / picture.height;
        const asked = this.plan(false);

        if (!picture.isLarge || view.step || view.height - 1 < picture.height * OVERVIEW_ZOOM ||
            part.width * part.height <= MAX_AT_ONCE * zoom ** 2)
            return picture.bitmap(view);
        const canvas = new OffscreenCanvas(part.width, part.height), context = contextOf(canvas);
        const rows = Math.ceil(BAND_ROWS * zoom);
        let damage = '';

        for (let y = 0; y < part.height; y += rows) {
            if (this.isClosed || !same(asked, this.plan(false))) throw new Superseded();
            const rect = { ...part, y: part.y + y, height: Math.min(rows, part.height - y) };
            const band = await picture.bitmap({ ...view, part: rect });

            context.drawImage(band.bitmap, 0, y);
            band.bitmap.close();
            damage ||= band.damage;
        }
        return { bitmap: canvas.transferToImageBitmap(), info: picture.info, damage };
    }

    /**
     * @param {Window | null} view
     * @param {Decoded} detail
     */
    async fetchRanges(view, { info }) {
        if (!view) return { ranges: null, outlines: null };
        const { x, y, width, height } = view.part;
        const across = info.width / view.width, down = info.height / view.height;
        const ranges = await this.picture.ranges({
            x: Math.floor(x * across),
            y: Math.floor(y * down),
            width: Math.ceil(width * across) + 1,
            height: Math.ceil(height * down) + 1,
        }, view.frame);

        return { ranges, outlines: { bitmap: await outline(ranges, info, view), view } };
    }

    /** Free the layers that were used longest ago. */
    forget() {
        const shown = Object.values(this.scene ?? {});
        let pixels = 0;

        for (const [key, layer] of [...this.kept].reverse()) {
            pixels += layer.bitmap.width * layer.bitmap.height;
            if (pixels <= MAX_KEPT || shown.includes(layer)) continue;
            layer.bitmap.close();
            this.kept.delete(key);
        }
    }

    close() {
        this.isClosed = true;
        for (const { bitmap } of this.kept.values()) bitmap.close();
        return this.picture.close();
    }
}
