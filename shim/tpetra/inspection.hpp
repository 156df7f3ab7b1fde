// The former place of this header, for shim/system.
#include "matrix/inspection.hpp"
