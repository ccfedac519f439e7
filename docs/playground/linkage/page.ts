// A linkage that follows the pointer or the arrow keys, with one solve for each move.
import { warmStart } from '@optx/core';
import { findRoot } from '@optx/roots';
import { box, checkField, element } from '../common/dom.js';
import {
  BARS,
  equationsFor,
  HANDLE,
  HEIGHT,
  type Point,
  restingJoints,
  WIDTH,
  withinReach,
} from './mechanism.js';

const KEY_STEPS: Record<string, Point> = {
  ArrowLeft: [-8, 0],
  ArrowRight: [8, 0],
  ArrowUp: [0, -8],
  ArrowDown: [0, 8],
};
// Of the way to a far pointer, one frame goes this far, so that the tongs do not turn inside out.
const LONGEST_MOVE = 25;

function shape<Tag extends keyof SVGElementTagNameMap>(
  tag: Tag,
  attributes: object = {},
): SVGElementTagNameMap[Tag] {
  return place(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes);
}

function place<Shape extends Element>(drawn: Shape, attributes: object): Shape {
  for (const [name, value] of Object.entries(attributes)) drawn.setAttribute(name, String(value));
  return drawn;
}

/** Builds the linkage in `host`, and returns the way to stop it. */
export function mount(host: HTMLElement): () => void {
  const warm = warmStart();
  let joints = restingJoints();
  let target = joints[HANDLE];
  let pendingFrame = 0;

  const bars = BARS.map(() => shape('line'));
  const pivot = shape('circle', { r: 7, cx: joints[0][0], cy: joints[0][1] });
  const label = 'The handle. Drag it, or move it with the arrow keys.';
  const handle = shape('circle', {
    r: 18,
    class: 'handle',
    tabindex: 0,
    role: 'application',
    'aria-label': label,
  });
  const picture = shape('svg', { class: 'linkage', viewBox: `0 0 ${WIDTH} ${HEIGHT}` });
  const isWarm = element('input', { type: 'checkbox', checked: true });
  const status = element(
    'span',
    { role: 'status', ariaLive: 'off' },
    'Drag the handle, or use the arrow keys on it.',
  );
  picture.append(...bars, pivot, handle);
  host.append(picture, box('row', checkField('warm', isWarm)), status);

  function draw(): void {
    for (const [k, [a, b]] of BARS.entries())
      place(bars[k], { x1: joints[a][0], y1: joints[a][1], x2: joints[b][0], y2: joints[b][1] });
    place(handle, { cx: joints[HANDLE][0], cy: joints[HANDLE][1] });
  }

  function solveFrame(): void {
    const [x, y] = joints[HANDLE];
    const share = Math.min(1, LONGEST_MOVE / Math.hypot(target[0] - x, target[1] - y));
    const next = withinReach([x + share * (target[0] - x), y + share * (target[1] - y)]);
    const result = findRoot(joints, equationsFor(next), { warm: isWarm.checked ? warm : undefined });
    status.textContent = `This frame: ${result.status}, ${result.counts.fn} calls, ${(1000 * result.seconds).toFixed(1)} ms`;
    if (result.converged) joints = result.par;
    pendingFrame = result.converged && share < 1 ? requestAnimationFrame(solveFrame) : 0;
    draw();
  }

  function aimAt(wanted: Point): void {
    target = withinReach(wanted);
    pendingFrame ||= requestAnimationFrame(solveFrame);
  }

  handle.onpointerdown = ({ pointerId }) => handle.setPointerCapture(pointerId);
  handle.onpointermove = ({ pointerId, clientX, clientY }) => {
    if (!handle.hasPointerCapture(pointerId)) return;
    const { x, y } = new DOMPoint(clientX, clientY).matrixTransform(picture.getScreenCTM()?.inverse());
    aimAt([x, y]);
  };
  // Browsers do not heed `touch-action` on a shape, and the rest of the picture should still scroll the page.
  handle.addEventListener('touchstart', (event) => event.preventDefault(), { passive: false });
  handle.onkeydown = (event) => {
    const step = KEY_STEPS[event.key];
    if (!step) return;
    event.preventDefault();
    aimAt([target[0] + step[0], target[1] + step[1]]);
  };
  draw();
  return () => cancelAnimationFrame(pendingFrame);
}
