/** The past releases. A release's programs, if it has any, are in releases/<version>. */
export const RELEASES = [{ version: '1.0.0', commit: 'd54069d' }];
