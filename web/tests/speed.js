// Usage: speed.js fractal.wasm FILE TIMES. As tests/library/speed.c, in WebAssembly.
// Part of fractal, under the GNU LGPL, version 2.1 or later. See the file LICENSE.

import { readFileSync } from 'node:fs';

import { Decoder, instantiate } from '../script/decoder.js';

const [code, file, times] = process.argv.slice(2);
const lib = instantiate(readFileSync(code)), bytes = readFileSync(file);

for (let i = 0; i < Number(times); i++) {
    const decoder = new Decoder(lib, bytes, false), { frames } = decoder.describe();

    for (let frame = 0; frame < frames; frame++) decoder.draw({ frame, pixels: 'planes' });
    decoder.close();
}
