// Makes docs/console.png from a real gateway: `deno run -A tests/console/screenshot.ts`.
// Given a folder, it writes there every view, for a desktop and a phone, light and dark.
import { sleep } from "../support/basics.ts";
import { ROOT, scene } from "../support/gateway.ts";
import { atGroup, pluggedModem, QUICK } from "../support/modem.ts";
import { findProgram } from "../support/programs.ts";
import { openPage, runWithLinkDown } from "./browser.ts";

const TRAFFIC_SECONDS = 56;
const [folder] = Deno.args;

await using it = await scene();
const modem = it.use(pluggedModem());
const groups = [atGroup(modem, "smsc-id = modem\nallowed-smsc-id = modem"), QUICK];
const { operator } = await runWithLinkDown(it, { core: "history-text = yes", groups, online: 2 });
const user = await openPage(it, findProgram("chromium")), { page } = user;
await user.signIn();
await it.send("to=%2B4740000001&text=Your+parcel+arrives+between+12+and+14");
for (let second = 0; second < TRAFFIC_SECONDS; second++) {
  const count = Math.round(5 + 3 * Math.sin(second / 5) + second / 12);
  const sending = Array.from({ length: count }, (_, i) => it.send(`to=%2B1555010${i}&text=Your+code+is+${second}${i}`));
  if (second % 20 < 12) sending.push(operator.deliver("YES"), operator.deliver("STOP"));
  if (second % 15 === 5) modem.text("Tank 3 is full");
  await Promise.all([...sending, sleep(1000)]);
}
await it.send("to=%2B4740000002&text=Your+code+is+493021");
await user.sees("+4740000002");
await page.locator("h1").click();
await page.screenshot({ path: `${ROOT}docs/console.png`, fullPage: true });

if (folder) {
  await user.send("+15550123", "Greetings from Zürich \u2713");
  await user.sees("Sent", "#sent");
  await operator.receipt(`m${operator.submits().at(-1).sequence_number}`);
  await user.sees("Delivered", "#sent");
  for (const view of ["Send", "Overview", "Messages", "Sign in"]) {
    await (view === "Sign in" ? user.button("Sign out").click() : user.goTo(view));
    if (view === "Messages") await page.locator("#found summary").first().click();
    for (const [width, colorScheme] of [[1100, "light"], [1100, "dark"], [360, "light"], [360, "dark"]]) {
      await page.setViewportSize({ width, height: 800 });
      await page.emulateMedia({ colorScheme });
      await page.screenshot({ path: `${folder}/${view}-${width}-${colorScheme}.png`, fullPage: view !== "Messages" });
    }
  }
}
