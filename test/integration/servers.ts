import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { hasTerraform } from "../support/terraform.js";

const DEBIAN_POSTGRES = "/usr/lib/postgresql";

/** Starts private servers on loopback. Tests get their addresses with `inject`, or nothing for one that is missing. */
export default async function setup(project) {
  const stops = [];
  const stopAll = async () => {
    for (const stop of stops.reverse()) await stop();
  };
  if (!hasTerraform) console.log("Skipped: sharing with Terraform, since terraform is not on PATH.");
  const results = await Promise.allSettled([startMoto(stops), startPostgres(stops)]);
  const failure = results.find(({ status }) => status === "rejected");
  if (failure) {
    await stopAll();
    throw failure.reason;
  }
  project.provide("moto", results[0].value);
  project.provide("postgres", results[1].value);
  return stopAll;
}

async function startMoto(stops) {
  if (!folderOf("moto_server")) return console.log("Skipped: the s3 backend, since moto_server is not on PATH.");
  const port = await freePort();
  const moto = spawn("moto_server", ["-H", "127.0.0.1", "-p", String(port)], { stdio: "ignore" });
  stops.push(() => moto.kill());
  const url = `http://127.0.0.1:${port}`;
  for (let tries = 0; !(await fetch(`${url}/moto-api/reset`, { method: "POST" }).catch(() => false)); tries++) {
    if (tries === 300) throw new Error("moto_server did not start");
    await sleep(200);
  }
  return url;
}

async function startPostgres(stops) {
  const versions = existsSync(DEBIAN_POSTGRES) ? readdirSync(DEBIAN_POSTGRES) : [];
  const folder = folderOf(
    "initdb",
    versions.map((version) => join(DEBIAN_POSTGRES, version, "bin")),
  );
  if (!folder) return console.log("Skipped: the pg backend, since PostgreSQL's initdb is not installed.");
  const cwd = mkdtempSync(join(tmpdir(), "furrow-postgres-"));
  stops.push(() => rmSync(cwd, { recursive: true, force: true }));
  // It refuses to run as root.
  const id = (flag) => Number(execFileSync("id", [flag, "nobody"]));
  const user = process.getuid() === 0 ? { uid: id("-u"), gid: id("-g") } : undefined;
  if (user) chownSync(cwd, user.uid, user.gid);
  const run = (program, ...args) => execFileSync(join(folder, program), ["-D", "data", ...args], { cwd, ...user });

  const server = {
    host: "127.0.0.1",
    port: await freePort(),
    user: "ada",
    password: "correct horse/@",
    database: "postgres",
  };
  writeFileSync(join(cwd, "password"), server.password, { mode: 0o644 });
  run(
    "initdb",
    "--no-sync",
    "--auth=scram-sha-256",
    "--pwfile=password",
    "-U",
    server.user,
    "-E",
    "UTF8",
    "--no-locale",
  );
  run("pg_ctl", "start", "-w", "-l", "log", "-o", `-F -h ${server.host} -p ${server.port} -k ''`);
  stops.push(() => run("pg_ctl", "stop", "-m", "immediate"));
  return server;
}

function folderOf(program, first = []) {
  return [...first, ...process.env.PATH.split(delimiter)].find((folder) => existsSync(join(folder, program)));
}

async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}
