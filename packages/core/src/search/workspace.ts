import type { Context } from '../contract/context.js';
import { createWorkspace, type Workspace } from '../linalg/workspace.js';

/** A workspace of so many doubles that follows `control.simd`, and that `result.simd` reports on. */
export function workspaceFor(context: Context, doubles: number): Workspace {
  const workspace = createWorkspace(doubles, context.problem.control.simd);
  context.adopt(workspace);
  return workspace;
}
