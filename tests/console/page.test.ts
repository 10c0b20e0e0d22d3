// The console as its user meets it, in Chromium.
import assert from "node:assert/strict";
import http from "node:http";
import { once } from "node:events";
import { until } from "../support/basics.ts";
import { launch, ROOT, scene } from "../support/gateway.ts";
import { atGroup, pluggedModem, QUICK } from "../support/modem.ts";
import { testWith } from "../support/programs.ts";
import { nodeServer } from "../support/web.ts";
import { consoleUrl, openPage, runWithLinkDown } from "./browser.ts";

function testInBrowser(name, settings, test) {
  testWith(["chromium"], name, async ({ chromium }) => {
    await using it = await scene();
    const running = await runWithLinkDown(it, settings), user = await openPage(it, chromium, settings.browser);
    await test({ it, user, page: user.page, ...running });
    assert.deepEqual(user.faults, []);
  });
}

testInBrowser("one sends a message, finds it, and sees why a second one is stuck", {}, async (given) => {
  const { it, user, page, operator, gateway } = given;
  await page.goto(`http://127.0.0.1:${it.ports.admin}/console`);
  await user.field("Password").fill("wrong");
  await user.button("Sign in").click();
  await user.sees("That is not the admin or the status password.");
  await user.signIn();
  await user.sees(/refused/i, "#links");

  await user.goTo("Send");
  assert.equal(await user.field("From").inputValue(), "4444");
  await user.field("Text").fill("a".repeat(160));
  await user.sees("GSM 7-bit, 160 characters, 1 part.");
  await user.field("Text").pressSequentially("b");
  await user.sees("GSM 7-bit, 161 characters, 2 parts.");
  await user.field("Text").pressSequentially("ж");
  await user.sees(/Unicode \(UCS-2\), 162 characters, 3 parts\. The GSM alphabet lacks .ж/);
  await user.field("To").fill("+1 555-0123");
  await user.field("Link").selectOption("north");
  await user.sees(/It leaves by main\. Choosing a link works only through allowed-smsc-id/);
  await user.field("Link").selectOption("Any");

  const id = await user.send("+1 555-0123", "ж".repeat(71));
  await user.sees("link main", "#sent");
  assert.deepEqual(operator.texts(), ["ж".repeat(67), "ж".repeat(4)]);
  await operator.receipt(`m${operator.submits()[0].sequence_number}`);
  await user.sees("Receipt: delivered", "#sent");

  await user.send("+4740000001", "second");
  await user.sees(/north/, "#sent .why");
  await user.goTo("Overview");
  await user.sees("To send: 1 message");
  await user.sees(/north/, "#queue .why");

  await user.search("0123");
  await user.sees(id, "#found");
  await user.search(id);
  await user.sees("Receipt: delivered", "#found");
  await user.search("999999");
  await user.sees("No message has this id");
  await page.getByRole("searchbox").fill("");
  await user.sees("The latest messages.");
  await user.sees("+4740000001", "#found");

  await page.reload();
  await user.sees("+4740000001", "#found");
  const kept = await page.evaluate("JSON.stringify([sessionStorage, localStorage, document.cookie])");
  assert.doesNotMatch(kept + user.requests.join() + gateway.output, /\badm\b/);
  assert.deepEqual(user.requests.filter((url) => !url.startsWith(`http://127.0.0.1:${it.ports.admin}/console`)), []);
  await user.button("Sign out").click();
  await user.button("Sign in").waitFor();
  assert.doesNotMatch(await page.content(), /4740000001/);
});

testInBrowser(
  "the status password offers no action, and a history that is off is named",
  { core: "history = no" },
  async (given) => {
    const { it, user, page } = given;
    await it.send("to=%2B4740000001");
    await user.signIn("look", `${consoleUrl(it)}#send`);
    await user.sees("Read-only", "header");
    await user.sees(/north/, "#queue .why");
    assert.deepEqual(await page.getByRole("button").allTextContents(), ["Sign out"]);
    assert.deepEqual(await page.getByRole("link").allTextContents(), ["Overview", "Messages"]);
    await user.goTo("Messages");
    await user.sees("History is off");

    await user.button("Sign out").click();
    await user.button("Sign in").waitFor();
    await user.signIn();
    await user.send("15550123", "not recorded");
    await user.sees("It has left the queue, and the history does not have it.");
  },
);

