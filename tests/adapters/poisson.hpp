#ifndef PCGRR_TEST_POISSON_HPP
#define PCGRR_TEST_POISSON_HPP

#include "shim/belos_suite.hpp"

inline Objects poisson(int side) {
  test_system system = grid_system(side, side, false, 1);
  Objects objects(system, blockMap(system.n));
  free_system(&system);
  return objects;
}

#endif
