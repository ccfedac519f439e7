// The only way from the rest of the package to the parser and to `new Function`. A build whose functions come
// with their copies can replace this one file.
export { globalOf, templateOf } from './copy.js';
export { listedIn, readScopeList } from './scope-list.js';
