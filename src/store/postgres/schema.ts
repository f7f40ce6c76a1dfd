// The tables and routines, all in the schema "furrow". A released migration is never edited: add another.
//
// Whatever changes something is a procedure that commits by itself. After a plain statement, the commit would wait for
// one more message from the daemon, which may have been paused with the locks held.

/** The SQLSTATEs with which the routines refuse a daemon. The message is what they found. */
export const OTHER_SCHEMA = "FW001";
export const OTHER_FORMAT = "FW002";

const TABLES = `
DO $$ BEGIN
  -- IF NOT EXISTS needs the right to create schemas even when there is one.
  IF to_regnamespace('furrow') IS NULL THEN CREATE SCHEMA furrow; END IF;
END $$;

CREATE TABLE furrow.migrations (version integer PRIMARY KEY, applied timestamptz NOT NULL DEFAULT now());

CREATE TABLE furrow.records (key bytea PRIMARY KEY, value bytea NOT NULL);
-- Compressing would take most of a large write's time.
ALTER TABLE furrow.records ALTER value SET STORAGE EXTERNAL;
INSERT INTO furrow.records VALUES ('format'::bytea || decode('00', 'hex'), '1');

-- A writer makes one write at a time, so its last result is all that a repeated write needs.
CREATE TABLE furrow.writers (id uuid PRIMARY KEY, turn bigint NOT NULL, result boolean NOT NULL, used timestamptz NOT NULL);

CREATE TABLE furrow.sessions (id uuid PRIMARY KEY, term interval NOT NULL, renewed timestamptz NOT NULL);
CREATE TABLE furrow.leases (id text PRIMARY KEY, session uuid NOT NULL REFERENCES furrow.sessions ON DELETE CASCADE);
CREATE INDEX ON furrow.leases (session);

-- When the server was first reached after it started. A crash or a failover empties an unlogged table.
CREATE UNLOGGED TABLE furrow.starts (started timestamptz PRIMARY KEY, reached timestamptz NOT NULL);
`;

const GUARDS = `
CREATE FUNCTION furrow.require_schema(known integer) RETURNS void STABLE LANGUAGE plpgsql AS $$
DECLARE
  latest integer := (SELECT max(version) FROM furrow.migrations);
BEGIN
  IF pg_is_in_recovery() THEN RAISE 'the server is a standby' USING ERRCODE = 'read_only_sql_transaction'; END IF;
  IF latest <> known THEN RAISE '%', latest USING ERRCODE = '${OTHER_SCHEMA}'; END IF;
END $$;

CREATE FUNCTION furrow.format_key() RETURNS bytea IMMUTABLE LANGUAGE sql AS $$
  SELECT 'format'::bytea || decode('00', 'hex')
$$;

CREATE FUNCTION furrow.require_format(formats text[]) RETURNS void STABLE LANGUAGE plpgsql AS $$
DECLARE
  stored text := coalesce((SELECT encode(value, 'escape') FROM furrow.records WHERE key = furrow.format_key()), '');
BEGIN
  IF stored <> ALL (formats) THEN RAISE '%', stored USING ERRCODE = '${OTHER_FORMAT}'; END IF;
END $$;

-- Begins a transaction that does not depend on the server's defaults.
CREATE PROCEDURE furrow.begin_change(known integer) LANGUAGE plpgsql AS $$
BEGIN
  IF current_setting('transaction_isolation') <> 'read committed' THEN
    COMMIT;
    SET TRANSACTION ISOLATION LEVEL READ COMMITTED;
  END IF;
  IF current_setting('synchronous_commit') <> 'remote_apply' THEN SET LOCAL synchronous_commit = on; END IF;
  PERFORM furrow.require_schema(known);
END $$;
`;

