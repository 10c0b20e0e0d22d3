// Whether `store-type` and `dlr-storage` have the groups that they need. No database is contacted.
import type { Config } from "../../config/config.ts";
import type { CoreConfig } from "../../config/groups/core.ts";
import { SQL_STORAGES, sqlTargetOf } from "../../store/reports/sql/target.ts";
import type { Checked, Findings } from "./findings.ts";

export function checkStore(core: CoreConfig, config: Checked, findings: Findings): void {
  const type = core["store-type"], chosen = config["store-db"];
  if (type !== "pgsql" && type !== "redis" || chosen && !chosen.id) return;
  if (config[`${type}-connection`].some(({ id }) => id === chosen?.id)) return;
  findings.error(
    core,
    "store-type",
    `store-type = ${type} needs a store-db group, and a ${type}-connection with its id`,
  );
}

export async function checkReportStorage(core: CoreConfig, config: Checked, findings: Findings): Promise<void> {
  const storage = core["dlr-storage"], names = config["dlr-db"];
  if (storage === "cassandra" || (storage !== "internal" && String(core["store-type"]) === "pgsql")) {
    return findings.warn(
      core,
      "dlr-storage",
      `dlr-storage = ${storage} has no effect: pending reports stay in the store`,
    );
  }
  if (storage === "internal" || storage === "spool") {
    if (names) findings.warn(names, "id", `the dlr-db group has no effect with dlr-storage = ${storage}`);
    return;
  }
  // A group that lacks a required key has its error already.
  if ((names && !names.id) || (storage === "sdb" && config["sdb-connection"].some(({ url }) => !url))) return;
  await findings.attempt(core, "dlr-storage", () => {
    if (SQL_STORAGES.some((each) => each === storage)) return sqlTargetOf(config as Config);
    if (config["redis-connection"].some(({ id }) => id === names?.id)) return;
    throw new Error("dlr-storage = redis needs a dlr-db group, and a redis-connection with its id");
  });
}
