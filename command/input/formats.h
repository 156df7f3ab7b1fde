/* The readers. Each fills parser->matrix or refuses. A text format starts with the file's first
   line that is not blank. */
#ifndef PCGRR_FORMATS_H
#define PCGRR_FORMATS_H

#include "command/input/parser.h"

bool input_is_matrix_market(const char *line);
bool input_read_matrix_market(input_parser *parser);

bool input_is_petsc_binary(const text_file *file);
bool input_read_petsc_binary(input_parser *parser);

bool input_is_petsc_vector(const char *line);
bool input_read_petsc_vector(input_parser *parser);

/* hypre writes a file for each rank: NAME.00000, NAME.00001 and so on. */
enum { PATH_SIZE = 4096 };
bool input_names_part(const char *path);
/* Writes the name of a part, from the name of any or of the whole. False if it does not exist. */
bool input_name_part(const char *path, int part, char name[PATH_SIZE]);
bool input_is_hypre(const input_parser *parser);
bool input_read_hypre(input_parser *parser);

/* Plain columns of numbers: vectors, triplets or a dense matrix. */
bool input_read_table(input_parser *parser);

/* These refuse a format that they know and that is not read, and say how to convert it. */
bool input_check_not_other_binary(input_parser *parser);
bool input_check_not_other_text(input_parser *parser);

#endif
