/* Runs a formula tape for the R and Python peers, as formula.mjs does, and meters each run, as judge.mjs does.
   Every argument is a pointer, so that R's .C and Python's ctypes can share these entry points. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

/* The operation codes, in the order of tape.mjs. */
enum { CONST, ADD, SUB, MUL, DIV, POW, POWC, ATAN2, EXP, LOG, SQRT, SIN, COS, TAN, TANH, ATAN, ABS, SIGN };
enum { FN, GR, HESS, RESIDUALS, JACOBIAN };

typedef struct {
  int op, a, b, varies;
  double v, da, db, daa, dab, dbb, adjoint, dot, adjoint_dot;
} Node;
typedef struct { double start, lower, upper; } Parameter;

static Node *node;
static Parameter *parameter;
static int *root, n, m, size, top;
static int calls[3], call_cap, outside, spent;
static clock_t deadline;

static double times(double p, double q) { return p == 0 || q == 0 ? 0 : p * q; }
static double sign(double p) { return p > 0 ? 1 : p < 0 ? -1 : p; }

static void forward(const double *x) {
  for (int i = 0; i < n; i++) node[i].v = x[i];
  for (Node *t = node + n; t < node + size; t++) {
    double p = node[t->a].v, q = node[t->b].v;
    switch (t->op) {
      case ADD: t->v = p + q; break;
      case SUB: t->v = p - q; break;
      case MUL: t->v = p * q; break;
      case DIV: t->v = p / q; break;
      case POW: case POWC: t->v = pow(p, q); break;
      case ATAN2: t->v = atan2(p, q); break;
      case EXP: t->v = exp(p); break;
      case LOG: t->v = log(p); break;
      case SQRT: t->v = sqrt(p); break;
      case SIN: t->v = sin(p); break;
      case COS: t->v = cos(p); break;
      case TAN: t->v = tan(p); break;
      case TANH: t->v = tanh(p); break;
      case ATAN: t->v = atan(p); break;
      case ABS: t->v = fabs(p); break;
      case SIGN: t->v = sign(p); break;
    }
  }
}

static void partials(void) {
  for (Node *t = node + n; t < node + size; t++) {
    if (!t->varies) continue;
    double p = node[t->a].v, q = node[t->b].v, w = t->v, r = p * p + q * q;
    switch (t->op) {
      case ADD: t->da = 1; t->db = 1; break;
      case SUB: t->da = 1; t->db = -1; break;
      case MUL: t->da = q; t->db = p; t->dab = 1; break;
      case DIV: t->da = 1 / q; t->db = -w / q; t->dab = -1 / (q * q); t->dbb = 2 * w / (q * q); break;
      case POW:
        t->db = times(w, log(p));
        t->dab = times(pow(p, q - 1), 1 + q * log(p));
        t->dbb = times(w, log(p) * log(p)); /* falls through */
      case POWC: t->da = q * pow(p, q - 1); t->daa = q * (q - 1) * pow(p, q - 2); break;
      case ATAN2:
        t->da = q / r; t->db = -p / r;
        t->daa = -2 * p * q / (r * r); t->dbb = -t->daa; t->dab = (p * p - q * q) / (r * r);
        break;
      case EXP: t->da = w; t->daa = w; break;
      case LOG: t->da = 1 / p; t->daa = -1 / (p * p); break;
      case SQRT: t->da = 0.5 / w; t->daa = -0.25 / (p * w); break;
      case SIN: t->da = cos(p); t->daa = -w; break;
      case COS: t->da = -sin(p); t->daa = -w; break;
      case TAN: t->da = 1 + w * w; t->daa = 2 * w * t->da; break;
      case TANH: t->da = 1 - w * w; t->daa = -2 * w * t->da; break;
      case ATAN: t->da = 1 / (1 + p * p); t->daa = -2 * p * t->da * t->da; break;
      case ABS: t->da = sign(p); break;
    }
  }
}

static void reverse(void) {
  for (int i = 0; i < size; i++) node[i].adjoint = i == top;
  for (Node *t = node + size - 1; t >= node + n; t--) {
    if (!t->varies) continue;
    node[t->a].adjoint += times(t->adjoint, t->da);
    node[t->b].adjoint += times(t->adjoint, t->db);
  }
}

