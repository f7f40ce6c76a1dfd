import type { BackendOptions } from "../../backends/index.js";
import type { Backend } from "../../config/index.js";
import { proxyFor, trustedAuthorities } from "../../install/index.js";
import type { Task } from "./task.js";

export function backendOptions(task: Task, backend: Backend | undefined): BackendOptions {
  const { directory, temporary } = task.site;
  const { environment, home } = task.job;
  const network = { proxyFor, authorities: () => trustedAuthorities({ directory, environment }) };
  return { backend, rootDirectory: directory, temporary, environment, network, home, boundary: task.boundary };
}
