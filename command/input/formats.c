/* Names the formats that are not read, with a way to convert each. */
#include <string.h>

#include "command/input/parser.h"

#define BYTES(text) text, sizeof(text) - 1

bool input_check_not_binary(input_parser *parser) {
  static const struct {
    const char *start;
    size_t length;
    const char *name, *remedy;
  } FORMATS[] = {
      {BYTES("MATLAB "), "a MATLAB file",
       "convert it with scipy.io.mmwrite('a.mtx', scipy.io.loadmat(FILE)['A']), or take the "
       "collection's Matrix Market download"},
      {BYTES("\x00\x12\x7B\x50"), "a PETSc binary matrix",
       "have PETSc write it with -mat_view :a.mtx:ascii_matrixmarket"},
      {BYTES("\x00\x00\x00\x00\x00\x12\x7B\x50"), "a PETSc binary matrix",
       "have PETSc write it with -mat_view :a.mtx:ascii_matrixmarket"},
      {BYTES("\x00\x12\x7B\x4E"), "a PETSc binary vector",
       "read it with PetscBinaryIO.py, and write it with numpy.savetxt"},
      {BYTES("\x93NUMPY"), "a NumPy binary file",
       "write it with numpy.savetxt or scipy.io.mmwrite"},
      {BYTES("\x89HDF"), "an HDF5 file", "write its arrays with numpy.savetxt or scipy.io.mmwrite"},
      {BYTES("PK\3\4"), "a zip archive, a spreadsheet or an .npz file",
       "unpack it, save it as CSV, or write it with scipy.io.mmwrite"},
      {BYTES("BZh"), "a bzip2 file", "pipe it in through bzcat, and give - as the file"},
      {BYTES("\xFD"
             "7zXZ"),
       "an xz file", "pipe it in through xzcat, and give - as the file"}};
  for (size_t k = 0; k < sizeof FORMATS / sizeof *FORMATS; ++k)
    if ((size_t)parser->file->filled >= FORMATS[k].length &&
        memcmp(parser->file->buffer, FORMATS[k].start, FORMATS[k].length) == 0)
      return input_refuse(parser, "this looks like %s, which is not read; %s", FORMATS[k].name,
                          FORMATS[k].remedy);
  return true;
}

/* Its three-letter type, such as RSA, starts the third line. */
static bool is_harwell_boeing(text_file *file) {
  const char *type = file->line;
  return !file->line_was_cut && text_next_line(file) && text_next_line(file) && strlen(type) > 3 &&
         strchr("RCPIrcpi", type[0]) && strchr("SUHZRsuhzr", type[1]) && strchr("AEae", type[2]) &&
         type[3] == ' ';
}

bool input_refuse_other_text(input_parser *parser) {
  const int64_t line = parser->file->line_number;
  const bool is_petsc = strncmp(parser->file->line + (parser->file->line[0] == '%'),
                                "Mat Object:", strlen("Mat Object:")) == 0;
  const bool is_harwell = is_harwell_boeing(parser->file);
  parser->file->line_number = line;
  if (is_petsc)
    return input_refuse(parser,
                        "this looks like PETSc's own text; have PETSc write it with -mat_view "
                        ":a.mtx:ascii_matrixmarket");
  if (is_harwell)
    return input_refuse(parser,
                        "this looks like a Harwell-Boeing or Rutherford-Boeing file, which is not "
                        "read; take the collection's "
                        "Matrix Market download, or convert it in R with "
                        "Matrix::writeMM(Matrix::readHB(FILE), 'a.mtx')");
  return input_refuse(parser,
                      "this is not a Matrix Market file: it does not start with %%%%MatrixMarket");
}
