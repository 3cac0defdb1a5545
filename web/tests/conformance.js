// Decodes every conformance stream in a browser, and compares the frames' checksums.
// Part of fractal, under the GNU LGPL, version 2.1 or later. See the file LICENSE.

import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

/** @type {(folder: string) => string[]} */
export const streamsIn = (folder) => readdirSync(folder).filter((name) => name.endsWith('.frac'));

/**
 * This runs in the page.
 *
 * @param {string} address
 */
export async function decodeAll(address) {
    const picture = await Fractal.open(address), frames = [];

    for (let frame = 0; frame < picture.info.frames; frame++)
        frames.push(new Uint8Array((await picture.draw({ frame, pixels: 'planes' })).data.buffer));
    await picture.close();
    return frames;
}

/** @type {(folder: string, name: string, frames: Uint8Array[]) => void} */
export function assertConforms(folder, name, frames) {
    const lines = readFileSync(join(folder, name.replace(/frac$/, 'framemd5')), 'utf8');

    assert.deepEqual(frames.map((frame) => createHash('md5').update(frame).digest('hex')),
                     lines.match(/[0-9a-f]{32}$/gm), name);
}
