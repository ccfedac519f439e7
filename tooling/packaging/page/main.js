// A page with one solver, on a problem large enough that it would choose WebAssembly.
import { lbfgsb } from '@optx/lbfgs';

function bowl(x, gradient) {
  let value = 0;
  for (let i = 0; i < x.length; i++) {
    const weight = 1 + (i % 10);
    value += weight * (x[i] - 1) ** 2;
    gradient[i] = 2 * weight * (x[i] - 1);
  }
  return value;
}

const { converged, simd, value, counts } = lbfgsb(new Float64Array(20_000), bowl, { gr: true, lower: -1 });
document.querySelector('output').textContent = JSON.stringify({ converged, simd, value, counts });
