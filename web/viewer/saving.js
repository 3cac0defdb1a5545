// The dialog that saves the view or the whole picture as a PNG, at a chosen size.
// Part of fractal, under the GNU LGPL, version 2.1 or later. See the file LICENSE.

import { MAX_ZOOM } from './camera.js';
import { dialog, element, input, offer, rename, say } from './page.js';
import { describeSaving } from './words.js';

/** @import { Layers, Window } from './layers.js' */

/** Bytes of RGBA that WebAssembly's 2 GiB can hold beside the planes that they are made from. */
const MAX_BYTES = 400e6;

/** @type {(layers: Layers) => Window} what is to be saved, at the screen's or its own size */
function chosenArea(layers) {
    const { width, height } = layers.picture, view = { ...layers.screenView(), quick: false };

    return input('save-view').checked ? view
        : { ...view, width, height, part: { x: 0, y: 0, width, height } };
}

/** @type {(view: Window, across: number) => Window} scaled so that its part has a width */
function resize(view, across) {
    const { part } = view, factor = across / part.width;
    /** @param {number} length */
    const scaled = (length) => Math.max(Math.round(length * factor), 1);
    const width = scaled(view.width), height = scaled(view.height), down = scaled(part.height);
    const x = Math.min(Math.round(part.x * factor), width - across);
    const y = Math.min(Math.round(part.y * factor), height - down);

    return { ...view, width, height, part: { x, y, width: across, height: down } };
}

/**
 * @param {Layers} layers
 * @param {string} name
 * @param {(work: Promise<void>) => void} onStart
 */
export function askToSave(layers, name, onStart) {
    const field = input('save-width'), { picture } = layers;
    const view = () => resize(chosenArea(layers), field.valueAsNumber);
    const describe = () => say('save-summary', field.validity.valid
        ? describeSaving(view(), picture, input('save-view').checked)
        : `Choose a width from ${field.min} to ${field.max} pixels.`);
    const chooseArea = () => {
        const { part, width } = chosenArea(layers), zoom = width / picture.width;
        const pixels = MAX_BYTES / (picture.info.depth > 8 ? 8 : 4);
        const most = Math.floor(part.width * Math.min(
            MAX_ZOOM / zoom, Math.sqrt(pixels / (part.width * part.height))));

        Object.assign(field, { min: Math.ceil(part.width / zoom / 256), max: most });
        field.valueAsNumber = Math.min(part.width, most);
        for (const button of element('save-factors').querySelectorAll('button')) {
            const across = Math.round(Number(button.value) * part.width / zoom);

            button.disabled = across > most;
            button.onclick = () => {
                field.valueAsNumber = across;
                describe();
            };
        }
        describe();
    };

    input('save-view').onchange = input('save-whole').onchange = chooseArea;
    field.oninput = describe;
    element('save-form').onsubmit = () => onStart(
        picture.png(view(), { compress: true }).then((png) => offer(png, rename(name, 'png'))));
    chooseArea();
    dialog('saving').showModal();
}