const RECORDS = `
-- From low up to but not including high. Being stable, it sees one moment throughout.
CREATE FUNCTION furrow.read(
  known integer, formats text[], low bytea, high bytea, backwards boolean, max_records bigint, max_bytes bigint
) RETURNS SETOF furrow.records STABLE LANGUAGE plpgsql SET enable_sort = off SET jit = off AS $$
DECLARE
  scan refcursor;
  item furrow.records;
  bytes bigint := 0;
BEGIN
  PERFORM furrow.require_schema(known), furrow.require_format(formats);
  IF backwards THEN
    OPEN scan NO SCROLL FOR SELECT * FROM furrow.records WHERE key >= low AND key < high ORDER BY key DESC;
  ELSE
    OPEN scan NO SCROLL FOR SELECT * FROM furrow.records WHERE key >= low AND key < high ORDER BY key;
  END IF;
  WHILE max_records > 0 LOOP
    FETCH scan INTO item;
    EXIT WHEN NOT FOUND;
    RETURN NEXT item;
    max_records := max_records - 1;
    bytes := bytes + octet_length(item.value);
    EXIT WHEN bytes >= max_bytes;
  END LOOP;
  CLOSE scan;
END $$;

-- Gives a key its new value, or none for null, and locks it. False if it does not hold what is expected.
CREATE FUNCTION furrow.step(kind "char", place bytea, expected bytea, given bytea) RETURNS boolean LANGUAGE plpgsql AS $$
BEGIN
  IF expected IS NOT NULL THEN
    IF kind = 'c' THEN
      PERFORM FROM furrow.records WHERE key = place AND value = expected FOR SHARE;
    ELSIF given IS NULL THEN
      DELETE FROM furrow.records WHERE key = place AND value = expected;
    ELSE
      UPDATE furrow.records SET value = given WHERE key = place AND value = expected;
    END IF;
    RETURN FOUND;
  END IF;
  -- An absent key has no row to lock. One that is inserted makes other writers wait, even if it is deleted again.
  IF kind = 'w' THEN
    INSERT INTO furrow.records VALUES (place, coalesce(given, '')) ON CONFLICT (key) DO UPDATE SET value = excluded.value;
  ELSE
    INSERT INTO furrow.records VALUES (place, coalesce(given, '')) ON CONFLICT DO NOTHING;
    IF NOT FOUND THEN RETURN false; END IF;
  END IF;
  IF given IS NULL THEN DELETE FROM furrow.records WHERE key = place; END IF;
  RETURN true;
END $$;

-- The keys are distinct and in order, so writes cannot deadlock. Each has a kind: c checks it, w writes it, b does both.
CREATE PROCEDURE furrow.write(
  known integer, formats text[], writer uuid, this_turn bigint, lease text,
  kinds bytea, keys bytea[], expected bytea[], given bytea[], INOUT written boolean
) LANGUAGE plpgsql AS $$
BEGIN
  CALL furrow.begin_change(known);
  INSERT INTO furrow.writers AS w VALUES (writer, this_turn, true, now())
    ON CONFLICT (id) DO UPDATE SET turn = this_turn, result = true, used = now() WHERE w.turn < this_turn;
  IF NOT FOUND THEN
    written := (SELECT result FROM furrow.writers WHERE id = writer AND turn = this_turn);
    COMMIT;
    RETURN;
  END IF;

  -- No write may straddle a change of format. The number spells "furrow".
  IF furrow.format_key() = ANY (keys) THEN
    PERFORM pg_advisory_xact_lock(112654617309047);
  ELSE
    PERFORM pg_advisory_xact_lock_shared(112654617309047);
  END IF;
  PERFORM furrow.require_format(formats);

  BEGIN
    IF lease IS NOT NULL THEN
      PERFORM FROM furrow.leases WHERE id = lease FOR KEY SHARE;
      IF NOT FOUND THEN RAISE SQLSTATE 'FW000'; END IF;
    END IF;
    FOR i IN 1 .. length(kinds) LOOP
      IF NOT furrow.step(get_byte(kinds, i - 1)::"char", keys[i], expected[i], given[i]) THEN
        RAISE SQLSTATE 'FW000';
      END IF;
    END LOOP;
    written := true;
  EXCEPTION WHEN SQLSTATE 'FW000' THEN
    -- Recorded too, or an earlier attempt that arrives late could still succeed.
    UPDATE furrow.writers SET result = false WHERE id = writer;
    written := false;
  END;
  COMMIT;
END $$;
`;

