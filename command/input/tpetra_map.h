/* Tpetra writes a matrix by global index, and vectors in the order of their Map. This brings the
   matrix into that order too. */
#ifndef PCGRR_TPETRA_MAP_H
#define PCGRR_TPETRA_MAP_H

#include "command/input/parser.h"

/* The row and the column of each entry as the file has them, which may need 64 bits. */
typedef struct input_global_indices {
  int64_t (*indices)[2];
  size_t capacity;
} input_global_indices;

bool input_check_map_suits(input_parser *parser, bool is_coordinate_file);
void input_take_size_of_map(input_parser *parser);
bool input_append_global(input_parser *parser, input_global_indices *global, int64_t row,
                         int64_t column, double value);
/* Gives every entry its position in the Map. */
bool input_renumber(input_parser *parser, const input_global_indices *global);

#endif
