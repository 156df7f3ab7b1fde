#include "driver/trust.h"

#include <math.h>
#include <string.h>

#include "driver/iterates.h"
#include "pcgrr/rows.h"
#include "support.h"

/* By these shares a row may differ on a probe: of a diagonal; of an operator whose terms are not
   known, and may cancel; and of a preconditioner, in the units that its matrix gives the row. */
static const double ROUNDING_OF_A_DIAGONAL = 8 * ROUNDOFF, ROUNDING_OF_ANY_ROW = 1e-9;

/* The rate of fewer steps says little of those to come. */
enum { FORECAST_INTERVAL = 4 };

void pcgrr_reserve_shortcuts(pcgrr_solve *solve) {
  pcgrr_space *space = &solve->space;
  pcgrr_operators *operators = &solve->operators;
  pcgrr_operator *inverse = &operators->preconditioner.given;
  if (inverse->diagonal || !pcgrr_compares_rows(space)) inverse->may_be_diagonal = 0;
  const bool folds =
      space->tier != TIER_REQUIRED && (inverse->diagonal || inverse->may_be_diagonal);
  operators->inner = !inverse->apply ? PCGRR_FOLD_IDENTITY
                     : folds         ? PCGRR_FOLD_DIAGONAL
                                     : PCGRR_FOLD_NOTHING;
  pcgrr_space_fold(space,
                   solve->options.polynomial_degree > 1 ? PCGRR_FOLD_NOTHING : operators->inner);
  if (pcgrr_has_unproven(operators) && pcgrr_compares_rows(space))
    pcgrr_space_own(space, PROBE_IMAGE);
  if (inverse->may_be_diagonal) pcgrr_space_own(space, DIAGONAL);
  space->diagonal = (pcgrr_diagonal){inverse->diagonal, 1};
  if (space->tier != TIER_HOST) return;
  if (inverse->insight) operators->preconditioner.shortcut = inverse->insight->shortcut;
  if (operators->matrix.given.insight)
    operators->matrix.shortcut = operators->matrix.given.insight->shortcut;
}

void pcgrr_vote_on_shortcut(const pcgrr_map *map, double votes[SHORTCUT_VOTES + 1]) {
  votes[SHORTCUT_VOTES] = !map->shortcut;
  if (map->shortcut) map->given.insight->methods->propose(map->shortcut, votes);
}

void pcgrr_adopt_shortcut(pcgrr_map *map, const double votes[SHORTCUT_VOTES + 1]) {
  const bool is_everywhere = votes[SHORTCUT_VOTES] == 0;
  if (map->shortcut)
    map->given.insight->methods->adopt(map->shortcut, is_everywhere ? votes : NULL);
  if (!is_everywhere) map->shortcut = NULL;
}

/* The probes take one column. Any other that a careless operator writes is scratch too. */
static pcgrr_selection narrow_to_first(pcgrr_space *space) {
  const pcgrr_selection all = space->active;
  space->active.count = 1;
  return all;
}

typedef struct proof {
  pcgrr_solve *solve;
  const pcgrr_map *map;
} proof;

static bool sum_for_proof(void *context, double *values, int count) {
  double sums[FLAGS + SHORTCUT_VOTES];
  memcpy(sums + FLAGS, values, (size_t)count * sizeof *values);
  const bool works = pcgrr_reduce(&((proof *)context)->solve->space, sums, count);
  memcpy(values, sums + FLAGS, (size_t)count * sizeof *values);
  return works;
}

static void apply_for_proof(void *context, const double *x, double *y) {
  const proof *of = context;
  pcgrr_space *space = &of->solve->space;
  const pcgrr_selection all = narrow_to_first(space);
  const size_t bytes = (size_t)space->rows * sizeof *x;
  pcgrr_run_pass(space);
  pcgrr_krylov_lend_scratch(&of->solve->krylov);
  if (bytes > 0) memcpy(pcgrr_entries_of(space, T, all.columns[0]), x, bytes);
  pcgrr_apply(&of->solve->operators, &(pcgrr_map){.given = of->map->given}, true, V, T);
  if (bytes > 0) memcpy(y, pcgrr_entries_of(space, V, all.columns[0]), bytes);
  space->active = all;
}

static void refresh(pcgrr_solve *solve, const pcgrr_map *map, int64_t steps_ahead) {
  if (map->given.steps_ahead) *map->given.steps_ahead = steps_ahead;
  if (!map->shortcut || solve->comm.halted) return;
  const pcgrr_setup setup = {solve->comm.backend, solve->space.rows,    solve->space.active.count,
                             steps_ahead,         &(proof){solve, map}, sum_for_proof,
                             apply_for_proof};
  map->given.insight->methods->set_up(map->shortcut, &setup);
}

