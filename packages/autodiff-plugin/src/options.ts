/** The options of {@link autodiffPlugin}. */
export interface PluginOptions {
  /** The libraries whose functions get copies too, by their packages' names, as in `['gl-matrix', 'three']`. */
  include?: readonly string[];
  /** Files that get no copies, of the application or of a library. A pattern sees the whole path, with `/` in it. */
  exclude?: readonly RegExp[];
}

const PACKAGE = /^(@[\w.-]+\/)?\w[\w.-]*$/;
// With copies, the code that asks for a copy would answer itself.
const SOLVING = /^(optx|@optx\/(?!models$|distributions$).*)$/;

/** Validates the options. */
export function readOptions(options: PluginOptions = {}): Required<PluginOptions> {
  const refuse = (message: string): never => {
    throw Object.assign(new TypeError(`autodiffPlugin: ${message}.`), { code: 'invalid-argument' });
  };
  if (Object(options) !== options || Array.isArray(options))
    refuse("options must be an object, as in { include: ['three'] }");
  const { include = [], exclude = [], ...others } = options;
  for (const name of Object.keys(others)) refuse(`there is no option "${name}". Use include or exclude`);
  if (!Array.isArray(include) || !include.every((name) => typeof name === 'string' && PACKAGE.test(name)))
    refuse(
      "include must list the names of packages, as in ['three']. To leave a part of one out, use exclude",
    );
  for (const name of include.filter((each) => SOLVING.test(each)))
    refuse(
      `take '${name}' out of include. The distributions have copies already, and of the rest only the package @optx/models can`,
    );
  if (!Array.isArray(exclude) || !exclude.every((pattern) => pattern instanceof RegExp))
    refuse('exclude must list regular expressions, as in [/\\/src\\/ui\\//]');
  return { include, exclude };
}
