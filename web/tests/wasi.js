// Usage: wasi.js PROGRAM. Runs a C program that was compiled to WebAssembly.
// Part of fractal, under the GNU LGPL, version 2.1 or later. See the file LICENSE.

import { readFileSync } from 'node:fs';
import { WASI } from 'node:wasi';

const wasi = new WASI({ version: 'preview1', returnOnExit: true });
const { instance } = await WebAssembly.instantiate(readFileSync(process.argv[2]),
                                                   { wasi_snapshot_preview1: wasi.wasiImport });

process.exitCode = wasi.start(instance);
