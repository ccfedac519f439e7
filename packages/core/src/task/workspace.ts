import { createWorkspace, type Workspace } from '../linalg/workspace.js';
import type { Task } from './task.js';

/** A workspace of so many doubles that follows `control.simd`, and that `result.simd` reports on. */
export function workspaceFor(task: Task, doubles: number): Workspace {
  task.workspace = createWorkspace(doubles, task.problem.control.simd);
  return task.workspace;
}
