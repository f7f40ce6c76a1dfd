import { objectKey } from "../../addresses/index.js";
import { error, messageOf } from "../../diagnostics/index.js";
import type { AppliedEvent } from "../../plan/index.js";
import {
  type Intent,
  type Journal,
  type JournalEntry,
  type State,
  type StateChange,
  StateDraft,
} from "../../state/index.js";
import type { Value } from "../../values/index.js";
import { storedValue } from "../objects/stored.js";
import type { Subject } from "../objects/subject.js";
import type { Run } from "../walk/run.js";

/** The one way by which an apply changes the state: first the journal, and only then anyone who is listening. */
export class Recorder {
  readonly draft: StateDraft;
  private intents = 0;

  constructor(
    private readonly run: Run,
    state: State,
    private readonly journal: Journal,
    private readonly emit: (event: AppliedEvent) => void,
  ) {
    this.draft = new StateDraft(state);
  }

  /** Makes it durable that a provider call is about to start. */
  async begin(action: Intent["action"], { address, deposedKey }: Subject): Promise<number> {
    const id = ++this.intents;
    await this.append({ begins: { id, action, address, deposedKey }, changes: [] });
    return id;
  }

  async commit(changes: readonly StateChange[], ends?: number): Promise<void> {
    if (changes.length === 0 && ends === undefined) return;
    for (const change of changes) this.draft.apply(change);
    try {
      await this.append({ ends, changes });
    } finally {
      // If the journal has failed, whoever listens may be the last to be able to keep these.
      if (changes.length > 0) this.emit({ kind: "applied", changes, values: this.valuesOf(changes) });
    }
  }

  private async append(entry: JournalEntry): Promise<void> {
    try {
      await this.journal.append(entry);
    } catch (thrown) {
      this.run.stopStarting();
      throw this.run.reporter.halt(error("Cannot record the apply", `Nothing more was started. ${messageOf(thrown)}`));
    }
  }

  private valuesOf(changes: readonly StateChange[]): Map<string, Value> {
    const values = new Map<string, Value>();
    for (const change of changes) {
      if (change.kind !== "put-object") continue;
      const { address, deposedKey, provider } = change.object;
      const value = storedValue(
        change.object,
        this.run.schemas.get(provider.source)?.resource(address.resource.mode, address.resource.type),
      );
      if (value) values.set(objectKey(address, deposedKey), value);
    }
    return values;
  }
}
