#include "c_api/bench.h"
#include "shared/conformance.h"

static double get(const void *vector, int column, int64_t row) {
  const pcgrr_array *array = vector;
  return array->values[column * array->stride + row];
}

static void set(void *vector, int column, int64_t row, double value) {
  const pcgrr_array *array = vector;
  array->values[column * array->stride + row] = value;
}

int main(void) {
  double values[2 * 37] = {0};
  const pcgrr_array like = {values, 37, 37, 2};
  pcgrr_backend required = *pcgrr_serial_backend();
  required.size = sizeof required;
  required.entries = NULL;
  pcgrr_backend device = required;
  add_device_tier(&device, &like.rows);
  return run_conformance((backend_under_test){&device, &like, get, set}) +
         run_conformance((backend_under_test){pcgrr_serial_backend(), &like, get, set}) +
         run_conformance((backend_under_test){&required, &like, get, set});
}
