/* Opens a file, and picks its reader. */
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "command/input/formats.h"
#include "command/input/tpetra_map.h"

typedef bool (*reader)(input_parser *parser);

/* NULL if the file has been refused. */
static reader reader_for(input_parser *parser) {
  const char *line = parser->file->line;
  if (input_is_petsc_binary(parser->file)) return input_read_petsc_binary;
  if (!input_check_not_other_binary(parser)) return NULL;
  bool has_line = text_next_line(parser->file);
  while (has_line && *line == '\0') has_line = text_next_line(parser->file);
  if (!has_line) input_refuse(parser, "the file is empty");
  if (!has_line) return NULL;
  if (input_is_matrix_market(line)) return input_read_matrix_market;
  if (input_is_petsc_vector(line)) return input_read_petsc_vector;
  if (input_is_hypre(parser)) return input_read_hypre;
  return input_check_not_other_text(parser) ? input_read_table : NULL;
}

static bool read_file(input_parser *parser) {
  const reader read_format = reader_for(parser);
  if (!read_format) return false;
  if (parser->expected.map && read_format != input_read_matrix_market)
    return input_check_map_suits(parser, false);
  if (!read_format(parser)) return false;
  text_drain(parser->file); /* an archive's checksum comes after its other members */
  return !parser->file->error || input_refuse(parser, "the file could not be read");
}

bool input_read_descriptor(int descriptor, const char *name, input_expectation expected,
                           input_matrix *matrix, char *message) {
  *matrix = (input_matrix){0};
  *message = '\0';
  input_parser parser = {.message = message, .expected = expected, .matrix = matrix};
  const bool is_read = input_open(&parser, descriptor, name) && read_file(&parser);
  text_close(parser.file);
  if (!is_read) input_free(matrix);
  return is_read;
}

bool input_read(const char *path, input_expectation expected, input_matrix *matrix, char *message) {
  if (strcmp(path, "-") == 0)
    return input_read_descriptor(dup(STDIN_FILENO), "standard input", expected, matrix, message);
  /* hypre's users know their files by the name that they gave, without a part's number. */
  char first_part[PATH_SIZE];
  if (access(path, F_OK) != 0 && !input_names_part(path) && input_name_part(path, 0, first_part))
    path = first_part;
  return input_read_descriptor(open(path, O_RDONLY), path, expected, matrix, message);
}

bool input_has_part(const char *path, const char *other) {
  char name[PATH_SIZE];
  struct stat a, b;
  if (!path || !other || stat(other, &b) != 0) return false;
  if (!input_names_part(path) && access(path, F_OK) == 0) return false;
  for (int part = 0; input_name_part(path, part, name); ++part)
    if (stat(name, &a) == 0 && a.st_dev == b.st_dev && a.st_ino == b.st_ino) return true;
  return false;
}

void input_free(input_matrix *matrix) {
  free(matrix->entries);
  *matrix = (input_matrix){0};
}
