// The console in headless Chromium, and a gateway with something to show.
import assert from "node:assert/strict";
import { freePort } from "../support/basics.ts";
import { smppGroup } from "../support/gateway.ts";

const FLAGS = ["background-networking", "component-update", "sync", "quic"].map((name) => `--disable-${name}`);

export const consoleUrl = (it) => `http://127.0.0.1:${it.ports.admin}/console/`;

/** Runs `it` with the link `main`, and `north` for numbers in +47, whose operator does not listen. */
export async function runWithLinkDown(it, { core = "", groups = [], online = 1 } = {}) {
  const operator = await it.operator();
  const north = smppGroup(freePort(), "north", "allowed-prefix = +47");
  const parts = {
    core: `status-password = look\n${core}`,
    groups: [operator.group("main", "denied-prefix = +47"), north, ...groups],
  };
  return { operator, parts, gateway: await it.run(parts, online) };
}

/** A page that ends with `it`. It gathers `requests`, and as `faults` its script errors and breaches of its policy. */
export async function openPage(it, executablePath, options = {}) {
  const { chromium } = await import("playwright-core");
  const browser = await chromium.launch({ executablePath, args: [...FLAGS, "--no-first-run"] });
  it.use({ [Symbol.asyncDispose]: () => browser.close() });
  const context = await browser.newContext({ viewport: { width: 1100, height: 800 }, locale: "en-GB", ...options });
  const page = await context.newPage(), requests = [], faults = [];
  page.on("request", (request) => requests.push(request.url()));
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("console", (line) => /Content.Security|Trusted/i.test(line.text()) && faults.push(line.text()));
  const user = {
    page,
    requests,
    faults,
    button: (name) => page.getByRole("button", { name, exact: true }),
    field: (name) => page.getByLabel(name, { exact: true }),
    sees: (text, within = "main") => page.locator(within).getByText(text).filter({ visible: true }).first().waitFor(),
    goTo: (name) => page.getByRole("link", { name }).click(),
    async signIn(password = "adm", url = consoleUrl(it)) {
      await page.goto(url);
      await user.field("Password").fill(password);
      await user.button("Sign in").click();
      await user.sees("Links");
    },
    async send(to, text) {
      await user.goTo("Send");
      await user.field("To").fill(to);
      await user.field("Text").fill(text);
      const [response] = await Promise.all([page.waitForResponse(/api\/send$/), user.button("Send").click()]);
      return (await response.json()).id;
    },
    async search(query) {
      await user.goTo("Messages");
      await page.getByRole("searchbox").fill(query);
      await user.button("Search").click();
    },
    /** Waits until a whole round of refreshing has been drawn. */
    async refreshed() {
      for (let round = 0; round < 2; round++) await page.waitForResponse(/api\/overview$/);
    },
    /** Fails on whatever axe-core objects to, and on sideways scrolling. */
    async audit() {
      await page.evaluate((await import("axe-core")).default.source);
      const { violations, passes } = await page.evaluate("axe.run({ preload: false })");
      assert.deepEqual(violations.map(({ id, nodes }) => `${id}: ${nodes.map(({ html }) => html)}`), []);
      assert.ok(passes.some(({ id }) => id === "color-contrast"));
      assert.equal(await page.evaluate("document.documentElement.scrollWidth"), page.viewportSize().width);
    },
  };
  return user;
}
