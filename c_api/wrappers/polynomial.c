#include "wrappers/polynomial.h"

#include <math.h>

#include "kernels/chebyshev.h"
#include "wrappers/guess.h"

/* The bound is this many times the largest Ritz value of so many plain steps. */
static const double MARGIN = 1.05;
enum { LEARNING_STEPS = 12, MOST_RAISES = 8 };
/* A bound is kept while the probe's quotient has moved by less than DRIFT, and is above LEAST of
   the bound. No quotient is above the top, so a matrix that has softened cannot pass. */
static const double DRIFT = 0.02, LEAST = 0.25;
enum { POWER_STEPS = 12 };
/* A Rayleigh quotient this many times the polynomial's largest value shows a bound to be too low.
 */
static const double EXCESS = 1.2;

static pcgrr_vector probe(void) { return pcgrr_member(FAMILY_POLYNOMIAL, 0); }

/* Below this interval the polynomial is nearly linear, and CG does the rest. A low end of top /
   3d^2 takes the fewest products, but never under 17 iterations, so a high degree starts higher. */
static pcgrr_chebyshev interval(const pcgrr_polynomial *polynomial) {
  const double degree = polynomial->degree;
  const double ratio = fmax(degree / 2, fmin(3 * degree, 20)) * degree;
  return pcgrr_chebyshev_on(polynomial->top / ratio, polynomial->top);
}

/* y = of_x x + of_y y + of_residual M^-1 (b - A x) */
static void relax(const pcgrr_polynomial *self, pcgrr_update step, pcgrr_vector y, pcgrr_vector x,
                  pcgrr_vector b) {
  pcgrr_space *space = self->op.space;
  const pcgrr_folding folding = self->inner->folding;
  step.weights = folding == PCGRR_FOLD_DIAGONAL ? space->diagonal.entries : NULL;
  if (folding != PCGRR_FOLD_NOTHING && pcgrr_relax(self->matrix, step, y, x, b)) return;
  const pcgrr_vector residual = pcgrr_borrow(space), correction = pcgrr_borrow(space);
  pcgrr_apply(self->matrix, residual, x);
  FOR_ACTIVE (c, space) {
    pcgrr_combine(space, c, residual, 1, b, -1);
  }
  pcgrr_apply(self->inner, correction, residual);
  FOR_ACTIVE (c, space) {
    pcgrr_combine(space, c, y, step.of_x, x, step.of_y);
    pcgrr_combine(space, c, y, step.of_residual, correction, 1);
  }
  pcgrr_return(space, residual);
  pcgrr_return(space, correction);
}

/* The degree is odd, so the last step lands in y. */
static void apply(pcgrr_op *op, pcgrr_vector y, pcgrr_vector x) {
  const pcgrr_polynomial *self = (const pcgrr_polynomial *)op;
  pcgrr_apply(self->inner, y, x);
  if (self->top == 0) return;
  const pcgrr_vector iterates[] = {y, pcgrr_borrow(op->space)};
  pcgrr_chebyshev chebyshev = interval(self);
  const double first = pcgrr_chebyshev_from_zero(&chebyshev);
  FOR_ACTIVE (c, op->space) {
    pcgrr_combine(op->space, c, y, 0, y, first);
  }
  for (int step = 1; step < self->degree; ++step)
    relax(self, pcgrr_chebyshev_step(&chebyshev), iterates[step % 2], iterates[1 - step % 2], x);
  pcgrr_return(op->space, iterates[1]);
}

static void apply_callers(pcgrr_op *op, pcgrr_vector y, pcgrr_vector x) {
  pcgrr_apply_callers(((pcgrr_polynomial *)op)->inner, y, x);
}

static int64_t uses_in_a_step(const pcgrr_polynomial *self) {
  return self->top > 0 ? self->degree : 1;
}

static int64_t expected_steps(const pcgrr_op *op, double digits) {
  const pcgrr_polynomial *self = (const pcgrr_polynomial *)op;
  return (pcgrr_expected_steps(self->inner, digits) + uses_in_a_step(self) - 1) /
         uses_in_a_step(self);
}

static void set_up(pcgrr_op *op, int64_t uses) {
  const pcgrr_polynomial *self = (const pcgrr_polynomial *)op;
  pcgrr_set_up(self->inner, uses * uses_in_a_step(self));
  pcgrr_set_up(self->matrix, uses * uses_in_a_step(self));
}

static void set_top(pcgrr_polynomial *self, double top) {
  self->top = top > 0 && isfinite(top) ? top : 0;
  self->op.fills_reductions = self->top > 0;
}

static bool verify(pcgrr_op *op) {
  pcgrr_polynomial *self = (pcgrr_polynomial *)op;
  const bool inner_holds = pcgrr_verify(self->inner), was_probing = self->is_probing;
  self->is_probing = false;
  if (!was_probing) return inner_holds;
  const double quotient = self->probe_sums[0] / self->probe_sums[1];
  if (isnan(self->probe_quotient)) {
    self->probe_quotient = quotient >= LEAST * self->top ? quotient : 0;
    return inner_holds;
  }
  const bool fits = fabs(quotient / self->probe_quotient - 1) <= DRIFT;
  if (!fits) set_top(self, 0);
  return fits && inner_holds;
}

pcgrr_op *pcgrr_polynomial_reserve(pcgrr_polynomial *polynomial, const pcgrr_solve *solve,
                                   pcgrr_op *matrix, pcgrr_op *inner) {
  static const pcgrr_op_methods METHODS = {.apply = apply,
                                           .apply_callers = apply_callers,
                                           .expected_steps = expected_steps,
                                           .set_up = set_up,
                                           .verify = verify};
  polynomial->degree = solve->options.polynomial_degree;
  if (polynomial->degree < 2) return inner;
  polynomial->op = (pcgrr_op){.methods = &METHODS, .space = inner->space};
  polynomial->matrix = matrix;
  polynomial->inner = inner;
  polynomial->is_probing = false;
  pcgrr_space_own(inner->space, probe());
  return &polynomial->op;
}

