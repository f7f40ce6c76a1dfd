import { createRequire } from "node:module";
import { type DescFile, type DescService, fromBinary, toBinary } from "@bufbuild/protobuf";
import { type FileDescriptorProto, FileDescriptorProtoSchema } from "@bufbuild/protobuf/wkt";
import {
  type MethodDefinition,
  type Server,
  ServerInterceptingCall,
  type ServerInterceptingCallInterface,
  type ServiceDefinition,
  type UntypedServiceImplementation,
} from "@grpc/grpc-js";
import type * as ReflectionLibrary from "@grpc/reflection";
import type * as HealthLibrary from "grpc-health-check";
import type { Readiness } from "../telemetry/readiness.js";

interface Method {
  readonly definition: MethodDefinition<unknown, unknown>;
  readonly handler: (...args: unknown[]) => void;
}

type Library = { addToServer(server: Pick<Server, "addService">): void };
type Kinds = Readonly<Record<string, "unary" | "serverStream" | "bidi">>;

const HEALTH_METHODS: Kinds = {
  "/grpc.health.v1.Health/Check": "unary",
  "/grpc.health.v1.Health/List": "unary",
  "/grpc.health.v1.Health/Watch": "serverStream",
};
const REFLECTION_METHODS: Kinds = {
  "/grpc.reflection.v1.ServerReflection/ServerReflectionInfo": "bidi",
  "/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo": "bidi",
};

const require = createRequire(import.meta.url);

/** Health and reflection. Their libraries parse `.proto` files as they load, so each loads at its first call. */
export function addStandardServices(
  servers: readonly Server[],
  services: readonly DescService[],
  readiness: Readiness,
): void {
  addOnDemand(servers, HEALTH_METHODS, () => {
    const health = new (healthLibrary().HealthImplementation)();
    const names = ["", ...services.map(({ typeName }) => typeName)];
    const report = (isReady: boolean): void => {
      for (const name of names) health.setStatus(name, isReady ? "SERVING" : "NOT_SERVING");
    };
    report(readiness.isReady);
    readiness.follow(report);
    return health;
  });
  addOnDemand(servers, REFLECTION_METHODS, () => reflectionOf(services));
}

export function isHealthMethod(path: string): boolean {
  return Object.hasOwn(HEALTH_METHODS, path);
}

/**
 * A health call whose request is never read, since gRPC would buffer as much of a stranger's as of anyone's. It asks
 * about the daemon as a whole, whose health every service shares.
 */
export class UnreadHealthCall extends ServerInterceptingCall {
  #deliver: (() => void) | undefined;

  override start(listener: Parameters<ServerInterceptingCallInterface["start"]>[0]): void {
    this.#deliver = () => {
      listener.onReceiveMessage({ service: "" });
      listener.onReceiveHalfClose();
    };
    super.start(listener);
  }

  override startRead(): void {
    const deliver = this.#deliver;
    this.#deliver = undefined;
    deliver?.();
  }
}

function healthLibrary(): typeof HealthLibrary {
  return require("grpc-health-check");
}

function reflectionOf(services: readonly DescService[]): Library {
  const files = new Set<DescFile>(services.map(({ file }) => file));
  // Iterating a set also visits what is added meanwhile.
  for (const file of files) for (const dependency of file.dependencies) files.add(dependency);
  const fileDescriptorProtos = [...Array.from(files, ({ proto }) => proto), ...healthDescriptors()].map((proto) =>
    Buffer.from(toBinary(FileDescriptorProtoSchema, proto)),
  );
  const { ReflectionService }: typeof ReflectionLibrary = require("@grpc/reflection");
  const definition: object = { all: { fileDescriptorProtos } };
  return new ReflectionService(definition as ConstructorParameters<typeof ReflectionService>[0]);
}

/** The health library misnames the entry type of a map, for which strict clients refuse the whole file. */
function healthDescriptors(): FileDescriptorProto[] {
  const encoded = healthLibrary().service.Check?.requestType.fileDescriptorProtos ?? [];
  const files = encoded.map((bytes) => fromBinary(FileDescriptorProtoSchema, bytes));
  for (const { field, nestedType } of files.flatMap(({ messageType }) => messageType)) {
    for (const entry of nestedType.filter(({ name, options }) => options?.mapEntry && !name.endsWith("Entry"))) {
      for (const user of field) if (user.typeName === entry.name) user.typeName += "Entry";
      entry.name += "Entry";
    }
  }
  return files;
}

function addOnDemand(servers: readonly Server[], kinds: Kinds, load: () => Library): void {
  let methods: ReadonlyMap<string, Method> | undefined;
  for (const [path, kind] of Object.entries(kinds)) {
    const loaded = (): Method => {
      methods ??= methodsOf(load());
      const method = methods.get(path);
      if (!method) throw new Error(`The library does not serve ${path}.`);
      return method;
    };
    for (const server of servers) {
      server.register(
        path,
        (...args: unknown[]) => loaded().handler(...args),
        (reply) => loaded().definition.responseSerialize(reply),
        (bytes) => loaded().definition.requestDeserialize(bytes),
        kind,
      );
    }
  }
}

/** By path. */
function methodsOf(library: Library): Map<string, Method> {
  const methods = new Map<string, Method>();
  library.addToServer({
    addService(service: ServiceDefinition, implementation: UntypedServiceImplementation): void {
      for (const [name, definition] of Object.entries(service)) {
        const handler = implementation[name] ?? implementation[definition.originalName ?? name];
        methods.set(definition.path, { definition, handler: handler as Method["handler"] });
      }
    },
  });
  return methods;
}