void pcgrr_copy_shortcuts(pcgrr_solve *solve, int64_t steps_ahead) {
  pcgrr_operators *operators = &solve->operators;
  const pcgrr_map *inverse = &operators->preconditioner;
  if (solve->krylov.steps == 0 && inverse->shortcut)
    steps_ahead = inverse->given.insight->methods->expected_steps(
        inverse->shortcut, -log10(fmax(solve->options.tolerance, ROUNDOFF)));
  const int64_t degree = solve->options.polynomial_degree;
  const int64_t uses = operators->wrapper.apply ? steps_ahead * degree : steps_ahead;
  /* The preconditioner's copy comes first, as it may serve for the matrix too. */
  if (operators->inner == PCGRR_FOLD_NOTHING) refresh(solve, &operators->preconditioner, uses);
  refresh(solve, &operators->matrix, uses);
}

bool pcgrr_refresh_shortcuts(pcgrr_solve *solve) {
  if (solve->krylov.steps > 0 && solve->krylov.steps % FORECAST_INTERVAL == 0)
    pcgrr_copy_shortcuts(solve, pcgrr_krylov_steps_ahead(&solve->krylov));
  return !solve->comm.halted;
}

/* The recurrences have failed, or the gap alone keeps b - Ax from the target. */
static bool is_suspicious(const pcgrr_column *column) {
  const pcgrr_check check = column->check;
  const double target = column->test.goal.target;
  return check.sign != OUTCOME_PROGRESS && check.residual > target &&
         (check.sign == OUTCOME_BREAKDOWN || !(check.gap <= target));
}

static bool passes_probe(pcgrr_solve *solve, pcgrr_map *map) {
  pcgrr_space *space = &solve->space;
  if (!map->given.shortcut || map->is_probed) return true;
  if (!pcgrr_compares_rows(space)) return false;
  const pcgrr_selection all = narrow_to_first(space);
  double misfits[FLAGS + 1] = {0};
  pcgrr_fill_probe(space, all.columns[0], T);
  pcgrr_apply(&solve->operators, map, true, V, T);
  pcgrr_apply(&solve->operators, map, false, PROBE_IMAGE, T);
  pcgrr_count_misfits(space, all.columns[0], &misfits[FLAGS], PROBE_IMAGE, V, ROUNDING_OF_ANY_ROW);
  space->active = all;
  return map->is_probed = pcgrr_reduce(space, misfits, 1) && misfits[FLAGS] == 0;
}

bool pcgrr_probe_suspects(pcgrr_solve *solve) {
  pcgrr_map *matrix = &solve->operators.matrix, *inverse = &solve->operators.preconditioner;
  if ((!matrix->given.shortcut || matrix->is_probed) &&
      (!inverse->given.shortcut || inverse->is_probed))
    return true;
  int suspect = -1;
  FOR_ACTIVE (c, &solve->space) {
    if (is_suspicious(&solve->columns[c])) suspect = c;
  }
  if (suspect < 0) return true;
  if (!passes_probe(solve, matrix) || !passes_probe(solve, inverse))
    solve->columns[suspect].outcome = OUTCOME_WRONG_SHORTCUT;
  return pcgrr_check_true_residual(solve, ITERATE_CURRENT); /* the probes took its vectors */
}

void pcgrr_probe_diagonal(pcgrr_solve *solve) {
  pcgrr_space *space = &solve->space;
  if (!solve->operators.preconditioner.given.may_be_diagonal) return;
  const pcgrr_selection all = narrow_to_first(space);
  const int c = all.columns[0];
  space->diagonal.entries = pcgrr_entries_of(space, DIAGONAL, c);
  pcgrr_fill_signs(space, c, T);
  pcgrr_precondition_truly(&solve->operators, DIAGONAL, T);
  pcgrr_multiply_entries(space, c, DIAGONAL, T);
  pcgrr_fill_probe(space, c, T);
  pcgrr_precondition_truly(&solve->operators, V, T);
  pcgrr_multiply_entries(space, c, T, DIAGONAL);
  pcgrr_count_misfits(space, c, pcgrr_ride(space, RIDER_MISFITS), T, V, ROUNDING_OF_A_DIAGONAL);
  space->active = all;
}

bool pcgrr_diagonal_holds(pcgrr_solve *solve) {
  pcgrr_operator *inverse = &solve->operators.preconditioner.given;
  const bool holds = !inverse->may_be_diagonal || solve->space.riders[RIDER_MISFITS] == 0;
  inverse->may_be_diagonal = 0;
  if (holds) return true;
  double flags[FLAGS];
  solve->operators.inner = PCGRR_FOLD_NOTHING;
  pcgrr_space_fold(&solve->space, PCGRR_FOLD_NOTHING);
  /* No rank may go on to a product for which another lacks the vectors. */
  pcgrr_reduce(&solve->space, flags, 0);
  return false;
}

pcgrr_path pcgrr_path_of(const pcgrr_operators *operators, const pcgrr_map *map) {
  if (map == &operators->preconditioner && operators->inner == PCGRR_FOLD_DIAGONAL)
    return PCGRR_PATH_DIAGONAL;
  return map->shortcut ? map->given.insight->methods->path(map->shortcut) : PCGRR_PATH_CALLER;
}
