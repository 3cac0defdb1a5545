// From the mouse and fingers to the camera.
// Part of fractal, under the GNU LGPL, version 2.1 or later. See the file LICENSE.

/** @import { Camera, Point } from './camera.js' */

const WHEEL_PER_OCTAVE = 300;
const PINCH_PER_OCTAVE = 70; // a touchpad's pinch comes as a wheel, with the control key
const LINE_HEIGHT = 32;

/**
 * @param {HTMLCanvasElement} canvas
 * @param {Camera} camera
 * @param {(point: Point | null) => void} onPoint told what is pointed at
 */
export function attachGestures(canvas, camera, onPoint) {
    /** @type {Map<number, Point>} */
    const held = new Map();

    /** @param {MouseEvent} event */
    function place(event) {
        const box = canvas.getBoundingClientRect();

        return {
            x: (event.clientX - box.left) * canvas.width / box.width,
            y: (event.clientY - box.top) * canvas.height / box.height,
        };
    }

    /** The middle of the first two pointers, and how far apart they are. */
    function grip() {
        const [a, b = a] = held.values();

        return { x: (a.x + b.x) / 2, y: (a.y + b.y) / 2, span: Math.hypot(a.x - b.x, a.y - b.y) };
    }

    canvas.onpointerdown = (event) => {
        if (event.button) return;
        canvas.setPointerCapture(event.pointerId);
        held.set(event.pointerId, place(event));
        onPoint(place(event));
    };
    canvas.onpointermove = (event) => {
        if (held.has(event.pointerId)) {
            const before = grip();

            held.set(event.pointerId, place(event));
            const after = grip();

            if (before.span && after.span)
                camera.zoomAbout(camera.zoom * after.span / before.span, before);
            camera.pan(after.x - before.x, after.y - before.y);
        }
        onPoint(held.size > 1 ? null : place(event));
    };
    canvas.onpointerup = canvas.onpointercancel = (event) => held.delete(event.pointerId);
    canvas.onpointerleave = (event) => {
        if (event.pointerType === 'mouse') onPoint(null);
    };
    canvas.ondblclick = (event) => {
        const closer = camera.limit(camera.goal * 2.5);

        camera.glide(closer > camera.goal ? closer : camera.fittingZoom, place(event));
    };
    canvas.addEventListener('wheel', (event) => {
        const turn = event.deltaY * (event.deltaMode ? LINE_HEIGHT : 1);

        event.preventDefault();
        camera.glide(camera.goal / 2 ** (turn / (event.ctrlKey ? PINCH_PER_OCTAVE
            : WHEEL_PER_OCTAVE)), place(event));
    }, { passive: false });
}
