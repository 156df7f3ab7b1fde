#include "command/arguments.h"

#include <float.h>
#include <getopt.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "command/parameters.h"

const char USAGE[] =
    "usage: pcgrr MATRIX | - | --poisson N  [options]\n"
    "\n"
    "Solves A x = b for a symmetric positive definite A, alone or under mpiexec.\n"
    "MATRIX may be Matrix Market, PETSc binary, hypre IJ or plain triplets, also with gzip.\n"
    "\n"
    "  --poisson N         the five-point Laplacian on an N x N grid\n"
    "  --rhs FILE          b, in those formats or as plain columns (default: A x, x_j = "
    "1/sqrt(n))\n"
    "  --map FILE          the Map of a system that Tpetra wrote; vectors are in its order\n"
    "  --x0 FILE           the initial guess (default: 0)\n"
    "  --precond P         none, jacobi (default), ilu, amg, chebyshev or sgs\n"
    "  --precond-params FILE  an Ifpack2 or MueLu list, over that one's defaults\n"
    "  --block-size K      for amg: the unknowns at each node (default: 1, or by --coordinates)\n"
    "  --coordinates FILE  for amg on elasticity: a row for each node, with 2 or 3 columns\n"
    "  --ilu-shift ETA     factor A + ETA diag(A) (default: 0, or what the pivots need)\n"
    "  --ilu-level K       the level of fill (default: 0)\n"
    "  --polynomial N      N products an iteration, for fewer reductions; odd (default: 1)\n"
    "  --null-space V      of a singular A: 'constant', or a file with the vectors as columns\n"
    "  --tol T             on |b - Ax| / |b| (default: 1e-8); 0 goes to the floor\n"
    "  --atol T            on |b - Ax|; meeting any tolerance is enough (default: 0)\n"
    "  --error-tol T       on the estimated relative error, in the energy norm (default: 0)\n"
    "  --accept-floor      a tolerance that rounding puts out of reach also counts as met\n"
    "  --max-iters K       (default: 1000000)\n"
    "  --method M          p-cg-rr (default), p-cg, cg-cg or cg\n"
    "  --criterion C       calibrated (default) or published\n"
    "  --tau T             the published criterion's threshold (default: 1.05e-8)\n"
    "  --params FILE       a Belos or Stratimikos list, XML or YAML; options override it\n"
    "  --no-symmetry-check take a 'general' file as it is\n"
    "  --output FILE       write x: Matrix Market, .csv or .tsv, also with .gz; - is standard "
    "output\n"
    "  --history FILE.csv  write each iteration's residual, gap and replacements\n"
    "  --true-residual     add b - Ax to the history, at about three times the cost\n"
    "  --json              print one JSON object in place of the summary\n"
    "  --help, --version\n"
    "\n"
    "Exit status: 0 converged, 1 not converged, 2 bad input or usage.\n";

const char *const METHOD_NAMES[] = {"p-cg-rr", "p-cg", "cg-cg", "cg", NULL};
const char *const CRITERION_NAMES[] = {"calibrated", "published", NULL};
const char *const PRECONDITIONER_NAMES[] = {"none",      "jacobi", "ilu", "amg",
                                            "chebyshev", "sgs",    NULL};

enum { LARGEST_GRID = 1000000 };

typedef enum flag {
  OPERAND = 1, /* getopt's code for a word that is no option */
  HELP = 'h',
  POISSON = 256,
  RHS,
  MAP,
  X0,
  PRECOND,
  PRECOND_PARAMS,
  BLOCK_SIZE,
  COORDINATES,
  ILU_SHIFT,
  ILU_LEVEL,
  POLYNOMIAL,
  NULL_SPACE,
  ERROR_TOL,
  TOL,
  ATOL,
  ACCEPT_FLOOR,
  MAX_ITERS,
  METHOD,
  CRITERION,
  TAU,
  PARAMS,
  NO_SYMMETRY_CHECK,
  OUTPUT,
  HISTORY,
  TRUE_RESIDUAL,
  JSON,
  VERSION
} flag;

