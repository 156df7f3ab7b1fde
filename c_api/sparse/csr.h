/* Its declarations have moved. */
#include "sparse/sparse.h"