testInBrowser("markup and direction marks in a message stay text", { core: "history-text = yes" }, async (given) => {
  const { it, user, page, operator } = given, markup = "<img src=x onerror=alert(1)><b>bold</b>&amp;";
  await operator.deliver(markup, { source_addr: "<i>me</i>" });
  await it.send(`to=%2B4740000001&charset=utf-8&coding=2&text=${encodeURIComponent(`\u202e${markup}`)}`);
  await user.signIn();
  await user.sees(markup, "#queue");
  await user.goTo("Messages");
  await user.sees("<i>me</i>", "#found");
  const texts = await page.locator("#found bdi.excerpt").allTextContents();
  assert.deepEqual(texts.sort(), [markup, `\u202e${markup}`]);
  assert.equal(await page.locator("main img, main bdi *").count(), 0);
});

testInBrowser("everything can be done by keyboard, and refreshing disturbs nothing", {}, async (given) => {
  const { it, user, page, operator, gateway } = given, { keyboard } = page;
  const focused = () =>
    page.evaluate("(({ ariaLabel, id, innerText }) => ariaLabel || id || innerText)(document.activeElement)");
  async function tabTo(name, key = "Tab") {
    for (let i = 0; i < 20 && !(await focused()).includes(name); i++) await keyboard.press(key);
    assert.ok((await focused()).includes(name), name);
    assert.equal(await page.evaluate("getComputedStyle(document.activeElement).outlineStyle"), "solid");
  }
  async function press(name, key) {
    await tabTo(name, key);
    await keyboard.press("Enter");
  }
  await page.goto(consoleUrl(it));
  await keyboard.type("adm\n");
  await user.sees("Online");

  await press("Stop link main");
  await keyboard.press("Escape");
  await user.refreshed();
  assert.doesNotMatch(gateway.output, /stop-smsc/);
  await press("Stop link main");
  await press("agree");
  await user.sees("Stopped", "#links");
  await gateway.shows(/The command stop-smsc for main came from 127\.0\.0\.1, by the console/);
  assert.equal(await focused(), "Start link main");
  await keyboard.press("Enter");
  await user.sees("Online", "#links");
  await press("Suspend the gateway", "Shift+Tab");
  await press("agree");
  await user.sees("Nothing is sent or received", "#gateway");

  await press("Send", "Shift+Tab");
  await user.sees("Send a test message");
  await tabTo("to");
  await keyboard.type("15550123");
  await tabTo("text");
  await keyboard.type("by keys");
  await press("Send");
  await user.sees(/suspended/, "#sent .why");
  await press("Overview", "Shift+Tab");
  await user.sees("15550123", "#queue");
  await press("15550123");
  await page.evaluate("getSelection().selectAllChildren(document.querySelector('#queue dd'))");
  const selected = await page.evaluate("String(getSelection())");
  assert.match(selected, /^[\da-f-]{36}/);

  // The message leaves the queue while it is being read.
  await it.admin("resume");
  await user.sees("link main", "#queue");
  assert.deepEqual(operator.texts(), ["by keys"]);
  assert.equal(await page.evaluate("String(getSelection())"), selected);
  assert.match(await focused(), /15550123/);
});

const PHONE = { core: "history-text = yes", browser: { viewport: { width: 360, height: 740 } } };

testInBrowser("each view fits a phone and passes axe-core, light and dark", PHONE, async (given) => {
  const { it, user, page, parts } = given, modem = it.use(pluggedModem());
  it.configure({ ...parts, groups: [...parts.groups, atGroup(modem, "allowed-smsc-id = modem"), QUICK] });
  await it.admin("graceful-restart");
  async function audit() {
    for (const colorScheme of ["light", "dark"]) {
      await page.emulateMedia({ colorScheme });
      await user.audit();
    }
  }
  await page.goto(consoleUrl(it));
  await audit();
  await user.signIn();
  await user.send("+4740000001", "w".repeat(300));
  await user.sees(/north/, "#sent .why");
  await audit();
  await user.search("4740000001");
  await user.sees("Accepted", "#found");
  await audit();
  await user.goTo("Overview");
  await page.getByRole("img", { name: /^Signal -\d+ dBm$/ }).waitFor();
  await user.sees(/north/, "#queue .why");
  await audit();
  await user.button("Stop link main").click();
  await audit();
});