static const struct option FLAGS[] = {{"poisson", required_argument, NULL, POISSON},
                                      {"rhs", required_argument, NULL, RHS},
                                      {"map", required_argument, NULL, MAP},
                                      {"x0", required_argument, NULL, X0},
                                      {"precond", required_argument, NULL, PRECOND},
                                      {"precond-params", required_argument, NULL, PRECOND_PARAMS},
                                      {"block-size", required_argument, NULL, BLOCK_SIZE},
                                      {"coordinates", required_argument, NULL, COORDINATES},
                                      {"ilu-shift", required_argument, NULL, ILU_SHIFT},
                                      {"ilu-level", required_argument, NULL, ILU_LEVEL},
                                      {"polynomial", required_argument, NULL, POLYNOMIAL},
                                      {"null-space", required_argument, NULL, NULL_SPACE},
                                      {"error-tol", required_argument, NULL, ERROR_TOL},
                                      {"tol", required_argument, NULL, TOL},
                                      {"atol", required_argument, NULL, ATOL},
                                      {"accept-floor", no_argument, NULL, ACCEPT_FLOOR},
                                      {"max-iters", required_argument, NULL, MAX_ITERS},
                                      {"method", required_argument, NULL, METHOD},
                                      {"criterion", required_argument, NULL, CRITERION},
                                      {"tau", required_argument, NULL, TAU},
                                      {"params", required_argument, NULL, PARAMS},
                                      {"no-symmetry-check", no_argument, NULL, NO_SYMMETRY_CHECK},
                                      {"output", required_argument, NULL, OUTPUT},
                                      {"history", required_argument, NULL, HISTORY},
                                      {"true-residual", no_argument, NULL, TRUE_RESIDUAL},
                                      {"json", no_argument, NULL, JSON},
                                      {"help", no_argument, NULL, HELP},
                                      {"version", no_argument, NULL, VERSION},
                                      {NULL, 0, NULL, 0}};

static double read_real(job *run, const char *name) {
  char *end = NULL;
  const double value = strtod(optarg, &end);
  if (end == optarg || *end || !isfinite(value) || value < 0)
    job_fail(run, "--%s is '%s'; it must be a number, 0 or more", name, optarg);
  return value;
}

static int64_t read_count(job *run, const char *name, double least, double most) {
  char *end = NULL;
  const double value = strtod(optarg, &end);
  if (end != optarg && !*end && value >= least && value <= most && value == floor(value))
    return (int64_t)value;
  job_fail(run, "--%s is '%s'; it must be a whole number from %g to %g", name, optarg, least, most);
  return 0;
}

static int read_choice(job *run, const char *name, const char *const *choices) {
  char all[100] = "";
  for (int k = 0; choices[k]; ++k) {
    if (strcasecmp(optarg, choices[k]) == 0) return k;
    strncat(all, k == 0 ? "" : choices[k + 1] ? ", " : " or ", sizeof all - strlen(all) - 1);
    strncat(all, choices[k], sizeof all - strlen(all) - 1);
  }
  job_fail(run, "--%s is '%s'; it must be %s", name, optarg, all);
  return 0;
}

static void take_operand(job *run, const char *word, arguments *parsed) {
  if (parsed->matrix) job_fail(run, "two matrices were given: '%s' and '%s'", parsed->matrix, word);
  parsed->matrix = word;
}

static void take(job *run, flag which, const char *name, arguments *parsed) {
  pcgrr_options *options = &parsed->options;
  if (which >= POISSON) parsed->flags |= UINT64_C(1) << (which - POISSON);
  switch (which) {
    case OPERAND: take_operand(run, optarg, parsed); break;
    case POISSON: parsed->poisson = read_count(run, name, 1, LARGEST_GRID); break;
    case RHS: parsed->rhs = optarg; break;
    case MAP: parsed->map = optarg; break;
    case X0: parsed->guess = optarg; break;
    case PRECOND:
      options->preconditioner =
          (pcgrr_preconditioner)(PCGRR_PRECONDITIONER_NONE +
                                 read_choice(run, name, PRECONDITIONER_NAMES));
      break;
    case PRECOND_PARAMS: parsed->preconditioner_list = optarg; break;
    case BLOCK_SIZE: options->block_size = (int)read_count(run, name, 1, 1000); break;
    case COORDINATES: parsed->coordinates = optarg; break;
    /* A shift that is too small to change an entry still turns the search for one off. */
    case ILU_SHIFT: options->ilu_shift = fmax(read_real(run, name), DBL_MIN); break;
    case POLYNOMIAL:
      options->polynomial_degree = (int)read_count(run, name, 1, PCGRR_MAX_DEGREE);
      if (options->polynomial_degree % 2 == 0)
        job_fail(run, "--%s is '%s'; it must be odd", name, optarg);
      break;
    case NULL_SPACE:
      options->constant_null_space = strcmp(optarg, "constant") == 0;
      parsed->null_vectors = options->constant_null_space ? NULL : optarg;
      break;
    case ERROR_TOL: options->error_tolerance = read_real(run, name); break;
    case ILU_LEVEL: options->ilu_level = (int)read_count(run, name, 0, 1000); break;
    case TOL: options->tolerance = read_real(run, name); break;
    case ATOL: options->absolute_tolerance = read_real(run, name); break;
    case ACCEPT_FLOOR: options->accept_floor = true; break;
    case MAX_ITERS: options->max_iterations = read_count(run, name, 0, 1e18); break;
    case METHOD: options->method = (pcgrr_method)read_choice(run, name, METHOD_NAMES); break;
    case CRITERION:
      options->criterion = (pcgrr_criterion)read_choice(run, name, CRITERION_NAMES);
      break;
    case TAU: options->tau = read_real(run, name); break;
    case PARAMS: parsed->parameters = optarg; break;
    case NO_SYMMETRY_CHECK: parsed->no_symmetry_check = true; break;
    case OUTPUT: parsed->output = optarg; break;
    case HISTORY: parsed->history = optarg; break;
    case TRUE_RESIDUAL: options->track_true_residual = true; break;
    case JSON: parsed->json = true; break;
    case HELP: parsed->help = true; break;
    case VERSION: parsed->version = true; break;
  }
}

