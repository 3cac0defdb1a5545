// Where the picture lies on the screen, in the screen's own pixels.
// Part of fractal, under the GNU LGPL, version 2.1 or later. See the file LICENSE.

/** @import { Rect } from '../script/decoder.js' */
/** @typedef {{x: number, y: number}} Point */
/** @typedef {{width: number, height: number}} Size */

export const MAX_ZOOM = 16;
const GLIDE_MS = 180;

/** @type {(value: number, low: number, high: number) => number} */
export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

export class Camera {
    /** @param {() => void} onChange */
    constructor(onChange) {
        this.onChange = onChange;
        /** @type {Size} */
        this.screen = { width: 1, height: 1 };
        /** @type {Size} */
        this.picture = { width: 1, height: 1 };
        this.zoom = 1;
        /** The point of the picture that is in the middle of the screen. */
        this.centre = { x: 0, y: 0 };
        /** The zoom that a glide is on its way to. */
        this.goal = 1;
        this.animation = 0;
    }

    get fittingZoom() {
        const { screen, picture } = this;

        return Math.min(screen.width / picture.width, screen.height / picture.height, MAX_ZOOM);
    }

    /** @returns {Point} */
    get middle() {
        return { x: this.screen.width / 2, y: this.screen.height / 2 };
    }

    /** @returns {Rect} the whole picture on the screen, in whole pixels */
    get placement() {
        const { zoom, centre, middle, picture } = this;

        return {
            x: Math.round(middle.x - centre.x * zoom),
            y: Math.round(middle.y - centre.y * zoom),
            width: Math.max(Math.round(picture.width * zoom), 1),
            height: Math.max(Math.round(picture.height * zoom), 1),
        };
    }

    /** @returns {Rect} what can be seen of the placement, from its corner */
    get visible() {
        const all = this.placement;
        const x = clamp(-all.x, 0, all.width - 1), y = clamp(-all.y, 0, all.height - 1);

        return {
            x,
            y,
            width: clamp(this.screen.width - all.x, x + 1, all.width) - x,
            height: clamp(this.screen.height - all.y, y + 1, all.height) - y,
        };
    }

    /** @param {Size} size */
    show(size) {
        this.picture = { width: size.width, height: size.height };
        this.zoomAbout(this.fittingZoom);
    }

    /** @param {Size} size */
    resize(size) {
        const fitted = this.zoom === this.fittingZoom;

        this.screen = size;
        this.zoomAbout(fitted ? this.fittingZoom : this.zoom);
    }

    /** @type {(dx: number, dy: number) => void} */
    pan(dx, dy) {
        this.centre = { x: this.centre.x - dx / this.zoom, y: this.centre.y - dy / this.zoom };
        this.settle();
    }

    /**
     * @param {number} zoom
     * @param {Point} fixed a place on the screen that keeps its part of the picture
     */
    zoomAbout(zoom, fixed = this.middle) {
        cancelAnimationFrame(this.animation);
        this.goal = this.limit(zoom);
        this.apply(this.goal, fixed);
    }

    /**
     * The same, smoothly.
     *
     * @param {number} zoom
     */
    glide(zoom, fixed = this.middle) {
        const from = this.zoom, start = performance.now();
        const step = () => {
            const done = (performance.now() - start) / GLIDE_MS;

            this.apply(done < 1 ? from * (this.goal / from) ** (1 - (1 - done) ** 3) : this.goal,
                       fixed);
            if (done < 1) this.animation = requestAnimationFrame(step);
        };

        if (matchMedia('(prefers-reduced-motion)').matches) {
            this.zoomAbout(zoom, fixed);
            return;
        }
        cancelAnimationFrame(this.animation);
        this.goal = this.limit(zoom);
        step();
    }

    /** @param {number} zoom */
    limit(zoom) {
        return clamp(zoom, Math.min(this.fittingZoom, 1), MAX_ZOOM);
    }

    /** @type {(zoom: number, fixed: Point) => void} */
    apply(zoom, fixed) {
        const { middle, centre } = this, change = 1 / this.zoom - 1 / zoom;

        this.centre = {
            x: centre.x + (fixed.x - middle.x) * change,
            y: centre.y + (fixed.y - middle.y) * change,
        };
        this.zoom = zoom;
        this.settle();
    }

    /** Keep the picture's edges outside the screen, or the picture in its middle. */
    settle() {
        const { middle, centre, picture, zoom } = this;
        /** @type {(at: number, half: number, length: number) => number} */
        const confine = (at, half, length) =>
            2 * half >= length ? length / 2 : clamp(at, half, length - half);

        this.centre = {
            x: confine(centre.x, middle.x / zoom, picture.width),
            y: confine(centre.y, middle.y / zoom, picture.height),
        };
        this.onChange();
    }
}
