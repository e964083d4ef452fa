// Drives the built page in Chromium, from a file and with the network off. SCREENSHOTS names a folder for pictures.

import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { after, test } from "node:test";

import { chromium, type Page } from "playwright-core";

const PAGE = new URL("../dist/index.html", import.meta.url).href;
const onPath = (process.env.PATH ?? "").split(delimiter).map((folder) => join(folder, "chromium"));
const executablePath = process.env.CHROMIUM ?? onPath.find(existsSync);
const browser = await chromium.launch({ executablePath });
after(() => browser.close());

async function settled(page: Page) {
  await page.waitForSelector('main[aria-busy="false"]');
  return page.textContent("#status");
}

/** Runs `steps` in a new tab, which may make no request and log no error. */
async function visit(steps: (page: Page) => Promise<void>, url = PAGE, viewport = { width: 1280, height: 800 }) {
  const context = await browser.newContext({ offline: true, viewport });
  const [page, faults] = [await context.newPage(), [] as string[]];
  page.on("request", (request) => /^(file|blob|data):/.test(request.url()) || faults.push(request.url()));
  page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
  page.on("pageerror", (error) => faults.push(error.message));
  await page.goto(url);
  await settled(page);
  await steps(page);
  assert.deepEqual(faults, []);
  await context.close();
}

async function fill(page: Page, field: string, text: string) {
  await page.fill(field, text);
  return settled(page);
}

async function choose(page: Page, example: string) {
  await page.selectOption("#example", example);
  return settled(page);
}

const texts = (page: Page, selector: string) => page.locator(selector).allTextContents();

test("in every example, types refuse something that syntax allows, and the ending is well typed", () =>
  visit(async (page) => {
    const examples = await texts(page, "#example option:enabled");
    assert.equal(examples.length, 10);
    for (const example of examples) {
      assert.equal(await choose(page, example), "partial", example);
      assert.notDeepEqual(await texts(page, "#by-syntax .refused"), [], example);
      assert.notDeepEqual(await texts(page, "#by-types button"), [], example);
      const whole = (await page.inputValue("#program")) + (await texts(page, ".ghost")).join("");
      await page.click("#finish");
      assert.match((await settled(page)) ?? "", /^valid: /, example);
      assert.equal(await page.inputValue("#program"), whole);
    }
  }));

test("errors are marked in place, after any Unicode text", () =>
  visit(async (page) => {
    assert.equal(await fill(page, "#program", "SELECT '😀é', nmae FROM singer\nWHERE age > 1 AND aeg < 9"), "invalid");
    assert.deepEqual(await texts(page, "mark"), ["nmae", "aeg"]);
    assert.equal((await texts(page, "#program-marks li"))[0], "1:14 no column `nmae` in the schema; did you mean `name`?");
    assert.match((await fill(page, "#definition", "CREATE TABLE singer (nmae, age, aeg);")) ?? "", /^valid: .*nmae/);
    assert.equal(await fill(page, "#definition", "-- 😀\nCREATE TABLE t (a, a);"), "the language has an error");
    assert.match((await texts(page, "#definition-marks li")).join(), /^2:20 /);
  }));

test("the lists follow the cursor, and a choice is written there", () =>
  visit(async (page) => {
    await choose(page, "Imperative");
    await fill(page, "#program", 'let n: Int = 1; let s: Str = "😀"; n = 2 * ;');
    await page.keyboard.press("ArrowLeft");
    await page.locator("#by-types").getByText("any Integer").waitFor();
    assert.deepEqual(await texts(page, "#by-types button"), ["n: Int", "(", "any Integer"]);
    assert.ok((await texts(page, "#by-syntax .refused")).includes("true"));
    await page.getByRole("button", { name: "n: Int", exact: true }).click();
    assert.match((await settled(page)) ?? "", /^valid/);
    assert.ok((await texts(page, "#tree li")).some((line) => line.trim() === "Variable n: Int"));
  }));

test("a grammar can be edited, with its names in scope", () =>
  visit(async (page) => {
    await choose(page, "Lambda calculus");
    await fill(page, "#expect", "");
    await fill(page, "#context", "f: A -> B\nx: A");
    assert.equal(await fill(page, "#program", "f x"), "valid: B");
    assert.equal(await fill(page, "#expect", "A"), "invalid");
    assert.match((await fill(page, "#context", "f")) ?? "", /^line 1 /);
    await fill(page, "#definition", "S ::= '😀' Iten\nItem ::= 'a'");
    assert.deepEqual(await texts(page, ".unwrapped mark"), ["Iten"]);
  }));

test("Tab takes the ending, and otherwise moves on", () =>
  visit(async (page) => {
    await fill(page, "#program", "SELECT title FR");
    await page.keyboard.press("Tab");
    await settled(page);
    assert.match(await page.inputValue("#program"), /^SELECT title FROM song$/i);
    await page.keyboard.press("Tab");
    assert.notEqual(await page.evaluate(() => document.activeElement?.id), "program");
  }));

test("a link holds the state, and users' text stays text", async () => {
  const markup = "</textarea></script><img src=x onerror=alert(1)>";
  let link = "";
  const showsIt = async (page: Page) => {
    assert.equal(await page.inputValue("#program"), "é😀 ");
    assert.deepEqual(await texts(page, "#by-types button"), [markup]);
    assert.ok((await texts(page, ".ghost")).includes(markup));
    assert.equal(await page.locator("img").count(), 0);
  };
  await visit(async (page) => {
    await page.selectOption("#kind", "grammar");
    await fill(page, "#definition", `S ::= 'é😀' '${markup}'`);
    await fill(page, "#program", "é😀 ");
    await showsIt(page);
    await page.click("#share");
    await page.locator("#notice:visible, #share:has-text('Copied')").waitFor();
    link = page.url();
  });
  await visit(showsIt, link);
  const isRefused = async (page: Page) => {
    assert.match(await page.innerText("#notice"), /damaged/);
    assert.equal(await page.inputValue("#example"), "SQL");
  };
  for (const damaged of [link.slice(0, -9), `${PAGE}#1.%%%`, `${PAGE}#other`]) await visit(isRefused, damaged);
});

test("a slow grammar leaves the page alive, and an edit takes its place", () =>
  visit(async (page) => {
    await page.selectOption("#kind", "grammar");
    await fill(page, "#definition", "S ::= S S S | S S | 'a'");
    await page.fill("#program", "a ".repeat(50_000));
    await page.getByText("Working…").waitFor();
    await page.selectOption("#example", "JSON Schema");
    assert.equal(await settled(page), "partial");
    assert.deepEqual(await texts(page, "#by-types button"), ['"large"', '"small"']);
  }));

for (const [name, width, height] of [["desktop", 1280, 720], ["phone", 375, 740]] as const) {
  test(`nothing sticks out on a ${name}`, () =>
    visit(
      async (page) => {
        for (const example of await texts(page, "#example option:enabled")) {
          await choose(page, example);
          assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), width, example);
          const folder = process.env.SCREENSHOTS;
          if (folder) await page.screenshot({ path: join(folder, `${name} ${example}.png`), fullPage: true });
        }
      },
      PAGE,
      { width, height },
    ));
}
