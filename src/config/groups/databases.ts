// Outside databases: how each is reached (`*-connection`), and what is kept there (`dlr-db`, `store-db`).
import { integer, noEffect, path, port, seconds, secret, text, type Values } from "../keys.ts";

const id = text("The name by which `dlr-db` or `store-db` chooses this connection.").required();
const host = text("The server's name or address.").default("localhost");
const username = text("The user to log in as.").required();
const password = secret("The user's password.");
const database = text("The database's name.").required();
const ONE_CONNECTION = noEffect("Work is done in batches, over one connection.");

export const pgsqlConnectionKeys = {
  id,
  host,
  "port": port("Its port.").default(5432),
  username,
  password,
  database,
  "max-connections": ONE_CONNECTION,
};
export type PgsqlConnectionConfig = Values<typeof pgsqlConnectionKeys>;

export const mysqlConnectionKeys = {
  id,
  host,
  "port": port("Its port. If not set, 3306; for `localhost`, the server's usual socket is preferred."),
  username,
  password,
  database,
  "max-connections": ONE_CONNECTION,
};
export type MysqlConnectionConfig = Values<typeof mysqlConnectionKeys>;

export const sqliteConnectionKeys = {
  id,
  "database": path("The database's file.").required(),
  "lock-timeout": noEffect("While another program has the file locked, we try again without holding up other work."),
  "max-connections": ONE_CONNECTION,
};
export type SqliteConnectionConfig = Values<typeof sqliteConnectionKeys>;

export const mssqlConnectionKeys = {
  id,
  "server": text("`HOST`, `HOST:PORT` or `HOST\\INSTANCE`. Names in freetds.conf are not looked up.").required(),
  username,
  password,
  database,
  "max-connections": ONE_CONNECTION,
};
export type MssqlConnectionConfig = Values<typeof mssqlConnectionKeys>;

export const oracleConnectionKeys = {
  id,
  "tnsname": text("`HOST:PORT/SERVICE`, a connect descriptor, or a name in `$TNS_ADMIN/tnsnames.ora`.").required(),
  username,
  password,
  "max-connections": ONE_CONNECTION,
};
export type OracleConnectionConfig = Values<typeof oracleConnectionKeys>;

export const sdbConnectionKeys = {
  id,
  "url": secret("A LibSDB address, such as `mysql:host=HOST:db=NAME:uid=USER:pwd=PASSWORD`.").required(),
  "max-connections": ONE_CONNECTION,
};
export type SdbConnectionConfig = Values<typeof sdbConnectionKeys>;

export const redisConnectionKeys = {
  id,
  host,
  "port": port("Its port.").default(6379),
  "password": secret("The server's password."),
  "database": integer("The database's number."),
  "idle-timeout": noEffect("A connection that the server has closed is opened again."),
  "max-connections": ONE_CONNECTION,
};
export type RedisConnectionConfig = Values<typeof redisConnectionKeys>;

export const dlrDbKeys = {
  "id": text("The `id` of the connection, in the group that `dlr-storage` calls for.").required(),
  "table": text("The table of pending reports. In Redis, the start of their keys.").required(),
  "ttl": seconds("How long Redis keeps a pending report. Other databases ignore it."),
  "field-smsc": text("The column for the link's `smsc-id`.").required(),
  "field-timestamp": text("The column for the id that the operator gave the message.").required(),
  "field-source": text("The column for the sender.").required(),
  "field-destination": text("The column for the receiver.").required(),
  "field-service": text("The column for the service or sendsms account.").required(),
  "field-url": text("The column for the report's URL.").required(),
  "field-mask": text("The column for the `dlr-mask`.").required(),
  "field-status": text("The column for the status, which is 0 in a new row.").required(),
  "field-boxc-id": text("The column for the `smsbox-id`.").required(),
};
export type DlrDbConfig = Values<typeof dlrDbKeys>;

export const storeDbKeys = {
  "id": text("The `id` of the connection, in the group that `store-type` calls for.").required(),
  "table": text("The name under which the store is kept in that database. `kannel`, if not set."),
  "hash": noEffect("The store has a layout of its own."),
};
export type StoreDbConfig = Values<typeof storeDbKeys>;
