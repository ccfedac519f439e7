// What Node's inspector shows of a function or an object. The session is in this thread, so it answers at once
// and opens no port.
import type { Callable } from '../template.js';
import { nodeModule } from '../trace/natives.js';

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
    try {
      const [inspector, vm] = [nodeModule('node:inspector'), nodeModule('node:vm')];
      return (
        inspector &&
        vm &&
        new Inspector(new inspector.Session() as Session, vm.runInThisContext('globalThis'))
      );
    } catch {
      return undefined;
    }
  }

  close(): void {
    this.session.disconnect();
  }

  /** The scopes round a function, from the inside out. The last is the global object of its realm. */
  scopesOf(fn: Callable): Variables[] {
    const scopes = this.propertiesOf(fn).internalProperties?.find(({ name }) => name === '[[Scopes]]')?.value;
    if (!scopes) return [];
    return Array.from(this.fetch(scopes) as { object: Variables }[], ({ object }) => object);
  }

  /** What `bind` made a function from, if it did. */
  bindingOf(fn: Callable): [target: Callable, self: unknown, args: unknown[]] | undefined {
    const { internalProperties = [] } = this.propertiesOf(fn);
    const parts = ['[[TargetFunction]]', '[[BoundThis]]', '[[BoundArgs]]'].map((wanted) =>
      this.fetch(internalProperties.find(({ name }) => name === wanted)?.value),
    );
    return parts[0] ? (parts as [Callable, unknown, unknown[]]) : undefined;
  }

  /** The private members of an object, under names such as `#size`, and `#size'` where a subclass reuses it. */
  privatesOf(object: object): PropertyDescriptorMap {
    const members: PropertyDescriptorMap = {};
    const unused = (name: string): string => (name in members ? unused(`${name}'`) : name);
    for (const { name, value, get, set } of this.propertiesOf(object).privateProperties ?? []) {
      members[unused(name)] = value
        ? { value: this.fetch(value), writable: true }
        : { get: this.fetch(get) as never, set: this.fetch(set) as never };
    }
    // Newer versions of V8 list the methods apart, each with its name.
    const { internalProperties = [] } = this.propertiesOf(object);
    const methods = this.fetch(internalProperties.find(({ name }) => name === '[[PrivateMethods]]')?.value);
    for (const { name, value } of Array.from((methods ?? []) as { name: string; value: unknown }[]))
      members[unused(name)] = { value };
    return members;
  }

  /** The `this` of an arrow function. It shows only on the stack, so `run` must lead to a call of the arrow. */
  receiverOf(arrow: Callable, run: () => void): unknown {
    let receiver: unknown;
    this.session.on('Debugger.paused', ({ params }) => {
      const [breakpointId] = params.hitBreakpoints ?? [];
      if (!breakpointId) return;
      receiver = this.fetchFromRealm(params.callFrames[0].this, Object.getPrototypeOf(arrow));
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

  /** An object on the stack belongs to its function's realm, from which the box can be reached only like this. */
  private fetchFromRealm({ objectId }: Remote, functionPrototype: Record<symbol, unknown>): unknown {
    if (!objectId) return undefined;
    functionPrototype[Symbol.for(HANDOVER)] = this.box;
    try {
      const functionDeclaration = `function () { (() => {})[Symbol.for('${HANDOVER}')].value = this; }`;
      this.post('Runtime.callFunctionOn', { objectId, functionDeclaration });
      return this.box.value;
    } finally {
      delete functionPrototype[Symbol.for(HANDOVER)];
    }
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
