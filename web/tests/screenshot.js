// Usage: screenshot.js SITE FIGURE.png. Takes the README's picture of the viewer.
// Part of fractal, under the GNU LGPL, version 2.1 or later. See the file LICENSE.

import { launch, serve, settle } from './browser.js';

const [site, path] = process.argv.slice(2);
const browser = await launch();
const page = await browser.newPage({ viewport: { width: 800, height: 440 } });

await page.goto(`${await serve([site])}/index.html`);
await settle(page);
await page.selectOption('#samples', 'maps-alone.frac');
await settle(page);
await page.mouse.move(250, 205);
await page.mouse.wheel(0, -690);
await page.keyboard.press('r');
await settle(page);
await page.mouse.move(330, 250);
await settle(page);
await page.screenshot({ path });
await browser.close();
