import { spawn } from "node:child_process";
import { setTimeout as sleep } from "node:timers/promises";
import { folderOf, freePort, hasPostgres, PrivatePostgres } from "../support/postgres.js";
import { hasTerraform } from "../support/terraform.js";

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
  if (!hasPostgres)
    return console.log("Skipped: the pg backend and store, since PostgreSQL's initdb is not installed.");
  const server = await PrivatePostgres.start();
  stops.push(() => server.close());
  return server.account;
}
