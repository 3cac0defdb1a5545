// Usage: run.js SITE STREAMS FILES [PATTERN]. Tries the script and the viewer in Chromium.
// Part of fractal, under the GNU LGPL, version 2.1 or later. See the file LICENSE.

import { finish } from './harness.js';

await import('./in-page.js');
await import('./sequences.js');
await import('./stills.js');
await import('./ranges.js');
await finish();