testInBrowser("a page on another port can neither act, with a token even, nor frame the console", {}, async (given) => {
  const { it, user, page, gateway } = given;
  await user.signIn();
  const token = await page.evaluate("Object.values(sessionStorage)[0]");
  const other = await page.context().newPage();
  it.answer = (_request, response) =>
    response.setHeader("content-type", "text/html").end(`<iframe src="${consoleUrl(it)}"></iframe>`);
  await other.goto(it.app.url);
  assert.equal(await other.frameLocator("iframe").locator("#sign-in").count(), 0);
  const outcomes = await other.evaluate(async ([url, token]) => {
    const request = { method: "POST", body: '{"name":"suspend"}' };
    const headers = { "content-type": "application/json", "x-console-token": token };
    const tries = [fetch(url, { ...request, headers }), fetch(url, { ...request, headers, mode: "no-cors" })];
    return (await Promise.allSettled(tries)).map(({ value }) => value?.status ?? "blocked");
  }, [`${consoleUrl(it)}api/command`, token]);
  assert.deepEqual(outcomes, ["blocked", "blocked"]);
  await gateway.shows(/denied: it was made by another site/);
  assert.match(await it.admin("status.txt"), /Status: running/);
});

testInBrowser("behind a proxy's prefix it rests while hidden, and outlasts a lost gateway", {}, async (given) => {
  const { it, user, page, parts } = given;
  let isCut = false;
  const proxy = it.use(
    await nodeServer(async ({ method, url, headers }, response) => {
      if (isCut || !url.startsWith("/sms/")) return response.writeHead(502).end("Bad gateway");
      const target = { host: "127.0.0.1", port: it.ports.admin, path: url.slice(4), method, headers, agent: false };
      const [answer] = await once(http.request(target).end(proxy.requests.at(-1).body), "response");
      answer.pipe(response.writeHead(answer.statusCode, answer.headers));
    }),
  );
  await page.clock.install();
  await user.signIn("adm", `${proxy.url}/sms/console`);
  assert.deepEqual(user.requests.filter((url) => !url.startsWith(`${proxy.url}/sms/console`)), []);

  // A headless tab is never hidden, so the page is told that it is.
  const setHidden = (value) =>
    page.evaluate(`Object.defineProperty(document, "hidden", { value: ${value}, configurable: true });
      document.dispatchEvent(new Event("visibilitychange"))`);
  const polls = () => user.requests.filter((url) => url.endsWith("api/overview")).length;
  await setHidden(true);
  const before = polls();
  await page.clock.runFor(60_000);
  assert.equal(polls(), before);
  await setHidden(false);
  await until(() => polls() > before);

  isCut = true;
  await user.sees(/The gateway cannot be reached \(HTTP 502\)\. What you see is from/);
  isCut = false;
  await page.locator("#trouble:empty").waitFor({ state: "attached" });

  it.configure(parts);
  Deno.writeTextFileSync(it.file, Deno.readTextFileSync(it.file).replace("password = adm", "password = new"));
  await it.admin("graceful-restart");
  await user.sees("Your session has ended");
});

testWith(["chromium"], "a build carries the console", async ({ chromium }) => {
  await using it = await scene();
  const output = `${it.folder}/main.mjs`;
  const script = `(await import("${ROOT}scripts/compile/program.ts")).bundleProgram("${ROOT}main.ts", Deno.args[0])`;
  const build = it.use(launch([Deno.execPath(), "eval", "--config", `${ROOT}deno.json`, script, it.folder]));
  assert.equal(await build.exit, 0, build.output);
  it.configure({ groups: [(await it.operator()).group()] });
  const flags = ["--no-config", "--no-remote", "--unstable-net", "--allow-all", `--deny-read=${ROOT}`];
  await it.start("run", { program: [Deno.execPath(), "run", ...flags, output, "run"] });
  const user = await openPage(it, chromium);
  await user.signIn();
  await user.send("15550123", "from a build");
  await user.sees("link op", "#sent");
  assert.deepEqual(user.faults, []);
});
