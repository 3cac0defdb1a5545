// The viewer's state, and the page that shows it.
// Part of fractal, under the GNU LGPL, version 2.1 or later. See the file LICENSE.

import { Camera } from './camera.js';
import { Layers } from './layers.js';
import { paint, rangeAt } from './paint.js';
import { clock, explain, headline, summary, warning } from './words.js';

/** @import { Point } from './camera.js' */
/** @import { Wish } from './layers.js' */

const ROUNDS = [0, 1, 2, 3, 4, 5, 6, 8, 9, 12, 16];
const ROUND_MS = 550;
const COMPARISON_ZOOM = 4;

/** @param {string} id */
export const element = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @param {string} id */
export const input = (id) => /** @type {HTMLInputElement} */ (element(id));

/** @param {number} ms */
const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

export class Viewer {
    constructor() {
        this.canvas = /** @type {HTMLCanvasElement} */ (element('canvas'));
        this.context = /** @type {CanvasRenderingContext2D} */ (this.canvas.getContext('2d'));
        this.camera = new Camera(() => this.update());
        /** @type {Wish} */
        this.wish = { frame: 0, step: 0, playing: false, comparing: false, outlining: false };
        /** @type {Layers | null} */
        this.layers = null;
        /** @type {Point | null} */
        this.pointer = null;
        this.name = '';
        /** @type {number[] | undefined} */
        this.focus = undefined;
        this.split = 0.5;
        this.isPaintDue = false;
        /* Each counts how often something was started, so that a run can tell that it is stale. */
        this.loads = 0;
        this.runs = 0;
        this.isLoading = true;
    }

    /**
     * @param {string} name
     * @param {Promise<ArrayBuffer>} contents
     * @param {{credit?: string, focus?: string}} sample focus is "X Y", a place rich in detail
     */
    async load(name, contents, { credit = '', focus } = {}) {
        const load = ++this.loads;

        this.isLoading = true;
        this.repaint();
        try {
            const bytes = await contents, picture = await Fractal.open(bytes, { conceal: true });

            if (load !== this.loads) {
                await picture.close();
                return;
            }
            this.stop();
            this.layers?.close();
            this.name = name;
            this.focus = focus?.split(' ').map(Number);
            this.wish.frame = 0;
            this.layers = new Layers(picture, this.camera, this.wish, {
                onChange: () => this.repaint(),
                onError: (error) => this.complain(name, error),
            });
            document.title = `${name} · fractal`;
            element('name').textContent = name;
            element('summary').textContent =
                summary(picture.info, bytes.byteLength) + (credit && ` · ${credit}`);
            element('problem').hidden = true;
            element('timeline').hidden = picture.info.frames < 2;
            input('seek').max = String(picture.info.frames - 1);
            this.camera.show(picture);
        } catch (error) {
            if (load === this.loads) this.complain(name, /** @type {Error} */ (error));
        } finally {
            this.isLoading &&= load !== this.loads;
            this.repaint();
        }
    }

    /** @type {(name: string, error: Error) => void} */
    complain(name, error) {
        this.stop();
        element('headline').textContent = headline(name, error);
        element('cause').textContent = `${error.message}.`;
        element('problem').hidden = false;
    }

    /** Call it after any change of the camera or the wish. */
    async update() {
        const working = this.layers?.refresh();

        this.repaint();
        await working;
    }

    repaint() {
        element('stage').ariaBusy = String(this.isLoading || !!this.layers?.working);
        if (this.isPaintDue) return;
        this.isPaintDue = true;
        requestAnimationFrame(() => {
            this.isPaintDue = false;
            this.paintNow();
        });
    }

