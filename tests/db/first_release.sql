BEGIN TRANSACTION;
CREATE TABLE alembic_version (
	version_num VARCHAR(32) NOT NULL,
	CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "alembic_version" VALUES('0001');
CREATE TABLE application_versions (
    version_id TEXT NOT NULL PRIMARY KEY,
    version_name TEXT NOT NULL UNIQUE,
    version_timestamp INTEGER NOT NULL DEFAULT (strftime('%s','now') * 1000),
    created_at INTEGER NOT NULL DEFAULT (strftime('%s','now') * 1000)
, "application_name" TEXT DEFAULT NULL);
INSERT INTO "application_versions" VALUES('4cdc6b25-73a1-489b-9a63-3f36b44c4ed5','1',1797869260000,1797869260000,'couplematch');
CREATE TABLE couple_requests (
	id TEXT NOT NULL,
	match_id TEXT NOT NULL,
	asker TEXT NOT NULL,
	partner TEXT NOT NULL,
	status TEXT NOT NULL,
	couple TEXT,
	asked_at DATETIME NOT NULL,
	answered_at DATETIME,
	CONSTRAINT pk_couple_requests PRIMARY KEY (id),
	CONSTRAINT ck_couple_requests_status CHECK (status IN ('pending', 'accepted', 'declined', 'cancelled')),
	CONSTRAINT ck_couple_requests_two_people CHECK (asker <> partner),
	CONSTRAINT fk_couple_requests_match_id FOREIGN KEY(match_id) REFERENCES matches (id)
);
CREATE TABLE dbos_migrations (version INTEGER NOT NULL PRIMARY KEY);
INSERT INTO "dbos_migrations" VALUES(142);
CREATE TABLE "durable_object_state" (
    "application_name" TEXT NOT NULL,
    "object_name" TEXT NOT NULL,
    "object_id" TEXT NOT NULL,
    "key" TEXT NOT NULL,
    "value" TEXT NOT NULL,
    "serialization" TEXT,
    "updated_at" INTEGER NOT NULL DEFAULT (strftime('%s','now') * 1000),
    PRIMARY KEY ("application_name", "object_name", "object_id", "key")
);
CREATE TABLE events (
	number INTEGER NOT NULL,
	match_id TEXT,
	at DATETIME NOT NULL,
	actor TEXT NOT NULL,
	token_id TEXT,
	action TEXT NOT NULL,
	target TEXT,
	detail JSON NOT NULL,
	CONSTRAINT pk_events PRIMARY KEY (number),
	CONSTRAINT fk_events_match_id FOREIGN KEY(match_id) REFERENCES matches (id)
);
INSERT INTO "events" VALUES(1,'first','2026-12-21 16:07:41.118042','admin','configured','match.created',NULL,'{"name": "A finished match", "deadline": null, "time_zone": null}');
INSERT INTO "events" VALUES(2,'first','2026-12-21 16:07:41.172833','admin','configured','market.imported',NULL,'{"added": {"hospital": 1, "resident": 4, "couple": 1}, "changed": 0}');
INSERT INTO "events" VALUES(3,'first','2026-12-21 16:07:41.183110','admin','configured','match.closed',NULL,'{"closed_at": "2026-12-21T16:07:41.181940+00:00"}');
INSERT INTO "events" VALUES(4,'first','2026-12-21 16:07:41.227619','admin','configured','run.started','run:de00885d836c1325','{"algorithm": "hospital-optimal", "seed": 0, "trial": false}');
INSERT INTO "events" VALUES(5,'first','2026-12-21 16:07:41.713433','worker',NULL,'run.succeeded','run:de00885d836c1325','{"stable": true, "result_fingerprint": "5c3f3cf20656165936ee61bdc043b9653a9a3e96170d27dda88c184be0202fbc"}');
INSERT INTO "events" VALUES(6,'first','2026-12-21 16:07:41.762124','admin','configured','run.published','run:de00885d836c1325','{"result_fingerprint": "5c3f3cf20656165936ee61bdc043b9653a9a3e96170d27dda88c184be0202fbc", "acknowledged_added_seats": false, "reason": null, "status_at": "2026-12-21T16:07:41.760647+00:00", "placements_at": "2026-12-21T16:07:41.760647+00:00"}');
CREATE TABLE "external_objects" (
    "object_key" TEXT NOT NULL,
    "store_id" TEXT NOT NULL,
    "workflow_uuid" TEXT NOT NULL,
    "created_at" INTEGER NOT NULL,
    PRIMARY KEY ("store_id", "object_key")
);
CREATE TABLE list_versions (
	match_id TEXT NOT NULL,
	owner INTEGER NOT NULL,
	version INTEGER NOT NULL,
	ranking TEXT NOT NULL,
	fingerprint TEXT NOT NULL,
	saved_at DATETIME NOT NULL,
	saved_by TEXT NOT NULL,
	certified_at DATETIME,
	certified_by TEXT,
	CONSTRAINT pk_list_versions PRIMARY KEY (match_id, owner, version),
	CONSTRAINT fk_list_versions_match_id_owner FOREIGN KEY(match_id, owner) REFERENCES participants (match_id, number)
);
INSERT INTO "list_versions" VALUES('first',1,1,'["ana","ben","cai","dev"]','51381cf9df781d3d76471116ffb11151138e3600ff32fcdc3d3c0d162776e6e1','2026-12-21 16:07:41.164871','admin','2026-12-21 16:07:41.164871','admin');
INSERT INTO "list_versions" VALUES('first',2,1,'["north"]','e18f9743eb0e19cde3c448e3d0ae39ace84832d94316e0bf03b52432ea8bbdfc','2026-12-21 16:07:41.164871','admin','2026-12-21 16:07:41.164871','admin');
INSERT INTO "list_versions" VALUES('first',5,1,'["north"]','e18f9743eb0e19cde3c448e3d0ae39ace84832d94316e0bf03b52432ea8bbdfc','2026-12-21 16:07:41.164871','admin','2026-12-21 16:07:41.164871','admin');
INSERT INTO "list_versions" VALUES('first',6,1,'["north"]','e18f9743eb0e19cde3c448e3d0ae39ace84832d94316e0bf03b52432ea8bbdfc','2026-12-21 16:07:41.164871','admin','2026-12-21 16:07:41.164871','admin');
CREATE TABLE loads (
	run INTEGER NOT NULL,
	hospital TEXT NOT NULL,
	name TEXT,
	location TEXT,
	capacity INTEGER NOT NULL,
	load BIGINT NOT NULL,
	caused_by TEXT,
	list_owner INTEGER,
	list_version INTEGER,
	CONSTRAINT pk_loads PRIMARY KEY (run, hospital)
)
 WITHOUT ROWID

;
INSERT INTO "loads" VALUES(1,'north',NULL,NULL,2,3,'{"kind":"couple","id":"ben-cai","residents":["ben","cai"]}',1,1);
CREATE TABLE matches (
	id TEXT NOT NULL,
	name TEXT NOT NULL,
	deadline DATETIME,
	time_zone TEXT,
	closed_at DATETIME,
	created_at DATETIME NOT NULL,
	CONSTRAINT pk_matches PRIMARY KEY (id)
);
INSERT INTO "matches" VALUES('first','A finished match',NULL,NULL,'2026-12-21 16:07:41.181940','2026-12-21 16:07:41.117365');
CREATE TABLE notifications (
    message_uuid TEXT NOT NULL DEFAULT (hex(randomblob(16))) PRIMARY KEY,
    destination_uuid TEXT NOT NULL,
    topic TEXT,
    message TEXT NOT NULL,
    created_at_epoch_ms INTEGER NOT NULL DEFAULT (strftime('%s','now') * 1000), "serialization" TEXT DEFAULT NULL, "consumed" BOOLEAN NOT NULL DEFAULT FALSE, consumed_by_function_id INTEGER,
    FOREIGN KEY (destination_uuid) REFERENCES workflow_status(workflow_uuid)
        ON UPDATE CASCADE ON DELETE CASCADE
);
CREATE TABLE "operation_outputs" (
    workflow_uuid TEXT NOT NULL,
    function_id INTEGER NOT NULL,
    function_name TEXT NOT NULL DEFAULT '',
    output TEXT,
    error TEXT,
    child_workflow_id TEXT,
    started_at_epoch_ms INTEGER,
    completed_at_epoch_ms INTEGER,
    serialization TEXT,
    application_name TEXT DEFAULT NULL,
    retention_timestamp INTEGER NOT NULL DEFAULT (strftime('%s','now') * 1000),
    PRIMARY KEY (workflow_uuid, function_id)
);
INSERT INTO "operation_outputs" VALUES('de00885d836c1325',1,'solve','null',NULL,NULL,1797869261680,1797869261715,'portable_json','couplematch',1797869261000);
CREATE TABLE participants (
	match_id TEXT NOT NULL,
	number INTEGER NOT NULL,
	kind TEXT NOT NULL,
	id TEXT NOT NULL,
	name TEXT,
	capacity INTEGER,
	location TEXT,
	size INTEGER,
	couple TEXT,
	member_1 TEXT,
	member_2 TEXT,
	withdrawn BOOLEAN DEFAULT false NOT NULL,
	removed_at DATETIME,
	reused_at DATETIME,
	latest_version INTEGER DEFAULT 0 NOT NULL,
	certified_version INTEGER,
	certified_by_1 INTEGER,
	certified_by_2 INTEGER,
	CONSTRAINT pk_participants PRIMARY KEY (match_id, number),
	CONSTRAINT ck_participants_fields_of_kind CHECK (kind = 'hospital' AND coalesce(capacity, -1) >= 0 OR kind = 'resident' AND coalesce(size, 0) >= 1 OR kind = 'couple' AND coalesce(member_1 <> member_2, false)),
	CONSTRAINT ck_participants_certified_is_saved CHECK (certified_version <= latest_version),
	CONSTRAINT fk_participants_match_id FOREIGN KEY(match_id) REFERENCES matches (id)
);
INSERT INTO "participants" VALUES('first',1,'hospital','north',NULL,2,NULL,NULL,NULL,NULL,NULL,0,NULL,NULL,1,1,NULL,NULL);
INSERT INTO "participants" VALUES('first',2,'resident','ana',NULL,NULL,NULL,1,NULL,NULL,NULL,0,NULL,NULL,1,1,NULL,NULL);
INSERT INTO "participants" VALUES('first',3,'resident','ben',NULL,NULL,NULL,1,'ben-cai',NULL,NULL,0,NULL,NULL,0,NULL,NULL,NULL);
INSERT INTO "participants" VALUES('first',4,'resident','cai',NULL,NULL,NULL,1,'ben-cai',NULL,NULL,0,NULL,NULL,0,NULL,NULL,NULL);
INSERT INTO "participants" VALUES('first',5,'resident','dev',NULL,NULL,NULL,1,NULL,NULL,NULL,0,NULL,NULL,1,1,NULL,NULL);
INSERT INTO "participants" VALUES('first',6,'couple','ben-cai',NULL,NULL,NULL,NULL,NULL,'ben','cai',0,NULL,NULL,1,1,NULL,NULL);
CREATE TABLE placements (
	run INTEGER NOT NULL,
	resident TEXT NOT NULL,
	name TEXT,
	hospital TEXT,
	choice INTEGER,
	couple TEXT,
	partner TEXT,
	list_owner INTEGER,
	list_version INTEGER,
	CONSTRAINT pk_placements PRIMARY KEY (run, resident)
)
 WITHOUT ROWID

;
INSERT INTO "placements" VALUES(1,'ana',NULL,'north',1,NULL,NULL,2,1);
INSERT INTO "placements" VALUES(1,'ben',NULL,'north',1,'ben-cai','cai',6,1);
INSERT INTO "placements" VALUES(1,'cai',NULL,'north',1,'ben-cai','ben',6,1);
INSERT INTO "placements" VALUES(1,'dev',NULL,NULL,NULL,NULL,NULL,5,1);
CREATE TABLE publications (
	number INTEGER NOT NULL,
	match_id TEXT NOT NULL,
	run INTEGER NOT NULL,
	status_at DATETIME NOT NULL,
	placements_at DATETIME NOT NULL,
	published_at DATETIME NOT NULL,
	ended_at DATETIME,
	ended_because TEXT,
	CONSTRAINT pk_publications PRIMARY KEY (number),
	CONSTRAINT ck_publications_stages_in_order CHECK (status_at <= placements_at),
	CONSTRAINT fk_publications_match_id FOREIGN KEY(match_id) REFERENCES matches (id),
	CONSTRAINT fk_publications_run FOREIGN KEY(run) REFERENCES runs (number)
);
INSERT INTO "publications" VALUES(1,'first',1,'2026-12-21 16:07:41.760647','2026-12-21 16:07:41.760647','2026-12-21 16:07:41.760647',NULL,NULL);
CREATE TABLE queues (
    queue_id TEXT PRIMARY KEY DEFAULT (hex(randomblob(16))),
    name TEXT NOT NULL UNIQUE,
    concurrency INTEGER,
    worker_concurrency INTEGER,
    rate_limit_max INTEGER,
    rate_limit_period_sec REAL,
    priority_enabled BOOLEAN NOT NULL DEFAULT FALSE,
    partition_queue BOOLEAN NOT NULL DEFAULT FALSE,
    polling_interval_sec REAL NOT NULL DEFAULT 1.0,
    created_at INTEGER NOT NULL DEFAULT (strftime('%s','now') * 1000),
    updated_at INTEGER NOT NULL DEFAULT (strftime('%s','now') * 1000)
, "application_name" TEXT DEFAULT NULL, "partition_concurrency" INTEGER DEFAULT NULL, "partition_worker_concurrency" INTEGER DEFAULT NULL, "partition_rate_limit_max" INTEGER DEFAULT NULL, "partition_rate_limit_period_sec" REAL DEFAULT NULL);
INSERT INTO "queues" VALUES('AE92E1A49DB1344BD5FB6A7DAFBB0EFE','runs',NULL,1,NULL,NULL,1,0,0.1,1797869260000,1797869260577,'couplematch',NULL,NULL,NULL,NULL);
CREATE TABLE run_documents (
	run INTEGER NOT NULL,
	name TEXT NOT NULL,
	content BLOB NOT NULL,
	CONSTRAINT pk_run_documents PRIMARY KEY (run, name),
	CONSTRAINT fk_run_documents_run FOREIGN KEY(run) REFERENCES runs (number)
);
INSERT INTO "run_documents" VALUES(1,'market',X'7B22636F75706C6573223A5B7B226964223A2262656E2D636169222C226D656D62657273223A5B2262656E222C22636169225D2C226E616D65223A6E756C6C2C2272616E6B696E67223A5B226E6F727468225D7D5D2C22686F73706974616C73223A5B7B226361706163697479223A322C226964223A226E6F727468222C226C6F636174696F6E223A6E756C6C2C226E616D65223A6E756C6C2C2272616E6B696E67223A5B22616E61222C2262656E222C22636169222C22646576225D7D5D2C227265736964656E7473223A5B7B226964223A22616E61222C226E616D65223A6E756C6C2C2272616E6B696E67223A5B226E6F727468225D2C2273697A65223A317D2C7B226964223A2262656E222C226E616D65223A6E756C6C2C2272616E6B696E67223A5B5D2C2273697A65223A317D2C7B226964223A22636169222C226E616D65223A6E756C6C2C2272616E6B696E67223A5B5D2C2273697A65223A317D2C7B226964223A22646576222C226E616D65223A6E756C6C2C2272616E6B696E67223A5B226E6F727468225D2C2273697A65223A317D5D7D');
INSERT INTO "run_documents" VALUES(1,'sources',X'7B22686F73706974616C223A7B226E6F727468223A5B312C315D7D2C227265736964656E74223A7B22616E61223A5B322C315D2C22646576223A5B352C315D7D2C22636F75706C65223A7B2262656E2D636169223A5B362C315D7D7D');
INSERT INTO "run_documents" VALUES(1,'result',X'7B22616C676F726974686D223A22686F73706974616C2D6F7074696D616C222C2263617061636974795F76657264696374223A6E756C6C2C226F7665726361706163697479223A7B226E6F727468223A317D2C22706C6163656D656E7473223A7B22616E61223A226E6F727468222C2262656E223A226E6F727468222C22636169223A226E6F727468222C22646576223A6E756C6C7D2C2273656564223A6E756C6C2C22737461626C65223A747275657D');
INSERT INTO "run_documents" VALUES(1,'audit',X'7B22737461626C65223A747275652C22626C6F636B696E675F7061697273223A5B5D2C2276696F6C6174696F6E73223A5B5D2C2273746162696C697479223A2272656C61786564222C2261646465645F7365617473223A7B7D2C226E6F7465223A224A75646765642062792072656C617865642073746162696C6974793A206120686F73706974616C206D61792065786365656420697473206361706163697479206F6E6C792069662069742068617320612066726565207365617420776974686F757420697473206C6F776573742D72616E6B6564207265736964656E74206F7220636F75706C652E227D');
CREATE TABLE runs (
	number INTEGER NOT NULL,
	id TEXT NOT NULL,
	match_id TEXT NOT NULL,
	algorithm TEXT NOT NULL,
	seed BIGINT NOT NULL,
	what_if JSON,
	idempotency_key TEXT,
	status TEXT NOT NULL,
	attempts INTEGER DEFAULT 0 NOT NULL,
	failure TEXT,
	reason TEXT,
	market_fingerprint TEXT NOT NULL,
	result_fingerprint TEXT,
	stable BOOLEAN,
	extra_seats BIGINT,
	capacity_verdict TEXT,
	created_at DATETIME NOT NULL,
	started_at DATETIME,
	finished_at DATETIME,
	CONSTRAINT pk_runs PRIMARY KEY (number),
	CONSTRAINT ck_runs_status CHECK (status IN ('queued', 'running', 'succeeded', 'failed')),
	CONSTRAINT fk_runs_match_id FOREIGN KEY(match_id) REFERENCES matches (id),
	CONSTRAINT uq_runs_id UNIQUE (id),
	CONSTRAINT uq_runs_match_id_idempotency_key UNIQUE (match_id, idempotency_key)
);
INSERT INTO "runs" VALUES(1,'de00885d836c1325','first','hospital-optimal',0,NULL,NULL,'succeeded',1,NULL,NULL,'7961c7081d5a40314935ff69d64c7cfeb7e6779a4785a3759e94156a0196d52d','5c3f3cf20656165936ee61bdc043b9653a9a3e96170d27dda88c184be0202fbc',1,1,NULL,'2026-12-21 16:07:41.217265','2026-12-21 16:07:41.682983','2026-12-21 16:07:41.710761');
CREATE TABLE streams (
    workflow_uuid TEXT NOT NULL,
    key TEXT NOT NULL,
    value TEXT NOT NULL,
    "offset" INTEGER NOT NULL, function_id INTEGER NOT NULL DEFAULT 0, "serialization" TEXT DEFAULT NULL,
    PRIMARY KEY (workflow_uuid, key, "offset"),
    FOREIGN KEY (workflow_uuid) REFERENCES workflow_status(workflow_uuid)
        ON UPDATE CASCADE ON DELETE CASCADE
);
CREATE TABLE tokens (
	id TEXT NOT NULL,
	hash TEXT NOT NULL,
	role TEXT NOT NULL,
	match_id TEXT,
	holder INTEGER,
	subject TEXT,
	label TEXT,
	issued_at DATETIME NOT NULL,
	expires_at DATETIME,
	revoked_at DATETIME,
	CONSTRAINT pk_tokens PRIMARY KEY (id),
	CONSTRAINT ck_tokens_scope_of_role CHECK (role = 'admin' AND match_id IS NULL AND holder IS NULL OR role IN ('hospital', 'resident') AND match_id IS NOT NULL AND holder IS NOT NULL),
	CONSTRAINT fk_tokens_match_id_holder FOREIGN KEY(match_id, holder) REFERENCES participants (match_id, number),
	CONSTRAINT uq_tokens_hash UNIQUE (hash)
);
CREATE TABLE workers (
	id TEXT NOT NULL,
	seen_at DATETIME NOT NULL,
	CONSTRAINT pk_workers PRIMARY KEY (id)
);
CREATE TABLE workflow_events (
    workflow_uuid TEXT NOT NULL,
    key TEXT NOT NULL,
    value TEXT NOT NULL, "serialization" TEXT DEFAULT NULL,
    PRIMARY KEY (workflow_uuid, key),
    FOREIGN KEY (workflow_uuid) REFERENCES workflow_status(workflow_uuid)
        ON UPDATE CASCADE ON DELETE CASCADE
);
CREATE TABLE workflow_events_history (
    workflow_uuid TEXT NOT NULL,
    function_id INTEGER NOT NULL,
    key TEXT NOT NULL,
    value TEXT NOT NULL, "serialization" TEXT DEFAULT NULL,
    PRIMARY KEY (workflow_uuid, function_id, key),
    FOREIGN KEY (workflow_uuid) REFERENCES workflow_status(workflow_uuid)
        ON UPDATE CASCADE ON DELETE CASCADE
);
CREATE TABLE workflow_input (
    workflow_uuid TEXT NOT NULL PRIMARY KEY,
    inputs TEXT,
    retention_timestamp INTEGER NOT NULL DEFAULT (strftime('%s','now') * 1000)
);
INSERT INTO "workflow_input" VALUES('de00885d836c1325','{"namedArgs":{},"positionalArgs":["de00885d836c1325"]}',1797869261000);
CREATE TABLE workflow_output (
    workflow_uuid TEXT NOT NULL PRIMARY KEY,
    output TEXT,
    error TEXT,
    retention_timestamp INTEGER NOT NULL DEFAULT (strftime('%s','now') * 1000)
);
INSERT INTO "workflow_output" VALUES('de00885d836c1325','null',NULL,1797869261000);
CREATE TABLE workflow_schedules (
    schedule_id TEXT PRIMARY KEY,
    schedule_name TEXT NOT NULL UNIQUE,
    workflow_name TEXT NOT NULL,
    workflow_class_name TEXT,
    schedule TEXT NOT NULL,
    status TEXT NOT NULL DEFAULT 'ACTIVE',
    context TEXT NOT NULL
, "last_fired_at" TEXT DEFAULT NULL, "automatic_backfill" BOOLEAN NOT NULL DEFAULT FALSE, "cron_timezone" TEXT DEFAULT NULL, "queue_name" TEXT DEFAULT NULL, "application_name" TEXT DEFAULT NULL, "object_name" TEXT DEFAULT NULL, "object_id" TEXT DEFAULT NULL, "queue_partition_key" TEXT DEFAULT NULL);
CREATE TABLE workflow_status (
    workflow_uuid TEXT PRIMARY KEY,
    status TEXT,
    name TEXT,
    authenticated_user TEXT,
    assumed_role TEXT,
    authenticated_roles TEXT,
    request TEXT,
    output TEXT,
    error TEXT,
    executor_id TEXT,
    created_at INTEGER NOT NULL DEFAULT (strftime('%s','now') * 1000),
    updated_at INTEGER NOT NULL DEFAULT (strftime('%s','now') * 1000),
    application_version TEXT,
    application_id TEXT,
    class_name TEXT DEFAULT NULL,
    config_name TEXT DEFAULT NULL,
    recovery_attempts INTEGER DEFAULT 0,
    queue_name TEXT,
    workflow_timeout_ms INTEGER,
    workflow_deadline_epoch_ms INTEGER,
    inputs TEXT,
    started_at_epoch_ms INTEGER,
    deduplication_id TEXT,
    priority INTEGER NOT NULL DEFAULT 0
, queue_partition_key TEXT, forked_from TEXT, "owner_xid" TEXT DEFAULT NULL, "parent_workflow_id" TEXT DEFAULT NULL, "serialization" TEXT DEFAULT NULL, "delay_until_epoch_ms" BIGINT DEFAULT NULL, "was_forked_from" BOOLEAN NOT NULL DEFAULT FALSE, "rate_limited" BOOLEAN NOT NULL DEFAULT FALSE, "completed_at" BIGINT, "attributes" TEXT, "schedule_name" TEXT, "debounce_deadline_epoch_ms" BIGINT DEFAULT NULL, "is_debounced" BOOLEAN NOT NULL DEFAULT FALSE, "application_name" TEXT DEFAULT NULL, "creator_xid" TEXT DEFAULT NULL, "suspend_key" TEXT DEFAULT NULL, "archive_pending" BOOLEAN DEFAULT NULL, "result_waiter_ids" TEXT DEFAULT NULL, "object_name" TEXT DEFAULT NULL, "object_id" TEXT DEFAULT NULL);
INSERT INTO "workflow_status" VALUES('de00885d836c1325','SUCCESS','execute_run',NULL,NULL,NULL,NULL,NULL,NULL,'99265b9493c7d440',1797869261000,1797869261000,'1',NULL,NULL,NULL,1,'runs',NULL,NULL,NULL,1797869261000,NULL,0,NULL,NULL,NULL,NULL,'portable_json',NULL,0,0,1797869261000,'null',NULL,NULL,0,'couplematch','dffee175-48d8-4e0f-91be-6e68cd5e11d0',NULL,NULL,NULL,NULL,NULL);
CREATE INDEX ix_placements_run_hospital ON placements (run, hospital);
CREATE INDEX ix_couple_requests_match_id_asker ON couple_requests (match_id, asker);
CREATE INDEX ix_couple_requests_match_id_partner ON couple_requests (match_id, partner);
CREATE UNIQUE INDEX uq_couple_requests_pending ON couple_requests (match_id, asker) WHERE status = 'pending';
CREATE INDEX ix_events_match_id_number ON events (match_id, number);
CREATE UNIQUE INDEX uq_participants_id ON participants (match_id, kind, id) WHERE removed_at IS NULL;
CREATE INDEX ix_runs_match_id ON runs (match_id);
CREATE UNIQUE INDEX uq_publications_standing ON publications (match_id) WHERE ended_at IS NULL;
CREATE INDEX ix_tokens_match_id_holder ON tokens (match_id, holder);
CREATE TRIGGER refuse_events_update BEFORE UPDATE ON events FOR EACH ROW WHEN (true) BEGIN SELECT RAISE(ABORT, 'this table is append-only'); END;
CREATE TRIGGER refuse_events_delete BEFORE DELETE ON events FOR EACH ROW WHEN (true) BEGIN SELECT RAISE(ABORT, 'this table is append-only'); END;
CREATE TRIGGER refuse_run_documents_update BEFORE UPDATE ON run_documents FOR EACH ROW WHEN (true) BEGIN SELECT RAISE(ABORT, 'this table is append-only'); END;
CREATE TRIGGER refuse_run_documents_delete BEFORE DELETE ON run_documents FOR EACH ROW WHEN (true) BEGIN SELECT RAISE(ABORT, 'this table is append-only'); END;
CREATE TRIGGER refuse_placements_update BEFORE UPDATE ON placements FOR EACH ROW WHEN (true) BEGIN SELECT RAISE(ABORT, 'this table is append-only'); END;
CREATE TRIGGER refuse_placements_delete BEFORE DELETE ON placements FOR EACH ROW WHEN (true) BEGIN SELECT RAISE(ABORT, 'this table is append-only'); END;
CREATE TRIGGER refuse_loads_update BEFORE UPDATE ON loads FOR EACH ROW WHEN (true) BEGIN SELECT RAISE(ABORT, 'this table is append-only'); END;
CREATE TRIGGER refuse_loads_delete BEFORE DELETE ON loads FOR EACH ROW WHEN (true) BEGIN SELECT RAISE(ABORT, 'this table is append-only'); END;
CREATE TRIGGER refuse_list_versions_delete BEFORE DELETE ON list_versions FOR EACH ROW WHEN (true) BEGIN SELECT RAISE(ABORT, 'this table is append-only'); END;
CREATE TRIGGER refuse_list_versions_update BEFORE UPDATE OF match_id, owner, version, ranking, fingerprint, saved_at, saved_by ON list_versions FOR EACH ROW WHEN (true) BEGIN SELECT RAISE(ABORT, 'this table is append-only'); END;
CREATE TRIGGER refuse_list_versions_recertify BEFORE UPDATE ON list_versions FOR EACH ROW WHEN (OLD.certified_at IS NOT NULL) BEGIN SELECT RAISE(ABORT, 'this table is append-only'); END;
CREATE INDEX workflow_status_created_at_index ON workflow_status (created_at);
CREATE INDEX idx_workflow_topic ON notifications (destination_uuid, topic);
CREATE INDEX "idx_workflow_status_delayed" ON "workflow_status" ("delay_until_epoch_ms") WHERE status = 'DELAYED';
CREATE INDEX "idx_workflow_status_forked_from" ON "workflow_status" ("forked_from") WHERE "forked_from" IS NOT NULL;
CREATE INDEX "idx_workflow_status_parent_workflow_id" ON "workflow_status" ("parent_workflow_id") WHERE "parent_workflow_id" IS NOT NULL;
CREATE UNIQUE INDEX "uq_workflow_status_dedup_id" ON "workflow_status" ("queue_name", "deduplication_id") WHERE "deduplication_id" IS NOT NULL;
CREATE INDEX "idx_workflow_status_pending" ON "workflow_status" ("created_at") WHERE "status" = 'PENDING';
CREATE INDEX "idx_workflow_status_failed" ON "workflow_status" ("status", "created_at") WHERE "status" IN ('ERROR', 'CANCELLED', 'MAX_RECOVERY_ATTEMPTS_EXCEEDED');
CREATE INDEX "idx_workflow_status_rate_limited" ON "workflow_status" ("queue_name", "started_at_epoch_ms") WHERE "rate_limited" = TRUE;
CREATE INDEX "idx_workflow_status_completed_at" ON "workflow_status" ("completed_at") WHERE "completed_at" IS NOT NULL;
CREATE INDEX "idx_workflow_status_started_at" ON "workflow_status" ("started_at_epoch_ms") WHERE "started_at_epoch_ms" IS NOT NULL;
CREATE INDEX "idx_workflow_status_schedule_name" ON "workflow_status" ("schedule_name") WHERE "schedule_name" IS NOT NULL;
CREATE UNIQUE INDEX "uq_application_versions_owner_version"
    ON application_versions ("application_name", "version_name")
    WHERE "application_name" IS NOT NULL;
CREATE UNIQUE INDEX "uq_application_versions_unclaimed_version"
    ON application_versions ("version_name")
    WHERE "application_name" IS NULL;
CREATE INDEX idx_workflow_input_retention
    ON workflow_input (retention_timestamp);
CREATE INDEX idx_workflow_output_retention
    ON workflow_output (retention_timestamp);
CREATE INDEX idx_operation_outputs_retention
    ON operation_outputs (retention_timestamp);
CREATE INDEX "idx_workflow_status_in_flight_v2" ON "workflow_status" ("queue_name", "status", "priority", "created_at", "application_name") WHERE "status" IN ('ENQUEUED', 'PENDING');
CREATE INDEX "idx_workflow_status_partition_dequeue_v3" ON "workflow_status" ("queue_name", "status", "queue_partition_key", "priority", "created_at", "workflow_uuid", "application_name") WHERE "status" IN ('ENQUEUED', 'PENDING') AND "queue_partition_key" IS NOT NULL;
CREATE INDEX "idx_operation_outputs_completed_at_function_name_v2" ON "operation_outputs" ("completed_at_epoch_ms", "function_name", "application_name");
CREATE INDEX "idx_application_versions_timestamp" ON "application_versions" ("version_timestamp" DESC);
CREATE INDEX "idx_application_versions_owner_timestamp" ON "application_versions" ("application_name", "version_timestamp" DESC);
CREATE INDEX "idx_workflow_status_suspended" ON "workflow_status" ("delay_until_epoch_ms") WHERE "status" = 'SUSPENDED';
CREATE INDEX "idx_workflow_status_deadline_v2" ON "workflow_status" ("workflow_deadline_epoch_ms") WHERE "status" IN ('ENQUEUED', 'PENDING', 'DELAYED', 'SUSPENDED') AND "workflow_deadline_epoch_ms" IS NOT NULL;
CREATE INDEX "idx_external_objects_store_created_at" ON "external_objects" ("store_id", "created_at");
CREATE INDEX "idx_workflow_status_archive_pending" ON "workflow_status" ("application_name", "completed_at", "workflow_uuid") WHERE "archive_pending" IS TRUE;
CREATE INDEX "idx_workflow_status_object" ON "workflow_status" ("object_name", "created_at", "application_name") WHERE "object_name" IS NOT NULL;
CREATE INDEX "idx_workflow_status_object_id" ON "workflow_status" ("object_id", "created_at", "application_name") WHERE "object_id" IS NOT NULL;
COMMIT;
