// Usage: screenshot.js SITE FIGURE.png. Takes the README's picture of the viewer.
// Part of fractal, under the GNU LGPL, version 2.1 or later. See the file LICENSE.

import { launch, serve, settle } from './browser.js';

const [site, path] = process.argv.slice(2);
const browser = await launch();
const page = await browser.newPage({ viewport: { width: 800, height: 420 } });

await page.goto(`${await serve([site])}/index.html`);
await settle(page);
await page.keyboard.press('c');
await settle(page);
await page.screenshot({ path });
await browser.close();