    paintNow() {
        const { layers, wish } = this;

        if (!layers) return;
        const chosen = rangeAt(layers, this.pointer);

        paint(this.context, layers, this.split, chosen);
        element('zoom').textContent = `${Math.round(100 * this.camera.zoom)}%`;
        element('compare').ariaPressed = String(wish.comparing);
        element('ranges').ariaPressed = String(wish.outlining);
        element('converge').ariaPressed = String(wish.step > 0);
        element('play').ariaPressed = String(wish.playing);
        element('divider').hidden = !layers.plain;
        element('divider').style.left = `${100 * this.split}%`;
        element('handle').ariaValueNow = String(Math.round(100 * this.split));
        input('seek').value = String(wish.frame);
        element('clock').textContent =
            `${clock(layers.info.time)} / ${clock(layers.info.duration)}`;
        element('warning').textContent = warning(layers.info, layers.damage);
        element('caption').textContent = chosen && !wish.step ? explain(chosen) : this.hint(layers);
    }

    /** @param {Layers} layers */
    hint({ canInspect }) {
        const { step, outlining, comparing } = this.wish;

        if (step) return step > 1 ? `Round ${step - 1} of the maps` : 'Starting from flat grey';
        if (outlining && !canInspect) return 'Zoom in to see the ranges.';
        if (outlining) return 'Tinted ranges are made from other parts. Point at one.';
        return comparing && this.camera.zoom <= 1 ? 'Zoom in past 100% to compare.' : '';
    }

    /** End playing or converging. */
    stop() {
        this.runs++;
        this.wish.playing = false;
        this.wish.step = 0;
    }

    toggleComparison() {
        const { camera, wish, focus } = this;

        wish.comparing = !wish.comparing;
        if (wish.comparing && focus && camera.zoom === camera.fittingZoom) {
            camera.centre = { x: focus[0], y: focus[1] };
            camera.zoomAbout(Math.max(camera.zoom, COMPARISON_ZOOM));
        } else if (wish.comparing && camera.goal < COMPARISON_ZOOM) {
            camera.glide(COMPARISON_ZOOM);
        }
        this.update();
    }

    toggleRanges() {
        this.wish.outlining = !this.wish.outlining;
        this.update();
    }

    async toggleConvergence() {
        const { layers, wish } = this, wasOn = wish.step > 0;

        this.stop();
        const run = this.runs;

        if (layers && !wasOn) {
            if (!layers.canInspect) this.camera.zoomAbout(Math.max(this.camera.zoom, 1));
            wish.frame = 0;
            for (const rounds of ROUNDS) {
                wish.step = rounds + 1;
                await Promise.all([this.update(), pause(ROUND_MS)]);
                if (run !== this.runs) return;
            }
            this.stop();
        }
        this.update();
    }

    async togglePlaying() {
        const { layers, wish } = this, wasOn = wish.playing;

        this.stop();
        const run = this.runs;
        let due = performance.now();

        wish.playing = !wasOn && !!layers && layers.info.frames > 1;
        while (layers && wish.playing && run === this.runs) {
            const { time, frameDuration, frames } = layers.info;

            wish.frame = (wish.frame + 1) % frames;
            await this.update();
            // A frame that comes late holds up those after it, so that none is left out.
            due = Math.max(due + 1000 * (wish.frame ? layers.info.time - time : frameDuration),
                           performance.now());
            await pause(due - performance.now());
        }
        this.update();
    }

    /** @param {number} frame */
    seek(frame) {
        this.stop();
        this.wish.frame = Math.min(Math.max(frame, 0), (this.layers?.info.frames ?? 1) - 1);
        this.update();
    }

    async save() {
        const { layers, name } = this;

        if (!layers) return;
        try {
            const png = await Fractal.toPNG(await layers.picture.draw(layers.screenView()));
            const link = document.createElement('a');

            link.href = URL.createObjectURL(png);
            link.download = `${name.replace(/\.frac$/i, '')}.png`;
            link.click();
            setTimeout(() => URL.revokeObjectURL(link.href), 60000);
        } catch (error) {
            this.complain(name, /** @type {Error} */ (error));
        }
    }
}
