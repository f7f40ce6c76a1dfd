import type { ProviderConfigAddress, ProviderSource } from "../../addresses/index.js";
import type { Provider, ProviderHost, Reply } from "../../providers/index.js";
import { cached, identical, type Value } from "../../values/index.js";

/** The providers that one run has started. Each is configured at most once, and all end with the run. */
export class ProviderSessions {
  private readonly started: Promise<Provider>[] = [];
  private readonly first = new Map<ProviderSource, Promise<Provider>>();
  private readonly claimed = new Set<ProviderSource>();
  private readonly sessions = new Map<string, { readonly config: Value; readonly provider: Promise<Provider> }>();
  private readonly validations = new Map<Provider, { readonly config: Value; readonly reply: Promise<Reply> }[]>();

  constructor(private readonly host: ProviderHost) {}

  /** For calls that need no configuration. The first configuration of the provider takes the same process over. */
  any(source: ProviderSource): Promise<Provider> {
    return cached(this.first, source, () => this.start(source));
  }

  /** A later walk of the run keeps the provider if its configuration has not changed. */
  configured(
    address: ProviderConfigAddress,
    config: Value,
    configure: (provider: Provider) => Promise<void>,
  ): Promise<Provider> {
    const existing = this.sessions.get(address.text);
    if (existing && identical(existing.config, config)) return existing.provider;
    const fresh = this.claimed.has(address.source) ? this.start(address.source) : this.any(address.source);
    this.claimed.add(address.source);
    const provider = fresh.then(async (running) => {
      await configure(running);
      return running;
    });
    this.sessions.set(address.text, { config, provider });
    return provider;
  }

  /** A plan validates a provider's configuration and then configures it, and some take long to give the same answer. */
  validateConfig(provider: Provider, config: Value): Promise<Reply> {
    const asked = cached(this.validations, provider, () => []);
    const earlier = asked.find((validation) => identical(validation.config, config));
    if (earlier) return earlier.reply;
    const reply = provider.validateConfig(config);
    asked.push({ config, reply });
    return reply;
  }

  async stop(): Promise<void> {
    await Promise.allSettled(this.started.map(async (provider) => (await provider).stop()));
  }

  async close(): Promise<void> {
    await Promise.allSettled(this.started.map(async (provider) => (await provider).close()));
  }

  private start(source: ProviderSource): Promise<Provider> {
    const provider = this.host.start(source);
    this.started.push(provider);
    return provider;
  }
}
