/** The memory of one solve. */
export interface Workspace {
  /** Lends `length` zeros for the rest of the solve. A matrix is one such array, row after row. */
  take(length: number): Float64Array;
  /** The WebAssembly memory behind the arrays. Absent when the kernels run as JavaScript. */
  memory?: WebAssembly.Memory;
  /** A quick test, there once the vector kernels are bound. False may also mean that the squares overflow. */
  isFinite?(x: Float64Array): boolean;
}

// A memory and an instance cost 15 to 30 µs, and a call into them about 0.1 µs. Measured on whole
// solves, they pay from about this many doubles: 270 parameters for L-BFGS-B, 800 for ncg.
const SIMD_FROM_DOUBLES = 4096;
const DOUBLES_IN_PAGE = 8192;
// An engine collects all its garbage several times before it refuses memory, which can take as long as a hundred
// solves. So this many go without asking after a refusal. The shortage may have passed by then.
const SOLVES_AFTER_REFUSAL = 1000;
let solvesToSkip = 0;

/**
 * Makes room for `doubles` numbers in all. The size is final, since growing would detach the arrays
 * already lent. The memory is collected with the last of them.
 *
 * @param simd - Forces a path; by default the size decides. Both paths give the same bits, and
 * JavaScript takes over wherever WebAssembly is missing, forbidden or out of memory.
 */
export function createWorkspace(doubles: number, simd: boolean = doubles >= SIMD_FROM_DOUBLES): Workspace {
  let memory: WebAssembly.Memory | undefined;
  try {
    if (simd && solvesToSkip-- <= 0)
      memory = new WebAssembly.Memory({ initial: Math.ceil(doubles / DOUBLES_IN_PAGE) });
  } catch (error) {
    // Ordinary arrays will do.
    if (error instanceof RangeError) solvesToSkip = SOLVES_AFTER_REFUSAL;
  }
  let used = 0;
  return {
    memory,
    take(length) {
      const offset = used * Float64Array.BYTES_PER_ELEMENT;
      used += length;
      // On both paths, so that a small test finds a wrong size.
      if (used > doubles) throw new RangeError('The workspace is too small');
      return memory ? new Float64Array(memory.buffer, offset, length) : new Float64Array(length);
    },
  };
}

type Kernel = (...args: unknown[]) => unknown;

// Compiled modules by their binary; null where compiling failed, so that it is tried only once.
const compiled = /* @__PURE__ */ new Map<string, WebAssembly.Module | null>();

/** The kernels of `binary` on the workspace's memory, or else their JavaScript `twins`. */
export function bindKernels<Kernels extends object>(
  space: Workspace,
  binary: string,
  twins: Kernels,
): Kernels {
  const { memory } = space;
  if (!memory) return twins;
  try {
    if (!compiled.has(binary)) {
      compiled.set(binary, null);
      compiled.set(
        binary,
        new WebAssembly.Module(Uint8Array.from(binary.match(/../g) ?? [], (pair) => parseInt(pair, 16))),
      );
    }
    const { exports } = new WebAssembly.Instance(compiled.get(binary) as WebAssembly.Module, {
      env: { memory },
    });
    const bound: Record<string, Kernel> = {};
    for (const [name, twin] of Object.entries(twins)) {
      bound[name] = withAddresses(exports[name] as Kernel, twin, memory.buffer);
    }
    return bound as Kernels;
  } catch {
    space.memory = undefined;
    return twins;
  }
}

/**
 * Calls a kernel with an address in the place of each array, and the arrays' lengths at the end.
 * An array from outside the workspace has no address, so that call goes to the twin.
 */
function withAddresses(kernel: Kernel, twin: Kernel, buffer: ArrayBuffer): Kernel {
  const numbers: unknown[] = [];
  return (...args) => {
    let next = args.length;
    for (let i = 0; i < args.length; i++) {
      const arg = args[i] as number | Float64Array;
      if (typeof arg === 'number') numbers[i] = arg;
      else if (arg.buffer !== buffer) return twin(...args);
      else {
        numbers[i] = arg.byteOffset;
        numbers[next++] = arg.length;
      }
    }
    return kernel(...numbers);
  };
}
