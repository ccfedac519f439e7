// What Node's inspector shows of a function or an object. The session is in this thread, so it answers at once
// and opens no port.
import type { Callable } from '../rewrite/copy.js';

interface Remote {
  objectId?: string;
  description?: string;
  value?: unknown;
  unserializableValue?: string;
}

interface Property {
  name: string;
  value?: Remote;
  get?: Remote;
  set?: Remote;
}

type Reply = Partial<Record<'internalProperties' | 'privateProperties', Property[]>> & { result: Remote };

interface Pause {
  hitBreakpoints?: string[];
  callFrames: { this: Remote }[];
}

interface Session {
  connect(): void;
  disconnect(): void;
  on(event: 'Debugger.paused', listener: (message: { params: Pause }) => void): void;
  post(method: string, parameters: object, done?: (error: Error | null, reply: Reply) => void): void;
}

interface NodeProcess {
  getBuiltinModule?(name: 'node:inspector'): { Session: new () => Session };
  getBuiltinModule?(name: 'node:vm'): { runInThisContext(code: string): Record<symbol, unknown> };
}

/** The variables of one scope, as they were when it was looked at. */
export type Variables = Record<string, unknown>;

const HANDOVER = 'optx.autodiff.handover';

export class Inspector {
  /** Values pass between the program and the session through this object. */
  private readonly box: { value?: unknown } = {};
  private readonly boxId: string | undefined;

  private constructor(
    private readonly session: Session,
    global: Record<symbol, unknown>,
  ) {
    session.connect();
    global[Symbol.for(HANDOVER)] = this.box;
    try {
      this.boxId = this.post('Runtime.evaluate', {
        expression: `this[Symbol.for('${HANDOVER}')]`,
      }).result.objectId;
    } finally {
      delete global[Symbol.for(HANDOVER)];
    }
  }

  /** A new session, where the runtime has one to give. */
  static open(): Inspector | undefined {
    // Asked for at run time, so that a bundler for browsers sees no import of Node's modules.
    const node = (globalThis as { process?: NodeProcess }).process;
    try {
      if (!node?.getBuiltinModule) return undefined;
      const { Session } = node.getBuiltinModule('node:inspector');
      return new Inspector(new Session(), node.getBuiltinModule('node:vm').runInThisContext('globalThis'));
    } catch {
      return undefined;
    }
  }

  close(): void {
    this.session.disconnect();
  }

  /** The scopes round a function, from the inside out, without the global object. */
  scopesOf(fn: Callable): Variables[] {
    const scopes = this.propertiesOf(fn).internalProperties?.find(({ name }) => name === '[[Scopes]]')?.value;
    if (!scopes) return [];
    const list = this.fetch(scopes) as { description: string; object: Variables }[];
    return Array.from(list)
      .filter(({ description }) => description !== 'Global')
      .map(({ object }) => object);
  }

  /** What `bind` made a function from, if it did. */
  bindingOf(fn: Callable): [target: Callable, self: unknown, args: unknown[]] | undefined {
    const { internalProperties = [] } = this.propertiesOf(fn);
    const parts = ['[[TargetFunction]]', '[[BoundThis]]', '[[BoundArgs]]'].map((wanted) =>
      this.fetch(internalProperties.find(({ name }) => name === wanted)?.value),
    );
    return parts[0] ? (parts as [Callable, unknown, unknown[]]) : undefined;
  }

  /** The private members of an object, under names such as `#size`. */
  privatesOf(object: object): PropertyDescriptorMap {
    const members: PropertyDescriptorMap = {};
    for (const { name, value, get, set } of this.propertiesOf(object).privateProperties ?? []) {
      members[name] = value
        ? { value: this.fetch(value), writable: true }
        : { get: this.fetch(get) as never, set: this.fetch(set) as never };
    }
    // Newer versions of V8 list the methods apart, each with its name.
    const { internalProperties = [] } = this.propertiesOf(object);
    const methods = this.fetch(internalProperties.find(({ name }) => name === '[[PrivateMethods]]')?.value);
    for (const { name, value } of Array.from((methods ?? []) as { name: string; value: unknown }[]))
      members[name] = { value };
    return members;
  }

  /** The `this` of an arrow function. It shows only on the stack, so `run` must lead to a call of the arrow. */
  receiverOf(arrow: Callable, run: () => void): unknown {
    let receiver: unknown;
    this.session.on('Debugger.paused', ({ params }) => {
      const [breakpointId] = params.hitBreakpoints ?? [];
      if (!breakpointId) return;
      receiver = this.fetch(params.callFrames[0].this);
      this.post('Debugger.removeBreakpoint', { breakpointId });
    });
    this.post('Debugger.enable', {});
    this.post('Debugger.setBreakpointOnFunctionCall', { objectId: this.idOf(arrow) });
    run();
    return receiver;
  }

  private idOf(value: object): string | undefined {
    this.box.value = value;
    const functionDeclaration = 'function () { return this.value; }';
    return this.post('Runtime.callFunctionOn', { objectId: this.boxId, functionDeclaration }).result.objectId;
  }

  private propertiesOf(value: object): Reply {
    return this.post('Runtime.getProperties', { objectId: this.idOf(value), ownProperties: true });
  }

  private fetch(remote: Remote | undefined): unknown {
    if (!remote) return undefined;
    const { objectId, value, unserializableValue } = remote;
    this.post('Runtime.callFunctionOn', {
      objectId: this.boxId,
      functionDeclaration: 'function (value) { this.value = value; }',
      arguments: [objectId ? { objectId } : { value, unserializableValue }],
    });
    return this.box.value;
  }

  private post(method: string, parameters: object): Reply {
    let outcome: Reply | Error = new Error('The inspector did not answer.');
    this.session.post(method, parameters, (error, reply) => {
      outcome = error ?? reply;
    });
    if (outcome instanceof Error) throw outcome;
    return outcome;
  }
}