/* Its quotient travels with the next run's first sums. */
static void send_probe(pcgrr_polynomial *self) {
  pcgrr_space *space = self->op.space;
  int c = self->probe_column;
  const pcgrr_selection active = pcgrr_select_one(space, &c);
  const pcgrr_vector u = pcgrr_borrow(space), w = pcgrr_borrow(space);
  pcgrr_apply_callers(self->inner, u, probe());
  pcgrr_apply(self->matrix, w, u);
  for (int k = 0; k < 2; ++k) {
    pcgrr_add_extra_sum(space, &self->probe_sums[k]);
    pcgrr_dot_into(space, c, &self->probe_sums[k], u, k == 0 ? w : probe());
  }
  self->is_probing = true;
  pcgrr_return(space, u);
  pcgrr_return(space, w);
  space->active = active;
}

/* The power method, which needs no sums as the bound gives its scale. */
static void make_probe(pcgrr_polynomial *self, const pcgrr_task *task) {
  pcgrr_space *space = self->op.space;
  int c = self->probe_column = task->columns.columns[0];
  const pcgrr_selection active = pcgrr_select_one(space, &c);
  const pcgrr_vector u = pcgrr_borrow(space);
  if (space->tier == TIER_REQUIRED) {
    pcgrr_copy(space, c, probe(), task->b);
  } else {
    pcgrr_fill_signs(space, c, probe());
  }
  for (int step = 0; step < POWER_STEPS; ++step) {
    pcgrr_apply(self->inner, u, probe());
    pcgrr_combine(space, c, u, 0, u, 1 / self->top);
    pcgrr_apply(self->matrix, probe(), u);
  }
  self->probe_quotient = NAN;
  pcgrr_return(space, u);
  space->active = active;
}

/* The eigenvalue of M^-1 A that explains a quotient of the polynomial, or 0 if the bound does. */
static double eigenvalue_beyond(const pcgrr_polynomial *polynomial, double quotient) {
  const pcgrr_chebyshev on = interval(polynomial);
  const double at_zero = cosh(polynomial->degree * acosh(on.centre / on.radius));
  if (quotient <= EXCESS * (1 + 1 / at_zero)) return 0;
  return on.centre + on.radius * cosh(acosh((quotient - 1) * at_zero) / polynomial->degree);
}

static pcgrr_outcome watch_bound(void *context, const pcgrr_progress *progress) {
  const pcgrr_polynomial *self = context;
  const bool needs_bound = self->top == 0 ? progress->steps >= LEARNING_STEPS
                                          : eigenvalue_beyond(self, progress->largest_quotient) > 0;
  return needs_bound ? OUTCOME_PAUSED : OUTCOME_PROGRESS;
}

static double next_top(const pcgrr_polynomial *self, const pcgrr_solve *solve,
                       pcgrr_selection columns) {
  double largest = 0;
  FOR_SELECTED (c, columns) {
    if (pcgrr_is_open(&solve->records[c]))
      largest = fmax(largest, solve->records[c].largest_eigenvalue);
  }
  return MARGIN * (self->top == 0 ? largest : eigenvalue_beyond(self, largest));
}

void pcgrr_solve_with_polynomial(pcgrr_polynomial *polynomial, pcgrr_solve *solve,
                                 pcgrr_task task) {
  if (task.preconditioner != &polynomial->op) {
    pcgrr_cg(solve, &task);
    return;
  }
  const pcgrr_watcher *others = task.watchers, watcher = {watch_bound, polynomial, others};
  set_top(polynomial, polynomial->probe_quotient > 0 ? polynomial->top : 0);
  if (polynomial->top > 0) pcgrr_measure_preconditioned_guess(solve, &task);
  task.watchers = &watcher;
  for (int raises = 0; !solve->comm.halted; ++raises) {
    if (polynomial->top > 0) send_probe(polynomial);
    pcgrr_cg(solve, &task);
    task.has_guess = true;
    if (!pcgrr_reopen(solve, task.columns, pcgrr_is_open)) break;
    set_top(polynomial, raises <= MOST_RAISES ? next_top(polynomial, solve, task.columns) : 0);
    if (polynomial->top > 0) make_probe(polynomial, &task);
    if (polynomial->top == 0) task.watchers = others;
  }
  /* Only the caller's own operators can be blamed. */
  if (polynomial->top == 0 || !pcgrr_reopen(solve, task.columns, pcgrr_has_broken_down)) return;
  set_top(polynomial, 0);
  task.watchers = others;
  pcgrr_cg(solve, &task);
}

/* An iteration's products should about fill its reduction, and some iterations must be left. A step
   of the polynomial takes half of a plain iteration's work. */
int pcgrr_suggest_degree(int degree, const pcgrr_result *result, double seconds) {
  static const double WAITING = 0.25, LEAST = 7, MOST = 99, FEWEST_ITERATIONS = 4;
  const double worked = seconds - result->wait_seconds, now = fmax(1, degree);
  if (!(result->wait_seconds > (degree > 1 ? 0.5 : WAITING) * seconds && worked > 0)) return 0;
  const double filling = (degree > 1 ? now : 2) * seconds / worked;
  const double best =
      fmin(fmin(fmax(LEAST, filling), MOST), now * (double)result->iterations / FEWEST_ITERATIONS);
  const int odd = 2 * (int)(best / 2) + 1;
  return odd > now ? odd : 0;
}
