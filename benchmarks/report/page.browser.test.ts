import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { afterAll, expect, test } from "vitest";
import { runBenchmark, writeReport } from "../public.js";
import { launchChromium } from "./chromium.fixture.js";
import { FORMULA, MARKUP, sampleFolder } from "./sample-folder.fixture.js";

const db = sampleFolder();
await writeReport(
  await runBenchmark({ db, execute: true, configurations: [{}, { name: `</svg>${MARKUP}`, without: ["pushdown"] }] }),
  db,
);
const browser = await launchChromium();
const page = await browser.newPage({ offline: true });
const [requests, problems] = [[], []];
page.on("request", (request) => requests.push(request.url()));
page.on("console", (message) => problems.push(message.text())).on("pageerror", (error) => problems.push(error));
await page.goto(pathToFileURL(join(db, "report.html")).href);
afterAll(async () => {
  await browser.close();
  rmSync(db, { recursive: true });
});

test("the page loads nothing else, and shows four charts", async () => {
  expect([requests.length, problems]).toEqual([1, []]);
  expect(await page.locator("figure svg").count()).toBe(4);
});

test("the table sorts by value, either way, with empty cells last", async () => {
  const ratios = () =>
    page.locator("#queries tbody td:nth-child(4)").evaluateAll((cells) => cells.map((cell) => Number(cell.dataset.value)));
  const heading = page.getByRole("button", { name: "Cost ratio" });
  await heading.click();
  const ascending = await ratios();
  expect(ascending.slice(0, 4)).toEqual([1, 1, 1, 1]);
  expect([ascending[4] > 1, ascending[5] > ascending[4], ascending[6]]).toEqual([true, true, Number.NaN]);
  await heading.press("Enter");
  expect(await ratios()).toEqual([...ascending.slice(0, 6).reverse(), Number.NaN, Number.NaN]);
});

test("a query's name opens its plans, with the differences marked", async () => {
  const marks = page.locator("details[open] .marked");
  expect(await marks.count()).toBe(0);
  await page.getByRole("link", { name: FORMULA }).first().click();
  const marked = (await marks.allTextContents()).join();
  expect(marked).toMatch(/hash-join.*cross-join/s);
  expect(marked).not.toContain("table-scan");
});

test("names stay text, in the page and in a saved chart", async () => {
  expect([await page.locator("img").count(), await page.locator("script").count()]).toEqual([0, 1]);
  await page.getByRole("link", { name: MARKUP }).first().click();
  expect(await page.locator("details[open] .plan").first().textContent()).toContain(`</script>${MARKUP}`);
  const [download] = await Promise.all([page.waitForEvent("download"), page.locator("#cost-ratios button").click()]);
  const parse = (text) => new DOMParser().parseFromString(text, "image/svg+xml").documentElement.textContent;
  expect(await page.evaluate(parse, readFileSync(await download.path(), "utf8"))).toContain(`</svg>${MARKUP}`);
});

test("a narrow window does not scroll sideways", async () => {
  await page.setViewportSize({ width: 360, height: 700 });
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
});
