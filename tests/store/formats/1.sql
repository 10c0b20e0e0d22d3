-- A store as the release with format 1 wrote it: two queued messages, one owed to an smsbox, a pending report and a part.
PRAGMA application_id = 1263423052; PRAGMA user_version = 1;
PRAGMA foreign_keys=OFF;
BEGIN TRANSACTION;
CREATE TABLE outgoing (
    seq INTEGER PRIMARY KEY, lane TEXT NOT NULL, priority INTEGER NOT NULL, due INTEGER NOT NULL,
    failures INTEGER NOT NULL, chain TEXT, expires INTEGER, item TEXT NOT NULL
  );
INSERT INTO outgoing VALUES(2,'ztntfp:f',0,0,0,NULL,NULL,'{"kind":"outgoing","id":"0b9c2a9f-27db-4b70-9432-5824bd6d306f","time":1797738314390,"from":"4444","to":"15550001","body":{"coding":"gsm","text":"first"},"service":"u"}');
INSERT INTO outgoing VALUES(3,'ztntfp:f',0,0,0,NULL,NULL,'{"kind":"outgoing","id":"9be94517-4a16-40b1-95ca-41e3f3159b52","time":1797738314395,"from":"4444","to":"15550001","body":{"coding":"ucs2","text":"Два"},"service":"u"}');
CREATE TABLE inbound (
    seq INTEGER PRIMARY KEY, lane TEXT NOT NULL, priority INTEGER NOT NULL, due INTEGER NOT NULL,
    failures INTEGER NOT NULL, chain TEXT, expires INTEGER, item TEXT NOT NULL
  );
INSERT INTO inbound VALUES(1,'box:away',1,0,0,NULL,NULL,'{"kind":"incoming","id":"fe407e3a-7882-4a2c-a573-04876c4b8f7f","time":1797738314382,"from":"15550001","to":"5555","body":{"coding":"gsm","text":"owed"},"metaData":"?smpp?","pid":0,"priority":0,"account":"op","smscId":"op"}');
CREATE TABLE receipts (
    seq INTEGER PRIMARY KEY, lane TEXT NOT NULL, priority INTEGER NOT NULL, due INTEGER NOT NULL,
    failures INTEGER NOT NULL, chain TEXT, expires INTEGER, item TEXT NOT NULL
  );
CREATE TABLE pending_reports (
    seq INTEGER PRIMARY KEY, loose_id TEXT NOT NULL, foreign_id TEXT NOT NULL, operator TEXT NOT NULL,
    created INTEGER NOT NULL, subject TEXT NOT NULL
  );
INSERT INTO pending_reports VALUES(1,'old1','old1','op',85,'{"id":"7d508c00-fc73-4f93-a587-d233905b72e9","from":"4444","to":"15550001","service":"u","dlrMask":3}');
CREATE TABLE parts (
    key TEXT NOT NULL, number INTEGER NOT NULL, created INTEGER NOT NULL, item TEXT NOT NULL, PRIMARY KEY (key, number)
  );
INSERT INTO parts VALUES('["op","15550001","4444",7,2]',1,101,'{"kind":"incoming","id":"6bed2ce4-6a42-40f2-8423-4f61eeb45fee","time":1797738314379,"from":"15550001","to":"4444","body":{"coding":"gsm","text":"one, "},"metaData":"?smpp?","udh":"BQADBwIB","pid":0,"priority":0,"account":"op","smscId":"op"}');
CREATE TABLE notes (name TEXT PRIMARY KEY, value TEXT NOT NULL);
CREATE TABLE clock (ms INTEGER NOT NULL, wall INTEGER NOT NULL, jumped INTEGER NOT NULL);
INSERT INTO clock VALUES(155,1797738314435,0);
CREATE INDEX outgoing_ready ON outgoing (lane, priority) WHERE due = 0;
CREATE INDEX outgoing_postponed ON outgoing (due) WHERE due > 0;
CREATE INDEX outgoing_chain ON outgoing (chain) WHERE chain IS NOT NULL;
CREATE INDEX outgoing_expires ON outgoing (expires) WHERE expires IS NOT NULL;
CREATE INDEX inbound_ready ON inbound (lane, priority) WHERE due = 0;
CREATE INDEX inbound_postponed ON inbound (due) WHERE due > 0;
CREATE INDEX inbound_chain ON inbound (chain) WHERE chain IS NOT NULL;
CREATE INDEX inbound_expires ON inbound (expires) WHERE expires IS NOT NULL;
CREATE INDEX receipts_ready ON receipts (lane, priority) WHERE due = 0;
CREATE INDEX receipts_postponed ON receipts (due) WHERE due > 0;
CREATE INDEX receipts_chain ON receipts (chain) WHERE chain IS NOT NULL;
CREATE INDEX receipts_expires ON receipts (expires) WHERE expires IS NOT NULL;
CREATE INDEX pending_reports_id ON pending_reports (loose_id);
COMMIT;
