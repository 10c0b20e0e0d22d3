// Run from source, npm packages are read from Deno's cache when first needed, and after --user that may be out of
// reach. An executable has them in memory, and does not come here.

export async function preloadPackages(): Promise<void> {
  await import("@rgrove/parse-xml");
  await import("@redis/client");
  await import("htmlparser2");
  await import("mysql2/promise");
  await import("oracledb");
  await import("postgres");
  await import("tedious");
  await import("smol-toml");
  // Files that are imported as text are read that late too.
  await import("../boxes/bearerbox/admin/console/files.ts");
  // It reads its tables at the first question.
  (await import("iconv-lite")).default.encodingExists("big5");
}
