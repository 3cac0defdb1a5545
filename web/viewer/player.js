// Moves along the timeline: through a sequence's frames, or through the rounds of converging.
// Part of fractal, under the GNU LGPL, version 2.1 or later. See the file LICENSE.

import { clamp } from './camera.js';
import { pause } from './page.js';

/** @import { Layers } from './layers.js' */

const ROUNDS = 16;

/** The first rounds change the most, and are shown the longest. */
const EARLY_ROUNDS = 6, EARLY_ROUND_MS = 550, LATE_ROUND_MS = 200;

export class Player {
    /** @param {Layers} layers */
    constructor(layers) {
        this.layers = layers;
        this.wish = layers.wish;
        /** @type {object | null} stands for the run at hand, so that an older one sees its end */
        this.run = null;
        this.isPreparing = false;
    }

    get position() {
        return this.wish.step ? this.wish.step - 1 : this.wish.frame;
    }

    get last() {
        return this.wish.step ? ROUNDS : this.layers.picture.info.frames - 1;
    }

    stop() {
        this.run = null;
        this.wish.playing = false;
    }

    update() {
        const working = this.layers.refresh();

        this.layers.listener.onChange();
        return working;
    }

    /** @param {number} position */
    seek(position) {
        const to = clamp(position, 0, this.last);

        this.stop();
        if (this.wish.step) this.wish.step = to + 1;
        else this.wish.frame = to;
        this.update();
    }

    async toggle() {
        const wasOn = this.run;

        this.stop();
        if (!wasOn && this.last) {
            const run = this.run = {};

            await (this.wish.step ? this.converge(run) : this.play(run));
            if (run !== this.run) return;
            this.stop();
        }
        this.update();
    }

    toggleConvergence() {
        const { wish, layers } = this;

        this.stop();
        wish.step = Number(!wish.step && !layers.picture.isMosaic);
        if (!wish.step) return this.update();
        wish.frame = 0;
        if (!layers.canInspect) layers.camera.zoomAbout(Math.max(layers.camera.zoom, 1));
        return this.toggle();
    }

    /** @param {object} run */
    async converge(run) {
        const { wish } = this;

        for (; wish.step <= ROUNDS + 1; wish.step++) {
            await this.update();
            await pause(wish.step <= EARLY_ROUNDS ? EARLY_ROUND_MS : LATE_ROUND_MS);
            if (run !== this.run) return;
        }
        wish.step = 0;
    }

    /**
     * Each frame is decoded ahead, and shown at its own time. Those whose time has passed are
     * left out.
     *
     * @param {object} run
     */
    async play(run) {
        const { layers, wish } = this, { picture } = layers, length = 1000 * picture.info.duration;

        wish.playing = true;
        await this.update();
        /** When the first frame was due. */
        let origin = performance.now() - 1000 * layers.info.time;

        while (run === this.run) {
            this.isPreparing = true;
            layers.listener.onChange();
            let next = wish.frame + 1;

            if (next > this.last || performance.now() - origin >= length) {
                origin += length * Math.max(Math.floor((performance.now() - origin) / length), 1);
                next = 0;
            }
            const due = await picture.frameAt((performance.now() - origin) / 1000).catch(() => 0);
            const frame = Math.max(next, due), plan = layers.plan(true, frame);
            const scene = await layers.prepare(plan);

            this.isPreparing = false;
            layers.listener.onChange();
            if (scene) await pause(origin + 1000 * scene.detail.info.time - performance.now());
            if (run !== this.run) return;
            wish.frame = frame;
            layers.present(plan, scene);
            if (!scene && frame === this.last) return;
            // Sequences with no time between their frames must still let the page breathe.
            if (!(length > 0)) await new Promise(requestAnimationFrame);
        }
    }
}
