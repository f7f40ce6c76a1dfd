import type { Document } from "./http.js";
import { shown } from "./redact.js";

/** A part of a server's answer. A part that is missing or of another type reads as empty. */
export class Json {
  static of({ url, bytes }: Pick<Document, "url" | "bytes">): Json {
    try {
      return new Json(JSON.parse(bytes.toString()), url, "");
    } catch {
      throw new Error(`The answer of ${shown(url)} is not JSON.`);
    }
  }

  private constructor(
    private readonly value: unknown,
    private readonly origin: URL,
    private readonly name: string,
  ) {}

  get(name: string): Json {
    const { value } = this;
    const isThere = typeof value === "object" && value !== null && Object.hasOwn(value, name);
    return new Json(isThere ? Reflect.get(value, name) : undefined, this.origin, name);
  }

  keys(): string[] {
    return typeof this.value === "object" && this.value !== null ? Object.keys(this.value) : [];
  }

  list(): Json[] {
    return Array.isArray(this.value) ? this.value.map((element) => new Json(element, this.origin, this.name)) : [];
  }

  text(): string {
    return typeof this.value === "string" ? this.value : "";
  }

  /** It may be relative to the answer's own. Throws if there is none. */
  url(): URL {
    const url = this.text() && URL.parse(this.text(), this.origin.href);
    if (!url) throw new Error(`The answer of ${shown(this.origin)} has no valid "${this.name}".`);
    return url;
  }
}
