#include <math.h>
#include <string.h>

#include "support.h"

/* Their Gram matrix travels in one reduction. */
enum { MOST_VECTORS = 1000 };

void pcgrr_options_init(pcgrr_options *options, size_t size) {
  const pcgrr_options defaults = {
      .size = size, .tolerance = 1e-8, .max_iterations = 1000000, .tau = sqrt(ROUNDOFF)};
  memset(options, 0, size);
  memcpy(options, &defaults, pcgrr_smaller(size, sizeof defaults));
}

static const char *first_bad_number(const pcgrr_options *options, double *value) {
  const struct {
    const char *name;
    double value;
  } numbers[] = {
      {"tolerance", options->tolerance},
      {"absolute_tolerance", options->absolute_tolerance},
      {"max_iterations", (double)options->max_iterations},
      {"tau", options->tau},
      {"ilu_level", options->ilu_level},
      {"ilu_shift", options->ilu_shift},
      {"block_size", options->block_size},
      {"polynomial_degree", options->polynomial_degree},
      {"guess_history", options->guess_history},
      {"error_tolerance", options->error_tolerance},
      {"null_vector_count", options->null_vector_count},
      {"columns_at_once",
       options->columns_at_once == PCGRR_COLUMNS_BY_CACHE ? 0 : (double)options->columns_at_once}};
  for (size_t i = 0; i < sizeof numbers / sizeof *numbers; ++i) {
    *value = numbers[i].value;
    if (!isfinite(*value) || *value < 0) return numbers[i].name;
  }
  return NULL;
}

static const char *first_bad_choice(const pcgrr_options *options) {
  if ((unsigned)options->reference > PCGRR_REFERENCE_ONE) return "reference";
  if ((unsigned)options->method > PCGRR_METHOD_CG) return "method";
  if ((unsigned)options->criterion > PCGRR_CRITERION_PUBLISHED) return "criterion";
  if ((unsigned)options->preconditioner > PCGRR_PRECONDITIONER_SGS) return "preconditioner";
  if ((unsigned)options->tuning > PCGRR_TUNING_DEVICE) return "tuning";
  return NULL;
}

pcgrr_error pcgrr_options_check(const pcgrr_options *given, pcgrr_options *options, char *message) {
  const pcgrr_error bad = PCGRR_ERROR_ARGUMENT;
  if (!options) return pcgrr_fail(message, bad, "options is NULL");
  pcgrr_options read = pcgrr_default_options();
  const size_t first_release = offsetof(pcgrr_options, reserved) + sizeof read.reserved;
  if (given && !pcgrr_read_sized(&read, sizeof read, given, first_release))
    return pcgrr_fail(
        message, bad,
        "options did not come from this release's pcgrr_default_options(), nor an older one's");
  double value = 0;
  const char *name = first_bad_number(&read, &value);
  if (name)
    return pcgrr_fail(message, bad, "options.%s is %g; it must be finite and not negative", name,
                      value);
  name = first_bad_choice(&read);
  if (name) return pcgrr_fail(message, bad, "options.%s is none of its enum's values", name);
  if (read.dimensions != 0 && read.dimensions != 2 && read.dimensions != 3)
    return pcgrr_fail(message, bad, "options.dimensions is %d; it must be 0, 2 or 3",
                      read.dimensions);
  if (read.coordinates && read.dimensions == 0)
    return pcgrr_fail(message, bad, "options.coordinates needs options.dimensions: 2 or 3");
  if (read.polynomial_degree > 0 && read.polynomial_degree % 2 == 0)
    return pcgrr_fail(message, bad, "options.polynomial_degree is %d; it must be odd",
                      read.polynomial_degree);
  if (read.polynomial_degree > PCGRR_MAX_DEGREE)
    return pcgrr_fail(message, bad, "options.polynomial_degree is %d; it must be at most %d",
                      read.polynomial_degree, PCGRR_MAX_DEGREE);
  if (read.guess_history > MOST_VECTORS || read.null_vector_count > MOST_VECTORS)
    return pcgrr_fail(message, bad, "options.%s is above %d",
                      read.guess_history > MOST_VECTORS ? "guess_history" : "null_vector_count",
                      MOST_VECTORS);
  read.size = options->size;
  memcpy(options, &read, pcgrr_smaller(options->size, sizeof read));
  return PCGRR_OK;
}
