/** The version of core. A checkpoint is replayed only under the one that wrote it. `pnpm release:version` writes it. */
export const RELEASE: string = '1.0.0';
