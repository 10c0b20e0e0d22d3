// Builds the Debian package from the files in packaging/. It needs dpkg-deb, and need not run as root.
import { dirname, join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { gzipSync } from "node:zlib";
import { VERSION } from "../src/version.ts";
import { build, fillTemplate, megabytesOf, replaceOutput } from "./compile/build.ts";
import { ROOT, run } from "./compile/deno.ts";
import { writeInstalled } from "./compile/installed.ts";
import { type Target, targetNamed } from "./compile/target.ts";

const USAGE = "Usage: deno task deb [--target TARGET] [--output FILE]";

/** Not `kannel`: apt would take Debian's package of that name for a later version, and put it back. */
const NAME = "kannel-gateway";

/** Where each goes, and its source in packaging/. */
const FILES = {
  "etc/kannel/kannel.conf": "kannel.conf",
  "etc/logrotate.d/kannel": "logrotate",
  "lib/systemd/system/kannel.service": "kannel.service",
  [`usr/share/${NAME}/kannel.conf`]: "kannel.conf",
  [`usr/share/doc/${NAME}/copyright`]: "debian/copyright",
  "usr/share/man/man8/kannel.8.gz": "kannel.8",
};

const LINKS = {
  "usr/bin/kannel": `../lib/${NAME}/kannel`,
  "usr/sbin/bearerbox": `../lib/${NAME}/kannel`,
  "usr/sbin/smsbox": `../lib/${NAME}/kannel`,
  "usr/share/man/man8/bearerbox.8.gz": "kannel.8.gz",
  "usr/share/man/man8/smsbox.8.gz": "kannel.8.gz",
};

const MAINTAINER_SCRIPTS = ["preinst", "postinst", "prerm", "postrm"];

async function main(): Promise<void> {
  const { values } = parseArgs({
    args: Deno.args,
    options: {
      target: { type: "string", default: Deno.build.target },
      output: { type: "string" },
      help: { type: "boolean" },
    },
  });
  if (values.help) return console.log(USAGE);
  const target = targetNamed(values.target);
  const output = resolve(values.output ?? join(ROOT, `dist/${NAME}_${VERSION}_${target.debianArchitecture}.deb`));

  Deno.umask(0o022);
  await replaceOutput(output, async (scratch) => {
    const tree = join(scratch, "tree");
    await writeInstalled(join(tree, "usr/lib", NAME), target, scratch);
    await addFiles(tree);
    await addControl(tree, target);
    // Every dpkg reads gzip, and a small box unpacks it quickly.
    await run("dpkg-deb", ["--root-owner-group", "-Zgzip", "-z4", "--build", tree, "draft.deb"], { cwd: scratch });
    return join(scratch, "draft.deb");
  });
  console.log(`Built ${output} (${await megabytesOf(output)} MB).`);
}

async function addFiles(tree: string): Promise<void> {
  for (const [path, source] of Object.entries(FILES)) {
    const bytes = await Deno.readFile(join(ROOT, "packaging", source));
    await put(join(tree, path), path.endsWith(".gz") ? gzipSync(bytes, { level: 9 }) : bytes);
  }
  for (const folder of ["", "links"]) {
    for await (const { name, isFile } of Deno.readDir(join(ROOT, "docs", folder))) {
      const page = join(folder, name);
      if (isFile) await put(join(tree, "usr/share/doc", NAME, page), await Deno.readFile(join(ROOT, "docs", page)));
    }
  }
  for (const [path, destination] of Object.entries(LINKS)) {
    await Deno.mkdir(dirname(join(tree, path)), { recursive: true });
    await Deno.symlink(destination, join(tree, path));
  }
}

async function addControl(tree: string, target: Target): Promise<void> {
  const [kilobytes] = (await run("du", ["-sk", "--apparent-size", "."], { cwd: tree })).split("\t");
  const checksums = await run("find", ["lib", "usr", "-type", "f", "-exec", "md5sum", "{}", "+"], { cwd: tree });
  const facts = { NAME, VERSION, ARCHITECTURE: target.debianArchitecture, KILOBYTES: kilobytes };
  const conffiles = Object.keys(FILES).filter((path) => path.startsWith("etc/"));
  await put(join(tree, "DEBIAN/control"), await fillTemplate("packaging/debian/control", facts));
  await put(join(tree, "DEBIAN/conffiles"), conffiles.map((path) => `/${path}\n`).join(""));
  await put(join(tree, "DEBIAN/md5sums"), checksums);
  for (const name of MAINTAINER_SCRIPTS) {
    await put(join(tree, "DEBIAN", name), await Deno.readFile(join(ROOT, "packaging/debian", name)), 0o755);
  }
}

async function put(path: string, content: Uint8Array | string, mode = 0o644): Promise<void> {
  await Deno.mkdir(dirname(path), { recursive: true });
  await Deno.writeFile(path, typeof content === "string" ? new TextEncoder().encode(content) : content, { mode });
}

await build(main);
