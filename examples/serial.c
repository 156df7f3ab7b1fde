/* The core alone, with no MPI and no Trilinos. */
#include <pcgrr/serial.h>
#include <stdio.h>

int main(void) {
  const int64_t offsets[] = {0, 2, 5, 7}, columns[] = {0, 1, 0, 1, 2, 1, 2};
  const double values[] = {2, -1, -1, 2, -1, -1, 2}, b[] = {0, 0, 4};
  double x[3] = {0};
  const pcgrr_csr matrix = {3, offsets, columns, values, 0};
  pcgrr_options options = pcgrr_default_options();
  options.tolerance = 1e-12;
  pcgrr_result result;
  pcgrr_solve_serial(&matrix, b, x, &options, &result);
  printf("%s, x = (%g, %g, %g) %s\n", pcgrr_status_name(result.status), x[0], x[1], x[2],
         result.message);
  return result.status != PCGRR_CONVERGED;
}
