import type { BackendOptions } from "../../backends/index.js";
import type { Backend } from "../../config/index.js";
import { proxyFor, trustedAuthorities } from "../../install/index.js";
import { storeUserOf } from "./store-user.js";
import type { Task } from "./task.js";

export function backendOptions(task: Task, backend: Backend | undefined): BackendOptions {
  const { directory, temporary } = task.site;
  const { environment } = task.job;
  const network = { proxyFor, authorities: () => trustedAuthorities({ directory, environment }) };
  return {
    backend,
    rootDirectory: directory,
    temporary,
    environment,
    network,
    user: storeUserOf(task),
    boundary: task.boundary,
  };
}