const LEASES = `
CREATE FUNCTION furrow.first_reached() RETURNS timestamptz LANGUAGE plpgsql AS $$
BEGIN
  INSERT INTO furrow.starts VALUES (pg_postmaster_start_time(), clock_timestamp()) ON CONFLICT DO NOTHING;
  RETURN (SELECT reached FROM furrow.starts WHERE started = pg_postmaster_start_time());
END $$;

CREATE PROCEDURE furrow.begin_session(known integer, own uuid, term_ms double precision) LANGUAGE plpgsql AS $$
BEGIN
  CALL furrow.begin_change(known);
  PERFORM furrow.first_reached();
  INSERT INTO furrow.sessions VALUES (own, term_ms * interval '1 millisecond', clock_timestamp());
  -- What daemons left long ago.
  DELETE FROM furrow.starts WHERE started IN
    (SELECT started FROM furrow.starts WHERE started <> pg_postmaster_start_time() FOR UPDATE SKIP LOCKED);
  DELETE FROM furrow.writers WHERE id IN
    (SELECT id FROM furrow.writers WHERE used < now() - interval '7 days' FOR UPDATE SKIP LOCKED);
  DELETE FROM furrow.sessions WHERE id IN
    (SELECT id FROM furrow.sessions WHERE renewed + term < now() - interval '7 days' FOR UPDATE SKIP LOCKED);
  COMMIT;
END $$;

CREATE PROCEDURE furrow.renew_session(known integer, own uuid, INOUT held boolean) LANGUAGE plpgsql AS $$
BEGIN
  CALL furrow.begin_change(known);
  -- It must not wait for a busy disk, and after a crash every session gets a new term anyway.
  SET LOCAL synchronous_commit = off;
  PERFORM furrow.first_reached();
  UPDATE furrow.sessions SET renewed = clock_timestamp() WHERE id = own;
  held := FOUND;
  COMMIT;
END $$;

CREATE PROCEDURE furrow.end_session(known integer, own uuid) LANGUAGE plpgsql AS $$
BEGIN
  CALL furrow.begin_change(known);
  DELETE FROM furrow.sessions WHERE id = own;
  COMMIT;
END $$;

CREATE PROCEDURE furrow.begin_lease(known integer, own uuid, lease text, INOUT held boolean) LANGUAGE plpgsql AS $$
BEGIN
  CALL furrow.begin_change(known);
  INSERT INTO furrow.leases SELECT lease, id FROM furrow.sessions WHERE id = own FOR KEY SHARE;
  held := FOUND;
  COMMIT;
END $$;

CREATE PROCEDURE furrow.end_lease(known integer, lease text) LANGUAGE plpgsql AS $$
BEGIN
  CALL furrow.begin_change(known);
  DELETE FROM furrow.leases WHERE id = lease;
  COMMIT;
END $$;

-- Removes the lease's session if that is overdue, which waits for the writes that its leases fence.
CREATE PROCEDURE furrow.judge_lease(known integer, own uuid, lease text, INOUT held boolean) LANGUAGE plpgsql AS $$
DECLARE
  reached timestamptz;
BEGIN
  CALL furrow.begin_change(known);
  reached := furrow.first_reached();
  DELETE FROM furrow.sessions
    WHERE id = (SELECT session FROM furrow.leases WHERE id = lease) AND id IS DISTINCT FROM own
      AND greatest(renewed, reached) + term < now();
  held := EXISTS (SELECT FROM furrow.leases WHERE id = lease);
  COMMIT;
END $$;
`;

/** The first leads to version 1. */
export const MIGRATIONS: readonly string[] = [TABLES + GUARDS + RECORDS + LEASES];

export const SCHEMA_VERSION = MIGRATIONS.length;