/* getopt takes abbreviations, which a later release's new option could make ambiguous. */
static bool is_spelt_out(const char *word, const char *name) {
  return strcspn(word + 2, "=") == strlen(name);
}

static void read_words(job *run, int count, char **words, arguments *parsed) {
  opterr = optind = 0;
  for (int at = 1, which = 0, index = -1;
       (which = getopt_long(count, words, "-:h", FLAGS, &index)) != -1; at = optind, index = -1) {
    if (which == ':') {
      job_fail(run, "%s needs a value", words[at]);
    } else if (which == '?' || (index >= 0 && !is_spelt_out(words[at], FLAGS[index].name))) {
      job_fail(run, "there is no option '%s'; see pcgrr --help", words[at]);
    } else {
      take(run, (flag)which, index >= 0 ? FLAGS[index].name : "", parsed);
    }
  }
  for (int k = optind; k < count; ++k) take_operand(run, words[k], parsed);
}

static bool same_path(const char *a, const char *b) { return a && b && strcmp(a, b) == 0; }

static bool check_combination(job *run, const arguments *parsed) {
  if (!parsed->matrix && parsed->poisson == 0)
    return job_fail(run, "no matrix: give a file or --poisson N; see pcgrr --help");
  if (parsed->matrix && parsed->poisson != 0)
    return job_fail(run, "give a matrix file or --poisson, not both");
  if (parsed->map && !parsed->matrix)
    return job_fail(run, "--map needs a matrix file that Tpetra wrote");
  if (same_path(parsed->matrix, "-") + same_path(parsed->rhs, "-") + same_path(parsed->guess, "-") +
          same_path(parsed->coordinates, "-") + same_path(parsed->null_vectors, "-") +
          same_path(parsed->map, "-") >
      1)
    return job_fail(run, "only one file can come from standard input");
  if (parsed->options.track_true_residual && !parsed->history)
    return job_fail(run, "--true-residual needs --history");
  if ((parsed->coordinates || parsed->options.block_size > 0) &&
      parsed->options.preconditioner != PCGRR_PRECONDITIONER_AMG)
    return job_fail(run, "--coordinates and --block-size need --precond amg");
  if (parsed->preconditioner_list && parsed->options.preconditioner == PCGRR_PRECONDITIONER_NONE)
    return job_fail(run, "--precond-params needs a preconditioner");
  return !run->failed;
}

void warn_of_idle_options(const job *run, const arguments *parsed, bool is_known_symmetric) {
  const pcgrr_options *options = &parsed->options;
  const bool factors = options->preconditioner == PCGRR_PRECONDITIONER_ILU;
  const bool replaces = options->method == PCGRR_METHOD_P_CG_RR;
  const struct {
    flag which;
    bool has_effect;
    const char *where;
  } cases[] = {{ILU_SHIFT, factors, "without --precond ilu"},
               {ILU_LEVEL, factors, "without --precond ilu"},
               {CRITERION, replaces, "without --method p-cg-rr"},
               {TAU, replaces && options->criterion == PCGRR_CRITERION_PUBLISHED,
                "without --criterion published and --method p-cg-rr"},
               {NO_SYMMETRY_CHECK, !is_known_symmetric, "on a matrix that is stored as symmetric"}};
  for (size_t k = 0; k < sizeof cases / sizeof *cases; ++k) {
    const struct option *known = FLAGS;
    while (known->val != (int)cases[k].which) ++known;
    if (!cases[k].has_effect && (parsed->flags >> (cases[k].which - POISSON) & 1U))
      job_warn(run, "--%s has no effect %s", known->name, cases[k].where);
  }
  if (options->tolerance >= 1 && options->reference != PCGRR_REFERENCE_ONE)
    job_warn(run, "the relative tolerance is %g, which even x = 0 meets", options->tolerance);
}

bool parse_arguments(job *run, int count, char **words, arguments *parsed) {
  *parsed = (arguments){.options = pcgrr_default_options()};
  parsed->options.preconditioner = PCGRR_PRECONDITIONER_JACOBI;
  parsed->options.estimate_condition = true;
  read_words(run, count, words, parsed);
  if (parsed->help || parsed->version) return !run->failed;
  if (parsed->parameters && !run->failed) {
    if (run->rank == 0) read_parameter_file(run, parsed->parameters, &parsed->options);
    if (!job_agrees(run)) return false;
    MPI_Bcast(&parsed->options, sizeof parsed->options, MPI_BYTE, 0, MPI_COMM_WORLD);
    parsed->matrix = NULL;
    read_words(run, count, words, parsed); /* again, so that the words override the file */
  }
  return check_combination(run, parsed);
}
