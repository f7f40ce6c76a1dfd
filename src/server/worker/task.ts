import { statSync } from "node:fs";
import { create, type DescMessage, type Message, type MessageInitShape, toBinary } from "@bufbuild/protobuf";
import type { GenMessage } from "@bufbuild/protobuf/codegenv2";
import { Boundary } from "../../confinement/index.js";
import { type Diagnostic, error } from "../../diagnostics/index.js";
import type { Diagnostic as DiagnosticMessage } from "../../gen/furrow/v1/common_pb.js";
import { resolveDiagnostic } from "../../render/index.js";
import type { JobLink } from "../../runs/index.js";
import type { HostCalls, Job, JobOutput, Site } from "../jobs.js";
import { diagnosticToWire } from "../wire/diagnostic.js";
import { Refusal, reasonsFor } from "./refusal.js";

/** A job while a worker does it. */
export class Task {
  readonly job: Job;
  readonly link: JobLink<JobOutput, HostCalls>;
  #site: Site | undefined;
  #boundary: Boundary | undefined;

  constructor(job: Job, link: JobLink<JobOutput, HostCalls>) {
    this.job = job;
    this.link = link;
  }

  /** Throws a `Refusal` if the directory is not there. */
  get site(): Site {
    const { site } = this.job;
    if (!site) throw new Error(`a ${this.job.kind} job has no directory`);
    if (!this.#site && !isDirectory(site.directory)) {
      const detail = `${site.directory} is not a directory that the daemon can read.`;
      throw new Refusal([error("No such directory", detail)]);
    }
    this.#site = site;
    return site;
  }

  /** Undefined for a caller who is not confined. */
  get boundary(): Boundary | undefined {
    const { confinement } = this.job;
    this.#boundary ??= confinement && new Boundary(this.site.top ?? this.site.directory, confinement);
    return this.#boundary;
  }

  send<Response extends DescMessage>(schema: Response, response: MessageInitShape<Response>): void {
    this.link.output({ bytes: toBinary(schema, create(schema, response)) });
  }

  readonly toWire = (diagnostic: Diagnostic): DiagnosticMessage =>
    diagnosticToWire(resolveDiagnostic(diagnostic), this.job.style);

  /** Has the work send its responses. If it is refused, the last response has the diagnostics that say why. */
  async answer<Response extends GenMessage<Message & { diagnostics: DiagnosticMessage[] }>>(
    schema: Response,
    work: (send: (response: MessageInitShape<Response>) => void) => Promise<void>,
  ): Promise<void> {
    try {
      await work((response) => this.send(schema, response));
    } catch (thrown) {
      this.send<DescMessage>(schema, { diagnostics: reasonsFor(thrown).map(this.toWire) });
    }
  }
}

function isDirectory(path: string): boolean {
  try {
    return statSync(path).isDirectory();
  } catch {
    return false;
  }
}