static void tangent(int j) {
  for (int i = 0; i < n; i++) node[i].dot = i == j;
  for (Node *t = node + n; t < node + size; t++)
    if (t->varies) t->dot = times(t->da, node[t->a].dot) + times(t->db, node[t->b].dot);
}

static void hessian_row(int j, double *out) {
  tangent(j);
  for (int i = 0; i < size; i++) node[i].adjoint_dot = 0;
  for (Node *t = node + size - 1; t >= node + n; t--) {
    if (!t->varies) continue;
    double p = node[t->a].dot, q = node[t->b].dot;
    node[t->a].adjoint_dot += times(t->adjoint_dot, t->da) + times(t->adjoint, times(t->daa, p) + times(t->dab, q));
    node[t->b].adjoint_dot += times(t->adjoint_dot, t->db) + times(t->adjoint, times(t->dab, p) + times(t->dbb, q));
  }
  for (int i = 0; i < n; i++) out[i] = node[i].adjoint_dot;
}

static double next(FILE *file) {
  double value;
  if (fscanf(file, "%lf", &value) != 1) abort();
  return value;
}

/* Begins a run: reads a file written by tape-file.mjs, resets the meter, and fills in the start and the bounds. */
void tape_begin(char **path, double *x0, double *lower, double *upper) {
  FILE *file = fopen(*path, "r");
  if (!file) abort();
  call_cap = next(file);
  deadline = clock() + next(file) * CLOCKS_PER_SEC;
  n = next(file), m = next(file), size = next(file), top = next(file);
  free(parameter), free(root), free(node);
  parameter = calloc(n, sizeof *parameter), root = calloc(m + 1, sizeof *root), node = calloc(size, sizeof *node);
  for (int i = 0; i < n; i++) {
    x0[i] = parameter[i].start = next(file);
    lower[i] = parameter[i].lower = next(file);
    upper[i] = parameter[i].upper = next(file);
  }
  for (int k = 0; k < m; k++) root[k] = next(file);
  for (Node *t = node; t < node + size; t++) {
    t->op = next(file), t->a = next(file), t->b = next(file), t->v = next(file);
    t->varies = t < node + n || (t->op != CONST && (node[t->a].varies || node[t->b].varies));
  }
  fclose(file);
  calls[0] = calls[1] = calls[2] = outside = spent = 0;
}

/* Writes the wanted quantity at x into out, matrices by rows. Sets *stop once the calls or the time are used up. */
void tape_evaluate(int *what, double *x, double *out, int *stop) {
  calls[*what % 3]++;
  int used = calls[0] + calls[1] + calls[2];
  if (used > call_cap || (used % 64 == 0 && clock() > deadline)) spent = 1;
  *stop = spent;
  for (int i = 0; i < n; i++) outside |= x[i] < parameter[i].lower || x[i] > parameter[i].upper;
  forward(x);
  if (*what != FN && *what != RESIDUALS) partials();
  if (*what == GR || *what == HESS) reverse();
  switch (*what) {
    case FN: *out = node[top].v; break;
    case GR: for (int i = 0; i < n; i++) out[i] = node[i].adjoint; break;
    case HESS: for (int j = 0; j < n; j++) hessian_row(j, out + j * n); break;
    case RESIDUALS: for (int k = 0; k < m; k++) out[k] = node[root[k]].v; break;
    case JACOBIAN:
      for (int j = 0; j < n; j++) {
        tangent(j);
        for (int k = 0; k < m; k++) out[k * n + j] = node[root[k]].dot;
      }
  }
}

/* Ends a run by printing its result line. A status is 0 for success, 1 for failure and 2 for an error. */
void tape_report(int *status, double *value, double *par) {
  printf("\n@@ {\"usage\":{\"calls\":[%d,%d,%d],\"outside\":%s},", calls[0], calls[1], calls[2], outside ? "true" : "false");
  if (spent || *status == 2) {
    printf("\"error\":\"%s\"}\n", spent ? "capped" : "threw");
  } else {
    printf("\"success\":%s,\"value\":\"%.17g\",\"par\":[", *status ? "false" : "true", *value);
    for (int i = 0; i < n; i++) printf("%s\"%.17g\"", i ? "," : "", par[i]);
    printf("]}\n");
  }
  fflush(stdout);
}
